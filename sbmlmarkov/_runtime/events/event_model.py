"""What the event queue and the searches for roots need of a model."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

# From time, states as (state, run) and constants to a list of values, each an array or a constant.
Formulas = Callable[[Any, Any, np.ndarray], list[Any]]


class EventModel(Protocol):
    """The class that `event_code` generates. Each list has an entry for each event."""

    ids: list[str]
    initially_true: list[bool]
    persistent: list[bool]
    values_from_trigger_time: list[bool]
    has_priority: list[bool]
    targets: list[list[int]]  # the states that it assigns
    counted_targets: list[list[int]]  # those of them that must stay whole numbers
    portions: list[list[tuple[int, int]]]  # see `thin`
    values: list[Formulas]  # the right-hand sides of its assignments
    updates: list[Formulas]  # its targets' new values, from the states followed by `values`
    triggers: Formulas  # from the states, followed by whether each equality holds just now
    delays: Formulas
    priorities: Formulas
    most_values: int
    equalities: int  # in the triggers
    sides: Formulas  # the two sides of each equality
    timed: Formulas  # the root functions of time alone
    timed_may_change: Formulas  # whether each may change between the time and the one in `x`
    root_values: Formulas  # the root functions of the state
    pausing_roots: int  # how many of those, from the first, make a run pause
    roots_may_change: Formulas  # `x` has the lowest states, the highest, and the latest time
