"""Solving for the time spent in each state, by LU or by iteration.

The matrix has each state's total rate on its diagonal, and minus the rates of the transitions
elsewhere. It needs no pivoting, and so even the smallest entries of a solution are accurate.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, bicgstab, splu

from ..allowance import Allowance, OverAllowanceError
from .dissection import Dissection
from .states import Projection

# The diagonal is a sum, whose rounding acts like a leak. Residuals are worked out in this type.
PRECISE = np.longdouble
_MOST_REFINEMENTS = 6
_SECONDS_FOR_AN_ENTRY = 8e-9  # in one iteration
_USUAL_ITERATIONS, _MOST_ITERATIONS = 120, 1500  # of a pass
_ACCURACY_OF_A_PASS, _LEAST_ACCURACY = 1e-11, 1e-4


class SingularError(Exception):
    """Some states are left so rarely that rounding hides it, or the iteration does not converge."""


def factorise(matrix: sparse.sparray, **options: Any) -> Any:
    """SuperLU's factors of a matrix, in its own order and without pivoting."""
    try:
        return splu(
            sparse.csc_array(matrix),
            permc_spec="NATURAL",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
            **options,
        )
    except RuntimeError:
        raise SingularError from None
    except (MemoryError, SystemError):  # SuperLU gives the second for a failed allocation
        raise OverAllowanceError("the memory that is free", matrix.shape[0]) from None


def passes_for(resolution: float) -> float:
    return math.log(min(resolution + 1e-300, _LEAST_ACCURACY), _ACCURACY_OF_A_PASS)


def iteration_seconds(projection: Projection, passes: float) -> float:
    entries = projection.inflows.nnz + projection.size
    return passes * _USUAL_ITERATIONS * (1e-4 + _SECONDS_FOR_AN_ENTRY * entries)


class _Solver:
    """For the time until a cell leaves the `free` states. Vectors are over all states."""

    def __init__(self, projection: Projection, free: np.ndarray, order: np.ndarray) -> None:
        self._order, self._size = order[free[order]], projection.size
        totals = projection.inflows.astype(PRECISE).sum(axis=0) + projection.leak_rates
        matrix = (sparse.diags_array(totals) - projection.inflows).tocsr()
        self._precise = matrix[self._order][:, self._order]
        self._matrix = self._precise.astype(float)

    def times(self, entering: np.ndarray, resolution: float) -> np.ndarray:
        """The mean time in each state, for cells that enter so. Entries are accurate down to
        `resolution` times the largest.
        """
        return self._spread(self._times(entering[self._order], resolution))

    def accrued(self, rewards: np.ndarray) -> np.ndarray:
        """From each state, roughly the mean integral of `rewards` until the cell leaves."""
        return self._spread(self._accrued(rewards[self._order]))

    def _times(self, entering: np.ndarray, resolution: float) -> np.ndarray:
        raise NotImplementedError

    def _accrued(self, rewards: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _residual(self, entering: np.ndarray, times: np.ndarray) -> np.ndarray:
        return (entering - self._precise @ times.astype(PRECISE)).astype(float)

    def _spread(self, values: np.ndarray) -> np.ndarray:
        spread = np.zeros(self._size)
        spread[self._order] = values
        return spread


class DirectSolver(_Solver):
    def __init__(
        self,
        projection: Projection,
        free: np.ndarray,
        dissection: Dissection,
        allowance: Allowance,
        loss: float = 0.0,
    ) -> None:
        """With `loss`, that share of the cells vanishes at each jump."""
        allowance.spend(1.2 * dissection.seconds, dissection.bytes, projection.size)
        super().__init__(projection, free, dissection.order)
        self._factors = factorise(self._matrix + sparse.diags_array(loss * self._matrix.diagonal()))
        self._refinements = 0 if loss else _MOST_REFINEMENTS

    def _times(self, entering: np.ndarray, resolution: float) -> np.ndarray:
        times = self._factors.solve(entering)
        for _ in range(self._refinements):
            times += (change := self._factors.solve(self._residual(entering, times)))
            if (np.abs(change) <= 1e-8 * np.abs(times)).all():
                break
        return times

    def _accrued(self, rewards: np.ndarray) -> np.ndarray:
        return self._factors.solve(rewards, trans="T")


class IterativeSolver(_Solver):
    """BiCGSTAB, with symmetric Gauss-Seidel sweeps as its preconditioner.

    With three or more species that was 20 times as fast as LU, and 4 times as fast as with SciPy's
    incomplete LU.
    """

    def __init__(self, projection: Projection, free: np.ndarray, allowance: Allowance) -> None:
        entries = projection.inflows.nnz + projection.size
        allowance.require(iteration_seconds(projection, 2), 150 * entries, projection.size)
        super().__init__(projection, free, np.lexsort(projection.counts[::-1]))
        self._allowance, self._seconds = allowance, 1e-4 + _SECONDS_FOR_AN_ENTRY * entries
        self._diagonal = self._matrix.diagonal()
        self._lower, self._upper = (
            factorise(half(self._matrix), relax=1, panel_size=1)
            for half in (sparse.tril, sparse.triu)
        )

    def _times(self, entering: np.ndarray, resolution: float) -> np.ndarray:
        """Each pass solves for the error relative to the last, and so sees smaller entries."""
        reached = float(np.clip(resolution, _ACCURACY_OF_A_PASS, _LEAST_ACCURACY))
        times = self._pass(entering, 1.0, "N", reached)
        while reached > resolution and times.any():
            accuracy = float(np.clip(resolution / reached, _ACCURACY_OF_A_PASS, _LEAST_ACCURACY))
            floor = 100 * reached * times.max()
            scales, sees_all = np.maximum(np.abs(times), floor), times.min() > floor
            times += self._pass(self._residual(entering, times), scales, "N", accuracy)
            reached = 0.0 if sees_all else 10 * reached * accuracy
        return times

    def _accrued(self, rewards: np.ndarray) -> np.ndarray:
        return self._pass(rewards, 1.0, "T", 1e-3)

    def _pass(self, wanted: np.ndarray, scales: Any, trans: str, accuracy: float) -> np.ndarray:
        matrix = self._matrix if trans == "N" else self._matrix.T
        weights = scales * self._diagonal  # of the equations

        def sweeps(vector: np.ndarray) -> np.ndarray:
            first, second = (self._lower, self._upper)[:: 1 if trans == "N" else -1]
            return second.solve(self._diagonal * first.solve(weights * vector, trans), trans)

        def count(_: np.ndarray) -> None:
            self._allowance.spend(self._seconds, states=self._size)

        operator = LinearOperator(matrix.shape, lambda v: matrix @ sweeps(v) / weights, dtype=float)
        scaled = wanted / weights
        if not (norm := np.linalg.norm(scaled)):
            return scaled
        # From zero, the first residual would be of a few states, and the method would break down.
        guess = np.random.default_rng(0).random(len(wanted)) * 1e-3 / np.sqrt(len(wanted))
        found, _ = bicgstab(
            operator, scaled / norm, guess, rtol=accuracy, maxiter=_MOST_ITERATIONS, callback=count
        )
        left = np.linalg.norm(operator @ found - scaled / norm)
        if not left < min(100 * accuracy, 0.01):
            raise SingularError
        return norm * sweeps(found)
