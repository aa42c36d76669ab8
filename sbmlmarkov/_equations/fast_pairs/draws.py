"""Splitting a group's totals into whole counts, drawn from its equilibrium.

Each sample brings a random word of its own, so its draw depends on no other sample.
"""

from collections.abc import Callable

import numpy as np
from sympy import Expr

from ..._runtime.rounding import as_uniform, next_words, scrambled
from .groups import Forms, Group

_WIDEST_ODDS = 1e100


def draw_counts(
    group: Group, evaluate: Callable[[Expr], np.ndarray], words: np.ndarray
) -> dict[str, np.ndarray]:
    """Each species' counts. `evaluate` gives a formula's value in each sample, as a flat array."""
    free = [np.maximum(evaluate(total), 0.0) for total in group.totals]
    counts: dict[str, np.ndarray] = {}
    if group.bound:
        binding = group.binding()
        most, excess = np.maximum(evaluate(binding.most), 0.0), evaluate(binding.excess)
        bound = draw_complexes(most, excess, evaluate(binding.affinity), words)
        parts = zip(free, group.content(group.bound.first), strict=True)
        free = [total - content * bound for total, content in parts]
        counts |= _shared_out(group.bound, bound, evaluate, words := _other_words(words))
    for forms, count in zip(group.free, free, strict=True):
        counts |= _shared_out(forms, count, evaluate, words := _other_words(words))
    return counts


def draw_binomial(count: np.ndarray, odds: np.ndarray, words: np.ndarray) -> np.ndarray:
    """How many of `count` molecules are in a state, which each is in with these odds."""
    from scipy.special import gammaln

    odds = _bounded(odds)
    share, log_odds = odds / (1 + odds), np.log(odds)

    def log_weight(k: np.ndarray, at: np.ndarray) -> np.ndarray:
        return k * log_odds[at] - gammaln(k + 1) - gammaln(count[at] - k + 1)

    variance = count * share / (1 + odds)
    return _draw_log_concave(log_weight, (count + 1) * share, variance, count, words)


def draw_complexes(
    most: np.ndarray, excess: np.ndarray, affinity: np.ndarray, words: np.ndarray
) -> np.ndarray:
    """The number of complexes. See `binding` for the arguments."""
    from scipy.special import gammaln

    affinity = _bounded(affinity)
    log_affinity, other = np.log(affinity), most + excess

    def log_weight(c: np.ndarray, at: np.ndarray) -> np.ndarray:
        free = gammaln(most[at] - c + 1) + gammaln(other[at] - c + 1)
        return c * log_affinity[at] - gammaln(c + 1) - free

    # The weights rise as long as K (most + 1 - c) (other + 1 - c) is above c.
    root = np.sqrt((affinity * excess) ** 2 + 2 * affinity * (most + other + 2) + 1)
    peak = 2 * affinity * (most + 1) * (other + 1) / (affinity * (most + other + 2) + 1 + root)
    return _draw_log_concave(log_weight, peak, peak / root, most, words)


def _shared_out(
    forms: Forms, count: np.ndarray, evaluate: Callable[[Expr], np.ndarray], words: np.ndarray
) -> dict[str, np.ndarray]:
    """A multinomial draw, as one binomial after another."""
    counts, names = {}, list(forms.weights)
    weights = [evaluate(weight) for weight in forms.weights.values()]
    for place in range(len(names) - 1, 0, -1):
        with np.errstate(all="ignore"):
            odds = weights[place] / sum(weights[:place])
        counts[names[place]] = draw_binomial(count, odds, words := next_words(~words))
        count = count - counts[names[place]]
    return counts | {forms.first: count}


def _other_words(words: np.ndarray) -> np.ndarray:
    """Words that are unrelated to those which `next_words` gives."""
    return scrambled(words ^ np.uint64(1))


def _bounded(odds: np.ndarray) -> np.ndarray:
    return np.clip(np.nan_to_num(odds), 1 / _WIDEST_ODDS, _WIDEST_ODDS)


def _draw_log_concave(
    log_weight: Callable[[np.ndarray, np.ndarray], np.ndarray],
    peak: np.ndarray,
    variance: np.ndarray,
    most: np.ndarray,
    words: np.ndarray,
) -> np.ndarray:
    """Whole numbers from 0 to `most`, by rejection. Their weights rise up to `peak`, then fall.

    `log_weight` takes the numbers and the samples that they belong to. The envelope is flat around
    the mode, and beyond that follows the chord from the mode, which lies above a concave function.
    The `variance` need only be rough, as it sets no more than the width of the flat part.
    """
    waiting, most = np.arange(len(words)), np.floor(most)
    mode, reach = np.minimum(np.floor(peak), most), np.ceil(np.sqrt(variance)) + 1
    top = log_weight(mode, waiting)

    def log_height(k: np.ndarray, at: np.ndarray) -> np.ndarray:
        inside = np.clip(k, 0, most[at])
        return np.where(k == inside, log_weight(inside, at) - top[at], -np.inf)

    lowest = np.maximum(mode - reach + 1, 0)
    flat = np.minimum(mode + reach - 1, most) - lowest + 1
    # Rounding must not leave a tail that never falls.
    edges = np.minimum([log_height(mode + side * reach, waiting) for side in (-1, 1)], -1e-3)
    left, right = np.exp(edges) / -np.expm1(edges / reach)
    drawn = mode.copy()
    waiting = waiting[np.isfinite(top + flat + left + right) & (most > 0)]
    words = words[waiting]
    while len(at := waiting):
        where, depth, test = (as_uniform(words := next_words(words)) for _ in range(3))
        where *= flat[at] + left[at] + right[at]
        is_flat, is_right = where < flat[at], where >= flat[at] + left[at]
        slope = np.maximum(edges[is_right.astype(int), at], -1e300) / reach[at]
        distance = reach[at] + np.floor(np.log(depth) / slope)
        in_tail = mode[at] + np.where(is_right, distance, -distance)
        k = np.where(is_flat, lowest[at] + np.floor(where), in_tail)
        is_kept = np.log(test) + np.where(is_flat, 0.0, slope * distance) < log_height(k, at)
        drawn[at[is_kept]] = k[is_kept]
        waiting, words = at[~is_kept], words[~is_kept]
    return drawn
