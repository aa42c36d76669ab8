"""The state of a run, and how it starts from the seed and the run's index alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..delays.history import History
from ..events.agenda import Agenda
from ..events.resuming import count_failure
from ..failures import RunError
from ..rounding import as_uniform, next_words, rounded, scrambled
from ..workspace import (
    HAZARD_LEFT,
    JUMPS,
    NEXT_DRAW,
    OWNER,
    PAUSED,
    POINT,
    POINT_TIME,
    REPAIRED_LAW,
    REPAIRS,
    STATE,
    STATUS,
    STEP,
    STREAM,
    TIME,
)
from .simulator import Simulator
from .starts import Continuation

_FIXED_WORDS = 6  # four for the stream, one for the first wait, one for rounding


@dataclass(frozen=True)
class RunStates:
    """All that some consecutive runs need to go on. A copy goes on just as the original does."""

    first: int  # the index of the first run
    table: np.ndarray  # a row a run: time, states, random stream and the rest (see `workspace`)
    is_stiff: np.ndarray  # whether each run has gone over to the implicit kernel
    agenda: Agenda
    history: History

    @classmethod
    def joined(cls, parts: Sequence["RunStates"]) -> "RunStates":
        """Consecutive runs that have all reached their end."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            parts[0].first,
            np.concatenate([part.table for part in parts]),
            np.concatenate([part.is_stiff for part in parts]),
            Agenda.joined([part.agenda for part in parts]),
            History.joined([part.history for part in parts]),
        )

    def of_runs(self, runs: slice) -> "RunStates":
        """Some of the runs, numbered from 0."""
        rows = np.arange(len(self.table))[runs]
        history = self.history.of_runs(rows, len(self.history.traces) // len(self.table))
        return RunStates(
            0, self.table[runs], self.is_stiff[runs], self.agenda.of_runs(runs), history
        )

    @property
    def jumps(self) -> float:
        return float(self.table[:, JUMPS].sum())

    @property
    def repairs(self) -> np.ndarray:
        """For each run in which a law was negative or 0/0: how often, and the last law's index."""
        rows = self.table[self.table[:, REPAIRS] > 0]
        return np.column_stack([rows[:, REPAIRS], rows[:, REPAIRED_LAW] - 1]).astype(np.int64)


def starting_states(simulator: Simulator, runs: range) -> RunStates:
    """The runs at their start, paused so that the events of that time come first."""
    layout, start = simulator.layout, simulator.settings.start_time
    rows = np.array(runs) - simulator.first_run
    earlier = simulator.continuation and simulator.continuation.of_runs(rows)
    own, constants = simulator.own_values.of_runs(rows), len(simulator.own_constants)
    table = np.zeros((len(runs), layout.columns + constants))
    table[:, layout.columns :] = own[:, :constants]
    x = table[:, STATE:][:, : len(layout.names)]
    is_stiff = np.full(len(runs), simulator.starts_stiff)
    if earlier and earlier.rows is not None and earlier.is_stiff is not None:
        table[:, : earlier.rows.shape[1]], is_stiff = earlier.rows, earlier.is_stiff
        table[:, JUMPS] = table[:, REPAIRS] = table[:, POINT] = 0.0
    else:
        words = _random_words(simulator, runs, earlier)
        table[:, TIME], table[:, STEP] = start, max(1e-6, 1e-12 * start)
        table[:, NEXT_DRAW] = start + 0.5 * simulator.dt  # a draw stands for the interval around it
        table[:, STREAM:STATE] = words[:4].T.view(float)
        table[:, HAZARD_LEFT] = -np.log(as_uniform(words[4]))
        x[:] = _first_values(simulator, own[:, constants:], words).T
        _check_start(simulator, runs, own, x)
    table[:, OWNER], table[:, STATUS] = np.arange(len(runs)), PAUSED
    table[:, POINT_TIME] = simulator.settings.times[0]
    agenda = earlier.agenda if earlier else Agenda.before_start(layout.events, len(x))
    history = earlier.history if earlier else History.before_start(layout.delays, x)
    history.prepare(layout.delays)
    return RunStates(runs.start, table, is_stiff, agenda, history)


def _random_words(simulator: Simulator, runs: range, earlier: Continuation | None) -> np.ndarray:
    """Random words as (word, run). Philox is a counter, so a run's words need no other run's."""
    blocks = -(-(_FIXED_WORDS + sum(chain.copies for chain in simulator.layout.chains)) // 4)
    settings = simulator.settings
    if earlier and earlier.streams is not None:
        word = np.bitwise_xor.reduce(scrambled(earlier.streams), axis=1)
        return np.array([word := next_words(word) for _ in range(4 * blocks)], order="F")
    # With the time in the key, a seed that is used again later does not repeat its numbers.
    later = [int(np.float64(settings.start_time).view(np.uint64))] if earlier else []
    key = np.random.SeedSequence(settings.seed, spawn_key=later).generate_state(2, np.uint64)
    numbers = np.array(runs) % (simulator.distinct_streams or runs.stop)
    generator = np.random.Philox(key=key, counter=int(numbers.min()) * blocks)
    words = np.asarray(generator.random_raw(4 * blocks * (int(np.ptp(numbers)) + 1)))
    return words.reshape(-1, 4 * blocks)[numbers - numbers.min()].T


def _first_values(simulator: Simulator, own: np.ndarray, words: np.ndarray) -> np.ndarray:
    """The states as (state, run), with counts rounded at random and promoters drawn.

    `own` has each run's values of those entries of `p` that only its start reads.
    """
    layout, earlier, runs = simulator.layout, simulator.continuation, np.arange(words.shape[1])
    p = np.broadcast_to(simulator.p[:, None], (len(simulator.p), words.shape[1]))
    slots = simulator.own_values.slots[len(simulator.own_constants) :]
    if len(slots):
        p = p.copy()
        p[slots] = own.T
    x = p[layout.start : layout.start + len(layout.names)].copy()
    has_fraction = (x[layout.counted] != np.floor(x[layout.counted])).any()
    for pools in simulator.pools if has_fraction else ():
        # The scarce forms go side by side, since a total that is whole matters most to them.
        order = np.take_along_axis(pools[:, :, None], x[pools].argsort(axis=0, kind="stable"), 0)
        draws = next_words(scrambled(words[5]) ^ scrambled(pools[0, :, None].astype(np.uint64)))
        x[order, runs] = rounded(x[order, runs], draws)
    if earlier and earlier.has_promoters:
        return x
    rates_differ = (slots >= layout.start + len(layout.names)).any()
    for alike in simulator.chains:
        weights = alike.distributions(p if rates_differ else p[:, :1])
        x[alike.rows], edges = 0.0, np.cumsum(weights, axis=0)[:-1]
        chains, amounts = np.arange(alike.rows.shape[1])[:, None], np.array(alike.like.amounts)
        for copy in range(alike.like.copies):
            drawn = (edges < as_uniform(words[_FIXED_WORDS + alike.first_copies + copy])).sum(
                axis=0
            )
            x[alike.rows[drawn, chains], runs] += amounts[drawn]
    return x


def _check_start(simulator: Simulator, runs: range, own: np.ndarray, x: np.ndarray) -> None:
    """Raise for a rate constant that is negative, or a count that cannot be one."""
    layout, start = simulator.layout, simulator.settings.start_time
    columns = {slot: column for column, slot in enumerate(simulator.own_constants.tolist())}
    is_doubtful = ~(simulator.p >= 0)
    is_doubtful[simulator.own_constants] = True
    for slot, name in (pair for pair in layout.rate_constants if is_doubtful[pair[0]]):
        values = own[:, columns[slot]] if slot in columns else simulator.p[slot : slot + 1]
        for run in np.flatnonzero(~(values >= 0)):
            cause = f"the rate constant of '{name}' is {values[run]:g}. Correct its parameters"
            raise RunError(runs[run], start, cause, name)
    counts = x[:, layout.counted]
    for run, column in np.argwhere(~((counts >= 0) & (counts < 2.0**53))):
        name = layout.names[layout.counted[column]]
        raise count_failure(runs[run], start, name, counts[run, column])
