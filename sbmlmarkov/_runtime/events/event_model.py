"""What a pause needs of a model."""

from collections.abc import Callable
from typing import Any, Protocol


class GeneratedEvents(Protocol):
    """What `event_code` generates. The functions write into `out`, and take no instance.

    In a run's row, the states are followed by its pausing roots, an event's values and `out`.
    """

    events: int
    equalities: int  # in the triggers
    timed_roots: int
    events_move_times: bool  # whether a timed root reads a state
    delays: int
    first_value: int  # this and the next are counted from the first state
    first_result: int

    # (work, t, x, out). The values in `x` are whether each equality is taken to hold just now.
    triggers: Callable[..., None]
    sides: Callable[..., None]  # (work, t, x, out): the two sides of each equality
    formula: Callable[..., None]  # (work, shape, constant, first, t, x, out): see `EventTables`
    # (work, t, latest, x, out): each timed root at `latest`, then whether each may change by then
    timed: Callable[..., None]
    timed_guess: Callable[..., None]  # (work, t, x, out): when one may next change, by its slope
    lags: Callable[..., None]  # (work, t, x, out): each delay's lag, `t` less that, and its bound


class EventModel(GeneratedEvents, Protocol):
    """The generated events, with what a kernel and the ODE solver each do in their own way."""

    draw: Callable[..., float]  # (row): a uniform random number
    make_whole: Callable[..., None]  # (model, work, run, event): its counts, after its assignments
    # The next three take (model, work, run). Each does nothing for a model that has no use for it.
    follow_past: Callable[..., Any]
    fire_events: Callable[..., int]
    schedule: Callable[..., int]
