"""Telling the variables that are not molecules. Counted, they would add invented noise."""

from collections.abc import Collection

from scipy.cluster.hierarchy import DisjointSet

from ..._detection.judging.vocabulary import NOT_MOLECULES, PROTEIN, RNA, describe
from ..._detection.regulated_model import RegulatedModel
from ..._equations.courses import goes_negative, peak_of
from ..._network.expressions import identifiers, nodes
from ..._network.network import Network
from ..._network.operators import ONE, is_call, symbol
from ..._network.values import rule_inliner, varying_ids, volume_of
from ..reactions.shared_terms import shared_terms

NEGATIVE = "falls below zero"


def not_molecules(
    model: RegulatedModel, variables: Collection[str], wanted: Collection[str], *, has_units: bool
) -> dict[str, str]:
    """Those of the `variables` that stay continuous, each with the reason.

    A species is taken for molecules where the model's units count it, unless its name says no. The
    user has asked for the `wanted` ones to be counted.
    """
    network, pilot, products = model.network, model.pilot, set(model.products)
    read, fractions = read_by_laws(network), _fraction_variables(network)
    timers = _event_timers(network)
    changes = [network.changes(reaction) for reaction in network.reactions]
    used = {name for own in changes for name, change in own.items() if not change.is_positive}
    rule_rates = {
        rule.variable: volume_of(network, rule.variable) * rule.expression
        for rule in network.rate_rules
        if rule.variable in variables
    }
    shared = shared_terms(network, rule_rates).reactions if len(rule_rates) > 1 else {}
    links = [list(own) for own in changes] + [[name for name, _ in own] for own in shared]
    coupled = {name for names in links if len(names) > 1 for name in names}
    groups = DisjointSet(variables)
    for names in links:
        needed = [name for name in names if name in groups and (name in read or name in used)]
        for name in needed[1:]:
            groups.merge(needed[0], name)

    reasons: dict[str, str] = {}
    for name in variables:
        course, description = pilot.values[name], describe(name, network.quantities[name].label)
        is_guessed = not (has_units and name in network.species_by_id)
        if any(groups.connected(name, other) for other in wanted):
            continue
        if is_guessed and name in read and (goes_negative(course) or name in timers):
            # What turns into it must flow with it, or their total would not be conserved.
            for other in variables:
                if groups.connected(name, other):
                    reasons.setdefault(other, f"exchanged with {name}")
            reasons[name] = NEGATIVE if goes_negative(course) else "times an event"
        elif name in products or name in coupled:
            continue
        elif NOT_MOLECULES.declared(description) and not (
            PROTEIN.declared(description) or RNA.declared(description)
        ):
            reasons[name] = "by its name"
        elif is_guessed and name in fractions and peak_of(course) <= 1 + 1e-3:
            reasons[name] = "a fraction of a total"
        elif is_guessed and name not in read and name not in used:
            reasons[name] = "only adds up"
    # Without a gene or a species to count, a stochastic run would be the ODE.
    if not products and len(reasons) == len(variables):
        return {}
    return {name: reason for name, reason in reasons.items() if can_be_continuous(network, name)}


def can_be_continuous(network: Network, name: str) -> bool:
    """Whether a rate rule can stand for it. One would miss dilution in a changing volume."""
    species = network.species_by_id.get(name)
    return not species or species.is_amount or species.compartment not in varying_ids(network)


def read_by_laws(network: Network) -> set[str]:
    """The ids on which a rate or an event depends, directly or through rules.

    An event that only rescales a variable, as a division does, does not make that one matter.
    """
    inline = rule_inliner(network)
    read = _read_by_rates(network)
    for event in network.events:
        read.update(identifiers(inline(event.trigger)))
        for rule in event.assignments:
            read.update(set(identifiers(inline(rule.expression))) - {rule.variable})
    return read


def _read_by_rates(network: Network) -> set[str]:
    rates = [*(r.rate for r in network.reactions), *(r.expression for r in network.rate_rules)]
    return set(identifiers(*map(rule_inliner(network), rates)))


def _event_timers(network: Network) -> set[str]:
    """The variables that could not time their events if they were counts.

    A count steps over a level that it has to equal. And it crosses a level several times where the
    ODE does once, which matters for an event such as a division, that builds on its own result.
    """
    if not network.events:
        return set()
    inline, found = rule_inliner(network), set[str]()
    influential = _read_by_rates(network).union(c.id for c in network.compartments)
    for event in network.events:
        rules = [rule for rule in event.assignments if rule.variable in influential]
        trigger, assigned = inline(event.trigger), {rule.variable for rule in event.assignments}
        if rules:
            found.update(identifiers(*(node for node in nodes(trigger) if is_call(node, "eq"))))
        # An event that resets what its trigger reads cannot fire twice at one crossing.
        if assigned.isdisjoint(identifiers(trigger)) and any(
            rule.variable in identifiers(rule.expression) for rule in rules
        ):
            found.update(identifiers(trigger))
    return found


def _fraction_variables(network: Network) -> set[str]:
    """The variables x whose own rate of change has a factor `1 - x`."""
    inline = rule_inliner(network)
    laws = [({rule.variable}, rule.expression) for rule in network.rate_rules]
    laws += [(set(network.changes(reaction)), reaction.rate) for reaction in network.reactions]
    return {
        name
        for names, law in laws
        for node in nodes(inline(law))
        if node.is_Add and len(node.args) == 2 and ONE in node.args
        for name in names
        if node == 1 - symbol(name)
    }
