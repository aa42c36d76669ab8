"""Triggers that test for equality, which floating-point numbers and counts can step over.

An equality also holds at the instant at which its sides pass each other as the model runs. Where a
side has a step function in it, passing tells nothing, so there it holds up to rounding instead.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from .._network.expressions import dependence_on, evaluator, nodes, rewriter
from .._network.network import Event, Network
from .._network.operators import STEPWISE, TIME, call, is_call, is_condition, number, symbol
from .._network.values import varying_ids

_ROUNDING = number(1e-14)


def with_tolerant_equalities(trigger: Expr, drifts: Callable[[Expr], bool]) -> Expr:
    """The trigger, with each equality that has a step function in it holding up to rounding.

    That applies only where `drifts` is true: where it reads the time or a state that flows.
    """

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
    """Rewrite the triggers so that equality k also holds while `passing_flag(k)` is set.

    Returns the new triggers, and the left and right side of each equality in one flat list.
    """
    places: dict[tuple[Expr, ...], int] = {}

    def passing(node: Expr) -> Expr | None:
        if not is_call(node, "eq", "neq") or _has_steps(node):
            return None
        place = places.setdefault(node.operands, len(places))
        holds = call("or", call("eq", *node.operands), passing_flag(place))
        return holds if node.name == "eq" else call("not", holds)

    rewritten = list(map(rewriter(passing), triggers))
    return rewritten, [side for sides in places for side in sides]


def with_lasting_triggers(network: Network, values: Mapping[str, float]) -> Network:
    """Turn a trigger `time == 5`, which libRoadRunner steps over, into `time >= 5`."""
    varies, evaluate = dependence_on(varying_ids(network)), evaluator(values)

    def lasting(event: Event) -> Event:
        if not (event.persistent and is_call(event.trigger, "eq")):
            return event
        moment, clock = sorted(event.trigger.operands, key=varies)
        if clock != TIME or varies(moment) or not evaluate(moment) >= 0:
            return event
        return replace(event, trigger=call("leq", moment, TIME))

    return replace(network, events=tuple(map(lasting, network.events)))


def _has_steps(equality: Expr) -> bool:
    inside = nodes(*equality.operands)
    return any(is_call(node, "piecewise", *STEPWISE) or is_condition(node) for node in inside)


def _magnitude(side: Expr) -> Expr:
    """A formula for the magnitude to which the rounding error of `side` is proportional."""
    if side.is_Add:
        return sympy.Add(*map(_magnitude, side.args))
    return _magnitude(side.operands[0]) if is_call(side, "rem") else call("abs", side)
