"""The table of `simulate --per-run`: a column for each id, and a row for each run."""

from collections.abc import Collection
from itertools import pairwise
from typing import Any

import numpy as np

from .._support.errors import SbmlMarkovError, listing, suggestion, warn
from .._tables.table import Column, read_table

_NUMBERINGS = ("run", "cell", "index")


def read_run_table(path: str, known: Collection[str], **reading: Any) -> dict[str, np.ndarray]:
    """The values by heading. `known` are the model's ids and names; `reading` is for `read_table`.

    Unlike a fit, it leaves out no row, since that would give later runs the values of others.
    """
    table = read_table(path, expected=known, **reading)

    def labels_rows(column: Column) -> bool:
        if column.name in known or len(table.columns) == 1:
            return False
        is_label = not column.is_numeric or column.is_called(_NUMBERINGS)
        if is_label and column.is_named and not column.is_row_numbers:
            warn(
                f"{table.name}: the column {column.name!r} was left out. Runs are numbered by row."
            )
        return is_label or (not column.is_named and column.is_row_numbers)

    columns = [column for column in table.columns if not labels_rows(column)]
    names = [column.name for column in columns]
    if not columns or not all(column.is_named for column in columns):
        raise table.error(
            f"{table.name} has a column without a heading. Put the id of a parameter or a species "
            "above each."
        )
    if twice := [name for name in names if names.count(name) > 1]:
        raise SbmlMarkovError(
            f"{table.name} has several columns called {twice[0]!r}. Keep one.", element=twice[0]
        )
    for name in (name for name in names if name not in known):
        raise SbmlMarkovError(
            f"{table.name} has the column {name!r}, which is no parameter, species or compartment "
            f"of the model.{suggestion(name, known) or ' Remove it.'}",
            element=name,
        )
    numbers = table.numbers(columns, signed=True)
    faults = list(numbers.faults.values())
    if len(table.columns) == 1:  # where a missing value makes an empty row
        faults += (f"row {a + 1} is empty" for a, b in pairwise(table.row_numbers) if b > a + 1)
    if faults:
        raise table.error(
            f"{table.name} lacks a number for some runs ({listing(faults, 3)}). "
            "Correct those rows, or remove them."
        )
    return dict(zip(names, numbers.values.T, strict=True))
