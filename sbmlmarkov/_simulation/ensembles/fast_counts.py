"""Drawing the counts of held pairs for the samples, in which a kernel leaves only their totals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sympy import Expr

from ..._equations.fast_pairs.draws import draw_counts
from ..._equations.fast_pairs.groups import Group
from ..._network.values import of_runs
from ..._runtime.rounding import scrambled
from ..results.recording import Columns

_MOST_AT_ONCE = 2**16  # samples
_ROUNDED_BITS = np.uint64(12)  # of a time, in which two grids may differ


def draw_fast_counts(
    columns: Columns, groups: Sequence[Group], seed: int | None, first_run: int, first_point: int
) -> None:
    """Split the groups' totals in place, from `first_point` on.

    A draw depends on the seed, the run and the time, and on no other sample.
    """
    times, samples = columns.times[first_point:], columns.samples[:, first_point:]
    if not len(times):
        return
    moments = ((times.astype(float).view(np.uint64) >> _ROUNDED_BITS - 1) + 1) >> 1
    keys = np.random.SeedSequence(seed, spawn_key=(0, 0, 0)).generate_state(1, np.uint64)
    step = max(_MOST_AT_ONCE // len(times), 1)
    for start in range(0, len(samples), step):
        runs = slice(start, start + step)
        initial = of_runs(columns.initial, runs)
        part = replace(columns, initial=initial, times=times, samples=samples[runs])
        numbers = np.arange(len(part.samples), dtype=np.uint64) + np.uint64(first_run + start)
        words = scrambled(scrambled(keys + numbers)[:, None] + moments).ravel()
        for group in groups:
            _draw_group(part, group, words)


def _draw_group(columns: Columns, group: Group, words: np.ndarray) -> None:
    def evaluate(formula: Expr) -> np.ndarray:
        return columns.evaluate(formula).astype(float).ravel()

    index = columns.index
    own = scrambled(words + np.uint64(index[group.free[0].first]))
    for name, counts in draw_counts(group, evaluate, own).items():
        columns.samples[:, :, index[name]] = counts.reshape(columns.samples.shape[:2])
