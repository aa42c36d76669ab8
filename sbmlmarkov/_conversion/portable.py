"""Formulas rewritten, with the same values, so that other simulators can run them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sympy import Expr, Mul

from .._network.expressions import dependence_on, evaluator, identifiers, nodes, rewriter
from .._network.firings import jumping_species
from .._network.kinetics import is_monomial
from .._network.network import Event, Network, Reaction
from .._network.operators import TIME, ZERO, call, is_call, is_condition, power
from .._network.values import initial_values, rule_inliner, varying_ids
from .._support.display import option
from .._support.errors import listing

_VISIBLE_SHARE = 0.01


def portable(network: Network, values: Mapping[str, float]) -> Network:
    network = _with_lasting_triggers(_with_real_powers(network, values), values)
    return _without_nested_choices(network)


def portability_notes(network: Network) -> list[str]:
    """What other simulators pass over, some of them in silence."""
    inline, reads_time = rule_inliner(network, lambda _: True), dependence_on([TIME.name])
    laws = {reaction.id: inline(reaction.jump_rate) for reaction in network.reactions}
    drifting = [rule.variable for rule in network.rate_rules]
    drifting += [name for name, law in laws.items() if reads_time(law)]
    curved = [e.id for e in network.events if not _is_linear_in_time(inline(e.trigger))]
    notes = []
    if drifting:
        notes.append(
            f"These change between jumps: {listing(drifting)}. A plain SSA, such as COPASI's "
            "direct method, holds them still, so run a written model with a method that integrates "
            "them, such as bngsim's SSA."
        )
    if curved:
        notes.append(
            f"These events have triggers that are not linear in time: {listing(curved)}. In a "
            "written model, the SSA of COPASI or libRoadRunner can miss or repeat them."
        )
    if fractions := _fractional_inputs(network, laws.values()):
        notes.append(
            f"These inputs are no whole numbers of molecules: {listing(fractions)}. In a written "
            f"model bngsim's SSA rounds them, so raise {option('system_size')} for that tool."
        )
    return notes


def _is_linear_in_time(trigger: Expr) -> bool:
    reads_time = dependence_on([TIME.name])
    return all(
        node == TIME
        or node.is_Add
        or is_condition(node)
        or (node.is_Mul and sum(map(reads_time, node.args)) == 1)
        for node in filter(reads_time, nodes(trigger))
    )


def _fractional_inputs(network: Network, laws: Iterable[Expr]) -> list[str]:
    """The species that laws read but no firing changes, where rounding would be visible."""
    values, read = initial_values(network), set(identifiers(*laws))
    read -= {*jumping_species(network), *(rule.variable for rule in network.rate_rules)}
    counts = {s.id: values[s.id] for s in network.species if s.id in read}
    return [name for name, n in counts.items() if min(n % 1, -n % 1) > _VISIBLE_SHARE * abs(n)]


def with_literal_powers(network: Network) -> Network:
    """From SBML, bngsim's SSA takes a law `k X^2` for `k X (X - 1)`. It leaves `abs(X)^2` alone."""
    species = {each.id for each in network.species}
    species -= {rule.variable for rule in (*network.assignment_rules, *network.rate_rules)}

    def literal_factor(factor: Expr) -> Expr:
        if is_call(factor, "piecewise"):
            parts = enumerate(factor.operands)  # values and conditions take turns
            return call("piecewise", *(part if i % 2 else literal(part) for i, part in parts))
        base, order = factor.as_base_exp()
        if not (base.is_Symbol and base.name in species and order > 1):
            return factor
        return base ** (order % 2) * power(call("abs", base), order - order % 2)

    def literal(law: Expr) -> Expr:
        factors = Mul.make_args(law)
        plain = Mul(*(factor for factor in factors if not is_call(factor, "piecewise")))
        if not all(is_monomial(plain, name) for name in species.intersection(identifiers(plain))):
            return law
        rewritten = tuple(map(literal_factor, factors))
        return law if rewritten == factors else Mul(*rewritten)

    def with_literal_law(reaction: Reaction) -> Reaction:
        law = literal(reaction.jump_rate)
        return reaction if law == reaction.jump_rate else replace(reaction, propensity=law)

    return replace(network, reactions=tuple(map(with_literal_law, network.reactions)))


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


def _with_lasting_triggers(network: Network, values: Mapping[str, float]) -> Network:
    """libRoadRunner steps over `time == 5`. Time only grows, so `time >= 5` fires just as often."""
    varies, evaluate = dependence_on(varying_ids(network)), evaluator(values)

    def lasting(event: Event) -> Event:
        if not (event.persistent and is_call(event.trigger, "eq")):
            return event
        moment, clock = sorted(event.trigger.operands, key=varies)
        if clock != TIME or varies(moment) or not evaluate(moment) >= 0:
            return event
        return replace(event, trigger=call("leq", moment, TIME))

    return replace(network, events=tuple(map(lasting, network.events)))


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
