"""SBML's rules for events: when one is triggered, when it lapses, and which fires first."""

import numpy as np

from ..functions import one_lane
from ..workspace import (
    BAD_EVENT_DELAY,
    CROWDED,
    ENDLESS_CASCADE,
    PAUSED,
    STATE,
    STATUS,
    STOP,
    TIME,
    Workspace,
)
from .agenda import (
    CULPRIT,
    CULPRIT_VALUE,
    DUE,
    EVENT,
    GAP,
    HELD_VALUES,
    MEETS,
    QUEUED,
    SIDE,
    TIMED_STOP,
    WAS_TRUE,
)
from .event_model import EventModel

# The columns of `EventTables.events`. Its formulas are the delay, the priority, the values from
# FIRST_VALUE, the updates from FIRST_UPDATE, and a count and a share for each portion.
PERSISTS, HOLDS_VALUES, HAS_PRIORITY, FIRST_VALUE, FIRST_UPDATE, FIRST_PORTION, END = range(7)
# The columns of `EventTables.formulas`. TARGET is the state that an update sets; of a portion's two
# formulas, the first has its origin there and the second its target.
SHAPE, FIRST_CONSTANT, FIRST_OPERAND, TARGET, IS_COUNTED = range(5)

_LONGEST_CASCADE = 10_000
_ROUNDING_OF_A_SIDE = 1e-14
_POLE = 1e9  # a gap that grows by more than this has changed its sign through infinity


def fire_events(model: EventModel, work: Workspace, run: int) -> int:
    """Fire one due event after another, since each may trigger others. Returns how many.

    If the run turns out CROWDED, a second call takes up the work where this one left it.
    """
    row, agenda = work.table[run], work.agenda[run]
    for fired in range(_LONGEST_CASCADE):
        is_meeting = model.equalities > 0 and note_meetings(model, work, run, fired == 0)
        queue_triggered(model, work, run)
        if row[STATUS] != PAUSED:
            return fired
        place = next_to_fire(model, work, run)
        if place >= 0:
            execute(model, work, run, place)
            if row[STATUS] == PAUSED:
                model.follow_past(model, work, run)
            if row[STATUS] != PAUSED:
                return fired
        elif is_meeting:  # which lasts only an instant
            for k in range(model.equalities):
                agenda[WAS_TRUE + model.events + 3 * k + MEETS] = 0.0
        else:
            for place in range(int(agenda[QUEUED])):
                row[STOP] = min(row[STOP], work.pending[run, place, DUE])
            return fired
    row[STATUS] = ENDLESS_CASCADE
    return _LONGEST_CASCADE


def note_meetings(model: EventModel, work: Workspace, run: int, has_moved: bool) -> bool:
    """Tell the triggers which equalities hold just now, and return whether any does.

    One does if its sides have passed each other while the run `has_moved`, or if an event has made
    them equal up to rounding: rescaling to molecules can leave a value one bit off its level.
    """
    row, agenda = work.table[run], work.agenda[run]
    x, out, is_meeting = row[STATE:], row[STATE + model.first_result :], False
    model.sides(work, one_lane(row[TIME]), one_lane(x), one_lane(out))
    for k in range(model.equalities):
        at, gap = WAS_TRUE + model.events + 3 * k, out[2 * k] - out[2 * k + 1]
        if gap != agenda[at + GAP]:
            side = agenda[at + SIDE]
            if has_moved:
                has_passed = (gap < 0 < side or side < 0 < gap) and abs(gap) < _POLE * max(
                    abs(side), 1.0
                )
                agenda[at + MEETS], agenda[at + SIDE] = has_passed, gap
            else:
                is_near = abs(gap) <= _ROUNDING_OF_A_SIDE * abs(out[2 * k])
                agenda[at + MEETS], agenda[at + SIDE] = is_near, 0.0 if is_near else gap
            agenda[at + GAP] = gap
        x[model.first_value + k] = agenda[at + MEETS]
        is_meeting = is_meeting or agenda[at + MEETS] != 0
    return is_meeting


def queue_triggered(model: EventModel, work: Workspace, run: int) -> None:
    """Drop the pending events that have lapsed, and queue those whose triggers have turned true."""
    row, agenda, queue = work.table[run], work.agenda[run], work.pending[run]
    events, true = work.events.events, row[STATE + model.first_result + 1 :]
    model.triggers(work, one_lane(row[TIME]), one_lane(row[STATE:]), one_lane(true))
    for place in range(int(agenda[QUEUED]) - 1, -1, -1):
        event = int(queue[place, EVENT])
        if true[event] == 0 and not events[event, PERSISTS]:
            dequeue(agenda, queue, place)
    for event in range(model.events):
        if true[event] != 0 and agenda[WAS_TRUE + event] == 0:
            place, first = int(agenda[QUEUED]), events[event, FIRST_VALUE]
            if place == len(queue):
                row[STATUS] = CROWDED
                return
            delay = event_formula(model, work, run, first - 2)
            if not delay >= 0:
                row[STATUS], agenda[CULPRIT], agenda[CULPRIT_VALUE] = BAD_EVENT_DELAY, event, delay
                return
            queue[place, DUE], queue[place, EVENT] = row[TIME] + delay, event
            for k in range(
                events[event, FIRST_UPDATE] - first if events[event, HOLDS_VALUES] else 0
            ):
                queue[place, HELD_VALUES + k] = event_formula(model, work, run, first + k)
            agenda[QUEUED] = place + 1
        agenda[WAS_TRUE + event] = true[event] != 0


def next_to_fire(model: EventModel, work: Workspace, run: int) -> int:
    """The place of the due event with the highest priority, ties by lot, or else of the oldest.

    It is -1 if none is due.
    """
    row, queue, events = work.table[run], work.pending[run], work.events.events
    chosen, highest, ties = -1, -np.inf, 0
    for place in range(int(work.agenda[run, QUEUED])):
        event = int(queue[place, EVENT])
        if queue[place, DUE] > row[TIME]:
            continue
        if chosen < 0:
            chosen = place
        if events[event, HAS_PRIORITY]:
            priority = event_formula(model, work, run, events[event, FIRST_VALUE] - 1)
            if priority > highest or ties == 0:
                chosen, highest, ties = place, priority if priority == priority else -np.inf, 1
            elif priority == highest:
                ties += 1
                if model.draw(row) * ties < 1.0:
                    chosen = place
    return chosen


def execute(model: EventModel, work: Workspace, run: int, place: int) -> None:
    """Take a pending event from the queue, and make its assignments all at once."""
    row, agenda, queue = work.table[run], work.agenda[run], work.pending[run]
    x, event, events = row[STATE:], int(queue[place, EVENT]), work.events.events
    first_value, first_update = events[event, FIRST_VALUE], events[event, FIRST_UPDATE]
    for k in range(first_update - first_value):
        if events[event, HOLDS_VALUES]:
            x[model.first_value + k] = queue[place, HELD_VALUES + k]
        else:
            x[model.first_value + k] = event_formula(model, work, run, first_value + k)
    dequeue(agenda, queue, place)
    agenda[CULPRIT], agenda[CULPRIT_VALUE] = event, row[TIME]
    if model.events_move_times:
        agenda[TIMED_STOP] = -np.inf
    results = x[model.first_result + 1 :]
    for k in range(events[event, END] - first_update):
        results[k] = event_formula(model, work, run, first_update + k)
    for k in range(events[event, FIRST_PORTION] - first_update):
        x[work.events.formulas[first_update + k, TARGET]] = results[k]
    model.make_whole(model, work, run, event)


def event_formula(model: EventModel, work: Workspace, run: int, index: int) -> float:
    """The value of one of `EventTables.formulas`. It overwrites only the first of the results."""
    row, formula = work.table[run], work.events.formulas[index]
    shape, constant, first = formula[SHAPE], formula[FIRST_CONSTANT], formula[FIRST_OPERAND]
    out = row[STATE + model.first_result :]
    t, x = one_lane(row[TIME]), one_lane(row[STATE:])
    model.formula(work, shape, constant, first, t, x, one_lane(out))
    return out[0]


def dequeue(agenda: np.ndarray, queue: np.ndarray, place: int) -> None:
    agenda[QUEUED] -= 1
    for later in range(place, int(agenda[QUEUED])):
        for column in range(queue.shape[1]):
            queue[later, column] = queue[later + 1, column]
