"""The arithmetic that the searches for roots share. It runs on numpy values and on lanes.

`timetable` looks ahead for roots of the time. Roots of the state are sought inside a step: by the
ODE solver in many intervals of one run at once, and by `root_search` in one interval of each of
several runs.
"""

from typing import Any

import numpy as np

# Within this many tolerances of its edge, a root that may chatter is left to error control.
RESTING_MARGIN = 10.0
CLEARANCE = 1e-6  # the share of a step, at its start, in which only a lasting change counts
# Rounding can make a formula cross its edge many times within this share of the time.
FLICKER = 1e-10


def differs(new: Any, old: Any) -> Any:
    """Whether a value has changed. One that stays NaN has not."""
    return (new != old) & ((new == new) | (old == old))


def path_bounds(first: Any, last: Any, half_bend: Any) -> tuple[Any, Any]:
    """The least and the most of a state between two values of it.

    `half_bend` bounds half of its second derivative, with the time between the two as the unit.
    """
    low, high = np.minimum(first, last), np.maximum(first, last)
    overshoot = 0.25 * np.maximum(half_bend - (high - low), 0.0)
    return low - overshoot, high + overshoot


def resting_bounds(value: Any, rtol: float, atol: Any) -> tuple[Any, Any]:
    """The range of a state within which a root function counts as resting on its edge."""
    margin = RESTING_MARGIN * (rtol * np.abs(value) + atol)
    return value - margin, value + margin
