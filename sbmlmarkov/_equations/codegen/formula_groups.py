"""Many formulas and their gradients, with one array operation for all that share a template."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr

from ..._network.expressions import Evaluate
from ..derivatives import derivative
from ..system import System
from .printing import numeric_function
from .templates import Template, group_by_shape


class FormulaGroups:
    """The states `x` are an array of (state, ...), and each result has its further axes."""

    def __init__(
        self, formulas: Iterable[Expr], system: System, evaluate: Evaluate, past: Any = None
    ) -> None:
        self._groups = [_Group(template, past) for template in group_by_shape(formulas, system)]
        self._count = sum(len(group.members) for group in self._groups)
        self.set_constants(evaluate)

    def set_constants(self, evaluate: Evaluate) -> None:
        for group in self._groups:
            rows = [list(map(evaluate, row)) for row in group.template.constants]
            group.constants = np.array(rows, float).T

    def values(self, t: Any, x: np.ndarray) -> np.ndarray:
        values = np.empty((self._count, *x.shape[1:]))
        for group in self._groups:
            values[group.members] = group.value(t, group.operands(x))[0]
        return values

    def gradients(self, t: Any, x: np.ndarray) -> np.ndarray:
        """The partial derivatives, in the order of `gradient_indices`."""
        entries, first = np.empty((len(self.gradient_indices[0]), *x.shape[1:])), 0
        for group in self._groups:
            for by_one_state in group.gradient(t, group.operands(x)):
                entries[first : (first := first + len(group.members))] = by_one_state
        return entries

    @cached_property
    def gradient_indices(self) -> tuple[np.ndarray, np.ndarray]:
        """The formula and the state of each partial derivative."""
        none = np.zeros(0, int)
        formulas = [np.tile(group.members, len(group.states)) for group in self._groups]
        states = [group.states.ravel() for group in self._groups]
        return np.concatenate([none, *formulas]), np.concatenate([none, *states])


class _Group:
    def __init__(self, template: Template, past: Any) -> None:
        self.template, self._past = template, past
        self.members = np.array(template.members)
        self.states = np.array(template.states, dtype=int).T
        self.constants = np.zeros(0)  # (slot, member)

    def operands(self, x: np.ndarray) -> list[np.ndarray]:
        further_axes = (np.newaxis,) * (x.ndim - 1)
        return [*x[self.states], *self.constants[..., *further_axes]]

    @cached_property
    def value(self) -> Callable[..., list[Any]]:
        return numeric_function([self.template.formula], self.template.slots, {}, self._past)

    @cached_property
    def gradient(self) -> Callable[..., list[Any]]:
        formula, slots = self.template.formula, self.template.slots
        formulas = [derivative(formula, slot) for slot in slots[: len(self.states)]]
        return numeric_function(formulas, slots, {}, self._past)
