"""Rewriting `delay()` in terms of the past of single states.

The delay of a formula is that formula with each state read from its past, and the time less the
lag. Before time 0 a quantity has its initial value, unless its initial formula reads the time.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache

from sympy import Expr

from .._network.bounds import bounder
from .._network.expressions import (
    children,
    dependence_on,
    has_delay,
    identifiers,
    rewriter,
    substituter,
    undelayed,
    with_children,
)
from .._network.network import Network
from .._network.operators import TIME, ZERO, call, is_call, number, symbol
from .._network.values import initial_definitions

_HUGE = number(1e150)


@dataclass(frozen=True, slots=True)
class Delay:
    """One state as it was a lag ago. The other names are states too; see `DelayLayout`."""

    owner: str
    recalled: str
    lag: Expr
    bound: Expr  # that the lag does not exceed from now on; huge or not a number if none is known
    value: str
    trace: str  # empty unless the state flows
    breaks: tuple[str, ...]  # none unless the lag moves between pauses

    @property
    def when(self) -> Expr:
        return TIME - self.lag


class Past:
    """Rewrites lowered formulas that have delays, and collects the states that this takes.

    A constant inside a delay is `held` in a state, since a run may go on with another value of it.
    Every method gets the same delays in the same order, so that one can take over another's past.
    """

    def __init__(
        self,
        network: Network,
        in_states: Callable[[Expr], Expr],
        starts: Mapping[str, Expr],
        flowing: Collection[str],
        changed: Collection[str],
    ) -> None:
        """`changed` are the states that change between events: by flowing or by jumps."""
        self.delays: dict[tuple[str, Expr], Delay] = {}
        self.held: dict[str, Expr] = {}
        self.states: dict[str, Expr] = {}
        self._in_states, self._starts, self._flowing = in_states, starts, set(flowing)
        self._moving = {TIME.name, *changed}
        self._varies = dependence_on({TIME.name, *starts})
        self._assigned: dict[str, list[Expr]] = {}
        for rule in (rule for event in network.events for rule in event.assignments):
            self._assigned.setdefault(rule.variable, []).append(rule.expression)
        self._definitions = initial_definitions(network)
        timed = {TIME.name}
        for name, formula in self._definitions.items():
            if not timed.isdisjoint(identifiers(formula)):
                timed.add(name)
        self._starts_with_time = dependence_on(timed)
        self._earlier = cache(self._at_lag)
        self.rewrite = rewriter(self._without_delay)
        for self._owner, formula in network.owned_formulas():
            if has_delay(formula):
                self.rewrite(in_states(formula))

    def _without_delay(self, node: Expr) -> Expr | None:
        if not is_call(node, "delay"):
            return None
        value, lag = node.operands
        return self._earlier(value, self.rewrite(lag), True)

    def _at_lag(self, node: Expr, lag: Expr, holds_constants: bool) -> Expr:
        """The formula as it was `lag` ago."""
        if node == TIME:
            return TIME - self._checked(lag)
        if is_call(node, "delay"):
            value, inner = node.operands
            return self._earlier(value, lag + self._earlier(inner, lag, False), holds_constants)
        if node.is_Symbol:
            is_state = node.name in self._starts
            past = (
                self._past(node.name, lag) if is_state else self._held(node, lag, holds_constants)
            )
            start = self._starts.get(node.name, node)
            if not self._starts_with_time(start):
                return past
            first = self._in_states(substituter(self._definitions)(start))
            before = self._earlier(first, lag, holds_constants)
            return call("piecewise", before, call("lt", TIME - lag, ZERO), past)
        if self._is_fixed(node):
            return self._held(node, lag, holds_constants)
        parts = children(node)
        if (node.is_Add or node.is_Mul) and len(fixed := list(filter(self._is_fixed, parts))) > 1:
            others = (self._earlier(p, lag, holds_constants) for p in parts if p not in fixed)
            return node.func(self._held(node.func(*fixed), lag, holds_constants), *others)
        return with_children(node, (self._earlier(p, lag, holds_constants) for p in parts))

    def _is_fixed(self, node: Expr) -> bool:
        return not (self._varies(node) or self._starts_with_time(node) or has_delay(node))

    def _held(self, constant: Expr, lag: Expr, holds_constants: bool) -> Expr:
        if not (holds_constants and identifiers(constant)):
            return constant
        known = {formula: name for name, formula in self.held.items()}
        name = known.get(constant, f"<held {len(self.held)}>")
        self.held[name] = constant
        return self._past(name, lag)

    def _checked(self, lag: Expr) -> Expr:
        """The lag, once some delay has it. A run checks the sign of each delay's lag."""
        if all(lag != known for _, known in self.delays):
            self.held["<held zero>"] = ZERO
            self._past("<held zero>", lag)
        return lag

    def _past(self, state: str, lag: Expr) -> Expr:
        if (state, lag) not in self.delays:
            self.delays[state, lag] = self._new_delay(state, lag)
        delay = self.delays[state, lag]
        if delay.trace:
            return call("recall", symbol(state), symbol(delay.trace), TIME, delay.when)
        return symbol(delay.value)

    def _new_delay(self, state: str, lag: Expr) -> Delay:
        index, moves = len(self.delays), not self._moving.isdisjoint(identifiers(lag))
        value, trace = f"<past {index}>", f"<trace {index}>" if state in self._flowing else ""
        breaks = (f"<last break {index}>", f"<next break {index}>") if moves else ()
        self.states |= {value: symbol(state)} | dict.fromkeys(filter(None, (trace, *breaks)), ZERO)
        self._moving.add(value)
        return Delay(self._owner, state, lag, self._bound(undelayed(lag)), value, trace, breaks)

    def _bound(self, lag: Expr) -> Expr:
        """A state that only events set stays between its present value and those that they give."""
        ranges = dict.fromkeys((*self._starts, *self.states), (-_HUGE, _HUGE))
        ranges |= {TIME.name: (ZERO, _HUGE)}
        bounds, narrowed = bounder(ranges), {}
        for name in identifiers(lag):
            if name in self._assigned and name in self._starts and name not in self._moving:
                given = (bounds(self._in_states(undelayed(v))) for v in self._assigned[name])
                lows, highs = zip(*given, strict=True)
                now = symbol(name)
                narrowed[name] = (call("min", now, *lows), call("max", now, *highs))
        return bounder(ranges | narrowed)(lag)[1]
