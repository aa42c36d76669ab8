"""The history of one deterministic run: filled from a solver's steps, and read in numpy."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._runtime.delays.history import (
    END_PIECE,
    FIRST_PIECE,
    IS_BREAK,
    LAST_BREAK,
    LEAST_ROOM,
    LEVEL,
    NEXT_BREAK,
    ROOM_END,
    SINCE,
    SPARE_PIECES,
    History,
)
from ..._runtime.delays.traces import recalled
from ..._runtime.workspace import NO_ROW, DelayLayout
from .crossings import SolverStep

_MOST_PIECES = LEAST_ROOM - 2 * SPARE_PIECES  # for one step
# A cubic goes through the first four shares of a piece, and is checked at the last.
_SHARES = np.array([0, 0.25, 0.75, 1, 0.5])
_TO_CUBIC = np.linalg.inv(np.vander(_SHARES[:4], increasing=True)).T
_POWERS = np.arange(4)


class SolverPast:
    """Keeps the traces of flowing states to the solver's tolerance. See `History`."""

    def __init__(
        self, history: History, delays: Sequence[DelayLayout], rtol: float, atol: np.ndarray
    ) -> None:
        self._history, self._rtol = history, rtol
        self._flows = [k for k, delay in enumerate(delays) if delay.trace != NO_ROW]
        self._rows = [delay.recalled for delay in delays]
        self._flow_rows = [self._rows[k] for k in self._flows]
        self._atols = atol[self._flow_rows]
        self.last_step: Callable[[np.ndarray], np.ndarray] | None = None  # None after a restart

    def remember(self, start: float, step: SolverStep) -> bool:
        """Add a step, in as many cubics as it takes. Returns whether room had to be made."""
        history, count = self._history, 1
        if not self._flows or step.end <= start:
            return False
        edges, cubics, excess = self._cubics(start, step, count)
        if excess > 1:
            count = int(min(np.ceil(1.2 * excess**0.25), _MOST_PIECES))
            edges, cubics, _ = self._cubics(start, step, count)
        for k, own in zip(self._flows, cubics, strict=True):
            last = int(history.traces[k, END_PIECE]) - 1
            pieces = history.pieces[last : last + count + 1]
            pieces[:, SINCE], pieces[1:, IS_BREAK] = edges, 0.0
            pieces[:-1, LEVEL:], pieces[-1, LEVEL:] = own, (step.state[self._rows[k]], 0, 0, 0)
            history.traces[k, END_PIECE] += count
        self.last_step = step.at
        room = history.traces[:, ROOM_END] - history.traces[:, END_PIECE]
        if is_crowded := room[self._flows].min() < _MOST_PIECES + SPARE_PIECES:
            history.make_room(np.array([step.end]))
        return bool(is_crowded)

    def _cubics(self, start: float, step: SolverStep, count: int) -> tuple[Any, Any, float]:
        """The edges of `count` equal pieces, their coefficients, and their error in tolerances."""
        edges, length = np.linspace(start, step.end, count + 1), (step.end - start) / count
        times = edges[:-1, None] + length * _SHARES
        levels = step.at(times.ravel())[self._flow_rows].reshape(-1, count, len(_SHARES))
        cubics = (levels[..., :4] - levels[..., :1]) @ _TO_CUBIC
        cubics[..., 0] = levels[..., 0]
        errors = np.abs(cubics @ 0.5**_POWERS - levels[..., 4]).max(axis=1)
        tolerances = self._rtol * np.abs(levels).max(axis=(1, 2)) + self._atols
        return edges, np.nan_to_num(cubics / length**_POWERS), float((errors / tolerances).max())

    def recall(self, now: Any, trace: Any, t: Any, when: Any) -> Any:
        """`functions.recall`. Inside the present step it adds the bend that the last one predicts.

        That is how a multistep solver sees the step itself, so steps may be longer than a lag.
        """
        if np.ndim(now) or np.ndim(trace) or np.ndim(when):
            return self._for_each_trace(self._recall_many, trace, now, t, when)
        k, pieces = int(trace), self._history.pieces
        own = self._history.traces[k]
        level, since = recalled(own, pieces, now, t, when), pieces[int(own[END_PIECE]) - 1, SINCE]
        if since < when < min(t, own[NEXT_BREAK]):
            level += self._bend(k, since, np.array([when]), np.array([t]))[0]
        return level

    def _bend(self, k: int, since: float, when: np.ndarray, t: np.ndarray) -> np.ndarray:
        """How far the last step's interpolant is, at `when`, from its chord from `since` to `t`."""
        if self.last_step is None:
            return np.zeros(len(t))
        levels = self.last_step(np.concatenate([[since], when, t]))[self._rows[k]]
        middle, last = (levels[1:] - levels[0]).reshape(2, -1)
        return middle - last * (when - since) / (t - since)

    def steepest(self, trace: Any, earliest: Any, latest: Any) -> Any:
        return self._for_each_trace(self._steepest_of_many, trace, earliest, latest)

    def _for_each_trace(self, function: Callable[..., Any], trace: Any, *operands: Any) -> Any:
        trace, *arrays = np.broadcast_arrays(trace, *operands)
        found = np.empty(trace.shape)
        for k in np.unique(trace).astype(int).tolist():
            own, where = self._history.traces[k], trace == k
            pieces = self._history.pieces[int(own[FIRST_PIECE]) : int(own[END_PIECE])]
            found[where] = function(k, pieces, *(array[where] for array in arrays))
        return found[()]

    def _recall_many(self, k: int, pieces: np.ndarray, now: Any, t: Any, when: Any) -> np.ndarray:
        own = self._history.traces[k]
        when = np.clip(when, own[LAST_BREAK], np.nextafter(own[NEXT_BREAK], -np.inf))
        places = _places(pieces, when)
        ages = np.nan_to_num(when - pieces[places, SINCE], posinf=0.0)
        levels = np.polynomial.polynomial.polyval(ages, pieces[places, LEVEL:].T, tensor=False)
        is_open, (since, first) = places == len(pieces) - 1, pieces[-1, [SINCE, LEVEL]]
        levels = np.where(is_open & (when >= t), now, levels)
        if (inside := is_open & (when < t)).any():
            now, t, when = now[inside], t[inside], when[inside]
            line = first + (now - first) * (when - since) / (t - since)
            levels[inside] = line + self._bend(k, since, when, t)
        return np.asarray(levels)

    def _steepest_of_many(self, k: int, pieces: np.ndarray, earliest: Any, latest: Any) -> Any:
        firsts, lasts = _places(pieces, earliest), _places(pieces, latest)
        start = min(firsts.min(), lasts.min())
        pieces = pieces[start : max(firsts.max(), lasts.max()) + 2]
        lengths = np.minimum(np.diff(pieces[:, SINCE], append=pieces[-1, SINCE]), 1e100)
        _, linear, square, cube = np.abs(pieces[:, LEVEL:]).T
        slopes = np.append(linear + lengths * (2 * square + 3 * lengths * cube), 0.0)
        spans = np.column_stack([firsts, lasts + 1]).ravel() - start
        return np.maximum.reduceat(slopes, spans)[::2]


def _places(pieces: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.maximum(np.searchsorted(pieces[:, SINCE], times, side="right") - 1, 0)
