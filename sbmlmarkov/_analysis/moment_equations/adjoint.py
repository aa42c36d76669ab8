"""Variances by the linear noise approximation, without the covariance matrix.

An observable's sensitivity `w` to earlier deviations follows `w' = -J^T w` back in time, and its
variance is the integral of `a (s . w)^2`, summed over the reactions. That takes one sparse solve
for each step and observable, and shows each reaction's share. Steps by the implicit midpoint rule
make no error while `J` and `a` stay as they are, however long they are. In a steady state they are
the ADI method (Wachspress, 1988).
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._network.expressions import evaluator
from ..allowance import Allowance
from ..process.inputs import Stretch
from ..process.jump_process import Laws
from .integration import DivergedError
from .linear_noise import intensities

ACCURACY = 2e-3  # of a variance in time, relative
_COLUMNS_AT_ONCE = 64  # which stay in the cache
_GROWTH = 2.5  # of the steps, back from a time that is asked for
_SOLVER_STEPS_IN_ONE = 8  # at first
_MOST_CYCLES = 200


@dataclass(frozen=True)
class MeanPath:
    """The solution of the rate equations: each step's end, stretch and interpolant."""

    ends: np.ndarray
    stretches: list[Stretch]
    interpolants: list[Callable[[float], np.ndarray]]

    def place_of(self, time: float) -> int:
        return min(int(np.searchsorted(self.ends, time)), len(self.ends) - 1)

    def at(self, times: Iterable[float]) -> np.ndarray:
        """The means as (time, variable)."""
        return np.array([self.interpolants[self.place_of(time)](time) for time in times])


class _Step:
    def __init__(self, laws: Laws, time: float, mean: np.ndarray, length: float) -> None:
        jacobian = laws.jacobian(time, mean)
        matrix = sparse.eye_array(len(mean)) - 0.5 * length * jacobian
        self._factors = splu(matrix.T.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.1)
        deviations = np.sqrt(length * intensities(laws, laws.at(time, mean)))
        self._noise = (laws.stoichiometry * deviations).T.tocsr()
        self.seconds = 4e-10 * self._factors.nnz + 2e-9 * (self._noise.nnz + len(mean))  # a column

    def take(self, sensitivities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sensitivities before the step, and the effect of each reaction's noise in it."""
        middle = self._factors.solve(sensitivities)
        return 2 * middle - sensitivities, self._noise @ middle


class Sweep:
    """Observables are the columns of a matrix of (variable, column), each with a time's index."""

    seconds: float  # for one column

    def effects(self, gradients: np.ndarray, moments: np.ndarray) -> Iterator[tuple[bool, Any]]:
        """Yield the effects of independent sources of noise, as (source, column).

        The sources are the reactions, or if the flag is set, the draws at the start.
        """
        raise NotImplementedError

    def variances(
        self, gradients: sparse.csc_array, moments: np.ndarray, progress: Callable[[float], None]
    ) -> np.ndarray:
        found = np.zeros(len(moments))
        for first in range(0, len(moments), _COLUMNS_AT_ONCE):
            own = slice(first, first + _COLUMNS_AT_ONCE)
            for _, effects in self.effects(gradients[:, own].toarray(order="F"), moments[own]):
                found[own] += np.einsum("sc,sc->c", effects, effects)
            progress(first / len(moments))
        return found


class StationarySweep(Sweep):
    def __init__(self, laws: Laws, mean: np.ndarray, spread: sparse.csr_array) -> None:
        rates = np.abs(laws.jacobian(0.0, mean).diagonal())
        rates = rates[rates > 1e-14 * rates.max()] if rates.any() else np.ones(1)
        count = 2 + math.ceil(math.log(20 * rates.max() / rates.min(), _GROWTH))
        lengths = np.geomspace(1 / rates.max(), 20 / rates.min(), count)
        self._steps, self._spread = [_Step(laws, 0.0, mean, h) for h in lengths], spread
        self.seconds = 5 * sum(step.seconds for step in self._steps)

    def effects(self, gradients: np.ndarray, moments: np.ndarray) -> Iterator[tuple[bool, Any]]:
        total = np.zeros(gradients.shape[1])
        for _ in range(_MOST_CYCLES):
            added = np.zeros_like(total)
            for step in self._steps:
                gradients, effects = step.take(gradients)
                added += np.einsum("sc,sc->c", effects, effects)
                yield False, effects
            total += added
            if not np.isfinite(total).all():
                break
            if (added <= 1e-7 * total).all():
                yield True, self._spread.T @ gradients
                return
        raise DivergedError(
            "Deviations from the steady state do not die out, as in an oscillator, so the linear "
            "noise approximation has no stationary variance. Use simulate."
        )


class TransientSweep(Sweep):
    def __init__(
        self,
        laws: Laws,
        path: MeanPath,
        times: np.ndarray,
        spread: sparse.csr_array,
        probes: np.ndarray,
        allowance: Allowance,
    ) -> None:
        """The steps are halved until the variances of the `probes` no longer change."""
        self._laws, self._path, self._times, self._spread = laws, path, times, spread
        self._allowance, edges = allowance, self._first_edges()
        moments = np.linspace(len(times) - 1, 0, probes.shape[1]).round().astype(int)
        before = np.full(len(moments), np.nan)
        while True:
            self._set_steps(edges)
            allowance.spend(self.seconds * len(moments))
            now = self.variances(sparse.csc_array(probes), moments, lambda share: None)
            # The rule is of second order, so the error is a third of the change.
            if (np.abs(now - before) <= 3 * ACCURACY * now + 1e-12).all():
                return
            before, edges = now, np.union1d(edges, 0.5 * (edges[1:] + edges[:-1]))

    def effects(self, gradients: np.ndarray, moments: np.ndarray) -> Iterator[tuple[bool, Any]]:
        joins, now = np.searchsorted(self._edges, self._times[moments]), np.zeros_like(gradients)
        for edge in range(joins.max(), -1, -1):
            now[:, joins == edge] = gradients[:, joins == edge]
            if edge:
                now, effects = self._steps[edge - 1].take(now)
                yield False, effects
        yield True, self._spread.T @ now

    def _first_edges(self) -> np.ndarray:
        """Where the mean's solver has stepped, and ever longer steps back from each time."""
        path, laws = self._path, self._laws
        steps = np.unique([stretch.end for stretch in path.stretches])
        edges = np.union1d(np.append(path.ends[::-_SOLVER_STEPS_IN_ONE], 0.0), steps)
        for time in np.union1d(self._times[self._times > 0], steps):
            slopes = laws.jacobian(time, path.at([time])[0]).diagonal()
            shortest = max(1 / np.abs(slopes).max(initial=1 / time), 1e-12 * time)
            gap = time - self._times[self._times < time].max(initial=0.0)
            lags = shortest * _GROWTH ** np.arange(math.log(max(gap / shortest, 1), _GROWTH))
            edges = np.union1d(edges, time - np.append(0.0, lags))
        return edges[edges >= 0]

    def _set_steps(self, edges: np.ndarray) -> None:
        laws, path, stretch = self._laws, self._path, None
        size = laws.stoichiometry.nnz
        self._allowance.spend(len(edges) * (1.2e-3 + 4e-7 * size), len(edges) * 300 * size)
        self._edges, self._steps = edges, list[_Step]()
        for middle, length in zip(0.5 * (edges[1:] + edges[:-1]), np.diff(edges), strict=True):
            if stretch is not (stretch := path.stretches[path.place_of(middle)]):
                laws.formulas.set_constants(evaluator(stretch.values))
            self._steps.append(_Step(laws, middle, path.at([middle])[0], length))
        self.seconds = sum(step.seconds for step in self._steps)
