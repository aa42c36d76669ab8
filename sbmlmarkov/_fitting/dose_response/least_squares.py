"""Weighted least squares for binding curves, and the weights themselves.

The unknowns are ln of the half-point, (ln q) / n, and the expression at no regulator and at
saturation. K is not an unknown, because it trades off with q at a nearly fixed half-point.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..intervals import Estimand
from ..newton import Box, minimise
from . import binding

HALF_POINT, COOPERATIVITY, UNBOUND, SATURATED = range(4)

_LINEAR_BELOW = 0.01  # of the largest expression; above it an unknown is the logarithm
_NOISE_FLOOR = 1e-3  # of the largest expression; points below it get no extra weight
_OUT_OF_RANGE = 100.0  # a half-point or plateau this many times beyond the data is unbounded
_ALL_OR_NONE = 8.0  # the (ln q) / n from which the curve is a Hill function


def expression_of(unknown: np.ndarray | float) -> np.ndarray:
    """The expression that an unknown stands for, as a share of the largest in the data."""
    return _LINEAR_BELOW * np.sinh(unknown)


def unknown_of(expression: np.ndarray | float) -> np.ndarray:
    return np.arcsinh(expression / _LINEAR_BELOW)


class CurveFitter:
    """Fits binding curves to one data set, with the expression in units of its largest value."""

    def __init__(self, levels: np.ndarray, expression: np.ndarray, activity: str) -> None:
        self.unit = float(expression.max())
        self.expression, self.activity = expression / self.unit, activity
        self.levels, self.level_of = np.unique(levels, return_inverse=True)
        positive = self.levels[self.levels > 0]
        least, most = self.log_range = math.log(positive[0]), math.log(positive[-1])
        highest = float(unknown_of(1e8))
        self.box = Box(np.array([least - 16, 0, 0, 0]), np.array([most + 16, 12, highest, highest]))
        self._means = self.pool_by_level(np.ones(len(expression)))[1]
        halves = np.quantile(np.log(positive), [0.2, 0.5, 0.8])
        self._starts = np.array([[half, 1.0, *unknown_of(self._means[[0, -1]])] for half in halves])

    def predict(self, points: np.ndarray, sites: binding.Floats) -> np.ndarray:
        """The curve's expression at each distinct level, for each point, on a new last axis."""
        log_half, cooperativity, *ends = np.moveaxis(points[..., None], -2, 0)
        unbound, saturated = map(expression_of, ends)
        q = np.exp(sites * cooperativity)
        share = binding.response(self.levels / np.exp(log_half), sites, q, self.activity)
        return unbound + (saturated - unbound) * share

    def pool_by_level(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """Each level's total weight and weighted mean, and the sum of squares within levels."""
        totals = np.bincount(self.level_of, weights)
        means = np.bincount(self.level_of, weights * self.expression) / totals
        return totals, means, float(weights @ (self.expression - means[self.level_of]) ** 2)

    def fit(self, weights: np.ndarray, site_counts: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The best unknowns and their weighted sum of squares, for each number of sites."""
        totals, means, within = self.pool_by_level(weights)
        sites = np.array(site_counts)

        def costs(points: np.ndarray, problems: np.ndarray) -> np.ndarray:
            return (self.predict(points, sites[problems, None, None]) - means) ** 2 @ totals

        starts = np.tile(self._starts, (len(sites), 1, 1))
        tolerance = 1e-7 * within + 1e-13 * float(totals @ means**2)
        points, lowest = minimise(costs, starts, self.box, tolerance=tolerance)
        return points, lowest + within

    def estimands(self, sites: int, best: np.ndarray) -> list[Estimand]:
        """ln K and then the four unknowns, with the limits at which their intervals are open."""

        def log_constant(points: np.ndarray) -> np.ndarray:
            q = np.exp(sites * points[..., COOPERATIVITY])
            relative = binding.site_constant(1, sites, q, self.activity)
            return points[..., HALF_POINT] + np.log(relative)

        least, most = np.add(self.log_range, [-math.log(_OUT_OF_RANGE), math.log(_OUT_OF_RANGE)])
        highest = float(unknown_of(_OUT_OF_RANGE))
        largest_constant = max(most, best[HALF_POINT] + (sites - 1) * _ALL_OR_NONE)
        return [
            Estimand(log_constant, least, largest_constant),
            Estimand(lambda p: p[..., HALF_POINT], least, most),
            Estimand(lambda p: p[..., COOPERATIVITY], 0, _ALL_OR_NONE),
            Estimand(lambda p: p[..., UNBOUND], 0, highest),
            Estimand(lambda p: p[..., SATURATED], 0, highest),
        ]

    def estimate_weights(
        self, powers: Sequence[float], site_counts: Sequence[int]
    ) -> tuple[float, np.ndarray]:
        """The likeliest p in `powers` for a variance of expression^p, and the weights it gives.

        Weights come from a fitted curve. Taken from the points, they would favour the low ones.
        """
        power, curve = float(np.mean(powers)), self._means
        for _ in range(3 if any(powers) else 0):
            points, squares = self.fit(self._weights_from(curve, power), site_counts)
            point, sites = points[squares.argmin()], site_counts[int(squares.argmin())]
            curve = self.predict(point, sites)
            power = min(powers, key=lambda p: self._restricted_deviance(point, sites, p))
        return power, self._weights_from(curve, power)

    def _weights_from(self, curve: np.ndarray, power: float) -> np.ndarray:
        return np.maximum(curve, _NOISE_FLOOR)[self.level_of] ** -power

    def _restricted_deviance(self, point: np.ndarray, sites: int, power: float) -> float:
        """The deviance of a variance power by REML (Patterson and Thompson, 1971).

        Plain likelihood would reward a weight so large that the curve passes through that point.
        """
        curve = self.predict(point, sites)
        weights = self._weights_from(curve, power)
        slopes = (self.predict(point + 1e-6 * np.eye(4), sites) - curve)[:, self.level_of] / 1e-6
        _, sizes, axes = np.linalg.svd(slopes, full_matrices=False)
        axes = axes[sizes > 1e-7 * sizes[0]]
        squares = weights @ (self.expression - curve[self.level_of]) ** 2
        fitted_away = np.linalg.slogdet(axes * weights @ axes.T)[1]
        freedom = len(weights) - len(axes)
        return freedom * math.log(squares + 1e-300) - np.log(weights).sum() + fitted_away
