"""The states that are 0 and that nothing can raise.

A solver's linear algebra leaks rounding errors into them. Where 0 is unstable, as in a cascade that
has no stimulus, those errors grow into a response that the model does not have.
"""

from collections.abc import Callable

from sympy import Expr

from ..._network.expressions import vanishing
from ..system import System


def lasting_zeros(
    system: System, zeros: frozenset[str], evaluate: Callable[[Expr], float]
) -> frozenset[str]:
    """The largest part of `zeros` on which every flow that changes one of them vanishes."""
    flows = [flow for flow in system.flows if any(state in zeros for state, _ in flow.changes)]
    while True:
        vanishes = vanishing(zeros, system.varies, evaluate)
        changing = {state for flow in flows if not vanishes(flow.rate) for state, _ in flow.changes}
        if zeros.isdisjoint(changing):
            return zeros
        zeros -= changing
        flows = [flow for flow in flows if any(state in zeros for state, _ in flow.changes)]
