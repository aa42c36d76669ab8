"""Keeping to a limit on time."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ..._support.errors import SbmlMarkovError

_FIRST_GUESS_OF_A_COMPILE = 4.0  # seconds, for a small model
_SECONDS_TO_COMPILE_A_PROCESS = 0.04
_SECONDS_IN_A_STEP, _SECONDS_FOR_A_TERM = 5e-5, 1e-6


class NotRunError(SbmlMarkovError):
    """A comparison cannot be made. The message is the reason, as a sentence."""


class OutOfTimeError(NotRunError):
    pass


@dataclass
class Budget:
    """A limit on wall-clock time for a whole validation or study."""

    seconds: float
    remedy: str  # a sentence for whatever does not fit
    started: float = field(default_factory=time.monotonic)
    longest_compile: float = 0.0

    @property
    def left(self) -> float:
        return self.seconds - (time.monotonic() - self.started)

    def require(self, seconds: float, work: str) -> None:
        if seconds > self.left:
            raise self.exceeded(work)

    def require_compile(self, processes: int, work: str) -> None:
        """Raise unless a kernel's compile is likely to fit, since one cannot be stopped."""
        guess = _FIRST_GUESS_OF_A_COMPILE + _SECONDS_TO_COMPILE_A_PROCESS * processes
        self.require(1.3 * (self.longest_compile or guess), f"compiling {work}")

    def exceeded(self, work: str) -> OutOfTimeError:
        return OutOfTimeError(f"There was no time for {work}. {self.remedy}")


class Stopwatch:
    """Times one piece of work, and keeps apart the time in which a kernel is compiled."""

    def __init__(self, is_compiling: Callable[[], bool] = lambda: False) -> None:
        self.seconds = self.processor_seconds = self.compiling = 0.0
        self._is_compiling, self._was_compiling = is_compiling, False
        self._last = time.monotonic(), time.process_time()

    def read(self) -> float:
        """The seconds so far. Call it often, as only calls notice that a compile is on."""
        now, is_compiling = (time.monotonic(), time.process_time()), self._is_compiling()
        if is_compiling or self._was_compiling:
            self.compiling += now[0] - self._last[0]
        else:
            self.seconds += now[0] - self._last[0]
            self.processor_seconds += now[1] - self._last[1]
        self._last, self._was_compiling = now, is_compiling
        return self.seconds

    def read_processor(self) -> float:
        self.read()
        return self.processor_seconds


def nominal_clock(terms: int) -> Callable[[], float]:
    """A clock that gains a solver step's fixed cost at each reading, alike on every machine."""
    per_step = _SECONDS_IN_A_STEP + _SECONDS_FOR_A_TERM * terms
    return partial(next, itertools.count(per_step, per_step))
