"""The settings that every simulation has."""

import secrets
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """What the driver reads of a simulation's settings. The package's `Settings` extends it."""

    t_end: float
    start_time: float = 0.0
    points: int = 201  # evenly spaced times at which each run is recorded
    given_times: np.ndarray | None = None  # in place of those; they end at `t_end`
    runs: int = 1
    seed: int | None = None  # drawn here if it is not given
    threads: int | None = None
    rtol: float | None = None
    atol: float | None = None

    def __post_init__(self) -> None:
        if self.seed is None:
            object.__setattr__(self, "seed", secrets.randbits(48))

    @property
    def duration(self) -> float:
        return self.t_end - self.start_time

    @cached_property
    def times(self) -> np.ndarray:
        if self.given_times is not None:
            return self.given_times
        # Unlike multiples of a step, these hit times such as 0.3 exactly.
        elapsed = np.arange(self.points - 1) * self.duration / (self.points - 1)
        return np.append(self.start_time + elapsed, self.t_end)
