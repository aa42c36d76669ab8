"""Whether the equations for the means and covariances close, as they do for linear rates."""

import math
from collections.abc import Callable, Collection
from functools import cache

from sympy import Expr

from ..._network.chains import chain_of_states
from ..._network.expressions import dependence_on
from ..._network.operators import is_call
from ..process.jump_process import JumpProcess


def degree_in(names: Collection[str]) -> Callable[[Expr], float]:
    """A function that gives a formula's degree in these symbols; infinite for no polynomial."""
    reads = dependence_on(names)

    @cache
    def degree(node: Expr) -> float:
        if node.is_Symbol or not reads(node):
            return float(reads(node))
        if node.is_Add or node.is_Mul:
            return (max if node.is_Add else sum)(map(degree, node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return int(node.exp) * degree(node.base)
        if is_call(node, "piecewise") and not any(map(reads, node.operands[1::2])):
            return max(map(degree, node.operands[::2]))
        return math.inf

    return degree


def is_linear(process: JumpProcess) -> bool:
    degree = degree_in(process.variables)
    return all(degree(own.rate) <= 1 for own in process.propensities.processes)


def is_linear_given_promoters(process: JumpProcess) -> bool:
    """Whether the promoters switch by themselves, and all else is linear in each state."""
    states = chain_of_states(process.network).keys()
    degree = degree_in(set(process.variables) - states)
    return all(
        degree(own.rate) <= all(state not in states for state, _ in own.changes)
        for own in process.propensities.processes
    )
