"""What one deterministic run does when it pauses, by the rules that the kernels follow too."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._runtime.delays.history import History
from ..._runtime.delays.traces import follow_past, note_lag
from ..._runtime.driver.starts import Continuation
from ..._runtime.driver.states import RunStates
from ..._runtime.events.agenda import CULPRIT, CULPRIT_VALUE, TIMED_STOP, Agenda
from ..._runtime.events.event_rules import fire_events
from ..._runtime.events.resuming import (
    fire_no_events,
    follow_no_past,
    pause_failure,
    resume,
    schedule_nothing,
)
from ..._runtime.events.timetable import schedule
from ..._runtime.rounding import as_uniform, next_words
from ..._runtime.workspace import (
    CROWDED,
    NO_ROW,
    PAUSED,
    RUNNING,
    STATE,
    STATUS,
    STOP,
    STREAM,
    TIME,
    as_event_tables,
)
from ..codegen.event_code import event_code
from ..codegen.printing import Constants, as_rows, compile_class, numeric_function
from ..roots import Roots
from ..system import System
from .crossings import SolverStep
from .past import SolverPast


class Pauses:
    """Holds one run's events and past, and stands in for a kernel's `Workspace` to the rules."""

    def __init__(
        self,
        system: System,
        roots: Roots,
        values: Mapping[str, float],
        start: np.ndarray,
        horizon: float,
        tolerances: Mapping[str, Any],
        earlier: Continuation | None,
    ) -> None:
        constants = Constants()
        self._system, self._code = system, event_code(system, roots, constants)
        self._model = model = compile_class(self._code.lines)
        model.draw, model.make_whole = _draw, lambda *arguments: None
        model.follow_past = follow_past if system.delays else follow_no_past
        model.fire_events = fire_events if system.events else fire_no_events
        model.schedule = schedule if roots.timed else schedule_nothing
        self.p, self.t_end = constants.values(values), np.float64(horizon)
        self.table = np.zeros((1, self._code.columns))
        self.events = as_event_tables(self._code.events.tables)

        delays, only = self._code.delays, np.zeros(1, int)
        self._agenda = Agenda.before_start(self._code.events, 1)
        self._history = History.before_start(delays, start[None])
        if earlier:
            self._agenda = earlier.agenda.of_runs(only)
            self._history = earlier.history.of_runs(only, len(delays))
            if earlier.streams is not None:
                self.table[:, STREAM:STATE] = earlier.streams.view(float)
        self._history.prepare(delays)
        atol = np.broadcast_to(tolerances["atol"], system.flowing)
        self._past = SolverPast(self._history, delays, tolerances["rtol"], atol)
        self.recall, self.steepest = self._past.recall, self._past.steepest
        self._has_moving_lag = any(delay.breaks for delay in system.delays)
        whens = (delay.when for delay in system.delays)
        self._whens = numeric_function(whens, system.states, values, self) if delays else None

    agenda = property(lambda self: self._agenda.table)
    pending = property(lambda self: self._agenda.pending)
    traces = property(lambda self: self._history.traces)
    pieces = property(lambda self: self._history.pieces)

    @property
    def last_firing(self) -> tuple[str, float]:
        """The id of the event that fired last, and when."""
        ids = self._code.events.ids or [""]
        return ids[int(self.agenda[0, CULPRIT])], self.agenda[0, CULPRIT_VALUE]

    def resume(self, time: float, state: np.ndarray) -> tuple[np.ndarray, float]:
        """Do what is due at this time. Returns the new state, and the time of the next stop."""
        work: Any = self
        row, self._past.last_step = self._load(time, state), None
        while True:
            row[STATUS] = PAUSED
            resume(self._model, work, 0)
            if row[STATUS] == RUNNING:
                return row[STATE:][: len(state)].copy(), float(row[STOP])
            if row[STATUS] != CROWDED:
                states, events = self._system.states, self._code.events.ids
                raise pause_failure(work, 0, states, events, self._code.delays)
            self._agenda.make_room()
            if self._code.delays:
                self._history.make_room(self.table[:, TIME])

    def remember(self, start: float, step: SolverStep) -> bool:
        """Add a step to the past. Returns whether the run must pause, to learn what was dropped."""
        if self._has_moving_lag and self._whens:
            for trace, when in zip(self.traces, self._whens(step.end, step.state), strict=True):
                note_lag(trace, step.end - when)
        return self._past.remember(start, step) and self._has_moving_lag

    def sampled(self, times: np.ndarray, states: np.ndarray) -> np.ndarray:
        """States as (state, time) from the present step, with what the delays read at those times.

        The states that only keep the books of the past are 0.
        """
        if not self._whens:
            return states
        whens, sampled = as_rows(self._whens(times, states), len(times)), states.copy()
        for k, delay in enumerate(self._code.delays):
            if delay.trace != NO_ROW:
                sampled[delay.value] = self.recall(states[delay.recalled], k, times, whens[k])
                sampled[delay.trace] = 0.0
            if delay.breaks != NO_ROW:
                sampled[delay.breaks : delay.breaks + 2] = 0.0
        return sampled

    def next_timed_change(self, time: float, state: np.ndarray) -> float:
        """When a timed root next changes, if no event comes first. The run is left as it is."""
        self._load(time, state)
        planned = self.agenda[0, TIMED_STOP]
        self._model.schedule(self._model, self, 0)
        change, self.agenda[0, TIMED_STOP] = self.agenda[0, TIMED_STOP], planned
        return float(change)

    def ended(self) -> RunStates:
        """What the run needs to go on from its last pause."""
        if self._code.delays:
            self._history.trim(self.table[:, TIME])
        return RunStates(0, self.table, np.zeros(1, bool), self._agenda, self._history)

    def _load(self, time: float, state: np.ndarray) -> np.ndarray:
        row = self.table[0]
        row[TIME], row[STATE:][: len(state)] = time, state
        return row


def _draw(row: np.ndarray) -> float:
    """The next of a fixed sequence of uniform numbers, for ties between events."""
    word = row[STREAM : STREAM + 1].view(np.uint64)
    word[:] = next_words(word)
    return float(as_uniform(word)[0])
