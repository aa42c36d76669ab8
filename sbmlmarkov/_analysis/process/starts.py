"""The distribution at time 0, from which the simulators draw: rounded counts, and promoters."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..._counting.whole_counts import fractional_starts
from ..._equations.system import id_of
from ..._network.chains import chain_transitions
from ..._network.expressions import evaluator
from ..._network.firings import pools
from ..._runtime.stationary import stationary_distribution
from ..._support.errors import SimulationError
from .jump_process import JumpProcess


@dataclass(frozen=True)
class _Draw:
    """A random addition to some variables. It is made `repeats` times, independently."""

    rows: np.ndarray
    outcomes: np.ndarray  # (row, outcome)
    probabilities: np.ndarray
    repeats: int = 1


class Start:
    """Fixed numbers, to which independent draws are added."""

    def __init__(self, process: JumpProcess) -> None:
        self._process = process
        self._fixed = np.array([process.values[name] for name in process.variables], float)
        self._draws = list(self._promoter_draws())
        for draw in self._draws:
            self._fixed[draw.rows] = 0.0
        counted = [process.index[name] for name in sorted(process.system.counted)]
        for row in counted:
            if not 0 <= self._fixed[row] < 2.0**53:
                name = id_of(process.variables[row])
                raise SimulationError(
                    f"{name!r} starts at {self._fixed[row]:g} molecules, which is not a count. "
                    "Correct its initial value.",
                    element=name,
                )
        roundings = list(self._roundings(counted))
        self._fixed[counted] = np.round(self._fixed[counted])
        self._draws += roundings

    @property
    def log_size(self) -> float:
        """The logarithm, to base 10, of the number of states that have a chance."""
        kinds = ((len(draw.probabilities), draw.repeats) for draw in self._draws)
        return sum(math.log10(math.comb(count + repeats - 1, repeats)) for count, repeats in kinds)

    @property
    def mean(self) -> np.ndarray:
        mean = self._fixed.copy()
        for draw in self._draws:
            mean[draw.rows] += draw.repeats * draw.outcomes @ draw.probabilities
        return mean

    @property
    def likeliest(self) -> np.ndarray:
        state = self._fixed.copy()
        for draw in self._draws:
            state[draw.rows] += draw.repeats * draw.outcomes[:, draw.probabilities.argmax()]
        return state

    def spread(self) -> sparse.csr_array:
        """A matrix `B` with a row for each variable, such that `B B^T` is the covariance."""
        entries, rows, columns, count = [np.zeros(0)], [np.zeros(0, int)], [np.zeros(0, int)], 0
        for draw in self._draws:
            deviations = draw.outcomes - (draw.outcomes @ draw.probabilities)[:, None]
            entries.append((deviations * np.sqrt(draw.repeats * draw.probabilities)).ravel())
            rows.append(draw.rows.repeat(outcomes := len(draw.probabilities)))
            columns.append(np.tile(count + np.arange(outcomes), len(draw.rows)))
            count += outcomes
        places = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(entries), places), (len(self._fixed), count))

    def states(self, only: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The states as (variable, state), and their probabilities. Check `log_size` first.

        With `only`, a mask, the other variables are 0.
        """
        only = np.ones(len(self._fixed), bool) if only is None else only
        states = (self._fixed * only).astype(np.int64)[:, None]
        probabilities: np.ndarray = np.ones(1)
        for draw in (draw for draw in self._draws if only[draw.rows].all()):
            added = np.zeros((len(states), len(draw.probabilities)), np.int64)
            added[draw.rows] = draw.outcomes
            for _ in range(draw.repeats):
                sums = (states[:, :, None] + added[:, None, :]).reshape(len(states), -1)
                states, same = np.unique(sums, axis=1, return_inverse=True)
                chances = np.outer(probabilities, draw.probabilities)
                probabilities = np.bincount(same.ravel(), chances.ravel())
        return states, probabilities

    def _promoter_draws(self) -> Iterator[_Draw]:
        process = self._process
        transitions, evaluate = chain_transitions(process.network), evaluator(process.values)
        for chain in process.network.chains:
            if chain.starts_stationary and transitions[chain.id]:
                rates = np.zeros((len(chain.states),) * 2)
                for step in transitions[chain.id]:
                    rates[step.origin, step.target] += evaluate(step.rate)
                shares = stationary_distribution(rates)
                rows, possible = np.array([process.index[s] for s in chain.states]), shares > 1e-200
                yield _Draw(rows, np.eye(len(rows))[:, possible], shares[possible], chain.copies)

    def _roundings(self, counted: list[int]) -> Iterator[_Draw]:
        """Yield the draws of `_runtime.rounding`, and take the fractions off the fixed numbers."""
        process, whole = self._process, self._process.whole
        fixed = {process.variables[row]: self._fixed[row] for row in counted}
        if not (fractional := fractional_starts(fixed, fixed)):
            return
        for pool in pools(map(whole.changes, whole.reactions)):
            if fractional.keys().isdisjoint(pool):
                continue
            counts = {name: fixed.get(name, process.values[name]) for name in pool}
            names = sorted(fractional_starts(pool, counts), key=counts.__getitem__)
            sums = np.cumsum([counts[name] % 1 for name in names]).round(12)
            edges = np.unique([0.0, *(-sums % 1).round(12), 1.0])
            gained = np.floor(sums[:, None] + 0.5 * (edges[1:] + edges[:-1]))
            is_kept = [name in fixed for name in names]
            rows = np.array([process.index[name] for name in names if name in fixed])
            self._fixed[rows] = np.floor(self._fixed[rows])
            yield _Draw(rows, np.diff(gained, axis=0, prepend=0.0)[is_kept], np.diff(edges))
