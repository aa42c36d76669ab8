"""SBML events, for many runs at once. States are arrays of (state, run)."""

from typing import Any

import numpy as np

from ..failures import RunError
from ..rounding import next_words, rounded, scrambled, thin
from .event_model import EventModel, Formulas
from .timetable import as_rows

_LONGEST_CASCADE = 10_000
_ROUNDING_OF_A_SIDE = 1e-14
_POLE = 1e9  # a gap that grows by more than this has changed its sign through infinity


class PendingEvents:
    """The events' part of the state of some runs. A run has a slot for each delayed event."""

    def __init__(self, model: EventModel, words: np.ndarray) -> None:
        """As before time 0. Each run's random word starts its draws for ties and for rounding."""
        self.words, runs = words.astype(np.uint64), len(words)
        self.was_true = np.repeat(np.array(model.initially_true, bool)[:, None], runs, axis=1)
        self.last_gaps = np.zeros((model.equalities, runs))  # between the sides, when last settled
        self.due = np.full((runs, 1), np.inf)  # as (run, slot); infinite where the slot is free
        self.event = np.zeros((runs, 1), int)
        self.order = np.zeros((runs, 1))  # the value of `queued` when the event was triggered
        self.values = np.zeros((runs, 1, model.most_values))  # as they were at that time
        self.queued = 0

    def double_slots(self) -> None:
        self.due = np.hstack([self.due, np.full_like(self.due, np.inf)])
        self.event, self.order, self.values = (
            np.hstack([held, held]) for held in (self.event, self.order, self.values)
        )


class EventQueue:
    """Finds the events that fire, holds delayed ones, and carries them out in SBML's order."""

    def __init__(self, model: EventModel, p: np.ndarray, pending: PendingEvents) -> None:
        self._model, self._p, self._pending = model, p, pending
        self._lapses = ~np.array(model.persistent, bool)
        self._has_priority = np.array(model.has_priority, bool)
        self.last_firing = ("", -np.inf)  # the event's id and the time, in any run

    def next_due(self, runs: np.ndarray) -> np.ndarray:
        return np.asarray(self._pending.due[runs].min(axis=1))

    def settle(self, runs: np.ndarray, t: np.ndarray, x: np.ndarray) -> None:
        """Carry out, on `x`, everything that is due in these runs at their times."""
        if not self._model.ids:
            return
        with np.errstate(all="ignore"):
            if not self._model.equalities:
                self._cascade(runs, t, x)
                return
            first = self._side_gaps(t, x)[0]
            before = self._pending.last_gaps[:, runs]
            passed = np.sign(first) * np.sign(before) < 0
            passed &= np.abs(first) < _POLE * np.maximum(np.abs(before), 1.0)

            def meetings(busy: np.ndarray) -> np.ndarray:
                """Sides that have just passed each other, or that an event has made equal."""
                gaps, is_near = self._side_gaps(t[busy], x[:, busy])
                return np.where(gaps == first[:, busy], passed[:, busy], is_near)

            self._cascade(runs, t, x, meetings)
            self._cascade(runs, t, x)  # the meeting lasts only an instant
            gaps, is_near = self._side_gaps(t, x)
            self._pending.last_gaps[:, runs] = np.where(is_near & (gaps != first), 0.0, gaps)

    def _side_gaps(self, t: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The difference between the sides of each equality, and whether it is mere rounding.

        Rescaling to molecules can leave a value that an event sets one bit off its level.
        """
        sides = self._rows(self._model.sides, t, x)
        gaps = sides[::2] - sides[1::2]
        return gaps, np.abs(gaps) <= _ROUNDING_OF_A_SIDE * np.abs(sides[::2])

    def _cascade(
        self, runs: np.ndarray, t: np.ndarray, x: np.ndarray, meetings: Any = None
    ) -> None:
        """Fire one due event at a time in each run, until none is due: each may trigger others.

        `meetings` gives, for some of the runs, the equalities that are taken to hold.
        """
        busy = np.arange(len(runs))
        for _ in range(_LONGEST_CASCADE):
            met = meetings(busy) if meetings else np.zeros((self._model.equalities, len(busy)))
            self._queue_triggered(runs[busy], t[busy], x[:, busy], met)
            busy = busy[self.next_due(runs[busy]) <= t[busy]]
            if not len(busy):
                return
            x[:, busy], events = self._execute(runs[busy], t[busy], x[:, busy])
        cause = (
            f"event '{self._model.ids[events[0]]}' is part of a cascade of events that does not "
            "end. Give one of them a delay"
        )
        raise RunError(runs[busy[0]], t[busy[0]], cause, self._model.ids[events[0]])

    def _rows(self, function: Formulas, t: np.ndarray, x: np.ndarray) -> np.ndarray:
        return as_rows(function(t, x, self._p), len(t))

    def _queue_triggered(
        self, runs: np.ndarray, t: np.ndarray, x: np.ndarray, passing: np.ndarray
    ) -> None:
        """Queue each event whose trigger has turned true, and drop those that have lapsed."""
        true = self._rows(self._model.triggers, t, np.vstack([x, passing])) != 0
        fired = true & ~self._pending.was_true[:, runs]
        self._pending.was_true[:, runs] = true
        queued = self._pending.event[runs]
        lapsed = self._lapses[queued] & ~true[queued, np.arange(len(runs))[:, None]]
        self._pending.due[runs] = np.where(lapsed, np.inf, self._pending.due[runs])
        if fired.any():
            delays = self._rows(self._model.delays, t, x)
            for event in np.flatnonzero(fired.any(axis=1)).tolist():
                which = fired[event]
                self._enqueue(event, runs[which], t[which], x[:, which], delays[event, which])

    def _enqueue(self, event: int, runs: Any, t: Any, x: Any, delay: np.ndarray) -> None:
        if not (delay >= 0).all():
            bad = int((delay >= 0).argmin())
            cause = f"the delay of event '{self._model.ids[event]}' is {delay[bad]:g}. Correct it"
            raise RunError(runs[bad], t[bad], cause, self._model.ids[event])
        if np.isfinite(self._pending.due[runs]).all(axis=1).any():
            self._pending.double_slots()
        slots = np.isinf(self._pending.due[runs]).argmax(axis=1)
        values = self._rows(self._model.values[event], t, x)
        self._pending.queued += 1
        self._pending.due[runs, slots] = t + delay
        self._pending.event[runs, slots] = event
        self._pending.order[runs, slots] = self._pending.queued
        self._pending.values[runs, slots, : len(values)] = values.T

    def _execute(self, runs: Any, t: Any, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fire the first due event of each run. Returns the new states, and which events those
        were.
        """
        slots = self._slots_to_fire(runs, t, x)
        events = self._pending.event[runs, slots]
        self._pending.due[runs, slots] = np.inf
        self.last_firing = (self._model.ids[events[0]], t[0])
        for event in np.unique(events):
            which = np.flatnonzero(events == event)
            if self._model.values_from_trigger_time[event]:
                values = self._pending.values[runs[which], slots[which]].T
            else:
                values = self._rows(self._model.values[event], t[which], x[:, which])
            x[:, which] = self._assigned(event, runs[which], t[which], x[:, which], values)
        return x, events

    def _assigned(self, event: int, runs: Any, t: Any, x: np.ndarray, values: np.ndarray) -> Any:
        """The states after an event's assignments, with counts made whole again."""
        rows = self._rows(self._model.updates[event], t, np.vstack([x, values]))
        targets = self._model.targets[event]
        x[targets] = rows[: len(targets)]
        if portions := self._model.portions[event]:
            thin(x, portions, rows[len(targets) :], scrambled(self._draw(runs)))
        if counted := self._model.counted_targets[event]:
            x[counted] = rounded(x[counted], self._draw(runs))
        return x

    def _draw(self, runs: np.ndarray) -> np.ndarray:
        self._pending.words[runs] = next_words(self._pending.words[runs])
        return np.asarray(self._pending.words[runs])

    def _slots_to_fire(self, runs: np.ndarray, t: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Each run's next event: the highest priority, ties by lot, or else the oldest."""
        ready, events = self._pending.due[runs] <= t[:, None], self._pending.event[runs]
        oldest = np.where(ready, self._pending.order[runs], np.inf).argmin(axis=1)
        ranked = ready & self._has_priority[events]
        if not ranked.any():
            return np.asarray(oldest)
        priorities = self._rows(self._model.priorities, t, x)[events, np.arange(len(t))[:, None]]
        priorities = np.where(ranked, np.nan_to_num(priorities, nan=-np.inf), -np.inf)
        best = ranked & (priorities == priorities.max(axis=1, keepdims=True))
        words, draws = np.zeros(len(runs), np.uint64), ranked.any(axis=1)
        words[draws] = self._draw(runs[draws])
        lots = scrambled(words[:, None] + events.astype(np.uint64)) | np.uint64(1)
        return np.where(draws, (lots * best).argmax(axis=1), oldest)
