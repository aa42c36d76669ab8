"""Refusing work that would take too long or too much memory, before it is begun."""

from dataclasses import dataclass

from .._support.computer import usable_memory
from .._support.errors import SbmlMarkovError

_ALWAYS_FITS = 2**27  # bytes
_SHARE_OF_MEMORY = 0.6


class TooLargeError(SbmlMarkovError):
    """A problem does not fit in the budget or in memory."""


class OverAllowanceError(Exception):
    """Raised inside a solver. Its caller knows the size and the remedy, and makes the message."""

    def __init__(self, shortage: str, states: float = 0) -> None:
        self.shortage, self.states = shortage, states


@dataclass
class Allowance:
    """Seconds that are counted from the sizes of the work, so that all machines decide alike."""

    seconds: float
    spent: float = 0.0

    @property
    def left(self) -> float:
        return self.seconds - self.spent

    def fits(self, seconds: float, size: float = 0) -> bool:
        """Whether work of so many seconds, which needs `size` bytes, can still be done."""
        return seconds <= self.left and _fits_in_memory(size)

    def require(self, seconds: float, size: float = 0, states: float = 0) -> None:
        if not seconds <= self.left:
            raise OverAllowanceError(f"the budget of {self.seconds:g} s", states)
        if not _fits_in_memory(size):
            raise OverAllowanceError(f"the {usable_memory() / 1e9:.1f} GB that are free", states)

    def spend(self, seconds: float, size: float = 0, states: float = 0) -> None:
        self.require(seconds, size, states)
        self.spent += seconds


def _fits_in_memory(size: float) -> bool:
    return size < _ALWAYS_FITS or size < _SHARE_OF_MEMORY * usable_memory()
