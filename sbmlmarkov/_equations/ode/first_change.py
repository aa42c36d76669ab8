"""Finding the first time at which a root function changes, however briefly it does."""

from collections.abc import Callable
from typing import Any

import numpy as np

_MOST_SECTIONS = 128  # of one interval
_INTERVALS_AT_ONCE = 2048
_MOST_DOUBTS = 4096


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
