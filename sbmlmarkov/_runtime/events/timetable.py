"""Finding the first time at which a root function changes, however briefly it does."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .event_model import EventModel
from .root_rules import FLICKER, differs

_LOOK_AHEAD = np.array([0.0, *np.geomspace(1e-12, 1e18, 1200), np.inf])
_MOST_SECTIONS = 128  # of one interval
_INTERVALS_AT_ONCE = 2048
_MOST_DOUBTS = 4096

_PROBES = np.geomspace(1e-16, FLICKER / 4, 400)


def as_rows(values: list[Any], count: int) -> np.ndarray:
    """Values that may each be a constant, as an array of (value, run)."""
    rows = np.empty((len(values), count))
    for index, value in enumerate(values):
        rows[index] = value
    return rows


def first_change(
    grid: np.ndarray,
    has_changed: Callable[[np.ndarray], Any],
    may_change: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> float:
    """The first time after the start of the grid at which a root function has changed, or infinity.

    `may_change` tells, as (root, interval), where bounds cannot rule a change out. Those intervals
    are cut up until they can, or down to the last bit. Bounds never part two sides that stay equal,
    so a root that is in doubt in thousands of intervals is only compared at their ends.
    """
    lows, highs, found = grid[:-1], grid[1:], np.inf
    while len(lows):
        changed = has_changed(highs)
        if changed.any():
            count = changed.argmax() + 1
            lows, highs, changed = lows[:count], highs[:count], changed[:count]
            found = float(highs[-1])
        rows = may_change(lows, highs) != 0
        is_open = changed | rows[rows.sum(axis=1) <= _MOST_DOUBTS].any(axis=0)
        # Next to 0, the cutting would go on through 300 powers of ten.
        is_open &= (np.nextafter(lows, np.inf) < highs) & (highs > 1e-30)
        lows, highs = _sections(lows[is_open], highs[is_open])
    return found


def _sections(lows: np.ndarray, highs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut each interval into equal parts: many where there are few intervals, and two at least."""
    count = min(max(_INTERVALS_AT_ONCE // max(len(lows), 1), 2), _MOST_SECTIONS)
    grid = lows[:, None] + (highs - lows)[:, None] * (np.arange(count + 1) / count)
    grid[:, -1] = highs
    is_wide = grid[:, :-1] < grid[:, 1:]
    return grid[:, :-1][is_wide], grid[:, 1:][is_wide]


class Timetable:
    """The times at which a root function of time alone changes, each found to the last bit."""

    def __init__(self, model: EventModel, p: np.ndarray, end: float) -> None:
        self._model, self._p, self._beyond = model, p, 2.0 * end
        self._times = [0.0]

    def after(self, times: np.ndarray) -> np.ndarray:
        """The first such change later than each time, or else some time well past the end."""
        while self._times[-1] <= times.max():
            with np.errstate(all="ignore"):
                self._times += self._next(self._times[-1])
        first = max(len(self._times) - 2, 0) if self._times[-2] <= times.min() else 0
        known = np.array(self._times[first:])
        return known[np.searchsorted(known, times, side="right")]

    def _next(self, start: float) -> list[float]:
        """The next change and, if rounding makes it flicker, a time by which that is over."""

        def values(times: np.ndarray) -> np.ndarray:
            return as_rows(self._model.timed(times, None, self._p), len(times))

        def may_change(lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
            return as_rows(self._model.timed_may_change(lows, [highs], self._p), len(lows))

        baseline = values(np.array([start]))
        if not len(baseline) or start >= self._beyond:
            return [np.inf]
        grid = np.unique(np.minimum(start + _LOOK_AHEAD, self._beyond))
        change = first_change(grid, lambda t: differs(values(t), baseline).any(axis=0), may_change)
        if change == np.inf:
            return [self._beyond]
        changed = differs(values(change * (1 + _PROBES)), baseline)
        changed = changed[changed[:, -1] & differs(values(np.array([change])), baseline)[:, 0]]
        back = _PROBES[~changed.all(axis=0)]
        return [change, change * (1 + 4 * back[-1])] if len(back) else [change]
