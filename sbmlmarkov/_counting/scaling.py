"""Changing the unit of every species to molecules."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from sympy import Expr

from .._network.chains import chain_of_states, transition_ids
from .._network.expressions import identifiers
from .._network.network import Network, Participant, Reaction, Rule, Species
from .._network.operators import ONE, symbol
from .._network.products import product, with_factors
from .._network.values import dependency_order, initial_definitions, varying_ids, volume_of
from .._support.graphs import reachable
from .sizes import Sizes


def kept_concentrations(network: Network) -> set[str]:
    """The species whose equations cannot be restated for their amounts.

    A rate rule would need the derivative of the volume, and an event its value at another time.
    A species from which a volume is computed would be defined in terms of itself.
    """
    varying = varying_ids(network)
    assigned = {rule.variable for rule in network.rate_rules}
    assigned.update(rule.variable for event in network.events for rule in event.assignments)

    computed = {c.id for c in network.compartments if c.initial is None or not c.initial.is_Number}
    definitions = initial_definitions(network) if computed else {}
    behind_volumes = reachable(computed, lambda name: identifiers(definitions.get(name, ONE)))
    return {
        species.id
        for species in network.species
        if not species.is_amount
        and (
            (species.id in assigned and species.compartment in varying)
            or (species.id in behind_volumes and species.compartment in computed)
        )
    }


def species_scales(
    network: Network, sizes: Sizes, concentrations: Collection[str]
) -> dict[str, Expr]:
    """The factor from each species' value in the source to its new one, where that is not 1."""
    states = chain_of_states(network)
    scales = {
        s.id: sizes.symbol_of(s.id) * (ONE if s.id in concentrations else volume_of(network, s.id))
        for s in network.species
        if s.id not in states
    }
    return {name: scale for name, scale in scales.items() if scale != 1}


def in_molecules(
    network: Network, sizes: Sizes, scales: Mapping[str, Expr], concentrations: Collection[str]
) -> Network:
    """The network with the same dynamics, but species in molecules and rates in firings."""
    if scales:
        network = network.rewritten(count_rewriter(scales))

    def scale_rules(old: tuple[Rule, ...]) -> tuple[Rule, ...]:
        return tuple(replace(r, expression=scales.get(r.variable, ONE) * r.expression) for r in old)

    def scale_species(species: Species) -> Species:
        initial = species.initial
        return replace(
            species,
            initial=None if initial is None else product(scales.get(species.id, ONE), initial),
            is_amount=species.id not in concentrations,
            units="",
        )

    def scale_reaction(reaction: Reaction) -> Reaction:
        changed = network.changes(reaction) if sizes.own else {}
        size = sizes.symbol_of(next(iter(changed), ""))

        def scale(part: Participant) -> Participant:
            count = part.stoichiometry * sizes.symbol_of(part.species) / size
            return Participant(part.species, count) if part.species in changed else part

        if any(sizes.symbol_of(name) != size for name in changed):
            reactants, products = map(scale, reaction.reactants), map(scale, reaction.products)
            reaction = replace(reaction, reactants=tuple(reactants), products=tuple(products))
        if size == 1:
            return reaction
        propensity = None if reaction.propensity is None else size * reaction.propensity
        scaled = replace(reaction, rate=product(size, reaction.rate), propensity=propensity)
        return scaled.weighted(1 / size)

    transitions = transition_ids(network)
    assignments = {rule.variable: rule for rule in scale_rules(network.assignment_rules)}
    order = dependency_order({name: rule.expression for name, rule in assignments.items()})
    return replace(
        network,
        species=tuple(map(scale_species, network.species)),
        reactions=tuple(r if r.id in transitions else scale_reaction(r) for r in network.reactions),
        assignment_rules=tuple(assignments[name] for name in order),
        rate_rules=scale_rules(network.rate_rules),
        events=tuple(replace(e, assignments=scale_rules(e.assignments)) for e in network.events),
        units=replace(network.units, substance="item", extent="item"),
    )


def count_rewriter(scales: Mapping[str, Expr]) -> Callable[[Expr], Expr]:
    """A function that restates a formula, putting count / scale in place of each species."""
    return with_factors({symbol(n): product(symbol(n), over=scale) for n, scale in scales.items()})
