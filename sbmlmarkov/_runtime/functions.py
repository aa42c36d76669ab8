"""What generated formulas call besides numpy. These are the versions for numpy values."""

import math
from typing import Any

import numpy as np


def power(base: Any, exponent: Any) -> Any:
    """A fractional power of a negative base is that of 0: solvers step just below zero."""
    if isinstance(base, float) and base >= 0:
        return base**exponent
    return np.where((base < 0) & (exponent != np.floor(exponent)), 0.0, base) ** exponent


def lookup(p: Any, start: Any, size: int, state: Any) -> Any:
    """The entry for a promoter's state in the table `p[start : start + size]`."""
    return p[start + np.asarray(state, dtype=np.int64)]


def multiply_add(a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, which in a kernel is one instruction where the processor has it."""
    return a * b + c


def spread(value: Any, like: Any) -> Any:
    """A constant as a value for each run: itself here, and a copy in each lane in a kernel."""
    return value


def one_lane(value: Any) -> Any:
    """One run's time or array as generated formulas take it: in a kernel, as a lane."""
    # Python's own floats raise where IEEE's rules give infinity.
    return np.float64(value) if isinstance(value, float) else value


def recall(work: Any, now: Any, trace: Any, t: Any, when: Any) -> Any:
    """The value at time `when` of a flowing state, whose value at time `t` is `now`."""
    return work.recall(now, trace, t, when)


def steepest(work: Any, trace: Any, earliest: Any, latest: Any) -> Any:
    """A bound on the size of a flowing state's slope between two times in its past."""
    return work.steepest(trace, earliest, latest)


def _gamma(value: float) -> float:
    try:
        return math.gamma(value)
    except OverflowError:
        return math.inf
    except ValueError:
        return math.nan


def gamma(value: Any) -> Any:
    return np.vectorize(_gamma, otypes=[float])(value)[()]
