"""The species that must share a size, and the least size at which each such group makes sense."""

from collections import ChainMap
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from sympy import Expr

from ..._equations.courses import finite_or_zero, peak_of
from ..._equations.noise.linearised import NoiseTerm
from ..._equations.pilot import Pilot
from ..._network.expressions import evaluator, identifiers, nodes, rewriter
from ..._network.kinetics import is_monomial
from ..._network.network import Network
from ..._network.operators import is_condition, symbol
from ..._network.values import initial_values, rule_inliner, volume_of
from .not_molecules import read_by_laws

FEWEST_AT_PEAK = 20  # molecules of a gene's product, and of a group's most abundant species
COUNTS_FROM = 1000  # a level this high is a number of molecules already
_FEWEST_AT_START = 5
_NEGLIGIBLE_START = 1e-4  # of the group's highest peak
_LARGEST_BIAS = 0.1  # the share by which whole molecules may shift a mean flux
_TRIED_FACTORS = 2.0 ** np.arange(14)
_SAMPLED_TIMES = 48


@dataclass(frozen=True)
class SizeGroup:
    """Species that reactions turn into one another. Sizes are molecules per unit of substance."""

    species: tuple[str, ...]
    sinks: tuple[str, ...]  # species that its reactions make, and that nothing reads or uses
    noise_terms: tuple[NoiseTerm, ...]  # the noise of its reactions at a size of 1
    jumps: float  # over the pilot run at a size of 1
    peak: float  # the highest amount of any of its species


class ReactionFluxes:
    """A network of one-way reactions along the pilot run, from which its groups are sized."""

    def __init__(
        self, network: Network, pilot: Pilot, products: Collection[str], has_sinks: bool
    ) -> None:
        """Without `has_sinks`, even a species that nothing reads ties its makers to one size."""
        self._has_sinks = has_sinks
        self._network, self._pilot, self._products = network, pilot, products
        self._values = ChainMap(pilot.values, initial_values(network))
        in_pilot = evaluator(self._values)
        self._changes = {
            r.id: {name: float(np.mean(in_pilot(by))) for name, by in network.changes(r).items()}
            for r in network.reactions
        }
        self._fluxes = {r.id: np.abs(self._as_course(in_pilot(r.rate))) for r in network.reactions}
        self._volumes = {
            name: self._as_course(in_pilot(volume_of(network, name)))
            for changes in self._changes.values()
            for name in changes
        }
        self.amounts = {
            name: self._as_course(pilot.values[name]) * volume
            for name, volume in self._volumes.items()
        }

    def _as_course(self, values: Any) -> np.ndarray:
        return np.broadcast_to(finite_or_zero(values), self._pilot.times.shape)

    @cached_property
    def groups(self) -> list[SizeGroup]:
        """The sets of species that reactions turn into one another, which must share a size."""
        used = {name for own in self._changes.values() for name, by in own.items() if by < 0}
        needed = read_by_laws(self._network) | used | set(self._products)
        needed = needed if self._has_sinks else set(self.amounts)
        linked, members = DisjointSet(self.amounts), dict[str, list[str]]()
        for reaction, changes in self._changes.items():
            members[reaction] = [name for name in changes if name in needed] or list(changes)
            for name in members[reaction][1:]:
                linked.merge(members[reaction][0], name)
        reactions: dict[str, list[str]] = {}
        for reaction, names in members.items():
            if names:
                reactions.setdefault(linked[names[0]], []).append(reaction)
        groups = []
        for own in reactions.values():
            species = dict.fromkeys(name for reaction in own for name in members[reaction])
            changed = dict.fromkeys(name for reaction in own for name in self._changes[reaction])
            sinks = tuple(name for name in changed if name not in species)
            noise = tuple(NoiseTerm(self._changes[name], self._fluxes[name]) for name in own)
            jumps = self._pilot.horizon * sum(float(self._fluxes[name].mean()) for name in own)
            peak = max(peak_of(self.amounts[name]) for name in species)
            groups.append(SizeGroup(tuple(species), sinks, noise, jumps, peak))
        return groups

    def size_from_large_levels(self, group: SizeGroup) -> float:
        """The size at which levels in the thousands are counts, or 0 if the group has none."""
        large = (n for n in group.species if peak_of(self._pilot.values[n]) >= COUNTS_FROM)
        return max((1 / peak_of(self._volumes[name]) for name in large), default=0.0)

    def least_size(self, group: SizeGroup, capacities: Mapping[str, float]) -> float:
        """The size below which whole molecules are too coarse for the group.

        `capacities` has the amount that each product could reach, if its gene is off in the run.
        """
        highest = max(group.peak, *(capacities.get(name, 0.0) for name in group.species))
        sizes = [self.size_from_large_levels(group), FEWEST_AT_PEAK / (highest or np.inf)]
        for name in group.species:
            start, peak = self.amounts[name][0], peak_of(self.amounts[name])
            if name in self._products:
                sizes.append(FEWEST_AT_PEAK / (capacities.get(name) or peak or np.inf))
            # Such a start may be all there ever is, as of an enzyme, and must survive rounding.
            if start > max(0.5 * peak, _NEGLIGIBLE_START * group.peak):
                sizes.append(_FEWEST_AT_START / start)
        least = max(sizes)
        for name in group.species if least else ():
            for reaction, law in self._biased_laws.get(name, ()):
                least = self._unbiased_size(name, reaction, law, least)
        return least

    @cached_property
    def _biased_laws(self) -> dict[str, list[tuple[str, Expr]]]:
        """For each species, the laws whose mean its noise can shift: all but mass action."""
        inline, laws = rule_inliner(self._network), dict[str, list[tuple[str, Expr]]]()
        for reaction in self._network.reactions:
            law = inline(reaction.rate)
            for name in identifiers(law):
                if name in self.amounts and not is_monomial(law, name):
                    laws.setdefault(name, []).append((reaction.id, law))
        return laws

    @cached_property
    def _throughputs(self) -> dict[str, float]:
        """The mean flux through each species, which is the larger of its gains and its losses."""
        gains, losses = dict.fromkeys(self.amounts, 0.0), dict.fromkeys(self.amounts, 0.0)
        for reaction, changes in self._changes.items():
            flux = float(self._fluxes[reaction].mean())
            for name, by in changes.items():
                (gains if by > 0 else losses)[name] += abs(by) * flux
        return {name: max(gains[name], losses[name]) for name in gains}

    def _unbiased_size(self, name: str, reaction: str, law: Expr, least: float) -> float:
        """The size from `least` up at which a species' Poisson noise hardly moves a law's mean."""
        changes = self._changes[reaction]
        throughputs = [self._throughputs[other] / abs(by) for other, by in changes.items() if by]
        allowed = _LARGEST_BIAS * min(throughputs, default=0.0)
        if not allowed:
            return least
        grid = np.linspace(0, len(self._pilot.times) - 1, 2 * _SAMPLED_TIMES + 1)
        indices = grid.astype(int)[1::2]
        levels = {n: self._as_course(self._values[n])[indices] for n in identifiers(law)}
        if name in changes:
            # A species that switches its own rate comes to rest on the switch, at any size.
            conditions = filter(is_condition, nodes(law))
            tests = {test: symbol(f"<test {i}>") for i, test in enumerate(conditions)}
            levels |= {held.name: evaluator(levels)(test) for test, held in tests.items()}
            law = rewriter(tests.get)(law)
        sizes = least * _TRIED_FACTORS[:, None]
        molecules = sizes * self._volumes[name][indices]  # in one unit of the level
        # The two-point Gauss rule for the Poisson distribution, which is 0 and 1 at a small mean.
        mean = np.maximum(levels[name], 0.0) * molecules
        spread = np.sqrt(mean + 0.25)
        with np.errstate(all="ignore"):
            counts = np.array([mean + 0.5 - spread, mean + 0.5 + spread, mean])
            rates = evaluator(levels | {name: counts / molecules})(law)
            low, high, middle = np.broadcast_to(rates, counts.shape)
            gaps = low + (high - low) * (spread - 0.5) / (2 * spread) - middle
        biases = np.abs(finite_or_zero(gaps).mean(axis=1))
        is_small = biases <= allowed
        # A bias that no size removes comes from a step in the law, not from scarcity.
        return float(sizes[is_small.argmax(), 0])
