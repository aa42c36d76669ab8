"""A condition on counts: whether it holds, and how near it is to holding."""

from functools import reduce

from sympy import Expr

from ..._network.expressions import rewriter, with_children
from ..._network.operators import RELATIONS, ZERO, call, is_call, is_condition, number, power

_ROUNDING, _HALF = number(1e-12), number(0.5)


def tolerant(condition: Expr) -> Expr:
    """The condition with sides that differ by rounding taken as equal.

    Counts over a size of 3 are inexact, and `V > 2*U` must not hold where 6 meets 3.
    """

    def compare(node: Expr) -> Expr | None:
        if not is_call(node, *RELATIONS):
            return None
        left, right = with_children(node, map(rewrite, node.operands)).operands
        slack = _ROUNDING * call("min", call("abs", left), call("abs", right), number(1e290))
        if node.name in ("lt", "leq"):
            return call(node.name, left, right - slack if node.name == "lt" else right + slack)
        gap = call("abs", left - right)
        return call("leq", gap, slack) if node.name == "eq" else call("lt", slack, gap)

    rewrite = rewriter(compare)
    return rewrite(condition)


def margin(condition: Expr, *, in_roots: bool = False) -> Expr:
    """A formula that rises through 0 where the condition begins to hold.

    With `in_roots` it compares the square roots of the sides, whose noise is more even.
    """
    if not is_condition(condition):
        return call("abs", condition)
    if condition.name in RELATIONS:
        left, right = map(_signed_root, condition.operands) if in_roots else condition.operands
        gap = call("abs", right - left)
        return {"eq": -gap, "neq": gap}.get(condition.name, right - left)
    parts = [margin(operand, in_roots=in_roots) for operand in condition.operands]
    if condition.name == "xor":
        return reduce(lambda a, b: call("max", call("min", a, -b), call("min", -a, b)), parts)
    return -parts[0] if condition.name == "not" else call(_EXTREMES[condition.name], *parts)


_EXTREMES = {"and": "min", "or": "max"}


def _signed_root(value: Expr) -> Expr:
    root = power(call("abs", value), _HALF)
    return call("piecewise", -root, call("lt", value, ZERO), root)
