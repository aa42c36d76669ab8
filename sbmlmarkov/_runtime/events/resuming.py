"""Doing all that is due when a run pauses, and saying why if the run cannot go on."""

from collections.abc import Sequence

import numpy as np

from ..failures import RunError
from ..workspace import (
    BAD_COUNT,
    BAD_EVENT_DELAY,
    ENDLESS_CASCADE,
    LENGTHENED_LAG,
    NEGATIVE_LAG,
    PAUSED,
    RUNNING,
    STATUS,
    STOP,
    TIME,
    DelayLayout,
    Workspace,
)
from .agenda import CULPRIT, CULPRIT_VALUE, TIMED_STOP
from .event_model import EventModel


def resume(model: EventModel, work: Workspace, run: int) -> int:
    """Set a paused run running to its next stop, unless it fails. Returns the work done.

    Where nothing is due, the run is left as it was, so a pause can be made at any time.
    """
    row, done = work.table[run], 1
    model.follow_past(model, work, run)
    if row[STATUS] == PAUSED:
        done += model.fire_events(model, work, run)
    if row[STATUS] == PAUSED:
        if row[TIME] >= work.agenda[run, TIMED_STOP]:
            done += model.schedule(model, work, run)
        row[STATUS], row[STOP] = RUNNING, min(row[STOP], work.agenda[run, TIMED_STOP])
    return done


def follow_no_past(model: EventModel, work: Workspace, run: int) -> None:
    work.table[run, STOP] = np.inf


def fire_no_events(model: EventModel, work: Workspace, run: int) -> int:
    return 0


def schedule_nothing(model: EventModel, work: Workspace, run: int) -> int:
    work.agenda[run, TIMED_STOP] = np.inf
    return 0


def count_failure(run: int, time: float, name: str, count: float) -> RunError:
    remedy = "Lower the system size" if count > 0 else "Check what sets it"
    cause = f"'{name}' would be {count:.6g} molecules, which cannot be counted. {remedy}"
    return RunError(run, time, cause, name)


def pause_failure(
    work: Workspace,
    run: int,
    states: Sequence[str],
    events: Sequence[str],
    delays: Sequence[DelayLayout],
) -> RunError:
    """The error of a run that `resume` has given up on."""
    status, time = work.table[run, STATUS], work.table[run, TIME]
    culprit, value = int(work.agenda[run, CULPRIT]), work.agenda[run, CULPRIT_VALUE]
    if status == BAD_COUNT:
        return count_failure(run, time, states[culprit], value)
    name = (
        events[culprit] if status in (BAD_EVENT_DELAY, ENDLESS_CASCADE) else delays[culprit].owner
    )
    if status == BAD_EVENT_DELAY:
        cause = f"the delay of event '{name}' is {value:g}. Correct it"
    elif status == ENDLESS_CASCADE:
        cause = (
            f"event '{name}' is part of a cascade of events that does not end. Give one of them a "
            "delay"
        )
    elif status == NEGATIVE_LAG:
        cause = (
            f"the delay in the formula of '{name}' is {value:.3g}, and a negative one would read "
            "the future. Keep it at 0 or above"
        )
    else:
        remedy = "Write it as min(delay, longest), and that much is always kept"
        if status == LENGTHENED_LAG:
            remedy = "Give it that length from time 0"
        cause = (
            f"the delay in the formula of '{name}' has grown to {value:.6g}, and reads a past that "
            f"is no longer kept. {remedy}"
        )
    return RunError(run, time, cause, name)
