"""A network in molecule counts, with one-way reactions that are safe to fire one at a time."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Expr

from .._equations.pilot import Pilot
from .._errors import listing
from .._network.expressions import evaluator
from .._network.network import Label, Network, Parameter, claim_id
from .._network.operators import ONE, number, symbol
from .._network.values import initial_values
from .._numbers import positive
from .directions import one_way
from .enzymes import Expansion, expand_enzymes
from .propensities import propensity_notes, with_propensities
from .rate_rules import Promoted, promote_rate_rules
from .scaling import chain_of_states, lasting_concentrations, rescaled, species_scales
from .signs import Signs, goes_negative


@dataclass(frozen=True, slots=True)
class Counted:
    """For each id in `scales`, its value here is the scale times its value in the source."""

    network: Network
    system_size: float
    scales: Mapping[str, Expr]  # in this network's symbols
    notes: tuple[str, ...]
    size_id: str = ""  # the parameter that holds the system size; there is none for a size of 1
    expansion: Expansion = field(default_factory=Expansion)

    @property
    def size(self) -> Expr:
        return symbol(self.size_id) if self.size_id else ONE


def to_counts(network: Network, system_size: float, *, pilot: Pilot | None = None) -> Counted:
    """The pilot tells which variables go negative, and so cannot be numbers of molecules."""
    trajectories = {} if pilot is None else pilot.values
    sized, size_id = with_size(network, system_size)
    promoted = promote_rate_rules(sized, trajectories)
    return count_promoted(promoted, system_size, size_id, trajectories)


def with_size(network: Network, system_size: float) -> tuple[Network, str]:
    """The network with a parameter for the system size, unless that is 1, and its id."""
    if positive("system_size", system_size) == 1:
        return network, ""
    label = Label("molecules per unit of substance in the source model")
    size = Parameter(claim_id("system_size", network.taken_ids()), number(system_size), label=label)
    return replace(network, parameters=(*network.parameters, size)), size.id


def count_promoted(
    promoted: Promoted,
    system_size: float,
    size_id: str,
    trajectories: Mapping[str, Any],
    *,
    power_laws: Collection[str] = (),
    enzymes: tuple[Pilot, float] | None = None,
) -> Counted:
    """The states of chains and the rates of their transitions are taken to be in counts already.

    Enzymes are expanded if `enzymes` gives the source's pilot run and a tolerance.
    """
    network, size = promoted.network, symbol(size_id) if size_id else ONE
    concentrations = lasting_concentrations(network)
    scales = species_scales(network, size, concentrations)
    values = initial_values(network)
    evaluate = evaluator(values)
    whole_numbers = {s.id for s in network.species if evaluate(scales.get(s.id, ONE)) == 1}
    signs = Signs(network, values, trajectories, whole_numbers)
    network, split = one_way(network, signs, balances=set(promoted.balances.values()))
    notes = (*promoted.notes, *split, *_misfits(network, values, trajectories))
    network = rescaled(network, size, scales, concentrations)
    expansion = Expansion()
    if enzymes:
        network, expansion = expand_enzymes(network, scales, *enzymes)
        values = initial_values(network)
    network = with_propensities(network, values, power_laws=power_laws)
    notes = (*notes, *expansion.notes(), *propensity_notes(network))
    return Counted(network, float(system_size), scales, notes, size_id, expansion)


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
    network: Network, values: Mapping[str, float], trajectories: Mapping[str, Any]
) -> list[str]:
    """What does not behave as a number of molecules."""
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
    continuous = [rule.variable for rule in network.rate_rules]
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
