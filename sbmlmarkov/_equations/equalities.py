"""Triggers that test for equality, which floating-point numbers and counts can step over.

An equality also holds at the instant at which its sides pass each other as the model runs. Where a
side has a step function in it, passing tells nothing, so there it holds up to rounding instead.
"""

from collections.abc import Callable, Sequence

import sympy
from sympy import Expr

from .._network.expressions import nodes, rewriter
from .._network.operators import STEPWISE, call, is_call, is_condition, number, symbol

_ROUNDING = number(1e-14)


def with_tolerant_equalities(trigger: Expr, drifts: Callable[[Expr], bool]) -> Expr:
    """`drifts` tells whether a formula reads the time or a state that flows."""

    def add_tolerance(node: Expr) -> Expr | None:
        if not (is_call(node, "eq", "neq") and drifts(node) and _has_steps(node)):
            return None
        left, right = map(rewrite, node.operands)
        tolerance = _ROUNDING * (_magnitude(left) + _magnitude(right))
        is_near = call("leq", call("abs", left - right), tolerance)
        return is_near if node.name == "eq" else call("not", is_near)

    rewrite = rewriter(add_tolerance)
    return rewrite(trigger)


def passing_flag(index: int) -> Expr:
    return symbol(f"<passing {index}>")


def with_passing_flags(triggers: Sequence[Expr]) -> tuple[list[Expr], list[Expr]]:
    """The triggers, in which equality k holds while `passing_flag(k)` does, and the sides."""
    places: dict[tuple[Expr, ...], int] = {}

    def passing(node: Expr) -> Expr | None:
        if not is_call(node, "eq", "neq") or _has_steps(node):
            return None
        place = places.setdefault(node.operands, len(places))
        holds = call("or", call("eq", *node.operands), passing_flag(place))
        return holds if node.name == "eq" else call("not", holds)

    rewritten = list(map(rewriter(passing), triggers))
    return rewritten, [side for sides in places for side in sides]


def _has_steps(equality: Expr) -> bool:
    inside = nodes(*equality.operands)
    return any(is_call(node, "piecewise", *STEPWISE) or is_condition(node) for node in inside)


def _magnitude(side: Expr) -> Expr:
    """What its rounding error is proportional to."""
    if side.is_Add:
        return sympy.Add(*map(_magnitude, side.args))
    return _magnitude(side.operands[0]) if is_call(side, "rem") else call("abs", side)
