"""The right-hand side of a system's flow and its Jacobian, on numpy arrays."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..._network.expressions import evaluator, vanishing
from ..codegen.formula_groups import FormulaGroups
from ..codegen.printing import scalar_function
from ..courses import finite_or_zero
from ..stoichiometry import stoichiometry_matrix
from ..system import System

# Beyond this many flows, one array operation for each shape beats scalar code.
_MOST_SCALAR_FLOWS = 300
_MOST_DENSE_ENTRIES = 20_000
_RHS_CALLS_IN_A_JACOBIAN = 20


class Flow:
    def __init__(self, system: System, values: Mapping[str, float], past: Any) -> None:
        self.work = 0  # in evaluations of the right-hand side
        self._system, self._past = system, past
        self._evaluate = evaluator(values)
        self._masks: dict[frozenset[str], np.ndarray] = {}
        size = (system.flowing, len(system.flows))
        self._stoichiometry = stoichiometry_matrix(
            system.flows, system.index, size[0], self._evaluate
        )
        is_small = size[0] * size[1] <= _MOST_DENSE_ENTRIES
        self._changes = self._stoichiometry.toarray() if is_small else self._stoichiometry
        self.rates: Callable[[Any, np.ndarray], Any] = self._rates_by_shape
        if len(system.flows) <= _MOST_SCALAR_FLOWS:
            self.rates = scalar_function(
                (f.rate for f in system.flows), system.states, values, past
            )

    def rhs(self, t: float, x: np.ndarray) -> np.ndarray:
        """The time derivative of the flowing states. `x` holds all states."""
        self.work += 1
        return np.asarray(self._changes.dot(np.array(self.rates(np.float64(t), x), float)))

    def jacobian(self, t: float, x: np.ndarray) -> Any:
        self.work += _RHS_CALLS_IN_A_JACOBIAN
        entries = self._groups.gradients(np.float64(t), x)
        # The slope of a fractional power is infinite at 0.
        finite, shape = finite_or_zero(entries), (len(self._system.flows), len(x))
        by_rate = sparse.csr_array((finite, self._groups.gradient_indices), shape)
        return (self._stoichiometry @ by_rate)[:, : self._system.flowing]

    def can_move(self, x: np.ndarray) -> np.ndarray:
        """For each flowing state, 0 if it stays at 0 until the next event, and otherwise 1."""
        states = self._system.states
        zeros = frozenset(states[index] for index in np.flatnonzero(x == 0))
        if zeros not in self._masks:
            lasting = self._lasting_zeros(zeros)
            moves = [state not in lasting for state in states[: self._system.flowing]]
            self._masks[zeros] = np.array(moves, float)
        return self._masks[zeros]

    def _lasting_zeros(self, zeros: frozenset[str]) -> frozenset[str]:
        """The largest part of `zeros` on which every flow that changes one of them vanishes.

        A solver's linear algebra leaks rounding errors into these. Where 0 is unstable, as in a
        cascade that has no stimulus, the errors grow into a response that the model does not have.
        """
        flows = list(self._system.flows)
        while True:
            flows = [flow for flow in flows if any(state in zeros for state, _ in flow.changes)]
            vanishes = vanishing(zeros, self._system.varies, self._evaluate)
            changing = {state for f in flows if not vanishes(f.rate) for state, _ in f.changes}
            if zeros.isdisjoint(changing):
                return zeros
            zeros -= changing

    @cached_property
    def _groups(self) -> FormulaGroups:
        rates = (flow.rate for flow in self._system.flows)
        return FormulaGroups(rates, self._system, self._evaluate, self._past)

    def _rates_by_shape(self, t: Any, x: np.ndarray) -> np.ndarray:
        return self._groups.values(t, x)
