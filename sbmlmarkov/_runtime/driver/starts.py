"""What sets runs apart at their start: values of their own, and an earlier run to go on from."""

from dataclasses import dataclass, field

import numpy as np

from ..delays.history import History
from ..events.agenda import Agenda


@dataclass(frozen=True)
class OwnValues:
    """The entries of `p` that differ between runs: constants, first states and promoters' rates."""

    slots: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))  # in rising order
    values: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # (run, slot)

    def of_runs(self, runs: np.ndarray) -> np.ndarray:
        return self.values[runs] if len(self.slots) else np.zeros((len(runs), 0))


@dataclass(frozen=True, kw_only=True)
class Continuation:
    """What runs take over from earlier ones, besides their states. Each array has a row a run."""

    agenda: Agenda
    history: History
    has_promoters: bool  # if not, they are drawn as at time 0
    streams: np.ndarray | None  # the words of random state; None to draw new ones from the seed
    # If nothing has changed: the rows as the kernel left them, so that the runs go on bit for bit.
    rows: np.ndarray | None = None
    is_stiff: np.ndarray | None = None

    def of_runs(self, runs: np.ndarray) -> "Continuation":
        """What these runs take over. If there is one earlier run, each gets a copy of that."""
        runs = runs % len(self.agenda.table)

        def part(array: np.ndarray | None) -> np.ndarray | None:
            return None if array is None else array[runs]

        delays = len(self.history.traces) // len(self.agenda.table)
        return Continuation(
            agenda=self.agenda.of_runs(runs),
            history=self.history.of_runs(runs, delays),
            has_promoters=self.has_promoters,
            streams=part(self.streams),
            rows=part(self.rows),
            is_stiff=part(self.is_stiff),
        )
