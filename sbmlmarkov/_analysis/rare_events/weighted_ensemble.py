"""The mean time to a rare condition, by a weighted ensemble (Huber and Kim, 1996).

After each short step the walkers are ranked, and binned by the logarithm of the weight that is
ahead of them. Each bin is resampled to the same number of walkers, and keeps its weight. The weight
that arrives in each step is then unbiased. Once it arrives at a steady rate, the rest of the wait
is exponential. Independent ensembles give the interval.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy import special

from .estimate import CONFIDENCE, Estimate
from .outlook import Outlook
from .walkers import Walkers

_ENSEMBLES = 20
_WALKERS_IN_A_BIN = 28  # at a precision of 10%
_BIN_WIDTH = 1.0  # in the natural logarithm of the weight
_FIRST_BINS, _MOST_BINS = 8, 140  # the last has a weight of 1e-60
_STEPS_FOR_A_BIN = 5
_RANK_CHANGE = 0.9  # in one step, in the same logarithm
_JUMPS_IN_A_RESAMPLING = 300  # take about as long
_FEWEST_JUMPS_IN_A_STEP = 0.5
_LONGEST_STEP = 1e200  # which is reached where nothing fires any more
# An estimate that first looks good has been lucky, so the run goes on to so many times its steps.
_CONFIRMATION = 2.5
_FIRST_CHECK, _CHECK_AGAIN = 60, 1.25  # in steps, and as a factor


class WeightedEnsemble:
    def __init__(
        self, walkers: Walkers, precision: float, first_length: float, memory: float, seed: int
    ) -> None:
        """`memory` is the time in which the model forgets where it started."""
        self._walkers, self._precision, self._memory = walkers, precision, memory
        self._random, self._length = np.random.default_rng(seed), first_length
        self._in_a_bin = int(_WALKERS_IN_A_BIN * np.clip((0.1 / precision) ** 2, 0.6, 36))
        self._lengths: list[float] = []
        self._arrived: list[np.ndarray] = []  # these two by step, and then by ensemble
        self._waited: list[np.ndarray] = []
        self._seen: list[tuple[np.ndarray, np.ndarray]] = []
        self._states: np.ndarray | None = None
        self._ensembles = np.arange(_ENSEMBLES).repeat(4 * self._in_a_bin)
        self._weights = np.full(len(self._ensembles), 0.25 / self._in_a_bin)
        self._features, self._ranks = np.zeros((0, 0)), np.zeros(0)
        self._outlook: Outlook | None = None
        self._was_steady = False

    def run(self, watch: Callable[[], None]) -> Estimate | None:
        """Go on until the estimate is precise or `watch` ends it. None if too little arrived."""
        next_check = float(_FIRST_CHECK)
        with suppress(TimeoutError):
            while len(self._weights) and self._length < _LONGEST_STEP:
                self._step(watch)
                if len(self._lengths) >= next_check:
                    next_check *= _CHECK_AGAIN
                    found = self._estimate()
                    is_good = found and found.is_steady and found.precision <= self._precision
                    if is_good and self._was_steady:
                        return found
                    if is_good:
                        self._was_steady, next_check = True, _CONFIRMATION * len(self._lengths)
        return self._estimate() if self._lengths else None

    def _step(self, watch: Callable[[], None]) -> None:
        walkers, length, weights = self._walkers, self._length, self._weights
        seed, jumps = int(self._random.integers(2**63)), walkers.jumps
        states, arrivals = walkers.advance(self._states, len(weights), length, seed, watch)
        margins, features = walkers.observed(states)
        is_waiting, waits = np.isinf(arrivals), weights * np.minimum(arrivals, length)
        self._lengths.append(length)
        self._arrived.append(np.bincount(self._ensembles, weights * ~is_waiting, _ENSEMBLES))
        self._waited.append(np.bincount(self._ensembles, waits, _ENSEMBLES))
        self._outlook = self._outlook or Outlook(features.shape[1])
        if self._states is not None:
            self._outlook.learn(self._features, features)
        kept, ensembles = np.flatnonzero(is_waiting), self._ensembles[is_waiting]
        stride = 1 + len(kept) // 1000
        self._seen.append((margins[kept[::stride]], stride * waits[kept[::stride]]))
        scores = self._outlook.scores(features)[kept]
        ranks, chosen, weights = self._resampled(ensembles, scores, weights[kept])
        if self._states is not None and len(kept):
            is_ahead = self._ranks[kept] >= np.median(self._ranks[kept])
            changes = (ranks - self._ranks[kept])[is_ahead]
            self._adapt_length(changes, (walkers.jumps - jumps) / len(states))
        self._states, self._features = states[kept[chosen]], features[kept[chosen]]
        self._ensembles, self._ranks, self._weights = ensembles[chosen], ranks[chosen], weights

    def _resampled(
        self, ensembles: np.ndarray, scores: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each walker's rank, the walkers that are chosen to go on, and their weights."""
        ranks, chosen, new_weights = np.zeros(len(scores)), [np.zeros(0, int)], [np.zeros(0)]
        firsts = np.searchsorted(ensembles, np.arange(_ENSEMBLES + 1))
        for first, end in pairwise(firsts):
            if first == end:
                continue
            order = first + np.argsort(-scores[first:end])
            falling, ahead = -scores[order], np.cumsum(weights[order])
            with_ties = ahead[np.searchsorted(falling, falling, side="right") - 1]
            ranks[order] = -np.log(with_ties / ahead[-1])
            bins = np.minimum(ranks[order] // _BIN_WIDTH, self._deepest_bin())
            upper = ahead[np.append(np.flatnonzero(np.diff(bins)), -1)]
            lower = np.append(0.0, upper[:-1])
            # Systematic resampling: evenly spaced points in each bin's weight.
            each = (upper - lower) / self._in_a_bin
            places = np.arange(self._in_a_bin) + self._random.random((len(each), 1))
            points = (lower[:, None] + each[:, None] * places).ravel()
            chosen.append(order[np.minimum(np.searchsorted(ahead, points), len(order) - 1)])
            new_weights.append(each.repeat(self._in_a_bin))
        return ranks, np.concatenate(chosen), np.concatenate(new_weights)

    def _deepest_bin(self) -> int:
        """Bins are added slowly, since a tail that is followed too far wastes most walkers."""
        return min(_FIRST_BINS + len(self._lengths) // _STEPS_FOR_A_BIN, _MOST_BINS)

    def _adapt_length(self, changes: np.ndarray, jumps: float) -> None:
        """Steps are as long as lets the ranks of the leading walkers change by a bin or two."""
        change = float(np.minimum(np.abs(changes), 5.0).mean())
        gain = 0.3 if len(self._lengths) < _FIRST_CHECK else 0.05
        # Where resampling costs more than the jumps, longer steps pay.
        wanted = _RANK_CHANGE * (1 + 1 / (1 + jumps / _JUMPS_IN_A_RESAMPLING))
        factor = float(np.clip(wanted / max(change, 1e-9), 0.3, 3.0)) ** gain
        self._length *= 1.3 if jumps < _FEWEST_JUMPS_IN_A_STEP else factor

    def _estimate(self) -> Estimate | None:
        arrived, waited = np.array(self._arrived), np.array(self._waited)
        ends, left = (
            np.cumsum(self._lengths),
            np.bincount(self._ensembles, self._weights, _ENSEMBLES),
        )
        late = np.searchsorted(ends, 0.5 * ends[-1])
        if not len(self._weights):
            return self._with_interval(waited.sum(axis=0), left, left, left + 1, True, 0)
        if (arrived[late:].sum(axis=0) == 0).any():
            return None
        # The rate has settled at three times the time that it took to come half way.
        rate = arrived[late:].sum() / waited[late:].sum()
        risen = ends[np.argmax(arrived.sum(axis=1) >= 0.5 * rate * waited.sum(axis=1))]
        settled = max(3 * risen, 4 * self._memory, 0.2 * ends[-1])
        first = min(int(np.searchsorted(ends, settled)), int(late))
        middle = (first + len(ends) + 1) // 2
        early_rates, late_rates = (
            arrived[part].sum(axis=0) / (waited[part].sum() or np.nan)
            for part in (slice(first, middle), slice(middle, None))
        )
        trend = late_rates - early_rates
        errors = 4.0 if self._was_steady else 2.5  # a second look overrules only a clear trend
        is_level = abs(trend.mean()) < errors * trend.std(ddof=1) / math.sqrt(_ENSEMBLES)
        is_over = left.sum() / rate < 1e-3 * waited.sum()
        is_steady = bool(is_over or (is_level and settled <= 0.5 * ends[-1]))
        window = arrived[first:].sum(axis=0), waited[first:].sum(axis=0)
        return self._with_interval(waited.sum(axis=0), left, *window, is_steady, first)

    def _with_interval(
        self,
        so_far: np.ndarray,
        left: np.ndarray,
        arrived: np.ndarray,
        waited: np.ndarray,
        is_steady: bool,
        first: int,
    ) -> Estimate:
        """The wait so far, and that of the weight that is `left`, at the rate of the last window.

        The interval is from the jackknife over the ensembles, in the logarithm.
        """
        sums = np.array([so_far, left, arrived, waited])
        means = np.hstack([sums.sum(axis=1, keepdims=True) - sums, sums.sum(axis=1, keepdims=True)])
        means /= np.append(np.full(_ENSEMBLES, _ENSEMBLES - 1), _ENSEMBLES)
        times = means[0] + (means[1] * means[3] / means[2] if left.any() else 0.0)
        mean = float(times[-1])
        error = np.log(times[:-1]).std() * math.sqrt(_ENSEMBLES - 1) if times.all() else 0.0
        factor = math.exp(special.stdtrit(_ENSEMBLES - 1, 0.5 + CONFIDENCE / 2) * error)
        # What has yet to arrive waits as the walkers of the last window did.
        boost = 1 + (mean / means[0, -1] - 1) * so_far.sum() / waited.sum() if left.any() else 1.0
        margins = np.concatenate([margins for margins, _ in self._seen])
        waits = [w * (boost if step >= first else 1.0) for step, (_, w) in enumerate(self._seen)]
        return Estimate(
            mean, (mean / factor, mean * factor), is_steady, margins, np.concatenate(waits)
        )
