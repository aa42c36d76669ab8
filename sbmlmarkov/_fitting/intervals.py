"""Estimates with profile-likelihood intervals.

An interval from the curvature at the best fit is symmetric and always finite. Promoter data often
bound a rate on one side only, and a profile shows that.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from .newton import Box, minimise

CONFIDENCE = 0.95

# Of points with the unknowns on the last axis.
PointFunction = Callable[[np.ndarray], np.ndarray]

_TOLERANCE = 1e-6  # of the deviance
_FIRST_STEP = 0.1
_SLACK = 0.02  # of the distance from the estimate: how loosely a quantity is held at a value
_MOST_ROUNDS = 40


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. An end at 0 or infinity is one that the data leave open."""

    value: float
    low: float
    high: float

    def through(self, rising: Callable[[float], SupportsFloat]) -> "Estimate":
        """The estimate of an increasing function of this quantity."""
        numbers = (self.value, self.low, self.high)
        return Estimate(*(x if math.isnan(x) else float(rising(x)) for x in numbers))

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"{self.value:.4g} [{self.low:.4g}, {self.high:.4g}]"


@dataclass(frozen=True)
class Estimand:
    """A function of the unknowns. An interval that gets to `least` or `most` is open there."""

    at: PointFunction
    least: float
    most: float


@dataclass(frozen=True)
class Optimum:
    deviance: PointFunction  # -2 log likelihood, up to a constant
    box: Box
    point: np.ndarray
    lowest: float


def best_fit(deviance: PointFunction, starts: np.ndarray, box: Box) -> Optimum:
    points, lowest = minimise(lambda at, _: deviance(at), starts[None], box, tolerance=_TOLERANCE)
    return Optimum(deviance, box, points[0], float(lowest[0]))


def profile(
    optimum: Optimum, estimands: Sequence[Estimand], threshold: float, restarts: np.ndarray
) -> list[Estimate]:
    """For each quantity, the values at which the deviance can stay within `threshold` of its least.

    Each value is tried from the last fit inside the interval and from `restarts`, because a fit
    that has run out onto a plateau does not find its way back.
    """
    searches = [
        _EndSearch(estimand, side, float(estimand.at(optimum.point)), optimum.point)
        for estimand in estimands
        for side in (-1, 1)
    ]
    for _ in range(_MOST_ROUNDS):
        if not (active := [search for search in searches if search.end is None]):
            break
        points, lowest = _constrained_fits(optimum, active, restarts)
        for search, point, deviance in zip(active, points, lowest, strict=True):
            search.update(math.sqrt(max(deviance - optimum.lowest, 0) / threshold), point)
    ends = [search.trial_value if search.end is None else search.end for search in searches]
    estimates = [search.estimate for search in searches[::2]]
    return list(map(Estimate, estimates, ends[::2], ends[1::2]))


@dataclass
class _EndSearch:
    """The search for one end of one interval, by distance from the estimate.

    A height is the root of the rise in deviance, scaled to be 1 at the end. It is nearly linear.
    """

    estimand: Estimand
    side: int
    estimate: float
    point: np.ndarray
    distance: float = _FIRST_STEP
    inside: tuple[float, float] = (0.0, 0.0)  # distance and height
    outside: tuple[float, float] | None = None
    end: float | None = None

    @property
    def trial_value(self) -> float:
        return self.estimate + self.side * self.distance

    def update(self, height: float, point: np.ndarray) -> None:
        limit = self.estimand.most if self.side > 0 else self.estimand.least
        if height < 1:
            self.inside, self.point = (self.distance, height), point
        else:
            self.outside = (self.distance, height)
        near, low = self.inside
        if height < 1 and self.side * (self.trial_value - limit) >= 0:
            self.end = self.side * math.inf
        elif abs(height - 1) < 0.003:
            self.end = self.trial_value
        elif self.outside is None:
            self.distance *= min(max(1 / max(height, 1e-9), 1.2), 4)
        else:
            far, high = self.outside
            self.distance = near + (far - near) * min(max((1 - low) / (high - low), 0.02), 0.9)
            if far - near < 0.003 * far:
                self.end = self.trial_value


def _constrained_fits(
    optimum: Optimum, searches: list[_EndSearch], restarts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best fit with each quantity held at its target by a stiff spring, and its deviance."""

    def costs(points: np.ndarray, problems: np.ndarray) -> np.ndarray:
        total = optimum.deviance(points)
        for index in np.unique(problems):
            search, own = searches[index], problems == index
            miss = search.estimand.at(points[own]) - search.trial_value
            total[own] += (miss / (_SLACK * search.distance)) ** 2
        return total

    starts = np.array([[search.point, *restarts] for search in searches])
    return minimise(costs, starts, optimum.box, tolerance=100 * _TOLERANCE)
