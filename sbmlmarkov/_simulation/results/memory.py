"""Refusing a result that would not fit."""

import math

from ..._support.computer import usable_memory
from ..._support.display import option
from ..._support.errors import SbmlMarkovError

_ALWAYS_FITS = 2**27


def require_memory(shape: tuple[int, int, int]) -> None:
    """For an array of (runs, points, states), and room to work on two of its columns."""
    runs, points, states = shape
    needed = 8 * math.prod((runs, points, states + 2))
    if needed > _ALWAYS_FITS and needed > (free := usable_memory()):
        raise SbmlMarkovError(
            f"{runs:,} runs of {points:,} points need {needed / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:,.1f} GB is free. Ask for fewer points or runs, or keep only the mean "
            f"and deviation ({option('statistics_only', True)})."
        )
