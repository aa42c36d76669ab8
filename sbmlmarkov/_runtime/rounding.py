"""Making the first counts of runs whole without bias. Counts are arrays of (state, run)."""

import numpy as np

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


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
