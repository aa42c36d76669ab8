"""A network in molecule counts, with one-way reactions that are safe to fire one at a time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from sympy import Expr

from .._equations.courses import goes_negative
from .._equations.pilot import Pilot
from .._network.expressions import evaluator
from .._network.firings import jumping_species
from .._network.network import Network, Reaction
from .._network.operators import ONE
from .._network.values import initial_values
from .._support.errors import listing
from .notes import notes_on
from .reactions.directions import split_directions
from .reactions.enzymes import Expansion, expand_enzymes
from .reactions.propensities import propensity_notes, with_propensities
from .reactions.rate_rules import (
    NetworkWithBalances,
    count_rules,
    is_absorbed,
    with_rate_rules,
    with_transfers,
)
from .reactions.signs import Signs
from .scaling import count_rewriter, in_molecules, kept_concentrations, species_scales
from .sizes import Sizes
from .whole_counts import with_whole_firings


@dataclass(frozen=True, slots=True)
class CountedNetwork:
    """A network in molecule counts. An id in `scales` is that multiple of its source value."""

    network: Network
    sizes: Sizes
    scales: Mapping[str, Expr]  # in this network's symbols
    notes: tuple[str, ...]
    expansion: Expansion
    firings: Mapping[str, tuple[str, ...]]  # the parts of reactions with fractional stoichiometry
    absorbed: tuple[
        Reaction, ...
    ] = ()  # what rate rules replaced, with rates in the source's units


def source_in_counts(network: Network, sizes: Sizes, pilot: Pilot) -> CountedNetwork:
    """The source in molecule counts, with its own rate laws as propensities."""
    return count_molecules(count_rules(network, sizes, pilot), sizes, pilot)


def count_molecules(
    model: NetworkWithBalances,
    sizes: Sizes,
    pilot: Pilot,
    *,
    power_laws: Collection[str] = (),
    enzyme_tolerance: float | None = None,
) -> CountedNetwork:
    """Turn a network into one-way reactions between whole molecules, each with a propensity.

    The states of chains and the rates of their transitions are taken to be in counts already. The
    reactions in `power_laws` keep X^n as it is. Enzymes are expanded if `enzyme_tolerance` is
    given.
    """
    network = model.network
    concentrations = kept_concentrations(network)
    scales = species_scales(network, sizes, concentrations)
    values = initial_values(network)
    evaluate = evaluator(values)
    whole_numbers = {s.id for s in network.species if evaluate(scales.get(s.id, ONE)) == 1}
    network, notes = one_way_network(model, sizes, pilot, whole_numbers)
    notes = [*sizes.notes(), *notes, *_uncountable_notes(network, values, sizes, pilot)]
    network = in_molecules(network, sizes, scales, concentrations)
    expansion = Expansion()
    if enzyme_tolerance:
        network, expansion = expand_enzymes(network, scales, pilot, enzyme_tolerance)
        values = initial_values(network)
    network, firings = with_whole_firings(network, values)
    if firings:
        notes.append(
            "A stoichiometry that is not whole became firings of whole molecules, with the same "
            f"mean: {listing(firings)}."
        )
    network = with_propensities(network, values, power_laws)
    notes += [*expansion.notes(), *propensity_notes(network)]
    restate, before = count_rewriter(scales), model.network
    absorbed = tuple(
        replace(reaction, rate=restate(reaction.rate))
        for reaction in (before.reactions if sizes.continuous else ())
        if is_absorbed(before, reaction, sizes.continuous)
    )
    return CountedNetwork(network, sizes, scales, tuple(notes), expansion, firings, absorbed)


def one_way_network(
    model: NetworkWithBalances, sizes: Sizes, pilot: Pilot, whole_numbers: Collection[str] = ()
) -> tuple[Network, list[str]]:
    """The one-way reactions that would fire, still in the source's units, and notes on them.

    The rate rules of counted variables are reactions in `model` already, and are split term by
    term. `whole_numbers` are the species that the source itself counts in molecules.
    """
    model = with_transfers(replace(model, network=with_rate_rules(model.network, sizes.continuous)))
    signs = Signs(model.network, pilot.values, whole_numbers)
    balances = {*model.balances.values(), *model.transfers}
    network, notes = split_directions(model.network, signs, balances)
    return network, [*model.notes, *notes]


def _uncountable_notes(
    network: Network, values: Mapping[str, float], sizes: Sizes, pilot: Pilot
) -> list[str]:
    """Notes on species that go negative, and on rate rules that `sizes` gives no reason for."""
    courses = {**values, **pilot.values}
    negative = [name for name in jumping_species(network) if goes_negative(courses[name])]
    continuous = [r.variable for r in network.rate_rules if r.variable not in sizes.continuous]
    sentences = {
        "The source's equations make {} negative. A count stops at zero, so stochastic runs will "
        "differ.": negative,
        "Rate rules stay continuous and add no noise: {}.": continuous,
    }
    return notes_on(sentences)
