"""A network in molecule counts, with one-way reactions that are safe to fire one at a time."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Expr

from .._equations.pilot import Pilot
from .._errors import listing
from .._network.expressions import evaluator
from .._network.network import Network
from .._network.operators import ONE, number
from .._network.values import initial_values
from .directions import one_way
from .enzymes import Expansion, expand_enzymes
from .propensities import propensity_notes, with_propensities
from .rate_rules import (
    Promoted,
    countable_variables,
    promote_rate_rules,
    with_rate_rules,
    with_transfers,
)
from .scaling import chain_of_states, lasting_concentrations, rescaled, species_scales
from .signs import Signs, goes_negative
from .sizes import SizeParameters, Sizes, with_sizes


@dataclass(frozen=True, slots=True)
class Counted:
    """For each id in `scales`, its value here is the scale times its value in the source."""

    network: Network
    sizes: Sizes
    size_parameters: SizeParameters
    scales: Mapping[str, Expr]  # in this network's symbols
    notes: tuple[str, ...]
    expansion: Expansion = field(default_factory=Expansion)

    @property
    def system_size(self) -> float:
        return self.sizes.system_size


def to_counts(network: Network, sizes: Sizes, pilot: Pilot) -> Counted:
    """The source with its own laws as propensities."""
    sized, parameters = with_sizes(network, sizes)
    ruled = countable_variables(sized, pilot.values) - sizes.continuous.keys()
    return count_promoted(promote_rate_rules(sized, ruled), sizes, parameters, pilot.values)


def as_one_way_reactions(
    network: Network, pilot: Pilot, ruled: Collection[str], continuous: Collection[str]
) -> Network:
    """The reactions that would fire, still in the source's units. `ruled` are to be counted."""
    promoted = promote_rate_rules(network, ruled)
    return _one_way(promoted, continuous, pilot.values, ())[0]


def count_promoted(
    promoted: Promoted,
    sizes: Sizes,
    parameters: SizeParameters,
    trajectories: Mapping[str, Any],
    *,
    power_laws: Collection[str] = (),
    enzymes: tuple[Pilot, float] | None = None,
) -> Counted:
    """The states of chains and the rates of their transitions are taken to be in counts already.

    Enzymes are expanded if `enzymes` gives the source's pilot run and a tolerance.
    """
    network = promoted.network
    concentrations = lasting_concentrations(network)
    scales = species_scales(network, parameters, concentrations)
    values = initial_values(network)
    evaluate = evaluator(values)
    whole_numbers = {s.id for s in network.species if evaluate(scales.get(s.id, ONE)) == 1}
    network, notes = _one_way(promoted, sizes.continuous, trajectories, whole_numbers)
    notes = [*sizes.notes(), *notes, *_misfits(network, values, trajectories, sizes.continuous)]
    network = rescaled(network, parameters, scales, concentrations)
    expansion = Expansion()
    if enzymes:
        network, expansion = expand_enzymes(network, scales, *enzymes)
        values = initial_values(network)
    network = with_propensities(network, values, power_laws=power_laws)
    notes += [*expansion.notes(), *propensity_notes(network)]
    return Counted(network, sizes, parameters, scales, tuple(notes), expansion)


def _one_way(
    promoted: Promoted,
    continuous: Collection[str],
    trajectories: Mapping[str, Any],
    whole_numbers: Collection[str],
) -> tuple[Network, list[str]]:
    promoted = with_transfers(
        replace(promoted, network=with_rate_rules(promoted.network, continuous))
    )
    signs = Signs(promoted.network, initial_values(promoted.network), trajectories, whole_numbers)
    balances = {*promoted.balances.values(), *promoted.transfers}
    network, notes = one_way(promoted.network, signs, balances=balances)
    return network, [*promoted.notes, *notes]


def jumping_species(network: Network) -> list[str]:
    return list(dict.fromkeys(name for r in network.reactions for name in network.changes(r)))


def with_whole_counts(network: Network) -> tuple[Network, tuple[str, ...]]:
    """The network with each reacting species starting at a whole count, and what that changed."""
    values, states = initial_values(network), chain_of_states(network)
    counts = {
        name: round(values[name])
        for name in jumping_species(network)
        if network.species_by_id[name].is_amount
        and name not in states
        and math.isfinite(values[name])
        and values[name] != round(values[name])
    }
    moved = [name for name in counts if not math.isclose(values[name], counts[name], rel_tol=1e-9)]
    lost = [f"{name} ({values[name]:.2g})" for name in moved if counts[name] == 0]
    kept = [name for name in moved if counts[name] != 0]
    notes = []
    if lost:
        notes.append(f"Initial counts were rounded to zero: {listing(lost)}.")
    if kept:
        notes.append(f"Initial counts were rounded to whole molecules: {listing(kept)}.")
    return starting_at(network, counts), tuple(notes)


def starting_at(network: Network, counts: Mapping[str, float]) -> Network:
    species = (
        replace(s, initial=number(counts[s.id])) if s.id in counts else s for s in network.species
    )
    return replace(network, species=tuple(species))


def _misfits(
    network: Network,
    values: Mapping[str, float],
    trajectories: Mapping[str, Any],
    told: Collection[str],
) -> list[str]:
    """What does not behave as a number of molecules. `told` are known to be continuous."""
    evaluate = evaluator(values)
    negative = [
        name
        for name in jumping_species(network)
        if goes_negative(trajectories.get(name, values[name]))
    ]
    fractional = [
        reaction.id
        for reaction in network.reactions
        if any(not c.is_Integer and evaluate(c) % 1 for c in network.changes(reaction).values())
    ]
    continuous = [rule.variable for rule in network.rate_rules if rule.variable not in told]
    notes = []
    if negative:
        notes.append(
            f"The source's equations make {listing(negative)} negative. A count stops at zero, so "
            "stochastic runs will differ."
        )
    if fractional:
        notes.append(f"A firing changes a count by a fraction in {listing(fractional)}.")
    if continuous:
        notes.append(f"Rate rules stay continuous and add no noise: {listing(continuous)}.")
    return notes
