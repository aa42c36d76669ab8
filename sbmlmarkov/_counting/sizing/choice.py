"""Choosing the sizes: one where one serves, and the fewest molecules that keep the behaviour."""

import math
import statistics
from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._detection.regulated_model import RegulatedModel
from ..._detection.regulation import RegulatorKind
from ..._detection.thresholds import thresholds_of
from ..._equations.courses import peak_of
from ..._equations.noise.allocation import cheapest_factors
from ..._equations.pilot import Pilot
from ..._network.expressions import evaluator, identifiers
from ..._network.firings import jumping_species
from ..._network.network import Network
from ..._network.operators import ONE
from ..._network.values import rule_inliner, volume_of
from ..._support.display import option
from ..._support.errors import listing
from ..._support.numbers import round_up, significant
from ..counts import CountedNetwork, one_way_network
from ..reactions.rate_rules import countable_variables, rules_to_reactions
from ..sizes import Sizes
from .abundance import apply_abundance, check_abundance
from .groups import ReactionFluxes, SizeGroup
from .not_molecules import can_be_continuous, not_molecules
from .stated_size import stated_size, whole_number_size
from .turnover import idle_capacities

TYPICAL_COUNT = 100
_FARTHEST_THRESHOLD = 1000  # a threshold this many times below its regulator's peak is ignored
_WIDEST_SHARING = 5  # a group may have this many times the molecules it needs, to share a size
_LARGEST_RAISE = 100  # to keep the behaviour; a model that needs more is at a basin's edge
_MOST_JUMPS = 3e6  # in one run of the pilot's length
_WEAKEST_WHILE_OFF = 1e-4  # a smaller amount beside a gene that is off is taken for off too
_NOT_LEVELS = (RegulatorKind.OPAQUE, RegulatorKind.EXPONENTIAL)
_NO_UNITS = "The model's units give no believable number of molecules"


def choose_sizes(
    model: RegulatedModel,
    *,
    system_size: float | None = None,
    abundance: Mapping[str, float] | None = None,
    counts_all: bool = False,
    adjust_to_model: bool = True,
) -> Sizes:
    """The sizes that the user set, that the model states, or else that keep its behaviour.

    With `counts_all` no variable stays continuous, for output that has to be reactions alone.
    Without `adjust_to_model` a conventional size is taken as it is, which takes no time.
    """
    network, pilot, abundance = model.network, model.pilot, abundance or {}
    if system_size is not None and not abundance:
        return given_size(system_size).with_ids(network)
    countable = countable_variables(network, pilot.values, made=[*model.products, *abundance])
    variables = [*jumping_species(network), *sorted(countable)]
    check_abundance(network, abundance, variables)
    stated = stated_size(network, variables, pilot) or whole_number_size(model, variables)
    is_unstated = system_size is None and not stated
    capacities = idle_capacities(model) if is_unstated else {}
    if system_size is not None:
        sizes = given_size(system_size)
    else:
        continuous = (
            {} if counts_all else not_molecules(model, variables, abundance, has_units=bool(stated))
        )
        counts = [name for name in variables if name not in continuous]
        sizes = stated or _conventional_size(model, counts, capacities)
        sizes = replace(sizes, continuous=continuous)
    if not ((is_unstated and adjust_to_model) or abundance):
        return sizes.with_ids(network)
    reactions = _reaction_fluxes(model, sizes, countable, has_sinks=not counts_all)
    by_group = [sizes.system_size] * len(reactions.groups)
    if is_unstated and adjust_to_model and reactions.groups:
        sizes, by_group = _adjust_sizes(sizes, reactions, model, capacities)
    if abundance:
        moves_all = system_size is None
        sizes, by_group = apply_abundance(sizes, reactions, by_group, abundance, moves_all)
    return _with_group_sizes(network, sizes, reactions.groups, by_group).with_ids(network)


def given_size(system_size: float) -> Sizes:
    return Sizes(system_size, f"Set by {option('system_size')}.")


def disturbance_by_molecules(model: RegulatedModel, sizes: Sizes) -> float:
    """The noise that whole molecules give the gene products, over what the behaviour bears."""
    countable = countable_variables(model.network, model.pilot.values, made=model.products)
    groups = _reaction_fluxes(model, sizes, countable, has_sinks=True).groups
    noise = model.linear_noise.disturbances([group.noise_terms for group in groups])
    shares = noise / [sizes.of(group.species[0]) for group in groups]
    return float(shares.sum(axis=1).max(initial=0))


def scarcity_warnings(counted: CountedNetwork, pilot: Pilot) -> tuple[str, ...]:
    """Warn of the species that the source makes, but never a whole molecule of."""
    evaluate = evaluator(ChainMap(dict(counted.sizes.values), pilot.values))
    peaks = {
        name: peak_of(pilot.values[name] * evaluate(counted.scales.get(name, ONE)))
        for name in jumping_species(counted.network)
        if name in pilot.values
    }
    scarce = [f"{name} (at most {peak:.2g})" for name, peak in peaks.items() if 0 < peak < 1]
    if not scarce:
        return ()
    return (
        f"At a system size of {counted.sizes.system_size:.3g}, the source's solution never reaches "
        f"one molecule of {listing(scarce)}. If that is too few, raise {option('system_size')} or "
        f"set {option('abundance')}.",
    )


def _reaction_fluxes(
    model: RegulatedModel, sizes: Sizes, countable: set[str], *, has_sinks: bool
) -> ReactionFluxes:
    """The source's one-way reactions along the pilot run, with those of counted rate rules."""
    balanced = rules_to_reactions(model.network, countable - sizes.continuous.keys())
    network, _ = one_way_network(balanced, sizes, model.pilot)
    return ReactionFluxes(network, model.pilot, model.products, has_sinks)


def _conventional_size(
    model: RegulatedModel, variables: Collection[str], capacities: Mapping[str, float]
) -> Sizes:
    """The size that puts the regulators' thresholds, or else the peaks, near 100 molecules."""
    network, pilot = model.network, model.pilot
    constant = evaluator({name: np.ravel(value)[0] for name, value in pilot.values.items()})
    volumes = {name: float(constant(volume_of(network, name))) for name in variables}
    in_pilot, thresholds = evaluator(pilot.values), []
    for regulation in model.regulations:
        for group in regulation.groups:
            for regulator, threshold in thresholds_of(group, constant, in_pilot).items():
                members = [name for name in identifiers(regulator.expression) if name in volumes]
                # A threshold that the regulator never comes near says nothing of the scale.
                is_visited = 0 < threshold.peak < _FARTHEST_THRESHOLD * threshold.value
                if members and is_visited and regulator.kind not in _NOT_LEVELS:
                    level = min(threshold.value, 10 * threshold.peak)
                    thresholds.append(level * volumes[members[0]])
    peaks = [peak_of(pilot.values[n]) * v for n, v in volumes.items() if n not in capacities]
    # What follows from a gene that is off may be any number of decades under its working level.
    least = min(capacities.values(), default=0.0) * _WEAKEST_WHILE_OFF
    for what, amounts in (
        ("the regulators' thresholds", thresholds),
        ("the species' typical peaks", peaks),
        ("the most that the genes can make", capacities.values()),
    ):
        if usable := [amount for amount in amounts if least < amount < math.inf]:
            size = significant(TYPICAL_COUNT / statistics.median_low(usable), 2)
            origin = f"{_NO_UNITS}, so the size puts {what} near {TYPICAL_COUNT} molecules."
            return Sizes(size, origin)
    return Sizes(1.0, f"{_NO_UNITS}, and nothing else sets a scale.")


def _adjust_sizes(
    sizes: Sizes, reactions: ReactionFluxes, model: RegulatedModel, capacities: Mapping[str, float]
) -> tuple[Sizes, list[float]]:
    """Raise or lower the conventional size as the model needs, and return each group's too.

    Groups get sizes of their own only where one for all would be too large or too costly.
    """
    groups, base = reactions.groups, sizes.system_size
    regulating = {name for gene in model.regulations for name in (*gene.effects, *gene.products)}
    of_genes = [g for g in groups if any(name in regulating for name in g.species)]
    if (counted := max(map(reactions.size_from_large_levels, of_genes), default=0.0)) > base:
        origin = "The model's levels are in the thousands, so they are taken for molecules."
        sizes = replace(sizes, system_size=(base := counted), origin=origin)
    least = np.array([reactions.least_size(group, capacities) for group in groups])
    jumps = np.array([group.jumps for group in groups])
    noise = model.linear_noise.disturbances([group.noise_terms for group in groups])

    if any(peak_of(reactions.amounts.get(name, 0.0)) for name in capacities):
        # Next to nothing is no guide to what the model needs once its gene is turned on.
        least[least > base / _WEAKEST_WHILE_OFF], noise = base, noise[:0]

    # A size that is cheap enough is not lowered, and neither is one that would make a group scarce.
    ample = np.array([TYPICAL_COUNT / (group.peak or math.inf) for group in groups])
    needed = max(least.max(), noise.sum(axis=1).max(initial=0.0))
    affordable = _MOST_JUMPS / (jumps.sum() or 1e-300)
    single = max(needed, min(base, max(affordable, ample.max())))
    if single <= _WIDEST_SHARING * base and single <= 3 * affordable:
        single = _round_size(single, base)
        return _with_system_size(sizes, single), [single] * len(groups)

    cheap = _MOST_JUMPS / min(len(groups), 4) / np.maximum(jumps, 1e-300)
    wanted = start = np.maximum(least, np.minimum(base, np.maximum(cheap, ample)))
    for shares in sorted(noise, key=lambda shares: -(shares / start).sum()):
        wanted = wanted * cheapest_factors(shares / wanted, jumps * wanted, 1.0)
        wanted = np.minimum(wanted, _LARGEST_RAISE * start)
    wanted = np.array([_round_size(size, base) for size in wanted])

    def is_served_by(size: float) -> np.ndarray:
        """Which groups can take this size: it is enough for them, and not far too much."""
        highest = np.where(jumps * size > _MOST_JUMPS, 2, _WIDEST_SHARING) * wanted
        return np.asarray((wanted <= size) & ((size <= highest) | (jumps == 0)))

    # The size that serves the most groups is the system size, and each next one takes the rest.
    by_group, common = np.zeros(len(groups)), 0.0
    while (left := by_group == 0).any():
        size = max(sorted(set(wanted[left])), key=lambda size: is_served_by(size)[left].sum())
        by_group[left & is_served_by(size)] = size
        common = common or float(size)
    own_origin = (
        "One size does not serve all species: some would be too few, or too many to simulate."
    )
    return replace(_with_system_size(sizes, common), own_origin=own_origin), by_group.tolist()


def _with_system_size(sizes: Sizes, size: float) -> Sizes:
    """The sizes with a new system size, and the reason for the change added to its origin."""
    if size == sizes.system_size:
        return sizes
    if size > sizes.system_size:
        why = "raised, so that scarce species and the behaviour survive"
    else:
        why = "lowered, so that a run is affordable"
    origin = f"{sizes.origin} From {sizes.system_size:.3g} it was then {why}."
    return replace(sizes, system_size=size, origin=origin)


def _round_size(size: float, base: float) -> float:
    """Round a size up to a round number, unless it is `base`."""
    if math.isclose(size, base):
        return base
    return significant(round_up(size * (1 - 1e-9), (1, 1.5, 2, 3, 5, 7)), 2)


def _with_group_sizes(
    network: Network, sizes: Sizes, groups: Sequence[SizeGroup], by_group: Sequence[float]
) -> Sizes:
    """The sizes with an entry for each species whose group differs from the system size."""
    if all(size == sizes.system_size for size in by_group):
        return sizes
    candidates: dict[str, set[float]] = {}
    for group, size in zip(groups, by_group, strict=True):
        for name in (*group.species, *group.sinks):
            candidates.setdefault(name, set()).add(size)
    # A sink that takes molecules of several sizes would gain fractions of its own.
    mixed = [name for name, own in candidates.items() if len(own) > 1]
    mixed = [name for name in mixed if can_be_continuous(network, name)]
    chosen = {name: max(own) for name, own in candidates.items() if name not in mixed}
    # A species that a rule defines has the size of those that it reads, where they agree.
    inline = rule_inliner(network)
    for rule in network.assignment_rules:
        read = {chosen[name] for name in identifiers(inline(rule.expression)) if name in chosen}
        if rule.variable in network.species_by_id and len(read) == 1:
            chosen[rule.variable] = read.pop()
    return replace(
        sizes,
        own={name: size for name, size in chosen.items() if size != sizes.system_size},
        continuous={**sizes.continuous, **dict.fromkeys(mixed, "only adds up")},
    )
