"""Turning rate rules into reactions for what is counted, and the other way for what is not."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Expr

from ..._equations.courses import goes_negative
from ..._equations.pilot import Pilot
from ..._network.expressions import dependence_on
from ..._network.network import Network, Parameter, Participant, Reaction, Rule, Species, claim_id
from ..._network.operators import ONE, number
from ..._network.values import initial_values, varying_ids, volume_of
from ..._support.errors import listing
from ..._support.graphs import reachable
from ..sizes import Sizes
from .shared_terms import shared_terms


@dataclass(frozen=True, slots=True)
class NetworkWithBalances:
    """A network in which some rate rules have become reactions, called their balances."""

    network: Network
    balances: Mapping[str, str]  # by variable: the reaction that stands for its rate rule
    notes: tuple[str, ...] = ()
    transfers: tuple[str, ...] = ()  # the reactions that stand for terms of several rules


def count_rules(
    network: Network, sizes: Sizes, pilot: Pilot, made: Iterable[str] = ()
) -> NetworkWithBalances:
    """The network with its sizes as parameters, and its counted rate rules as reactions."""
    countable = countable_variables(network, pilot.values, made=made) - sizes.continuous.keys()
    reactions = tuple(replace(r, part_of=((r.id, ONE),)) for r in network.reactions)
    return rules_to_reactions(replace(sizes.added_to(network), reactions=reactions), countable)


def rules_to_reactions(network: Network, names: Collection[str]) -> NetworkWithBalances:
    """Make each of these variables a species, with one reaction whose rate is its whole rule."""
    if not names:
        return NetworkWithBalances(network, {})
    network = network.with_a_compartment()
    taken, home = network.taken_ids(), network.compartments[0].id
    species = [replace(s, boundary=False) if s.id in names else s for s in network.species]
    for p in network.parameters:
        if p.id in names:
            label = replace(p.label, sbo=None)
            species.append(Species(p.id, home, p.initial, True, label=label))
    balances = {
        rule.variable: Reaction(
            claim_id(f"{rule.variable}_balance", taken),
            reactants=(),
            products=(Participant(rule.variable, ONE),),
            rate=volume_of(network, rule.variable) * rule.expression,
            reversible=True,
        )
        for rule in network.rate_rules
        if rule.variable in names
    }
    model = replace(
        network,
        species=tuple(species),
        parameters=tuple(p for p in network.parameters if p.id not in names),
        reactions=(*(_with_modifiers(r, names) for r in network.reactions), *balances.values()),
        rate_rules=tuple(rule for rule in network.rate_rules if rule.variable not in names),
    )
    note = (
        f"The rate rules of {listing(balances)} became reactions, one for each term that adds or "
        "removes."
    )
    return NetworkWithBalances(model, {name: r.id for name, r in balances.items()}, (note,))


def with_transfers(model: NetworkWithBalances) -> NetworkWithBalances:
    """Move each term that several rate rules share into one reaction that changes them all."""
    network = model.network
    variables = {reaction: variable for variable, reaction in model.balances.items()}
    rates = {variables[r.id]: r.rate for r in network.reactions if r.id in variables}
    shared = shared_terms(network, rates) if len(rates) > 1 else None
    if not shared or not shared.reactions:
        return model
    taken, transfers = network.taken_ids(), []
    for changes, rate in shared.reactions.items():
        reactants = tuple(Participant(name, number(-by)) for name, by in changes if by < 0)
        products = tuple(Participant(name, number(by)) for name, by in changes if by > 0)
        name = claim_id(transfer_name(reactants, products), taken)
        transfers.append(Reaction(name, reactants, products, rate, reversible=True))
    kept = (
        replace(r, rate=shared.rest[variables[r.id]]) if variables.get(r.id) in shared.rest else r
        for r in network.reactions
    )
    reactions = (*(r for r in kept if r.rate != 0 or r.id not in variables), *transfers)
    joined = (" and ".join(name for name, _ in changes) for changes in shared.reactions)
    note = (
        "A term that leaves one rate rule and enters another is taken for one reaction between "
        f"them: {listing(joined)}."
    )
    network, ids = replace(network, reactions=reactions), tuple(r.id for r in transfers)
    return NetworkWithBalances(network, model.balances, (*model.notes, note), ids)


def transfer_name(reactants: Iterable[Participant], products: Iterable[Participant]) -> str:
    """An id for a reaction that is made from rate rules, such as `A_to_B` or `A_loss`."""
    before, after = ("_".join(part.species for part in side) for side in (reactants, products))
    if before and after:
        return f"{before}_to_{after}"
    return f"{after}_gain" if after else f"{before}_loss"


def countable_variables(
    network: Network, courses: Mapping[str, Any], *, made: Iterable[str] = ()
) -> set[str]:
    """The variables of rate rules that can be counted.

    They are those in `made` and those that share a term with them, or all in a model with no
    reactions, less any that cannot be a number of molecules.
    """
    wanted = set(made)
    if not any(rule.variable in wanted or not network.reactions for rule in network.rate_rules):
        return set()
    varying = varying_ids(network)
    varies = dependence_on(varying)
    values = initial_values(network)
    rates = {}
    for rule in network.rate_rules:
        quantity = network.quantities[rule.variable]
        if isinstance(quantity, Species):
            fits = quantity.is_amount or quantity.compartment not in varying
        else:
            # A parameter that grows at a fixed rate is a clock.
            is_clock = not varies(rule.expression) and rule.variable not in wanted
            fits = isinstance(quantity, Parameter) and not is_clock
        if fits and not goes_negative(courses.get(rule.variable, values[rule.variable])):
            rates[rule.variable] = volume_of(network, rule.variable) * rule.expression
    if not network.reactions or wanted.issuperset(rates):
        return set(rates)
    linked = [{name for name, _ in changes} for changes in shared_terms(network, rates).reactions]
    starts = wanted.intersection(rates)
    return set(reachable(starts, lambda name: (n for own in linked if name in own for n in own)))


def with_rate_rules(network: Network, names: Collection[str]) -> Network:
    """The network in which these species follow rate rules, and no reaction lists them.

    Each must be an amount, or live in a volume that is constant.
    """
    if not names:
        return network
    terms: dict[str, list[Expr]] = {}
    reactions = []
    for reaction in network.reactions:
        changes = network.changes(reaction)
        for name in filter(names.__contains__, changes):
            terms.setdefault(name, []).append(changes[name] * reaction.rate)
        if not is_absorbed(network, reaction, names):
            reactions.append(reaction)
    if not terms:
        return network
    rules = (Rule(name, Add(*own) / volume_of(network, name)) for name, own in terms.items())
    return replace(
        network,
        reactions=tuple(_with_modifiers(reaction, terms) for reaction in reactions),
        rate_rules=(*network.rate_rules, *rules),
    )


def is_absorbed(network: Network, reaction: Reaction, names: Collection[str]) -> bool:
    """Whether nothing is left of a reaction once these species follow rate rules."""
    changes = network.changes(reaction)
    return bool(changes) and all(name in names for name in changes)


def _with_modifiers(reaction: Reaction, names: Collection[str]) -> Reaction:
    """The reaction with these species as modifiers, so that it does not change them."""
    listed = [p.species for p in (*reaction.reactants, *reaction.products) if p.species in names]
    if not listed:
        return reaction
    return replace(
        reaction,
        reactants=tuple(p for p in reaction.reactants if p.species not in names),
        products=tuple(p for p in reaction.products if p.species not in names),
        modifiers=tuple(dict.fromkeys((*reaction.modifiers, *listed))),
    )
