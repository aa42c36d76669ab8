"""Each run's random numbers and first state, from the seed and the run's index alone."""

from typing import Any

import numpy as np

from ..rounding import as_uniform, following, rounded, scrambled
from ..stationary import stationary_distribution
from ..workspace import Layout

_FIXED_WORDS = 6  # four for the stream, one for the first wait, one for rounding and events


def chain_distributions(chains: list[Any], p: np.ndarray) -> list[np.ndarray]:
    distributions = []
    for rows, _, _, origins, targets, first in chains:
        rates = np.zeros((len(rows), len(rows)))
        np.add.at(rates, (origins, targets), p[first : first + len(origins)])
        distributions.append(stationary_distribution(rates))
    return distributions


def random_words(layout: Layout, seed: int, first: int, count: int) -> np.ndarray:
    """As (word, run). Philox counts, so any run's words can be had without the others'."""
    blocks = -(-(_FIXED_WORDS + sum(chain[2] for chain in layout.chains)) // 4)
    key = np.random.SeedSequence(seed).generate_state(2, np.uint64)
    words = np.random.Philox(key=key, counter=first * blocks).random_raw(4 * blocks * count)
    return np.asarray(words).reshape(count, -1).T


def first_states(
    layout: Layout, p: np.ndarray, distributions: list[np.ndarray], words: np.ndarray
) -> np.ndarray:
    """As (state, run): whole molecules where they jump, and promoters drawn."""
    start = p[layout.start : layout.start + len(layout.names)]
    x, draws = np.repeat(start[:, None], words.shape[1], axis=1), scrambled(words[5])
    for pool in layout.pools:
        if (start[pool] != np.floor(start[pool])).any():
            # The scarce forms go side by side, since a total that is whole matters most to them.
            rows, draws = sorted(pool, key=start.__getitem__), following(draws)
            x[rows] = rounded(x[rows], draws)
    runs, uniforms = np.arange(words.shape[1]), iter(as_uniform(words[_FIXED_WORDS:]))
    for (rows, amounts, copies, *_), weights in zip(layout.chains, distributions, strict=True):
        x[rows] = 0.0
        for _ in range(copies):
            drawn = np.searchsorted(np.cumsum(weights)[:-1], next(uniforms))
            x[np.array(rows)[drawn], runs] += np.array(amounts)[drawn]
    return x
