"""The names and the numbers in a column, and errors that name their row."""

import math
import re

from ..._support.errors import SbmlMarkovError
from ..._tables.names.kind import SPREADSHEET_ERROR
from ..._tables.numbers import Cell, as_text, is_missing, number_in
from ..._tables.table import Column, Table
from .choices import title

_WHOLE_FLOAT = re.compile(r"(?<=\d)\.0$")
_INFINITY = re.compile(r"\+?inf(inity|inite)?|\u221e", re.IGNORECASE)
# East Asian keyboards type a second set of Latin letters and digits.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_UNKNOWN = ("unknown", "default")


def cell_error(table: Table, column: Column, at: int, message: str) -> SbmlMarkovError:
    return column.error(f"{table.name}, row {table.row_numbers[at]}, {title(column)}: {message}")


def name_in(cell: Cell) -> str:
    """The cell as a gene's name, or "" if it is none. NA, NaN and None are all names of genes."""
    text = as_text(cell).translate(_FULL_WIDTH)
    if text == "<NA>" or SPREADSHEET_ERROR.fullmatch(text) or not any(map(str.isalnum, text)):
        return ""
    # pandas writes the id 7157 as 7157.0 in a column that has a gap.
    return _WHOLE_FLOAT.sub("", text) if text[:-2].isdecimal() else text


def number_at(table: Table, column: Column, at: int, mark: str) -> float | None:
    """The number in a row of a column, or None if it is missing. Anything else is refused."""
    cell = column.cells[at]
    if is_missing(cell) or as_text(cell).casefold() in _UNKNOWN:
        return None
    value = math.inf if _INFINITY.fullmatch(as_text(cell)) else number_in(cell, mark)
    if value is None:
        raise cell_error(
            table,
            column,
            at,
            f"{as_text(cell)[:40]!r} is not a number. Correct it, or leave the cell empty for the "
            "default.",
        )
    return value
