"""The sequential assembly chain, and its fit to fractional dwell times.

With m factors the states are: empty, 1 to m factors bound, elongating. Rates are in units of the
elongation rate, in the order on_1..on_m, off_1..off_m, initiation, on the last axis of an array.
"""

import numpy as np

from ..newton import Box, minimise

WEAKEST_BINDING = 0.01  # the least k_on / k_off that goes unpenalised
DEFAULT_PENALTY = 1e-3

# Both penalties are zero for a continuum of rates that fit equally well. This weight on the squared
# logarithms picks, of those, the rates nearest to the elongation rate.
TIE_BREAK = 1e-6

_WIDEST_LOGARITHM = 20.0


def residence_times(rates: np.ndarray) -> np.ndarray:
    """The mean time in each state per transcript, which is the stationary distribution unscaled.

    The same net flux crosses every step: on_i t_(i-1) - off_i t_i = 1.
    """
    on, off, initiation = split_rates(rates)
    count = on.shape[-1]
    times = np.ones((*rates.shape[:-1], count + 2))
    times[..., count] = 1 / initiation
    for step in reversed(range(count)):
        times[..., step] = (1 + off[..., step] * times[..., step + 1]) / on[..., step]
    return times


def passage_times(rates: np.ndarray) -> np.ndarray:
    """The mean time from first reaching each state to first reaching the next, with setbacks."""
    on, off, initiation = split_rates(rates)
    forward = np.concatenate([on, initiation[..., None]], axis=-1)
    times = np.ones((*rates.shape[:-1], on.shape[-1] + 2))
    times[..., 0] = 1 / forward[..., 0]
    for step in range(1, forward.shape[-1]):
        times[..., step] = (1 + off[..., step - 1] * times[..., step - 1]) / forward[..., step]
    return times


def split_rates(rates: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The on rates, the off rates and the initiation rate."""
    count = rates.shape[-1] // 2
    return rates[..., :count], rates[..., count:-1], rates[..., -1]


def fractions_of(times: np.ndarray, *, polymerase: bool) -> np.ndarray:
    """Each factor's share of the total occupancy, from the time in each state."""
    count = times.shape[-1] - 2
    holds = np.tri(count + 2, count, -1)  # whether each state has each factor bound
    holds[-1] = np.eye(count)[-1] * polymerase
    occupancy = times @ holds
    return occupancy / (times @ holds.sum(axis=1))[..., None]


def first_conflict(fractions: np.ndarray, *, polymerase: bool) -> int | None:
    """The index of the first factor with more signal than any rates allow, or None."""
    for factor in range(1, len(fractions)):
        before, own = fractions[factor - 1 : factor + 1]
        outlasts = polymerase and factor == len(fractions) - 1 and before > 0
        if own > before * (1 + 1e-9) and not outlasts:
            return factor
    return None


def fit_rates(fractions: np.ndarray, *, polymerase: bool, penalty: float) -> np.ndarray:
    """The rates that best reproduce each row of `fractions` (genes, factors).

    The cost is the squared misfit, plus `penalty` times two squared terms: one for binding weaker
    than `WEAKEST_BINDING`, and one for on rates that rise along the chain.
    """
    distinct, inverse = np.unique(fractions, axis=0, return_inverse=True)
    count = fractions.shape[1]

    def costs(points: np.ndarray, genes: np.ndarray) -> np.ndarray:
        times, logs = _times_and_log_rates(points)
        on, off, _ = split_rates(logs)
        misfit = fractions_of(times, polymerase=polymerase) - distinct[genes, None]
        too_weak = np.maximum(off - on + np.log(WEAKEST_BINDING), 0)
        speeding_up = np.maximum(np.diff(on), 0)
        penalties = _sum_of_squares(too_weak) + _sum_of_squares(speeding_up)
        return _sum_of_squares(misfit) + penalty * penalties + TIE_BREAK * _sum_of_squares(logs)

    widest = np.full(2 * count + 1, _WIDEST_LOGARITHM)
    starts = _start_points(distinct)[:, None]
    points, _ = minimise(costs, starts, Box(-widest, widest), tolerance=1e-13)
    return np.exp(_times_and_log_rates(points)[1])[inverse.ravel()]


def _times_and_log_rates(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The residence times and the logarithms of the rates that points of unknowns stand for.

    The unknowns are the logarithms of the residence times and of the off rates. The data bear on
    the times alone, so the valley of equally good fits is nearly straight.
    """
    count = points.shape[-1] // 2
    log_times, log_off = points[..., : count + 1], points[..., count + 1 :]
    times = np.ones((*points.shape[:-1], count + 2))
    times[..., :-1] = np.exp(log_times)
    log_on = np.log1p(np.exp(log_off) * times[..., 1:-1]) - log_times[..., :-1]
    return times, np.concatenate([log_on, log_off, -log_times[..., -1:]], axis=-1)


def _start_points(fractions: np.ndarray) -> np.ndarray:
    """Unknowns to start from, with times that follow the drop in signal after each factor."""
    genes, count = fractions.shape
    bound = np.maximum(-np.diff(fractions, append=0), 0.02) * count
    return np.hstack([np.zeros((genes, 1)), np.log(bound), np.zeros((genes, count))])


def _sum_of_squares(values: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", values, values)
