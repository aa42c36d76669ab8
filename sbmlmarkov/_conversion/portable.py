"""Formulas rewritten, with the same values, so that other simulators can run them."""

from collections.abc import Mapping

from sympy import Expr

from .._network.expressions import dependence_on, evaluator, nodes, rewriter
from .._network.network import Network
from .._network.operators import ZERO, call, is_call, power
from .._network.values import rule_inliner, varying_ids


def portable(network: Network, values: Mapping[str, float]) -> Network:
    return _without_nested_choices(_with_real_powers(network, values))


def _with_real_powers(network: Network, values: Mapping[str, float]) -> Network:
    """Solvers step just below zero, where a fractional power is 0 to us and no number to others."""
    varies, evaluate = dependence_on(varying_ids(network)), evaluator(values)

    def clipped(node: Expr) -> Expr | None:
        if not node.is_Pow or not varies(node.base) or varies(node.exp):
            return None
        if evaluate(node.exp) % 1 == 0 or is_call(node.base, "max", "abs", "exp"):
            return None
        return power(call("max", ZERO, rewrite(node.base)), node.exp)

    rewrite = rewriter(clipped)
    return network.rewritten(rewrite)


def _without_nested_choices(network: Network) -> Network:
    """libRoadRunner cannot compile two `piecewise` that read a rule which depends on another."""
    choosing: set[str] = set()
    for rule in network.assignment_rules:
        if any(
            is_call(node, "piecewise") or (node.is_Symbol and node.name in choosing)
            for node in nodes(rule.expression)
        ):
            choosing.add(rule.variable)
    if not choosing:
        return network
    inline = rule_inliner(network, choosing.__contains__)
    return network.rewritten(
        rewriter(lambda node: inline(node) if is_call(node, "piecewise") else None)
    )
