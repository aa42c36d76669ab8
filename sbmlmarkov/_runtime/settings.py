"""The settings that every simulation has."""

import secrets
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """What the driver reads of a simulation's settings. The package's `Settings` extends it."""

    t_end: float
    points: int = 201  # evenly spaced times at which each run is recorded
    runs: int = 1
    seed: int | None = None  # drawn here if it is not given
    threads: int | None = None
    rtol: float | None = None
    atol: float | None = None

    def __post_init__(self) -> None:
        if self.seed is None:
            object.__setattr__(self, "seed", secrets.randbits(48))

    @cached_property
    def times(self) -> np.ndarray:
        # Unlike multiples of a step, these hit times such as 0.3 exactly.
        return np.append(np.arange(self.points - 1) * self.t_end / (self.points - 1), self.t_end)
