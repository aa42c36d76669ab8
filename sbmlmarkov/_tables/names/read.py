"""From a file or data in memory to a `Table` of names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.errors import SbmlMarkovError, prefixed
from ..cells import Grid, as_cell, read_grid
from ..numbers import as_text
from ..table import Column, Table, columns_in_memory, is_path, new_column
from .kind import TableKind
from .layout import header_and_rows

# What pandas, R, Polars and spreadsheets call a column that has no name.
_STAND_IN = re.compile(r"(V|X|col(umn)?[ _]?|\.\.\.)?\d+", re.IGNORECASE)


def read_name_table(
    data: Any,
    kind: TableKind,
    notes: list[str],
    *,
    header: bool | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a table, and add to `notes` how it was laid out.

    Empty columns are kept, so that a column's place is the one that people see.
    """
    path, name, separator = None, kind.title, ""
    if is_path(data):
        path, name = Path(data), Path(data).name
        try:
            grid, separator = read_grid(path, sheet=sheet, encoding=encoding, contents=kind)
        except SbmlMarkovError as error:
            error.element = error.element or str(path)
            raise
        if separator == " ":
            grid = _without_remarks(grid)
    else:
        if getattr(getattr(data, "index", None), "nlevels", 1) > 1:  # pandas' MultiIndex
            data = data.reset_index(allow_duplicates=True)
        data = list(data) if _is_rows(data) else data
        if not (isinstance(data, list) and data and all(map(_is_row, data))):
            with prefixed(name):
                columns = _without_stand_ins(columns_in_memory(data))
            return Table(name, None, columns, range(1, len(columns[0].cells) + 1), decimal=decimal)
        grid = [list(map(as_cell, row)) for row in data]
    names, body = header_and_rows(grid, kind, header, name, notes)
    widest = max(row.width for row in body)
    if separator == " " and len(names) > max(widest, kind.headings_in(names)):
        raise SbmlMarkovError(
            f"{name} has {len(names)} words in its header, over {widest} columns. Separate the "
            "columns by tabs or commas, or give each a heading of one word.",
            element=path,
        )
    # A stray separator moves the cells after it. In a workbook it is a remark in the margin.
    width = len(names) if separator and names else max(len(names), widest)
    names += [""] * (width - len(names))
    columns = tuple(new_column(n, [row[at] for row in body], at) for at, n in enumerate(names))
    return Table(
        name,
        path and path.absolute(),
        _without_stand_ins(columns),
        [row.number for row in body],
        frozenset(at for at, row in enumerate(body) if row.width > width),
        decimal,
        separator,
    )


def _is_rows(data: Any) -> bool:
    """Whether the data give their rows when iterated over, and have no names for columns."""
    if isinstance(data, np.ndarray):
        return data.ndim == 2
    has_columns = isinstance(data, Mapping) or hasattr(data, "columns") or hasattr(data, "iloc")
    return isinstance(data, Iterable) and not has_columns and not hasattr(data, "read")


def _is_row(row: Any) -> bool:
    return isinstance(row, list | tuple | np.ndarray)


def _without_remarks(grid: Grid) -> Grid:
    """The rows of words, each up to any # that follows its first word."""
    return [
        row[:1] + list(takewhile(lambda cell: not as_text(cell).startswith("#"), row[1:]))
        for row in grid
    ]


def _without_stand_ins(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    if not all(_STAND_IN.fullmatch(column.name) for column in columns if column.is_named):
        return columns
    return tuple(
        replace(column, name=f"column {at}", is_named=False)
        for at, column in enumerate(columns, start=1)
    )
