"""The events' part of the state of some runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..workspace import EventLayout

# The columns of a run's agenda.
TIMED_STOP = 0  # the next change of a timed root; in the past if it has to be sought again
QUEUED = 1  # how many events are pending
CULPRIT = 2  # the event that fired last, or the event, state or delay that made the run fail
CULPRIT_VALUE = 3  # the time of that firing, or the value at fault
WAS_TRUE = 4  # each trigger when it was last looked at; then three numbers for each equality
GAP, SIDE, MEETS = range(3)  # the last gap between its sides; the one to pass; whether it holds

# The columns of a pending event. They are kept in the order in which they were triggered.
DUE, EVENT, HELD_VALUES = range(3)


@dataclass
class Agenda:
    """For each run: what its triggers were, its pending events, and its next timed stop."""

    table: np.ndarray  # (run, column)
    pending: np.ndarray  # (run, place in the queue, column)

    @classmethod
    def before_start(cls, events: EventLayout, runs: int) -> "Agenda":
        table = np.zeros((runs, WAS_TRUE + len(events.ids) + 3 * events.equalities))
        table[:, TIMED_STOP] = table[:, CULPRIT_VALUE] = -np.inf
        table[:, WAS_TRUE:][:, : len(events.ids)] = events.initially_true
        places = min(len(events.ids), 2)
        return cls(table, np.zeros((runs, places, HELD_VALUES + events.most_values)))

    @classmethod
    def joined(cls, parts: Sequence["Agenda"]) -> "Agenda":
        places, width = max(part.pending.shape[1] for part in parts), parts[0].pending.shape[2]
        pending = [_resized(part.pending, places, width) for part in parts]
        return cls(np.concatenate([part.table for part in parts]), np.concatenate(pending))

    def of_runs(self, runs: Any) -> "Agenda":
        return Agenda(self.table[runs].copy(), self.pending[runs].copy())

    def after_change(self, events: EventLayout) -> "Agenda":
        """The agenda for going on with other values, or by another method.

        Sides that a change of values takes past each other have not met.
        """
        changed, kept = Agenda.before_start(events, len(self.table)), WAS_TRUE + len(events.ids)
        changed.table[:, QUEUED:kept] = self.table[:, QUEUED:kept]
        changed.pending = _resized(self.pending, self.pending.shape[1], changed.pending.shape[2])
        return changed

    def make_room(self) -> None:
        """Double the places for pending events, if some run has filled them."""
        _, places, width = self.pending.shape
        if (self.table[:, QUEUED] >= places).any():
            self.pending = _resized(self.pending, 2 * places, width)


def _resized(pending: np.ndarray, places: int, width: int) -> np.ndarray:
    resized = np.zeros((len(pending), places, width))
    resized[:, : pending.shape[1], : pending.shape[2]] = pending[:, :, :width]
    return resized
