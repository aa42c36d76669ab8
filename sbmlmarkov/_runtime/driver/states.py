"""The state of a run, and how it starts from the seed and the run's index alone."""

from dataclasses import dataclass

import numpy as np

from ..events.event_queue import PendingEvents
from ..rounding import as_uniform, next_words, rounded, scrambled
from ..workspace import (
    HAZARD_LEFT,
    JUMPS,
    NEXT_DRAW,
    OWNER,
    PAUSED,
    REPAIRED_LAW,
    REPAIRS,
    STATE,
    STATUS,
    STEP,
    STREAM,
)
from .simulator import Simulator

_FIXED_WORDS = 6  # four for the stream, one for the first wait, one for rounding and events


@dataclass(frozen=True)
class RunStates:
    """All that some consecutive runs need to go on. A copy goes on just as the original does."""

    first: int  # the index of the first run
    table: np.ndarray  # a row a run: time, states, random stream and the rest (see `workspace`)
    is_stiff: np.ndarray  # whether each run has gone over to the implicit kernel
    events: PendingEvents

    @property
    def jumps(self) -> float:
        return float(self.table[:, JUMPS].sum())

    @property
    def repairs(self) -> np.ndarray:
        """For each run in which a law was negative or 0/0: how often, and the last law's index."""
        rows = self.table[self.table[:, REPAIRS] > 0]
        return np.column_stack([rows[:, REPAIRS], rows[:, REPAIRED_LAW] - 1]).astype(np.int64)


def starting_states(simulator: Simulator, runs: range) -> RunStates:
    """The runs at time 0, paused so that the events of that time come first."""
    layout, words = simulator.layout, _random_words(simulator, runs)
    table = np.zeros((len(runs), STATE + len(layout.names) + layout.pausing_roots))
    table[:, OWNER], table[:, STATUS], table[:, STEP] = np.arange(len(runs)), PAUSED, 1e-6
    table[:, NEXT_DRAW] = 0.5 * simulator.dt  # each draw stands for the interval around it
    table[:, STREAM:STATE] = words[:4].T.view(float)
    table[:, HAZARD_LEFT] = -np.log(as_uniform(words[4]))
    table[:, STATE : STATE + len(layout.names)] = _first_values(simulator, words).T
    is_stiff = np.full(len(runs), simulator.starts_stiff)
    return RunStates(runs.start, table, is_stiff, PendingEvents(simulator.events, words[5]))


def _random_words(simulator: Simulator, runs: range) -> np.ndarray:
    """Random words as (word, run). Philox is a counter, so a run's words need no other run's."""
    blocks = -(-(_FIXED_WORDS + sum(chain.copies for chain in simulator.layout.chains)) // 4)
    key = np.random.SeedSequence(simulator.settings.seed).generate_state(2, np.uint64)
    generator = np.random.Philox(key=key, counter=runs.start * blocks)
    return np.asarray(generator.random_raw(4 * blocks * len(runs))).reshape(len(runs), -1).T


def _first_values(simulator: Simulator, words: np.ndarray) -> np.ndarray:
    """The states as (state, run), with counts rounded at random and promoters drawn."""
    layout = simulator.layout
    start = simulator.p[layout.start : layout.start + len(layout.names)]
    x, draws = np.repeat(start[:, None], words.shape[1], axis=1), scrambled(words[5])
    for pool in layout.pools:
        if (start[pool] != np.floor(start[pool])).any():
            # The scarce forms go side by side, since a total that is whole matters most to them.
            rows, draws = sorted(pool, key=start.__getitem__), next_words(draws)
            x[rows] = rounded(x[rows], draws)
    runs, uniforms = np.arange(words.shape[1]), iter(as_uniform(words[_FIXED_WORDS:]))
    for chain, weights in zip(layout.chains, simulator.distributions, strict=True):
        x[chain.rows] = 0.0
        for _ in range(chain.copies):
            drawn = np.searchsorted(np.cumsum(weights)[:-1], next(uniforms))
            x[np.array(chain.rows)[drawn], runs] += np.array(chain.amounts)[drawn]
    return x
