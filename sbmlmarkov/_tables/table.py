"""A table of named columns, and the numbers in them."""

import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median_high
from typing import Any

import numpy as np

from .._support.display import option
from .._support.errors import SbmlMarkovError, listing, suggestion, warn
from .cells import as_cell, read_grid
from .layout import Row, header_and_body, heading_key, is_numeric
from .numbers import MARKS, Cell, as_text, evident_mark, is_ambiguous, is_missing, number_in

_FAULTS_SHOWN = 10
_GROUPS = ("gene", "promoter", "strain", "genotype", "condition", "treatment", "celltype")
_LARGEST = 1e100  # sums of squares stay finite


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[Cell]
    is_named: bool = True  # if not, `name` is a stand-in such as "column 2"

    @cached_property
    def is_numeric(self) -> bool:
        return is_numeric(self.cells)

    def error(self, message: str) -> SbmlMarkovError:
        return SbmlMarkovError(message, element=self.name)

    def is_called(self, names: Collection[str]) -> bool:
        return self.is_named and heading_key(self.name) in names

    @cached_property
    def values(self) -> np.ndarray:
        """The cells as floats or NaN, to guess the column's role. Fits use `Table.numbers`."""
        mark = evident_mark(self.cells) or "."
        return np.array([number_in(cell, mark) for cell in self.cells], float)

    @property
    def is_row_numbers(self) -> bool:
        """Whether the column counts up by one from 0 or 1."""
        return any((self.values == first + np.arange(len(self.cells))).all() for first in (0, 1))

    @property
    def is_distinct(self) -> bool:
        return len(np.unique(self.values, equal_nan=False)) == len(self.cells)

    @property
    def is_sorted(self) -> bool:
        steps = np.diff(self.values[np.isfinite(self.values)])
        return bool((steps >= 0).all() or (steps <= 0).all())


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray  # (rows, columns), NaN throughout a row with a fault
    faults: dict[int, str]  # what is wrong with each unusable row, by its index


@dataclass(frozen=True)
class Table:
    name: str  # for messages: the path as it was given, or "The table"
    path: Path | None  # None for data in memory
    columns: tuple[Column, ...]
    row_numbers: Sequence[int]  # of each row of data in the file, from 1
    overlong: frozenset[int] = frozenset()  # positions of rows with more cells than the header
    decimal: str | None = None
    separator: str = ""

    def error(self, message: str) -> SbmlMarkovError:
        """An error for which the table as a whole is at fault."""
        return SbmlMarkovError(message, element=self.name if self.path else "table")

    def column(self, name: str) -> Column:
        """The column with this name in any letter case, or with this number if it has no name."""
        wanted = as_text(as_cell(name))
        for form in (str, str.casefold, heading_key):
            found = [column for column in self.columns if form(column.name) == form(wanted)]
            if len(found) > 1:
                raise SbmlMarkovError(
                    f"{self.name} has {len(found)} columns called {name!r}. Rename all but one.",
                    element=name,
                )
            if found:
                return found[0]
        for column in self.columns:
            if not column.is_named and column.name == f"column {wanted}":
                return column
        names = [column.name for column in self.columns]
        raise SbmlMarkovError(
            f"{self.name} has no column {name!r}, only {listing(map(repr, names), 12)}."
            + suggestion(wanted, names),
            element=name,
        )

    def numbers(
        self,
        columns: Sequence[Column],
        *,
        whole: bool = False,
        signed: bool = False,
        above_zero: Collection[Column] = (),
    ) -> Numbers:
        """Parse these columns, and say what is wrong with each row that cannot be used."""
        values = np.full((len(self.row_numbers), len(columns)), np.nan)
        faults: dict[int, list[str]] = {}
        for index, column in enumerate(columns):
            mark = self.decimal_mark(column)
            for at, cell in enumerate(column.cells):
                values[at, index] = value = number_in(cell, mark)
                size = abs(value) if signed and value else value
                if fault := _cell_fault(cell, size, whole, column in above_zero):
                    faults.setdefault(at, []).append(f"column {column.name!r}: {fault}")
        for at in self.overlong:
            faults[at] = ["more cells than the header has names"]
        values[list(faults)] = np.nan
        return Numbers(
            values,
            {at: f"row {self.row_numbers[at]}, {'; '.join(faults[at])}" for at in sorted(faults)},
        )

    def report_faults(self, faults: Collection[str], unit: str) -> None:
        """Warn of the rows left out, or refuse the table if none remains. A row is a `unit`."""
        shown = list(faults)[:_FAULTS_SHOWN]
        if len(faults) == len(self.row_numbers):
            raise self.error(
                f"{self.name} has no usable {unit}. Correct these first: {'; '.join(shown[:3])}."
            )
        for fault in shown:
            warn(f"{self.name}, {fault}. That {unit} was left out.")
        if more := len(faults) - len(shown):
            warn(f"{self.name}: {more} more {unit}s were left out. The saved result lists them.")

    def warn_of_groups(self) -> None:
        """Warn if the rows belong to several genes or conditions, which the fit would pool."""
        for column in self.columns:
            groups = dict.fromkeys(as_text(cell) for cell in column.cells if cell != "")
            if column.is_called(_GROUPS) and not column.is_numeric and len(groups) > 1:
                warn(
                    f"{self.name}: the rows differ in {column.name!r} ({listing(groups, 3)}), "
                    "but were fitted as one. Give a table for each if they do not belong together."
                )

    def decimal_mark(self, column: Column) -> str:
        """The decimal mark of a column: as given, or as it or else the whole table shows."""
        if mark := self.decimal or evident_mark(column.cells):
            return mark
        doubtful = next((at for at, cell in enumerate(column.cells) if is_ambiguous(cell)), None)
        if doubtful is None:
            return "."
        if mark := evident_mark(cell for other in self.columns for cell in other.cells):
            return mark
        cell = as_text(column.cells[doubtful])
        mark = "," if "," in cell else "."
        if mark == "." and self.separator != ";":
            return mark
        doubt = (
            f"{self.name}, row {self.row_numbers[doubtful]}, column {column.name!r}: {cell} can "
            f"mean {number_in(cell, '.'):g} or {number_in(cell, ','):g}, and no other cell tells."
        )
        remedy = f"Give the decimal mark, '.' or ',', with {option('decimal')}."
        if self.separator != ";":
            raise column.error(f"{doubt} {remedy}")
        warn(f"{doubt} It was read as {number_in(cell, mark):g}. {remedy}")
        return mark


def _cell_fault(cell: Cell, value: float | None, whole: bool, above_zero: bool) -> str:
    """Why a cell, parsed as `value`, cannot be fitted. Empty if it can."""
    if is_missing(cell):
        return "the value is missing" + (f" ({cell})" if cell else "")
    if value is None:
        return f"{as_text(cell)[:40]!r} is not a number"
    if value < 0:
        return f"{as_text(cell)} is negative"
    if value == 0 and above_zero:
        return "the value must be above 0"
    if value > _LARGEST:
        return f"{as_text(cell)} is too large"
    if whole and not math.isclose(value, round(value), abs_tol=1e-9):
        return f"{as_text(cell)} is not a whole number"
    return ""


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def check_reading(
    has_file: bool, sheet: str | None, decimal: str | None, encoding: str | None
) -> None:
    """Refuse options for reading a table that are wrong, or that can have no effect."""
    if decimal not in (None, *MARKS):
        raise SbmlMarkovError(
            f"{option('decimal')} must be '.' or ',', not {decimal!r}.", element="decimal"
        )
    if not has_file and (sheet is not None or encoding is not None):
        raise SbmlMarkovError(
            f"{option('sheet')} and {option('encoding')} apply to files, not to data in memory.",
            element="encoding" if sheet is None else "sheet",
        )


def read_table(
    data: Any,
    *,
    expected: Iterable[str | None] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a file or data in memory. `expected` names help to tell the header from a title."""
    check_reading(is_path(data), sheet, decimal, encoding)
    if not is_path(data):
        columns = columns_in_memory(data)
        row_numbers = range(1, len(columns[0].cells) + 1)
        return Table("The table", None, columns, row_numbers, decimal=decimal)
    path = Path(data)
    known = {heading_key(str(name)) for name in expected if name is not None}
    try:
        grid, separator = read_grid(path, sheet=sheet, encoding=encoding)
        names, body = header_and_body(grid, known, str(path))
    except SbmlMarkovError as error:
        error.element = error.element or str(path)
        raise
    if separator == " ":
        names = _space_separated_names(names, body, path)
    width = len(names) or median_high(row.width for row in body)
    names += [""] * (width - len(names))
    columns = tuple(new_column(names[at], [row[at] for row in body], at) for at in range(width))
    return Table(
        str(path),
        path.absolute(),
        tuple(column for column in columns if column.is_named or set(column.cells) - {""}),
        [row.number for row in body],
        # A stray separator moves the cells after it. In a workbook it is a remark in the margin.
        frozenset(at for at, row in enumerate(body) if separator and row.width > width),
        decimal,
        separator,
    )


def _space_separated_names(names: list[str], body: list[Row], path: Path) -> list[str]:
    """The headings of a table separated by spaces, or none if they outnumber its columns.

    A heading of two words would put all later headings over the wrong columns.
    """
    width = max((row.width for row in body), default=0)
    if len(names) > width and names[0] in ("#", "%"):  # as NumPy and MATLAB mark a header
        names = names[1:]
    if len(names) <= width:
        return names
    warn(
        f"{path} has {len(names)} words over {width} columns, so they were not taken as names. "
        "Separate the columns by tabs or commas."
    )
    return []


def new_column(name: object, values: Iterable[object], at: int) -> Column:
    text = as_text(as_cell(name))
    is_named = bool(text) and not text.startswith("Unnamed: ")  # pandas' word for no name
    cells = [as_cell(value) for value in values]
    return Column(text if is_named else f"column {at + 1}", cells, is_named)


def columns_in_memory(data: Any) -> tuple[Column, ...]:
    try:
        pairs = _named_sequences(data)
        if any(isinstance(values, str | bytes | Mapping) for _, values in pairs):
            raise TypeError
        columns = tuple(new_column(name, values, at) for at, (name, values) in enumerate(pairs))
    except (TypeError, ValueError):
        raise SbmlMarkovError(
            f"Cannot read a table from this {type(data).__name__}. Give a path, a DataFrame, a "
            "mapping from column names to sequences, or an array of one or two dimensions.",
            element="table",
        ) from None
    lengths = {len(column.cells) for column in columns}
    if len(lengths) > 1:
        sizes = listing(f"{column.name!r} has {len(column.cells)}" for column in columns)
        raise SbmlMarkovError(
            f"The columns must have the same number of values, but {sizes}.", element="table"
        )
    if lengths <= {0}:
        raise SbmlMarkovError("The table is empty.", element="table")
    return columns


def _named_sequences(data: Any) -> list[tuple[object, Any]]:
    """The name and values of each column of a mapping, data frame, array or list of rows."""
    if isinstance(data, Mapping):
        return list(data.items())
    if hasattr(data, "iloc"):  # pandas, where the index is a column if it is named or holds names
        frame = data.to_frame(name=data.name or "") if data.ndim == 1 else data
        is_column = frame.index.name is not None or frame.index.dtype.kind not in "iu"
        index = [(frame.index.name, frame.index)] if is_column else []
        return index + list(frame.items())
    if names := getattr(getattr(data, "dtype", None), "names", None):
        return [(name, data[name]) for name in names]
    if hasattr(data, "columns"):
        return [(name, data[name]) for name in data.columns]
    rows = data.tolist() if isinstance(data, np.ndarray) else list(data)
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = dict.fromkeys(name for row in rows for name in row)
        return [(name, [row.get(name) for row in rows]) for name in names]
    if not any(np.ndim(row) for row in rows):
        return [("", rows)]
    if any(np.ndim(row) != 1 for row in rows):
        raise TypeError
    return [("", values) for values in zip(*rows, strict=True)]
