"""Stationary distributions of continuous-time Markov chains."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .workspace import DrawnChain

_TINY = 1e-250


def stationary_distribution(rates: np.ndarray) -> np.ndarray:
    """The probabilities `[state, ...]` of a chain with the rates `[from, to, ...]`.

    This is the elimination of Grassmann, Taksar and Heyman (1985), for chains of up to a few
    hundred states. It never subtracts, so a probability of 1e-30 keeps its relative accuracy, which
    a linear solve would lose.
    """
    rates = np.array(rates, dtype=float)
    size = len(rates)
    if size == 2:  # the same arithmetic, for the commonest chain
        weights = np.array([np.maximum(rates[1, 0], _TINY), rates[0, 1]])
        with np.errstate(all="ignore"):
            return weights / (weights[1] + weights[0])
    linked = np.any(rates != 0, axis=tuple(range(2, rates.ndim)))
    origins, targets = np.nonzero(linked)
    band = int(np.abs(origins - targets).max(initial=1))
    probabilities = np.ones(rates.shape[1:])
    with np.errstate(all="ignore"):
        for last in range(size - 1, 0, -1):
            near = slice(max(last - band, 0), last)
            rates[last, last] = np.maximum(rates[last, near].sum(axis=0), _TINY)
            rates[near, near] += rates[near, last, None] * (rates[last, near] / rates[last, last])
        for state in range(1, size):
            inflow = (probabilities[:state] * rates[:state, state]).sum(axis=0)
            # Scaling as it goes keeps a steep ladder from overflowing.
            total = inflow + rates[state, state]
            probabilities[:state] *= rates[state, state] / total
            probabilities[state] = inflow / total
    return probabilities


class AlikeChains(NamedTuple):
    """Chains that differ only in their rates, so that thousands can be drawn together."""

    like: DrawnChain  # the first of them
    rows: np.ndarray  # (state, chain)
    first_rates: np.ndarray
    first_copies: np.ndarray  # how many gene copies come before each, in all chains

    def distributions(self, p: np.ndarray) -> np.ndarray:
        """The stationary distributions at the start as (state, chain), by run too if `p` is."""
        rates = np.zeros((len(self.rows), *self.rows.shape, *p.shape[1:]))
        for place, link in enumerate(zip(self.like.origins, self.like.targets, strict=True)):
            rates[link] += p[self.first_rates + place]
        return stationary_distribution(rates)


def alike_chains(chains: list[DrawnChain]) -> Iterator[AlikeChains]:
    kinds: dict[tuple[int, ...], list[int]] = {}
    for index, chain in enumerate(chains):
        kind = (chain.copies, len(chain.rows), *chain.amounts, *chain.origins, *chain.targets)
        kinds.setdefault(kind, []).append(index)
    copies = np.cumsum([0, *(chain.copies for chain in chains)])
    for own in kinds.values():
        rows, rates = zip(*((chains[i].rows, chains[i].first_rate) for i in own), strict=True)
        yield AlikeChains(chains[own[0]], np.array(rows).T, np.array(rates), copies[own])
