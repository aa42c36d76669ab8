"""Ranking walkers by how likely they are to meet the condition soon.

The condition's margin alone is a poor guide: an mRNA or a promoter leads the protein that it reads.
So a linear model of one step is fitted to the walkers, and foretells the margin. A poor ranking
costs only precision, since any resampling is unbiased.
"""

import numpy as np

_DOUBLINGS = 8  # the model looks 1, 2, 4 and so on steps ahead
_MOST_IN_A_FIT = 4000  # walkers of one step
_MEMORY = 0.2  # the share of all steps so far over which older ones are forgotten


class Outlook:
    """Features are as `Walkers.observed` gives them."""

    def __init__(self, features: int) -> None:
        self._sums, self._steps = np.zeros((2 * features, 2 * features)), 0
        self._scores = np.eye(features)[:, 1:2]

    def scores(self, features: np.ndarray) -> np.ndarray:
        """The margin that is foretold, in its standard deviations, where that is highest."""
        return (self._scores.T @ features.T).max(axis=0)

    def learn(self, before: np.ndarray, after: np.ndarray) -> None:
        stride = 1 + len(before) // _MOST_IN_A_FIT
        both, size = np.hstack([before[::stride], after[::stride]]), before.shape[1]
        self._steps += 1
        self._sums *= 1 - 1 / (3 + _MEMORY * self._steps)
        self._sums += both.T @ both / len(both)
        if self._steps % (5 + self._steps // 20):
            return
        sums = self._sums / self._sums[0, 0]
        known, mixed, later = sums[:size, :size], sums[:size, size:], sums[size:, size:]
        step = np.linalg.lstsq(known, mixed, rcond=1e-11)[0]
        noise, scores = later - mixed.T @ step, []
        for _ in range(_DOUBLINGS):
            if 0 < noise[1, 1] < np.inf:
                scores.append(step[:, 1] / np.sqrt(noise[1, 1]))
            step, noise = step @ step, noise + step.T @ noise @ step
        if scores and np.isfinite(scores).all():
            self._scores = np.array(scores).T
