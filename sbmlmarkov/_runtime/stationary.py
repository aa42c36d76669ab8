"""Stationary distributions of continuous-time Markov chains."""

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


def chain_distributions(chains: list[DrawnChain], p: np.ndarray) -> list[np.ndarray]:
    """The stationary distribution of each promoter, at the rates that it has at the start.

    If `p` has a column for each run, so does each distribution.
    """
    distributions = []
    for chain in chains:
        rates = np.zeros((len(chain.rows), len(chain.rows), *p.shape[1:]))
        np.add.at(
            rates, (chain.origins, chain.targets), p[chain.first_rate :][: len(chain.origins)]
        )
        distributions.append(stationary_distribution(rates))
    return distributions
