"""Plain simulators of a mass-action network, which share no code with the kernels."""

import numpy as np


def _propensities(arrays, x, counted):
    """As (run, reaction). A species that flows enters as a power, not as a falling factorial."""
    rates = np.tile(arrays.rate_constants, (len(x), 1))
    for species, reaction in zip(*np.nonzero(arrays.reactants), strict=True):
        for taken in range(int(arrays.reactants[species, reaction])):
            rates[:, reaction] *= np.maximum(x[:, species] - taken * counted[species], 0)
    return rates


def _choice(rates, rng):
    sums = np.cumsum(rates, axis=1)
    return (sums < rng.random((len(rates), 1)) * sums[:, -1:]).sum(axis=1)


def direct_method(arrays, t_end, runs, seed):
    """The counts at `t_end`, by species."""
    rng, counted = np.random.default_rng(seed), np.ones(len(arrays.species))
    x, t, going = np.tile(arrays.initial_counts, (runs, 1)), np.zeros(runs), np.arange(runs)
    while len(going):
        rates = _propensities(arrays, x[going], counted)
        t[going] += rng.exponential(1 / rates.sum(axis=1))
        rates, going = rates[t[going] < t_end], going[t[going] < t_end]
        x[going] += arrays.stoichiometry.T[_choice(rates, rng)]
    return dict(zip(arrays.species, x.T, strict=True))


def jumps_and_flow(arrays, discrete, t_end, runs, seed, *, bound):
    """Whatever changes a discrete species jumps, by thinning of a Poisson process of rate `bound`.

    Between its points, the rest takes a step of the midpoint rule.
    """
    rng = np.random.default_rng(seed)
    counted = np.isin(arrays.species, list(discrete))
    jumps = arrays.stoichiometry[counted].any(axis=0)

    def slopes(x):
        return _propensities(arrays, x, counted)[:, ~jumps] @ arrays.stoichiometry.T[~jumps]

    x, t = np.tile(arrays.initial_counts, (runs, 1)), np.zeros(runs)
    while (t < t_end).any():
        arrival = np.minimum(t + rng.exponential(1 / bound, runs), t_end)
        step, t = (arrival - t)[:, None], arrival
        x += step * slopes(x + step / 2 * slopes(x))
        rates = _propensities(arrays, x, counted) * jumps
        assert rates.sum(axis=1).max() < bound
        fires = (t < t_end) & (rng.random(runs) * bound < rates.sum(axis=1))
        x[fires] += arrays.stoichiometry.T[_choice(rates[fires], rng)]
    return dict(zip(arrays.species, x.T, strict=True))
