"""A promoter as the converted network has it, beside the source terms that it replaces.

Nothing here knows how the chain was built: it reads the reactions that were written.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, starmap
from typing import Any

import numpy as np
from sympy import Expr

from ..._counting.counts import CountedNetwork
from ..._detection.regulation import Regulation
from ..._equations.courses import finite_or_zero
from ..._network.chains import BINDING_TERMS, chains_by_promoter, promoter_of_states
from ..._network.expressions import identifiers, substitute
from ..._network.network import Chain, Network
from ..._network.operators import ONE, ZERO
from ..._network.valuation import Valuation, ValuesAt, valuation_of
from ..._runtime.stationary import stationary_distribution
from ..._support.numbers import significant

Levels = Mapping[str, Any]
RateTerms = Sequence[tuple[Expr, Expr]]  # each a rate, and what one unit of it does to the product

_MOST_RATES = 2_000_000  # entries of rate matrices held in memory at once


@dataclass(frozen=True, slots=True)
class NetworkPair:
    """The source's and the converted network's values, and the scales between their units."""

    source: Valuation
    converted: Valuation
    scales: Mapping[str, Expr]

    def converted_at(self, levels: Levels) -> ValuesAt:
        """The converted network's values at levels that are given in the source's units."""
        unscaled = self.converted.at(levels)
        scales = {name: unscaled.evaluate(self.scales.get(name, ONE)) for name in levels}
        return self.converted.at({name: level * scales[name] for name, level in levels.items()})


@dataclass(frozen=True, slots=True)
class Flux:
    """The regulated rate of change of one product, as each of the two networks has it."""

    source: RateTerms
    converted: RateTerms
    scale: Expr  # the converted rate over the source's


@dataclass(frozen=True, slots=True)
class ResponseCurve:
    """One promoter's rate of synthesis as a function of `levels` in the source's units.

    Levels may be arrays that broadcast, and results then have their shape as the last axes.
    """

    chains: Sequence[Chain]
    transitions: Sequence[tuple[int, int, Expr]]  # origin, target and the reaction's rate
    fluxes: Mapping[str, Flux]  # by product
    networks: NetworkPair

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(state for chain in self.chains for state in chain.states)

    def inputs(self) -> list[str]:
        """The ids of the source that the curve depends on."""
        rates = [rate for *_, rate in self.transitions]
        rates += [rate for flux in self.fluxes.values() for rate, _ in flux.converted]
        terms = [rate for flux in self.fluxes.values() for rate, _ in flux.source]
        read = (*self.networks.converted.reads(rates), *self.networks.source.reads(terms))
        return [name for name in dict.fromkeys(read) if name in self.networks.source.initial]

    def rates(self, levels: Levels) -> np.ndarray:
        """The transition rates of one copy of the promoter, as `[origin, target, ...]`."""
        point = self.networks.converted_at(levels)
        point.update(dict.fromkeys(self.states, 1.0))
        size = len(self.states)
        rates = np.zeros((size, size, *_shape(levels)))
        for origin, target, rate in self.transitions:
            rates[origin, target] += point.evaluate(rate)
        return rates

    def stationary(self, levels: Levels) -> np.ndarray:
        """The stationary probabilities as `[state, ...]`, solved in parts to bound the memory."""
        shape, most = _shape(levels), max(_MOST_RATES // len(self.states) ** 2, 1)
        if math.prod(shape) <= most:
            rates = self.rates(levels)
            return np.concatenate([stationary_distribution(rates[s, s]) for s in self._spans()])
        flat = {name: np.broadcast_to(level, shape).ravel() for name, level in levels.items()}
        parts = [
            self.stationary({name: level[start : start + most] for name, level in flat.items()})
            for start in range(0, math.prod(shape), most)
        ]
        return np.concatenate(parts, axis=1).reshape(-1, *shape)

    def mean_counts(self, levels: Levels) -> dict[str, np.ndarray]:
        """The stationary number of gene copies in each state, by the state's id."""
        counts = self.chains[0].copies * self.stationary(levels)
        return dict(zip(self.states, counts, strict=True))

    def responses(self, levels: Levels) -> dict[str, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each product: its stationary rate, the source's rate, and the source's gross rate.

        The last is the sum of the terms' absolute values, against which errors are measured.
        """
        source, converted = self.networks.source.at(levels), self.networks.converted_at(levels)
        converted.update(self.mean_counts(levels))
        zero = np.zeros(_shape(levels))
        responses = {}
        with np.errstate(all="ignore"):
            for product, flux in self.fluxes.items():
                wanted = _term_values(flux.source, source)
                made = sum(_term_values(flux.converted, converted), zero)
                found = made / converted.evaluate(flux.scale)
                responses[product] = (found, sum(wanted, zero), sum(map(np.abs, wanted), zero))
        return responses

    def activities(self, levels: Levels) -> tuple[float, ...]:
        """What each state makes, averaged over the levels, as a share of the most that any does.

        Any other chains are at their stationary distribution.
        """
        states, size, shape = self.states, len(self.states), _shape(levels)
        point = self.networks.converted_at(levels)
        one_each = np.eye(size).reshape(size, size, *(1 for _ in shape))
        if len(self.chains) > 1:
            is_own = np.zeros_like(one_each, bool)
            for span in self._spans():
                is_own[span, span] = True
            one_each = np.where(is_own, one_each, self.stationary(levels)[:, None])
        point.update(zip(states, one_each, strict=True))
        made = np.zeros((size, *shape))
        for flux in self.fluxes.values():
            with np.errstate(all="ignore"):
                made = made + np.abs(sum(_term_values(flux.converted, point)))
        totals = finite_or_zero(made).reshape(size, -1).sum(axis=1)
        return tuple(significant(share, 12) for share in totals / (totals.max() or 1.0))

    def errors(self, levels: Levels) -> tuple[float, float]:
        """The largest relative error, and the largest distance as a share of the highest rate."""
        relative = distance = 0.0
        for found, wanted, size in self.responses(levels).values():
            known = np.isfinite(size)
            gaps, highest = np.abs(found - wanted)[known], size[known].max(initial=0.0)
            gaps[np.isnan(gaps)] = np.inf
            if highest > 0:
                # Below this floor a source that is written as 1 - Hill is rounding error.
                relative = max(relative, (gaps / np.maximum(size[known], 1e-10 * highest)).max())
                distance = max(distance, gaps.max() / highest)
            elif gaps.any():
                relative = distance = math.inf
        return float(relative), float(distance)

    def _spans(self) -> Iterator[slice]:
        """Where each chain's states are in `states`."""
        return starmap(slice, pairwise([0, *accumulate(len(c.states) for c in self.chains)]))


def network_pair(
    source: Valuation, counted: CountedNetwork, overrides: Mapping[str, float] | None = None
) -> NetworkPair:
    """Pair the two networks' values. `overrides` are for the converted one, in its units."""
    added = {p.id for p in counted.network.parameters if p.id not in source.initial}
    converted = valuation_of(counted.network, derived=added, overrides=overrides)
    return NetworkPair(source, converted, counted.scales)


def read_curves(
    source: Network, counted: CountedNetwork, regulations: Iterable[Regulation], pair: NetworkPair
) -> dict[str, ResponseCurve]:
    """Read each promoter's curve from the counted network's reactions and rate rules.

    `regulations` are as detection found them, whatever architecture took their place.
    """
    network = counted.network
    owners, chains = promoter_of_states(network), chains_by_promoter(network)
    places = {
        state: place
        for own in chains.values()
        for place, state in enumerate(state for chain in own for state in chain.states)
    }
    transitions: dict[str, list[tuple[int, int, Expr]]] = {name: [] for name in chains}
    made: dict[tuple[str, str], list[tuple[Expr, Expr]]] = {}
    for reaction in network.reactions:
        state = next((name for name in identifiers(reaction.rate) if name in owners), None)
        if state is None:
            continue
        changes = network.changes(reaction)
        # Sequestration moves a regulator, which may be the product, without making any.
        only_binds = state in changes and reaction.label.sbo in BINDING_TERMS.values()
        for name, change in changes.items():
            if name not in owners and not only_binds:
                made.setdefault((owners[state], name), []).append((reaction.rate, change))
            elif name in owners and name != state:
                transitions[owners[state]].append((places[state], places[name], reaction.rate))
    for rule in network.rate_rules:
        states = [name for name in identifiers(rule.expression) if name in owners]
        for owner in dict.fromkeys(owners[state] for state in states):
            own = {state: ZERO for state in states if owners[state] == owner}
            rest = substitute(rule.expression, own)
            made[owner, rule.variable] = [(rule.expression - rest, ONE)]

    curves = {}
    for gene in regulations:
        wanted: dict[str, list[tuple[Expr, Expr]]] = {}
        scales = {}
        for output in gene.outputs:
            original = source.reactions_by_id.get(output.producer)
            changes = source.changes(original) if original else {output.producer: ONE}
            for name, change in changes.items():
                signed = -change if output.backward else change
                wanted.setdefault(name, []).append((output.term, signed))
                scales[name] = (
                    counted.sizes.symbol_of(name) if original else counted.scales.get(name, ONE)
                )
        fluxes = {
            name: Flux(terms, made.get((gene.id, name), []), scales[name])
            for name, terms in wanted.items()
        }
        curves[gene.id] = ResponseCurve(chains[gene.id], transitions[gene.id], fluxes, pair)
    return curves


def _shape(levels: Levels) -> tuple[int, ...]:
    return np.broadcast_shapes(*map(np.shape, levels.values()))


def _term_values(terms: RateTerms, point: ValuesAt) -> list[Any]:
    return [point.evaluate(rate) * point.evaluate(factor) for rate, factor in terms]
