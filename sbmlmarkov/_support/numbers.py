"""Rounding the numbers that users read, and checking those that they give.

Each check takes the option's name and its value.
"""

import math
import sys
from collections.abc import Iterable
from numbers import Real
from typing import Any

from .display import flag, in_terminal
from .errors import SbmlMarkovError


def significant(value: float, digits: int) -> float:
    """The value rounded to that many significant digits."""
    return float(f"{value:.{digits}g}")


def positive(name: str, value: Any, *, most: float = math.inf) -> float:
    if not (is_number(value) and 0 < plain_number(value) <= most):
        raise wrong(name, value, "a positive number" + f" up to {most:g}" * (most < math.inf))
    return float(value)


def non_negative(name: str, value: Any) -> float:
    if not (is_number(value) and value >= 0):
        raise wrong(name, value, "a number that is not negative")
    return float(value)


def whole(name: str, value: Any, least: int = 1, *, most: float = math.inf) -> int:
    if not (is_number(value) and value == int(value) and least <= plain_number(value) <= most):
        limit = f" to {most}" if most < math.inf else ""
        raise wrong(name, value, f"a whole number from {least} up{limit}")
    return int(value)


def plain_number(value: Any) -> Any:
    """A NumPy scalar, or an array without dimensions, as a Python number. All else is unchanged."""
    return value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value


def is_number(value: Any) -> bool:
    """Whether the value is a finite real number, and not a bool."""
    value = plain_number(value)
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    return is_real and abs(value) <= sys.float_info.max


def wrong(name: str, value: Any, expected: str, hint: str = "") -> SbmlMarkovError:
    """The error for an option whose value is not what it must be."""
    spelt = flag(name) if in_terminal.get() and name.isidentifier() else name
    return SbmlMarkovError(f"{spelt} is {value!r}, but must be {expected}.{hint}", element=name)


def round_up(value: float, leads: Iterable[float] = (1, 2, 5)) -> float:
    """The least number from `value` up that is one of the `leads` times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(lead * decade for lead in (*leads, 10) if lead * decade >= value)
