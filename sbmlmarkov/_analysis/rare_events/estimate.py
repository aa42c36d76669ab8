"""What a sampler finds, and the clock that it keeps to."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    mean: float
    interval: tuple[float, float]
    is_steady: bool  # whether all cells arrived, or their rate of arrival was seen to have settled
    margins: np.ndarray
    shares: np.ndarray  # of the time before the arrival that is spent at each of those

    @property
    def precision(self) -> float:
        return self.interval[1] / self.mean - 1 if self.mean else 0.0


def deadline(seconds: float, progress: Callable[[float], None]) -> Callable[[], None]:
    """A function that shows the progress, and raises `TimeoutError` once the seconds are over."""
    started = time.monotonic()

    def watch() -> None:
        progress(share := (time.monotonic() - started) / seconds)
        if share > 1:
            raise TimeoutError

    return watch
