"""What all answers have: their assumptions, a table and a plot."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.errors import SbmlMarkovError
from ..._support.extras import optional_module
from ..._support.files import csv_text, write_atomically
from ..question import Question

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """The table of `save`, as a DataFrame."""
        return optional_module("pandas", "frames", "to_pandas()").DataFrame(self._columns())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as CSV."""
        check_table_path(path)
        write_atomically(path, as_csv(self._columns()))


class AnswerBySpecies(Answer):
    """An answer for each of some ids, at given times or in the stationary state."""

    def __init__(self, question: Question, ids: Sequence[str]) -> None:
        self._question, self._ids = question, tuple(ids)
        self._names = question.problem.source.names

    @property
    def time(self) -> np.ndarray | None:
        """None for the stationary state."""
        return self._question.times

    @property
    def ids(self) -> tuple[str, ...]:
        """What was solved for. Any other id is solved for when it is asked for."""
        return self._ids

    def mean(self, name: str) -> Any:
        raise NotImplementedError

    def occupancy(self, promoter: str) -> np.ndarray:
        """The share of gene copies in each of the promoter's states."""
        own = self._question.promoter(promoter)
        return np.stack([self.mean(state) for state in own.states], axis=-1) / own.copies

    def _summary_table(
        self, header: list[str], rows: list[list[str]]
    ) -> tuple[list[str], list[list[str]]]:
        """The header and rows, without their second column, the time, if that has no meaning."""
        if self.time is None:
            for cells in (header, *rows):
                del cells[1]
        return header, rows
