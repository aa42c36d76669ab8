"""The mean time to a condition that is not rare, from runs that each go on until they meet it.

Unlike the weighted ensemble, this assumes nothing of how the times are distributed.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from .estimate import CONFIDENCE, Estimate
from .walkers import Walkers

_RUNS_AT_ONCE = 512
_GROWTH = 0.15  # a step is this share of the time so far
_SHARE_WITHOUT_ARRIVALS = 1 / 12  # of the jumps


def plain_runs(
    walkers: Walkers,
    precision: float,
    length: float,
    most_jumps: float,
    seed: int,
    watch: Callable[[], None],
) -> Estimate | None:
    """None as soon as it looks like taking more than `most_jumps`. `length` is the first step's."""
    random, times, seen = np.random.default_rng([seed, 1]), list[float](), []
    while True:
        states, count, elapsed = None, _RUNS_AT_ONCE, 0.0
        while count:
            step = max(length, _GROWTH * elapsed)
            states, arrivals = walkers.advance(
                states, count, step, int(random.integers(2**63)), watch
            )
            times += (elapsed + arrivals[np.isfinite(arrivals)]).tolist()
            states, elapsed = states[np.isinf(arrivals)], elapsed + step
            count, done = len(states), len(times) / (len(times) + len(states))
            seen.append((walkers.observed(states)[0], np.full(count, step)))
            if walkers.jumps > max(done, _SHARE_WITHOUT_ARRIVALS) * most_jumps or elapsed > 1e200:
                return None
        mean = float(np.mean(times))
        error = np.std(times, ddof=1) / math.sqrt(len(times)) / (mean or 1.0)
        factor = math.exp(special.stdtrit(len(times) - 1, 0.5 + CONFIDENCE / 2) * error)
        if factor - 1 <= precision or walkers.jumps > 0.5 * most_jumps:
            margins, waits = map(np.concatenate, zip(*seen, strict=True))
            return Estimate(mean, (mean / factor, mean * factor), True, margins, waits)
