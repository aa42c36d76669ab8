"""Keeping a run going where a law is negative or 0/0 at counts that the ODE never visits.

Only a law whose form allows either is repaired, so the usual kernel pays nothing. A constant is
taken with the sign that the file gives it. If a user's value makes any other law negative, the run
stops with an error.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache

import sympy
from sympy import Expr

from .._equations.codegen.printing import Constants, function, print_formulas, state_names
from .._equations.system import Process, System, lower
from .._network.expressions import (
    dependence_on,
    evaluator,
    has_delay,
    identifiers,
    nodes,
    rewriter,
    substituter,
)
from .._network.kinetics import completes_falling_factorial
from .._network.network import Network, Reaction
from .._network.operators import TIME, ZERO, call, is_call, is_condition, number, symbol
from .._network.values import initial_values, rule_inliner, varying_ids, without_delays
from .straight import comment

_HALF_A_MOLECULE = number(0.5)
_LARGEST_RATE = number(1e300)
# In firings per time. A law that is less negative than this is not reported.
_ROUNDING, _ERROR_OF_A_FLOW = 1e-9, 1e-3
_MOST_LAWS = 200  # each is checked at every step
_SIGNED, _NOT_NEGATIVE, _POSITIVE = range(3)


@dataclass(frozen=True, slots=True)
class LawAtRisk:
    process: Process  # as it was before its repair
    is_jump: bool  # a flow may be negative


def with_safe_rates(
    network: Network, system: System, molecules: Collection[str]
) -> tuple[System, list[LawAtRisk]]:
    """The system with safe rates, and the laws that needed them.

    `molecules` are the states that are numbers of molecules and never negative.
    """
    laws, at_risk = _LawAnalysis(network, system, molecules), list[LawAtRisk]()
    jumps, flows = list(system.jumps), list(system.flows)
    for index, jump in enumerate(jumps):
        is_at_risk = laws.vanishing_divisors(jump.rate) or laws.sign(jump.rate) == _SIGNED
        if is_at_risk and len(at_risk) < _MOST_LAWS:
            # On lanes, `max` gives its first operand where the second is not a number.
            jumps[index] = replace(jump, rate=call("max", ZERO, laws.finite(jump.rate)))
            at_risk.append(LawAtRisk(jump, is_jump=True))
    reads_count, reads_time = dependence_on(system.counted), dependence_on([TIME.name])
    for index, flow in enumerate(flows):
        divisors, rate = laws.vanishing_divisors(flow.rate), flow.rate
        divides_by_count = any(map(reads_count, divisors))
        divides_by_input = any(map(reads_time, divisors))
        if divides_by_count:
            rate = laws.finite(rate)
        # A run stops wherever an input steps, and so meets a 0/0 that lasts only an instant.
        if divides_by_input:
            rate = call("piecewise", rate, call("leq", call("abs", rate), number(math.inf)), ZERO)
        if (divides_by_count or divides_by_input) and len(at_risk) < _MOST_LAWS:
            flows[index] = replace(flow, rate=rate)
            at_risk.append(LawAtRisk(flow, is_jump=False))
    return replace(system, jumps=tuple(jumps), flows=tuple(flows)), at_risk


def rate_repairer(network: Network, system: System) -> Callable[[Expr, bool], Expr]:
    """A function that repairs a law as `with_safe_rates` does, but in the network's own ids.

    Its second argument tells whether the reaction jumps.
    """
    ruled = {rule.variable for rule in network.rate_rules}
    molecules = system.counted.union(system.states[: system.flowing]) - ruled
    laws, reads_count = _LawAnalysis(network, system, molecules), dependence_on(system.counted)
    inline = rule_inliner(network, varying_ids(network))

    def repaired(law: Expr, is_jump: bool) -> Expr:
        divisors = laws.vanishing_divisors(inlined := inline(law))
        if any(map(reads_count, divisors)) or (divisors and is_jump):
            law = laws.finite(inlined)
        return call("piecewise", law, call("lt", ZERO, law), ZERO) if is_jump else law

    return repaired


def with_finite_laws(network: Network) -> Network:
    """The network with the repair of 0/0 in its propensities, for simulators that make none."""
    system = lower(without_delays(network), network.reactions_by_id)
    laws, reads_count = _LawAnalysis(network, system, system.counted), dependence_on(system.counted)
    inline = rule_inliner(network, varying_ids(network))
    ones = initial_values(network) | dict.fromkeys(system.counted, 1.0)

    def finite(reaction: Reaction) -> Reaction:
        law = inline(reaction.jump_rate)
        divisors = list(filter(reads_count, laws.vanishing_divisors(law)))
        # A guard on a reactant may already cover it.
        at_zero = (ones | {s: 0.0 for s in identifiers(d) if s in system.counted} for d in divisors)
        if all(math.isfinite(evaluator(values)(law)) for values in at_zero):
            return reaction
        if system.in_states(law) != law or has_delay(law):
            return reaction  # it is not a formula of the states alone
        # libRoadRunner takes any comparison with NaN for true, so the divisors are tested.
        tests = [call("neq", divisor, ZERO) for divisor in divisors]
        test = tests[0] if len(tests) == 1 else call("and", *tests)
        return replace(reaction, propensity=laws.finite(law, test))

    return replace(network, reactions=tuple(map(finite, network.reactions)))


def repair_function(system: System, at_risk: list[LawAtRisk], constants: Constants) -> list[str]:
    """Generated code that gives the number, from 1, of a law that needs its repair now, or 0."""
    reads_flow = dependence_on(system.states[: system.flowing])
    formulas = (law.process.rate for law in at_risk)
    statements, rates = print_formulas(formulas, state_names(system.states), constants)
    statements.append("law = spread(0.0, t)")
    for place, (law, rate) in enumerate(zip(at_risk, rates, strict=True), start=1):
        rounding = _ERROR_OF_A_FLOW if reads_flow(law.process.rate) else _ROUNDING
        lowest = repr(-rounding) if law.is_jump else "-np.inf"
        statements.append(f"rate = spread({rate}, t){comment(law.process.id)}")
        statements.append(f"law = np.where((rate > {lowest}) & (rate < np.inf), law, {place}.0)")
    return function("repaired_law(work, t, x)", ["p = work.p", *statements, "return law"])


def without_clamps_on_inputs(network: Network) -> Network:
    """The network without each `max(law, 0)` that the conversion put on a law that reads the time.

    The conversion saw such a law only over its pilot run. The kernel clamps it too, and says when.
    """
    inline, reads_time = rule_inliner(network), dependence_on([TIME.name])

    def unclamped(reaction: Reaction) -> Reaction:
        if reaction.propensity is None or not reads_time(inline(reaction.rate)):
            return reaction
        own = set(nodes(reaction.rate))

        def bare(node: Expr) -> Expr | None:
            is_clamp = is_call(node, "max") and node.operands[1:] == (ZERO,) and node not in own
            return node.operands[0] if is_clamp else None

        return replace(reaction, propensity=rewriter(bare)(reaction.propensity))

    return replace(network, reactions=tuple(map(unclamped, network.reactions)))


class _LawAnalysis:
    """Tells from a law's form whether it can be negative or divide by zero, and mends 0/0."""

    def __init__(self, network: Network, system: System, molecules: Collection[str]) -> None:
        self._system, self._values = system, initial_values(network)
        pasts = (delay.value for delay in system.delays if delay.recalled in molecules)
        self._molecules = {*molecules, *pasts}
        self._evaluate = evaluator(self._values)
        self._volumes = {compartment.id for compartment in network.compartments}
        self.sign = cache(self._sign)

    def vanishing_divisors(self, law: Expr) -> list[Expr]:
        """The divisors and the arguments of logarithms that may be zero."""
        bases = (
            node.base if node.is_Pow else node.operands[0]
            for node in nodes(law)
            if (node.is_Pow and self.sign(node.exp) == _SIGNED) or is_call(node, "ln", "log10")
        )
        return [b for b in bases if self._system.varies(b) and self.sign(b) != _POSITIVE]

    def finite(self, law: Expr, is_finite: Expr | None = None) -> Expr:
        """The law, with half a molecule added to each count in a divisor where it is not finite.

        That makes 0/0 zero. A law that grows without bound as all counts fall is left to stop the
        run, since no finite rate stands for it.
        """
        plus_half = {name: symbol(name) + _HALF_A_MOLECULE for name in self._molecules}
        with_halves, divisors = substituter(plus_half), set(self.vanishing_divisors(law))

        def in_divisors(node: Expr) -> Expr | None:
            if node.is_Pow and node.base in divisors and self.sign(node.exp) == _SIGNED:
                return with_halves(node)
            is_logarithm = is_call(node, "ln", "log10") and node.operands[0] in divisors
            return with_halves(node) if is_logarithm else None

        fallback = rewriter(in_divisors)(law)
        if fallback == law or self._has_pole(law):
            return law
        is_finite = call("lt", call("abs", law), _LARGEST_RATE) if is_finite is None else is_finite
        return call("piecewise", law, is_finite, fallback)

    def _has_pole(self, law: Expr) -> bool:
        """Whether the law grows without bound as all counts fall towards zero together."""
        start = dict(zip(self._system.states, self._system.start(self._values), strict=True))
        start |= {delay.value: start[delay.recalled] for delay in self._system.delays}

        def size_at(count: float) -> float:
            counts = dict.fromkeys(self._molecules, count)
            return float(abs(evaluator({**self._values, **start, **counts})(_without_tables(law))))

        return size_at(1e-12) > 30 * size_at(1e-9)

    def _sign(self, node: Expr) -> int:
        """What the form of an expression shows: that it is positive, not negative, or neither."""
        if not self._system.varies(node):
            value = self._evaluate(node)
            return _POSITIVE if value > 0 else _NOT_NEGATIVE if value == 0 else _SIGNED
        if node.is_Symbol and node.name in self._system.past_states:
            return self.sign(self._system.past_states[node.name])
        if node.is_Symbol and node.name in self._volumes:
            return _POSITIVE
        if node.is_Symbol:
            return _NOT_NEGATIVE if node.name in self._molecules or node == TIME else _SIGNED
        if node.is_Add:
            signs = list(map(self.sign, node.args))
            return _SIGNED if _SIGNED in signs else max(signs)
        if node.is_Mul:
            # In X (X - 1), the second factor is negative only where the first is zero.
            pairing = (f for f in node.args if completes_falling_factorial(f, node.args) is None)
            signs = list(map(self.sign, pairing))
            return min(*signs, _POSITIVE if len(signs) == len(node.args) else _NOT_NEGATIVE)
        if node.is_Pow:
            is_odd = self._system.varies(node.exp) or self._evaluate(node.exp) % 2 == 1
            return max(self.sign(node.base), _SIGNED if is_odd else _NOT_NEGATIVE)
        return self._sign_of_call(node)

    def _sign_of_call(self, node: Expr) -> int:
        if is_call(node, "exp", "cosh"):
            return _POSITIVE
        if is_condition(node) or is_call(node, "abs"):
            return _NOT_NEGATIVE
        if is_call(node, "max", "min"):
            return (max if node.name == "max" else min)(map(self.sign, node.operands))
        if is_call(node, "recall"):
            return self.sign(node.operands[0])
        if is_call(node, "piecewise"):
            return min(map(self.sign, node.operands[::2]))
        if is_call(node, "table"):
            return min(map(self.sign, node.operands[1:]))
        if is_call(node, "floor", "ceil", "tanh", "arctan"):
            return min(self.sign(node.operands[0]), _NOT_NEGATIVE)
        return _SIGNED


def _without_tables(law: Expr) -> Expr:
    """The law with each promoter's table of constants replaced by their sum."""
    return rewriter(lambda n: sympy.Add(*n.operands[1:]) if is_call(n, "table") else None)(law)
