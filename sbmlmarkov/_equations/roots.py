"""Root functions: the formulas whose change of value marks a discontinuity, where solvers stop."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import sympy
from sympy import Expr

from .._network.bounds import bounder, may_vary
from .._network.expressions import children, dependence_on, nodes
from .._network.operators import (
    CONNECTIVES,
    ONE,
    STEPWISE,
    TIME,
    ZERO,
    call,
    divide,
    is_call,
    is_condition,
    number,
    symbol,
)
from .._runtime.delays.traces import LEAST_MOVING_LAG
from .._runtime.events.timetable import NEVER
from .derivatives import derivative
from .system import System

LATEST = symbol("<latest time>")

_MOST_DRIVEN = 200  # root functions; each costs a bound at every step


@dataclass(frozen=True)
class Roots:
    """A system's root functions, which change value where a trigger or a rate's branch may.

    A driven one picks a rate's branch by a state that the flow itself drives, so it may chatter for
    ever. A step that both starts and ends on the point of its changing leaves it to error control.
    """

    timed: tuple[Expr, ...]  # of time, and of no state that moves, so known up to the next event
    pausing: tuple[Expr, ...]  # of a state that moves, so they are looked for in each step
    driven: tuple[Expr, ...]
    drift: bool  # whether any that reads the state can change between jumps and events

    @property
    def of_state(self) -> tuple[Expr, ...]:
        return (*self.pausing, *self.driven)


def highest(state: str) -> Expr:
    """The symbol for the upper end of a state's range. See `may_change`."""
    return symbol(f"{state}<highest>")


def may_change(roots: Iterable[Expr], flowing: Iterable[str]) -> list[Expr]:
    """For each root function, the condition that it may change while time and states span a range.

    Their own symbols stand for the lower ends, and `LATEST` and `highest` for the upper ones.
    """
    ranges = {state: (symbol(state), highest(state)) for state in flowing}
    bounds = bounder(ranges | {TIME.name: (TIME, LATEST)})
    return [may_vary(root, bounds(root)) for root in roots]


def find_roots(system: System) -> Roots:
    """Collect the root functions of the system's triggers and rates.

    A flowing state is driven if its rates read a flowing state. Any other, like time, is a clock.
    """
    reads_state, reads_time = dependence_on(system.moving), dependence_on([TIME.name])
    flowing = system.states[: system.flowing]
    reads_flow = dependence_on(flowing)
    driven = {state for flow in system.flows if reads_flow(flow.rate) for state, _ in flow.changes}
    reads_driven = dependence_on(driven)
    reads_clock = dependence_on({TIME.name, *flowing} - driven)

    def follows_clocks(node: Expr) -> bool:
        return reads_clock(node) and not reads_driven(node)

    rates = [p.rate for p in (*system.flows, *system.jumps) if reads_clock(p.rate)]
    triggers = [event.trigger for event in system.events]
    roots = [root for root in _roots_in(rates, follows_clocks) if follows_clocks(root)]
    roots = list(map(_root_masker(rates, reads_state), roots))
    conditions = (node if is_condition(node) else call("neq", node, ZERO) for node in triggers)
    of_triggers = dict.fromkeys(_roots_in(conditions, follows_clocks))
    roots = list(dict.fromkeys([*of_triggers, *roots, *_roots_of_lags(system)]))
    pausing = tuple(filter(reads_state, roots))
    choices = dict.fromkeys(_roots_in(filter(reads_driven, system.laws), lambda node: False))
    driven_roots = [root for root in choices if reads_driven(root) and root not in of_triggers]
    return Roots(
        timed=tuple(root for root in roots if reads_time(root) and not reads_state(root)),
        pausing=pausing,
        driven=tuple(driven_roots[:_MOST_DRIVEN]),
        drift=any(map(dependence_on([TIME.name, *flowing]), (*pausing, *driven_roots))),
    )


def _roots_of_lags(system: System) -> Iterator[Expr]:
    """Yield root functions for each lag that moves: it reaches a break, or turns negative."""
    for delay in system.delays:
        if delay.breaks:
            yield from (call("leq", symbol(edge), delay.when) for edge in delay.breaks)
            yield call("leq", number(LEAST_MOVING_LAG), delay.lag)


def next_change_guess(roots: Iterable[Expr]) -> Expr:
    """A formula for the time at which a timed root next changes, if all keep their slopes."""
    guesses = []
    for node in filter(dependence_on([TIME.name]), nodes(*roots)):
        if is_call(node, "lt", "leq"):
            level, edges = node.operands[0] - node.operands[1], [ZERO]
        elif is_call(node, "floor", "ceil", "quotient"):
            level = divide(*node.operands) if node.name == "quotient" else node.operands[0]
            edges = [call("floor", level), call("floor", level) + 1]
        else:
            continue
        if (slope := derivative(level, TIME.name)) != 0:
            guesses += [TIME + divide(edge - level, slope) for edge in edges]
    never = number(NEVER)
    return call(
        "min", never, never, *(call("piecewise", g, call("lt", TIME, g), never) for g in guesses)
    )


def changes_smoothly_with_time(formulas: Iterable[Expr], system: System) -> bool:
    """Whether, at a fixed state, any formula can change between two timed discontinuities."""
    reads_time, reads_state = dependence_on([TIME.name]), dependence_on(system.moving)

    def drifts(node: Expr) -> bool:
        if not reads_time(node) or (is_call(node, *STEPWISE - {"rem"}) and not reads_state(node)):
            return False
        return node.is_Symbol or any(map(drifts, children(node)))

    return any(map(drifts, formulas))


def _root_masker(rates: list[Expr], reads_state: Callable[[Expr], bool]) -> Callable[[Expr], Expr]:
    """A function that holds a sine's root function at 0 while a timed `piecewise` skips the sine.

    An input that ramps up as a fast sine would otherwise stop the solver all the time.
    """
    uses: dict[Expr, set[Expr]] = {}

    @cache
    def visit(node: Expr, condition: Expr) -> None:
        if is_call(node, "sin", "cos", "tan"):
            uses.setdefault(next(_turning_point_roots(node)), set()).add(condition)
        parts = children(node)
        is_timed = is_call(node, "piecewise") and not any(map(reads_state, parts[1::2]))
        for place, part in enumerate(parts):
            if is_timed and condition == ONE and place % 2 == 0:
                cases = (p if i % 2 else number(i == place) for i, p in enumerate(parts))
                visit(part, call("piecewise", *cases))
            else:
                visit(part, condition)

    for rate in rates:
        visit(rate, ONE)
    return lambda root: root * sympy.Add(*uses.get(root, [ONE]))


def _roots_in(formulas: Iterable[Expr], follows_clocks: Callable[[Expr], bool]) -> Iterator[Expr]:
    """Yield root functions for the comparisons and steps, and for the turning points of inputs."""
    for node in nodes(*formulas):
        if is_call(node, "lt", "leq", "floor", "ceil", "quotient"):
            yield node
        elif is_call(node, "eq", "neq"):
            yield from (call("lt", *node.operands), call("leq", *node.operands))
        elif is_call(node, "rem"):
            yield call("quotient", *node.operands)
        elif is_call(node, "piecewise", *CONNECTIVES):
            tested = node.operands[1::2] if node.name == "piecewise" else node.operands
            for operand in tested:
                if not is_condition(operand):
                    yield from (call("lt", operand, ZERO), call("leq", operand, ZERO))
        elif follows_clocks(node):
            yield from _turning_point_roots(node)


def _turning_point_roots(node: Expr) -> Iterator[Expr]:
    """Yield root functions that change where an input turns, so that no step skips a pulse."""
    if is_call(node, "sin", "cos", "tan"):
        yield call("floor", divide(node.operands[0], number(math.pi / 2)))
    elif is_call(node, "min", "max"):
        yield from (call("lt", *pair) for pair in combinations(node.operands, 2))
    elif is_call(node, "abs", "exp", "tanh", "arctan", "cosh"):
        yield call("lt", node.operands[0], ZERO)
    elif node.is_Pow and node.base.is_Add:
        yield call("lt", node.base, ZERO)
