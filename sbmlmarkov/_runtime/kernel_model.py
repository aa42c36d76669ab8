"""What a kernel needs of a model, and what the runtime adds to it.

Every algorithm takes a `model`. To numba its numbers are constants and its functions are inlined,
so each kernel is compiled for one model and one choice of algorithm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from .events.event_model import GeneratedEvents
from .simd.lanes import Lanes


class GeneratedModel(GeneratedEvents, Protocol):
    """The class that `_kernels` generates. It leaves out the functions that its sizes rule out.

    `t` is the time, `x` the states, `y` the flowing states inside a step, and `work.p` the
    constants.
    A channel is one way to jump. A group is a set of channels that are drawn together.
    """

    states: int
    flowing: int  # how many states flow; they come first
    channels: int
    sum_length: int  # after so many channels the running sum of `hazards` starts afresh
    groups: int  # more than 1 only for `stepped` on a large model
    roots: int  # root functions of the state
    pausing_roots: int  # those of them, from the first, at which a run pauses
    lane_constants: int  # how many constants each lane has a copy of; 0 if all runs share them
    roots_drift: bool  # whether any root function can change between jumps
    repairs: int  # laws that may be negative or 0/0
    noises: int  # flows that get Langevin noise
    has_flow: bool  # whether anything has to be integrated between jumps
    reads_time: bool  # whether the flow does
    is_stepped: bool
    is_linear: bool  # whether the flow is, between jumps, and Taylor steps can be taken
    is_tabled: bool  # if so, it has `shape_rate`, and `TabledFunctions` supplies the next five
    # The next four are 0 unless the flow is stepped by block.
    largest_block: int  # in states
    watched: int  # how many states, from the first, are in blocks that a hazard reads
    checked: int  # how many of those are read by the laws that may need repair
    first_course: int  # in a run's row
    has_foresight: bool  # whether it is so large that its next jumps are loaded ahead of time

    flow: Callable[..., None]  # (model, work, t, y, x, out): right-hand side, then summed hazard
    linear_flow: Callable[..., None]  # (work, t, y, x, out): the Jacobian of `flow`, times y
    hazards: Callable[..., Lanes]  # (model, work, group, t, x, sums): running sums; gives the least
    fire: Callable[..., None]  # (model, work, group, t, x, sums, target): the first sum over target
    first_channel: Callable[..., int]  # (work, group)
    product_of_sums: Callable[..., Lanes]  # (work, start, x)
    shape_rate: Callable[..., Lanes]  # (model, work, shape, constant, first, t, x): one rate
    root_values: Callable[..., None]  # (work, t, y, x, out)
    roots_may_change: Callable[..., None]  # (work, t, latest, lowest y, highest y, x, out)
    repaired_law: Callable[..., Lanes]  # (work, t, x): its number from 1, or 0 if none needs repair
    noisy_rates: Callable[..., None]  # (work, t, x, out)
    add_noise: Callable[..., None]  # (work, is_due, x, increments)
    fastest_exit: Callable[..., Lanes]  # (work, t, x): the highest rate out of a promoter's state


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """The choices that `assemble` makes for a model."""

    width: int  # runs side by side
    entries: int  # of the Jacobian's factors; 0 for the explicit stepper
    can_stiffen: bool  # whether to watch for stiffness, and hand the run over if it comes
    columns: int  # of a run's row, that a lane holds
    lag_values: int  # that `lags` gives
    rhs_size: int  # the flowing states and the summed hazard
    first_leaf: int  # in the tree of sums of the sparse direct method
    first_end: int  # the first leaf in the tree of the watched blocks' ends
    course_columns: int
    largest_jacobian: int  # this and the next: the room for an implicit step of a block
    largest_stages: int
    for_lanes: Callable[..., Any]  # the workspace with the constants that steps are to read
    resume: Callable[..., int]  # does what is due in a paused run
    begin: Callable[..., int]  # prepares runs that have just been loaded
    step: Callable[..., bool]  # takes one step, and says whether a run may have stopped
    count_repairs: Callable[..., None]
    stepper: Callable[..., Any]  # integrates the flow over a step
    explicit_trial: Callable[..., Any]  # tries a step of one block
    cut: Callable[..., Any]  # ends that step at a root
    land: Callable[..., None]  # does what is due at its end: a jump, a draw or noise
    remember_step: Callable[..., None]  # this and the next two: see `remembering`
    remember_states: Callable[..., bool]
    sample_past: Callable[..., None]
    draw: Callable[..., float]  # from here on: see `EventModel`
    make_whole: Callable[..., None]
    follow_past: Callable[..., Any]
    fire_events: Callable[..., int]
    schedule: Callable[..., int]


class KernelModel(GeneratedModel, Algorithm):
    """How a kernel sees its `model`. At run time that is a `CompiledModel` with these parts."""
