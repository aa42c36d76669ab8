"""The delays' part of the state of some runs.

A trace is the past of one state in one run, for one delay. It is a list of pieces, each a cubic in
the time since its start. A break is a piece at whose start the state or its course changes
abruptly, as at every piece of a count. The first piece starts at minus infinity until it is
dropped. The last is open: it has only its first value so far.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..workspace import DelayLayout

# The columns of a piece. Its four coefficients are from LEVEL on.
SINCE, IS_BREAK, LEVEL = range(3)
PIECE_COLUMNS = LEVEL + 4

# The columns of a trace. The first four are those of its `DelayLayout`.
RECALLED_ROW, VALUE_ROW, TRACE_ROW, BREAKS_ROW = range(4)
FIRST_PIECE, END_PIECE, ROOM_END = range(4, 7)  # its part of `pieces`, and the end of its room
HINT = 7  # the piece that was read last, where the next search starts
LAST_BREAK, NEXT_BREAK = 8, 9  # around the time that is being read
LAG, LONGEST_LAG, LAG_BOUND = range(10, 13)  # the latest, the longest so far, and a bound on all
TRACE_COLUMNS = 13

SPARE_PIECES = 2  # a run pauses for more room before it has fewer
UNBOUNDED = 1e100
_STEPS_IN_A_PIECE = 8
LEAST_ROOM, _USUAL_ROOM = 48, 4096
# Where no bound on a lag is known, so many pieces are kept, and those within some longest lags.
_PIECES_WITHOUT_BOUND, _STORED_WITHOUT_BOUND, _LONGEST_LAGS = 2**16, 2**10, 4


@dataclass
class History:
    """The traces of some runs, run after run, and the pieces of them all."""

    traces: np.ndarray  # (trace, column)
    pieces: np.ndarray  # (piece, column)

    @classmethod
    def before_start(cls, delays: Sequence[DelayLayout], x: np.ndarray) -> "History":
        """The past in which each state has always had its value in `x`, which is (run, state)."""
        levels = x[:, [delay.recalled for delay in delays]].ravel()
        pieces = np.zeros((len(levels), PIECE_COLUMNS))
        pieces[:, SINCE], pieces[:, IS_BREAK], pieces[:, LEVEL] = -np.inf, 1.0, levels
        return cls.packed(np.ones(len(levels), int), pieces, np.zeros(len(levels)))

    @classmethod
    def packed(cls, lengths: np.ndarray, pieces: np.ndarray, longest: np.ndarray) -> "History":
        """Traces of these `lengths` that fill `pieces`, with the `longest` lag of each so far."""
        traces = np.zeros((len(lengths), TRACE_COLUMNS))
        traces[:, END_PIECE] = traces[:, ROOM_END] = np.cumsum(lengths)
        traces[:, FIRST_PIECE] = traces[:, END_PIECE] - lengths
        traces[:, LONGEST_LAG], traces[:, LAG_BOUND] = longest, np.inf
        return cls(traces, pieces)

    @classmethod
    def joined(cls, parts: Sequence["History"]) -> "History":
        """Histories that have no spare room, one after another."""
        return cls.packed(
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.pieces for part in parts]),
            np.concatenate([part.traces[:, LONGEST_LAG] for part in parts]),
        )

    @property
    def lengths(self) -> np.ndarray:
        return (self.traces[:, END_PIECE] - self.traces[:, FIRST_PIECE]).astype(np.int64)

    def of_runs(self, runs: np.ndarray, delays: int) -> "History":
        traces = self.traces[(runs[:, None] * delays + np.arange(delays)).ravel()]
        chosen = History(traces, self.pieces)
        chosen._move(chosen.lengths, chosen.lengths)
        return chosen

    def in_steps(self, is_chosen: np.ndarray, end: float) -> "History":
        """This packed history, with staircases such as counts have for the chosen traces."""
        lengths = self.lengths
        last, chosen = np.cumsum(lengths) - 1, np.repeat(is_chosen, lengths)
        since = self.pieces[:, SINCE]
        until = np.append(since[1:], 0.0)
        until[last] = end
        spans = np.where(chosen & np.isfinite(since), until - since, 0.0)
        steps = np.where(spans > 0, _STEPS_IN_A_PIECE, 1)
        pieces, spans = np.repeat(self.pieces, steps, axis=0), np.repeat(spans / steps, steps)
        ages = spans * (np.arange(len(pieces)) - np.repeat(np.cumsum(steps) - steps, steps))
        levels = np.polynomial.polynomial.polyval(ages + spans / 2, pieces[:, LEVEL:].T, False)
        chosen = np.repeat(chosen, steps)
        pieces[:, SINCE] += ages
        pieces[chosen, IS_BREAK], pieces[chosen, LEVEL:] = 1.0, 0.0
        pieces[chosen, LEVEL] = np.maximum(levels[chosen], 0.0)
        lengths = np.diff(np.cumsum(steps)[last], prepend=0)
        return History.packed(lengths, pieces, self.traces[:, LONGEST_LAG])

    def prepare(self, delays: Sequence[DelayLayout]) -> None:
        """Tie the traces to a model's states, and give them their first room."""
        if delays:
            rows = [delay[1:] for delay in delays]
            self.traces[:, : BREAKS_ROW + 1] = np.tile(rows, (len(self.traces) // len(rows), 1))
            self.traces[:, LAST_BREAK] = self.traces[:, NEXT_BREAK] = np.inf  # still to be found
            self._move(self.lengths, 2 * self.lengths + LEAST_ROOM)

    def make_room(self, times: np.ndarray) -> None:
        """Drop what the runs, which are at these times, cannot read again, and add room."""
        kept = self._needed(times, _PIECES_WITHOUT_BOUND)
        self._move(
            kept, np.maximum(2 * kept, np.minimum(4 * self.lengths, _USUAL_ROOM)) + LEAST_ROOM
        )

    def trim(self, times: np.ndarray) -> None:
        """Keep only what runs that have ended at these times need to go on."""
        kept = self._needed(times, _STORED_WITHOUT_BOUND)
        self._move(kept, kept)

    def _needed(self, times: np.ndarray, fewest_without_bound: int) -> np.ndarray:
        """How many pieces of each trace, from its last, are to be kept."""
        traces, lengths = self.traces, self.lengths
        is_bounded = traces[:, LAG_BOUND] < UNBOUNDED
        reach = np.where(is_bounded, traces[:, LAG_BOUND], _LONGEST_LAGS * traces[:, LONGEST_LAG])
        earliest = np.repeat(times, len(traces) // len(times)) - reach
        later = [
            end - first - np.searchsorted(self.pieces[first:end, SINCE], time)
            for (first, end), time in zip(
                traces[:, FIRST_PIECE : END_PIECE + 1].astype(int), earliest, strict=True
            )
        ]
        # One more piece holds the earliest time, and one more allows for rounding.
        kept = np.maximum(np.array(later, int) + 2, np.where(is_bounded, 0, fewest_without_bound))
        return np.minimum(kept, lengths)

    def _move(self, kept: np.ndarray, room: np.ndarray) -> None:
        """Put the last `kept` pieces of each trace at the start of so much room in a new array."""
        traces, firsts = self.traces, np.cumsum(room) - room
        pieces = np.zeros((room.sum(), PIECE_COLUMNS))
        for first, count, end in zip(firsts, kept, traces[:, END_PIECE].astype(int), strict=True):
            pieces[first : first + count] = self.pieces[end - count : end]
        traces[:, FIRST_PIECE] = traces[:, HINT] = firsts
        traces[:, END_PIECE], traces[:, ROOM_END] = firsts + kept, firsts + room
        traces[:, LAST_BREAK] = np.maximum(traces[:, LAST_BREAK], pieces[firsts, SINCE])
        self.pieces = pieces
