"""Moving a distribution on in time, with a bound on the sum of the errors of its probabilities.

No step makes an earlier error larger, so the bounds of the steps add up.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse, special

from .dissection import Dissection, dissect
from .linear_solvers import factorise
from .states import Projection

_EPSILON = float(np.finfo(float).eps)
_DIMENSIONS = (6, 12, 18, 24, 32, 40, 50)  # at which a Krylov space is tried
_USUAL_DIMENSION = 30
_SHORTEST_FOR_KRYLOV = 300  # in jumps of the fastest state
_OCTAVES, _NODES_IN_AN_OCTAVE = 14, 24


@dataclass(frozen=True)
class Step:
    probabilities: np.ndarray
    times: np.ndarray  # roughly, the integral of the probabilities
    error: float  # besides the probability that is lost
    rounding: float


class Propagator:
    """Takes steps on one projection, by whichever of two methods is cheaper."""

    def __init__(self, projection: Projection) -> None:
        self.projection, self._fastest = projection, projection.total_rates.max()
        self._shift, self._factors = 0.0, None

    @cached_property
    def dissection(self) -> Dissection:
        return dissect(self.projection)

    def explicit_seconds(self, length: float) -> float:
        jumps = self._fastest * length
        entries = self.projection.inflows.nnz + 3 * self.projection.size
        return (jumps + 8 * math.sqrt(jumps) + 15) * (8e-6 + 1e-9 * entries)

    def implicit_seconds(self, length: float) -> float:
        if self._fastest * length < _SHORTEST_FOR_KRYLOV:
            return math.inf
        solve = 1e-4 + 1.2e-9 * self.dissection.entries + 8e-8 * self.projection.size
        return _USUAL_DIMENSION * solve + self.dissection.seconds * (not self._suits(length)) + 5e-3

    def explicit_step(self, start: np.ndarray, length: float, allowed: float) -> Step:
        """Uniformisation (Jensen, 1953). What its series leaves out counts as lost."""
        projection, fastest = self.projection, self._fastest or 1.0
        staying = sparse.diags_array(1 - projection.total_rates / fastest)
        one_jump = (projection.inflows / fastest + staying).tocsr()
        first, weights = _poisson_weights(fastest * length, 0.01 * allowed)
        now, end, leaking = start, np.zeros_like(start), np.flatnonzero(projection.leak_rates)
        integral, edge = np.zeros_like(start), np.zeros(len(leaking))
        later = 1 - np.cumsum(weights)
        for count in range(first + len(weights)):
            if count >= first:
                end += weights[count - first] * now
            edge += now[leaking] * (1.0 if count < first else max(later[count - first], 0.0))
            now = one_jump @ now
        integral[leaking] = edge / fastest
        terms = np.diff(one_jump.indptr).max() + 2
        return Step(end, integral, 0.0, _EPSILON * (first + len(weights)) * math.sqrt(terms) / 2)

    def implicit_step(self, start: np.ndarray, length: float, allowed: float) -> Step | None:
        """Shift-and-invert Arnoldi (van den Eshof and Hochbruck, 2006). None if it falls short."""
        order, factors = self.dissection.order, self._factorised(length)
        basis = np.empty((_DIMENSIONS[-1] + 1, len(start)))
        hessenberg, norm = np.zeros((len(basis), len(basis))), np.linalg.norm(start)
        basis[0], jumps = start[order] / norm, length * (start @ self.projection.total_rates)
        for size in range(1, len(basis)):
            vector = factors.solve(basis[size - 1])
            for _ in range(2):  # one pass of Gram-Schmidt loses orthogonality
                overlaps = basis[:size] @ vector
                hessenberg[:size, size - 1] += overlaps
                vector -= overlaps @ basis[:size]
            hessenberg[size, size - 1] = remainder = np.linalg.norm(vector)
            basis[size] = vector / (remainder or 1.0)
            if size in _DIMENSIONS or remainder < 1e-14:
                end, integral, defect = _projected(hessenberg[:size, :size], self._shift, length)
                error = norm * np.abs(vector).sum() * defect
                if error <= max(allowed, _EPSILON * jumps):
                    rows = np.empty((2, len(start)))
                    rows[:, order] = np.maximum(norm * np.array([end, integral]) @ basis[:size], 0)
                    jumps = max(jumps, rows[1] @ self.projection.total_rates)
                    rounding = _EPSILON * (2 * jumps + 20 * size * (1 + length / self._shift))
                    return Step(rows[0], rows[1], error, rounding)
                if remainder < 1e-14:
                    break
        return None

    def _suits(self, length: float) -> bool:
        return 3 * self._shift <= length <= 60 * self._shift

    def _factorised(self, length: float) -> Any:
        if not self._suits(length):
            projection, order = self.projection, self.dissection.order
            self._shift, self._factors = length / 8, None
            matrix = sparse.diags_array(1 + self._shift * projection.total_rates)
            matrix = (matrix - self._shift * projection.inflows).tocsr()
            self._factors = factorise(matrix[order][:, order])
        return self._factors


def _projected(
    hessenberg: np.ndarray, shift: float, length: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """The solution's coordinates at the end, their integral, and a factor of the error's bound.

    The residual is `f(t) (I - shift A) v / shift`, where `v` is what Arnoldi's last step left over.
    Integration by parts removes `A`, and so the stiffness: the error is at most `|v|` times the
    integral of `|f| / shift`, plus `|f|` at both ends and its total variation. These are taken on a
    grid that is finest at the start, and doubled for safety.
    """
    size = len(hessenberg)
    try:
        inverse = linalg.inv(hessenberg, check_finite=False)
    except linalg.LinAlgError:
        return np.zeros(size), np.zeros(size), math.inf
    rates, width = (np.eye(size) - inverse) / shift, length / 2**_OCTAVES / _NODES_IN_AN_OCTAVE
    coordinates, widths = [np.eye(1, size)[0]], list[float]()
    change = _exponential_less_one(rates * width)
    for octave in range(_OCTAVES + 1):
        if octave > 1:
            change, width = 2 * change + change @ change, 2 * width
        for _ in range(_NODES_IN_AN_OCTAVE):
            coordinates.append(coordinates[-1] + change @ coordinates[-1])
        widths += [width] * _NODES_IN_AN_OCTAVE
    path, spans = np.array(coordinates), np.array(widths)
    f = path @ inverse[-1]
    area = spans @ np.maximum(np.abs(f[1:]), np.abs(f[:-1])) / shift
    defect = 2 * (area + abs(f[0]) + abs(f[-1]) + np.abs(np.diff(f)).sum())
    return path[-1], spans @ (path[1:] + path[:-1]) / 2, defect


def _exponential_less_one(matrix: np.ndarray) -> np.ndarray:
    """`exp(matrix) - I`. Squaring `exp` itself would magnify its rounding at every doubling."""
    halvings = int(np.clip(np.log2(100 * np.nan_to_num(np.abs(matrix).sum()) + 1), 0, 80))
    small, change = matrix / 2.0**halvings, np.zeros_like(matrix)
    for order in range(8, 0, -1):
        change = (small + small @ change) / order
    for _ in range(halvings):
        change = 2 * change + change @ change
    return change


def _poisson_weights(mean: float, tail: float) -> tuple[int, np.ndarray]:
    """The first count and the probabilities from it on, which leave out less than `tail`."""
    reach = math.sqrt(-2 * math.log(tail := min(max(tail, 1e-18), 1e-6)))
    first = max(int(mean - reach * math.sqrt(mean)), 0)
    last, mode = int(mean + reach * math.sqrt(mean) + reach**2 / 3) + 1, int(mean)
    # Ratios from the mode keep the accuracy that the logarithms of large factorials lose.
    above = np.cumprod(mean / np.arange(mode + 1, last + 1))
    below = np.cumprod(np.arange(mode, first, -1) / mean)
    weights = np.concatenate([below[::-1], [1.0], above])
    missing = special.pdtrc(last, mean) + (special.pdtr(first - 1, mean) if first else 0.0)
    return first, weights * (1 - missing) / weights.sum()
