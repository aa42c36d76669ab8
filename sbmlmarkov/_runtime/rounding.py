"""Making whole molecules without bias. Counts are arrays of (state, run)."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_ROUNDING = 1e-9


def scrambled(bits: np.ndarray) -> np.ndarray:
    """Mix the bits of 64-bit words, as SplitMix64 does (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))


def next_words(words: np.ndarray) -> np.ndarray:
    """Each run's next random word, from its last."""
    return scrambled(words + _GOLDEN)


def as_uniform(words: np.ndarray) -> np.ndarray:
    """Random words as floats strictly between 0 and 1."""
    return ((words >> np.uint64(12)) + 0.5) * 2.0**-52


def rounded(counts: np.ndarray, words: np.ndarray) -> np.ndarray:
    """The counts as whole numbers, each rounded up with the probability of its fraction.

    One draw serves all the counts of a run (systematic sampling), so neighbours whose total is
    whole keep it.
    """
    wholes = np.floor(counts)
    fractions = np.where(np.isfinite(counts), counts, 0.0) % 1.0
    gained = np.floor(np.cumsum(fractions, axis=0) + as_uniform(words))
    return wholes + np.diff(gained, axis=0, prepend=0.0)


def thin(
    x: np.ndarray, portions: Sequence[tuple[int, int]], sizes: np.ndarray, words: np.ndarray
) -> None:
    """Replace each portion in `x` by a binomial draw with the same mean.

    A portion is a share of the molecules of one state, which an event has put into another or left
    in place. `sizes` has a row of counts and then one of shares for each. No molecule goes into two
    portions, and one that does not fit in what is left of its origin stays as it is.
    """
    origins, targets = np.array(portions).T
    counts, shares = sizes[::2], sizes[1::2]
    left, room = np.zeros_like(x), np.ones_like(x)
    left[origins] = counts
    seen, turns = Counter[int](), []
    for origin in origins:
        turns.append(seen[origin])
        seen[origin] += 1
    for turn in range(max(turns) + 1):
        now, words = np.equal(turns, turn), next_words(words)
        origin, share, mean = origins[now], shares[now], shares[now] * counts[now]
        fits = (share > 0) & (share <= room[origin] + _ROUNDING) & (room[origin] > 0)
        fits &= (x[targets[now]] >= mean * (1 - _ROUNDING)) & (left[origin] % 1 == 0)
        chances = np.where(fits, np.minimum(share / room[origin], 1.0), 0.0)
        drawn = _binomial(np.where(fits, left[origin], 0.0), chances, words)
        np.add.at(x, targets[now], np.where(fits, drawn - mean, 0.0))
        left[origin] -= drawn
        room[origin] -= np.where(fits, share, 0.0)


def _binomial(counts: np.ndarray, chances: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Binomial draws as (portion, run). Each run draws from a stream that its own word starts."""
    drawn, bits = np.where(chances == 1, counts, 0.0), np.random.PCG64(0)
    generator, state = np.random.Generator(bits), bits.state
    is_open = (counts > 0) & (counts < 2.0**53) & (chances < 1)
    trials = np.where(is_open, counts, 0.0).astype(np.int64)
    for run in np.flatnonzero(is_open.any(axis=0)).tolist():
        state["state"]["state"] = int(words[run]) * (2**64 + 1)
        bits.state = state
        drawn[:, run] += generator.binomial(trials[:, run], chances[:, run])
    return drawn
