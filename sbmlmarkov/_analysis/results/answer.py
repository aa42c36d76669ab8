"""What all answers have: their assumptions and a table."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._support.errors import SbmlMarkovError
from ..._support.extras import optional_module
from ..._support.files import csv_text, write_atomically

Columns = Mapping[str, Sequence[Any]]


def check_table_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in ("", ".csv", ".txt"):
        raise SbmlMarkovError(f"Cannot save a table as {path}. End it in .csv.", element=path)


def as_csv(columns: Columns) -> str:
    return csv_text(columns, zip(*columns.values(), strict=True))


class Answer:
    _remarks: tuple[str, ...]
    _warnings: tuple[str, ...]  # which have been given already

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each assumption and warning that bears on this result."""
        return (*self._remarks, *self._warnings)

    def _columns(self) -> Columns:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """The table of `save`, as a DataFrame."""
        return optional_module("pandas", "frames", "to_pandas()").DataFrame(self._columns())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as CSV."""
        check_table_path(path)
        write_atomically(path, as_csv(self._columns()))
