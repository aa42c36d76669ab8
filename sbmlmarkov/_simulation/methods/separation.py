"""Whether some pairs are fast enough, beside all that uses their species, to be held.

Each answer is a clause that says why they are not, or "" if they are. `levels` are counts along a
pilot run, or in the samples of finished runs, in the order of time.
"""

from collections import ChainMap
from collections.abc import Iterator
from typing import Any

import numpy as np
from sympy import Expr

from ..._equations.courses import finite_or_zero, mean_of
from ..._equations.fast_pairs.groups import Group
from ..._equations.fast_pairs.obstacles import find_obstacles
from ..._equations.fast_pairs.pairs import Pair
from ..._equations.fast_pairs.polynomials import polynomial_reader
from ..._equations.fast_pairs.relaxation import (
    Levels,
    fluxes_of,
    linearised,
    relaxation_of,
    slopes_of,
)
from ..._network.expressions import evaluator, identifiers
from ..._network.firings import jumping_species
from ..._network.network import Network, once_per_network
from ..._network.operators import TIME
from ..._network.values import rule_inliner, varying_ids
from .averages import LOW_COPY, stretches

# A slow rate is wrong by about one over this, and the noise of what it makes by twice as much.
SEPARATION = 50
_MAY_VANISH = 10  # molecules, on average
_STEEPEST = 20  # order of a law in one species
_STANDARD_ERRORS = 3
_OPEN_CYCLE = 1e-3  # the relative gap between the two ways round


class Separation:
    """Knows what reads each species of a network, and judges pairs by that."""

    def __init__(self, network: Network) -> None:
        self._network, self._counts = network, set(jumping_species(network))
        self._inline = inline = rule_inliner(network, varying_ids(network))
        self._laws = {reaction.id: inline(reaction.jump_rate) for reaction in network.reactions}
        self._laws |= {rule.variable: inline(rule.expression) for rule in network.rate_rules}
        self._readers: dict[str, list[str]] = {}
        for name, law in self._laws.items():
            for species in filter(self._counts.__contains__, identifiers(law)):
                self._readers.setdefault(species, []).append(name)
        self._changers: dict[str, list[tuple[str, Expr]]] = {}
        for reaction in network.reactions:
            for species, by in network.changes(reaction).items():
                self._changers.setdefault(species, []).append((reaction.id, by))
        self._obstacles = dict(find_obstacles(network))

    def obstacle(self, pair: Pair) -> str:
        """What keeps a pair from being held at any speed."""
        return next(filter(None, map(self._obstacles.get, pair.species)), "")

    def fault(self, group: Group, levels: Levels, duration: float, least: float) -> str:
        """What is wrong with holding a group that must be `least` times faster than its users."""
        if fault := _constants_fault(group, levels) or self._general_law_fault(
            group, levels, least
        ):
            return fault
        relaxation = self.relaxation(group, levels)
        rivals = {"the whole run passes": 1 / duration, **dict(self._rivals(group, levels))}
        lags = {rival: _worst_lag(rate, relaxation) for rival, rate in rivals.items()}
        rival = max(lags, key=lags.__getitem__)
        if lags[rival] * least <= 1:
            return ""
        if np.isinf(lags[rival]):
            return "it can come to a standstill"
        return (
            f"it relaxes only {1 / lags[rival]:.2g} times as fast as {rival}, and not {SEPARATION}"
        )

    def net_flux_fault(self, group: Group, levels: Levels, duration: float, least: float) -> str:
        """`imbalance_fault` for samples that were drawn from the equilibrium, and so show none.

        The net flux is that which would keep the group there while the slow reactions push it.
        """
        evaluate, own, pairs = evaluator(levels), set(group.reactions), group.tree
        matrices, pushes = linearised(pairs, levels), {}
        for species in group.forms_of:
            slow = (by * self._laws[n] for n, by in self._changers[species] if n not in own)
            pushes[species] = finite_or_zero(sum(map(evaluate, slow), np.zeros(len(matrices))))
        slopes = [[(n, _means(slope, levels)) for n, slope in slopes_of(p, levels)] for p in pairs]
        gross = np.max([[_means(f, levels) for f in fluxes_of(p, levels)] for p in pairs], axis=1)
        for place, part in enumerate(stretches(len(matrices))):
            drives = [sum(slope[place] * pushes[n][part] for n, slope in row) for row in slopes]
            matrix = matrices[part].mean(axis=0)
            net = np.linalg.pinv(matrix) @ np.array(drives)
            # The samples cannot show a flux that would shift under one molecule in all of them.
            errors = _STANDARD_ERRORS * net.std(axis=1) / np.sqrt(len(part))
            chance = np.maximum(errors, np.diag(matrix) / len(part))
            gap = np.max((np.abs(net.mean(axis=1)) - chance) / (gross[:, place] + 1 / duration))
            if gap * least > 1:
                return f"slow reactions drive at least {min(gap, 1):.0%} of its flux"
        return ""

    def relaxation(self, group: Group, levels: Levels) -> np.ndarray:
        """The rate of the group's slowest return to equilibrium, without any scarce catalyst."""
        catalysts = filter(self._counts.__contains__, group.inputs)
        absent = {
            name: np.where(levels[name] < _MAY_VANISH, 0.0, levels[name]) for name in catalysts
        }
        return relaxation_of(group.tree, _changed(levels, absent))

    def _rivals(self, group: Group, levels: Levels) -> Iterator[tuple[str, Any]]:
        """Yield the rates, per molecule, that the group must outpace, each after its title."""
        reactions, own = self._network.reactions_by_id, set(group.reactions)
        for species in group.forms_of:
            users = [n for n in self._readers[species] if n in reactions and n not in own]
            if rates := {name: self._rate_of_use(name, species, levels) for name in users}:
                busiest = max(users, key=lambda name: np.mean(rates[name][1]))
                usual, bursts = zip(*rates.values(), strict=True)
                highest = np.max(np.broadcast_arrays(sum(usual), *bursts), axis=0)
                yield f"{busiest} uses {species}", highest
        # The equilibrium has to follow each step of a scarce species that its constants read.
        for species in filter(self._counts.__contains__, group.inputs):
            users = [name for name in self._readers[species] if name in reactions]
            losses = (n for n in users if species in self._network.changes(reactions[n]))
            turnover = sum(self._rate_of_use(name, species, levels)[0] for name in losses)
            yield f"{species} changes", np.where(levels[species] < LOW_COPY, turnover, 0.0)

    def _rate_of_use(self, reaction: str, species: str, levels: Levels) -> tuple[Any, Any]:
        """How fast a reaction uses one molecule: on average, and with its other reactants there.

        The second matters only to a scarce species, whose fluctuations are large.
        """
        law, count = self._inline(self._network.reactions_by_id[reaction].rate), levels[species]

        def per_molecule(at: Levels) -> Any:
            rate = evaluator(at)(law)
            slope = np.abs(evaluator(_changed(at, {species: count + 1}))(law) - rate)
            # A steep law passes on the fluctuations with the square of its order.
            with np.errstate(all="ignore"):
                order = np.nan_to_num(slope * np.floor(count) / np.abs(rate))
            return np.where(np.isfinite(slope), slope, 0.0) * np.clip(order, 1, _STEEPEST)

        usual = per_molecule(levels)
        others = (name for name in identifiers(law) if name in self._counts and name != species)
        if not (present := {name: np.maximum(levels[name], 1.0) for name in others}):
            return usual, usual
        return usual, np.where(count < LOW_COPY, per_molecule(_changed(levels, present)), usual)

    def _general_law_fault(self, group: Group, levels: Levels, least: float) -> str:
        """A law that is no polynomial is taken at the mean counts, which must be near enough."""
        read, own = polynomial_reader(group.forms_of.keys()), set(group.reactions)
        for species in group.forms_of:
            for name in (reader for reader in self._readers[species] if reader not in own):
                law, is_rule = self._laws[name], name not in self._network.reactions_by_id
                if not is_rule and species not in identifiers(*read(law).values()):
                    continue
                title = f"the {'rate rule' if is_rule else 'law'} of {name}"
                count = np.maximum(levels[species], 0.0)
                if _means(count, levels).min() * SEPARATION < LOW_COPY * least:
                    return f"{title} is not mass action, and reads {species}, which is scarce"
                low, middle, high = (
                    evaluator(_changed(levels, {species: np.maximum(at, 0.0)}))(law)
                    for at in (count - np.sqrt(count), count, count + np.sqrt(count))
                )
                # A rule's terms may cancel, so its slope gives it a scale.
                size = np.abs(middle) + is_rule * np.abs(high - low) * np.sqrt(count)
                bend = np.abs((low + high) / 2 - middle)
                if _means(least * bend - size, levels).max() > 0:
                    return f"{title} bends within the fluctuations of {species}"
        return ""


separation_in = once_per_network(Separation)


def imbalance_fault(pair: Pair, levels: Levels, duration: float) -> str:
    """Whether slow reactions drive a net flux through the pair, along the solution of an ODE.

    However fast the pair relaxes, that shifts the scarcer of its sides.
    """
    forward, backward = fluxes_of(pair, levels)
    # Less than one firing in a run is no flux, and may be the solver's error.
    gaps = np.abs(forward - backward) / (np.maximum(forward, backward) + 1 / duration)
    gaps = np.broadcast_to(np.nan_to_num(gaps, nan=1.0), np.shape(levels[TIME.name]))
    # The worst point of a stretch is left out, as it may be the start or the instant of an event.
    parts = (np.sort(gaps[part])[: max(len(part) - 1, 1)] for part in stretches(len(gaps)))
    gap = max(float(part.mean()) for part in parts)
    return f"its two directions differ by {gap:.0%} in the ODE" if gap * SEPARATION > 1 else ""


def _constants_fault(group: Group, levels: Levels) -> str:
    evaluate = evaluator(levels)
    for pair in group.pairs:
        if not np.all(np.minimum(evaluate(pair.forward), evaluate(pair.backward)) >= 0):
            return f"a rate constant of {pair} is negative or no number"
    for pair in group.closing:
        weights = group.forms_of[pair.right].weights
        one = evaluate(pair.forward * weights[pair.left[0]])
        other = evaluate(pair.backward * weights[pair.right])
        if np.any(np.abs(one - other) > _OPEN_CYCLE * (one + other)):
            return f"{pair} closes a cycle that lacks detailed balance"
    return ""


def _changed(levels: Levels, changes: dict[str, Any]) -> Levels:
    return ChainMap(changes, levels)  # type: ignore[arg-type]


def _means(course: Any, levels: Levels) -> np.ndarray:
    """The mean in each stretch."""
    course = np.broadcast_to(course, np.shape(levels[TIME.name]))
    return np.array([mean_of(course[part]) for part in stretches(len(course))])


def _worst_lag(rate: Any, relaxation: np.ndarray) -> float:
    """A rival's rate over the relaxation, in the worst stretch.

    The mean is weighted by that rate, since a rival that acts in short bursts is wrong in those.
    """
    rate = np.broadcast_to(rate, relaxation.shape)
    with np.errstate(all="ignore"):
        weighted = np.where(rate == 0, 0.0, rate * (rate / relaxation))
    parts = (part for part in stretches(len(rate)) if rate[part].any())
    return max((float(weighted[part].sum() / rate[part].sum()) for part in parts), default=0.0)
