"""What a kernel needs of a model, and what the runtime adds to it.

Every algorithm takes a `model`. To numba its numbers are constants and its functions are inlined,
so each kernel is compiled for one model and one choice of algorithm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from .simd.lanes import Lanes


class GeneratedModel(Protocol):
    """The class that `_kernels` generates. It leaves out the functions that its sizes rule out.

    `t` is the time, `x` the states, `y` the flowing states inside a step, and `p` the constants.
    A channel is one way to jump. A group is a set of channels that are drawn together.
    """

    states: int
    flowing: int  # how many states flow; they come first
    channels: int
    groups: int  # more than 1 only for `stepped` on a large model
    roots: int  # root functions of the state
    pausing_roots: int  # those of them, from the first, at which a run pauses for Python
    trigger_roots: int  # those of the pausing ones, from the first, that belong to events
    roots_drift: bool  # whether any root function can change between jumps
    repairs: int  # laws that may be negative or 0/0
    noises: int  # flows that get Langevin noise
    has_flow: bool  # whether anything has to be integrated between jumps
    reads_time: bool  # whether the flow does
    is_stepped: bool
    is_tabled: bool  # if so, it has `shape_rate`, and `TabledFunctions` supplies the next four

    flow: Callable[..., None]  # (model, work, t, y, x, out): right-hand side, then summed hazard
    hazards: Callable[..., Lanes]  # (model, work, group, t, x, sums): running sums; gives the least
    fire: Callable[..., None]  # (model, work, group, t, x, sums, target): the first sum over target
    first_channel: Callable[..., int]  # (work, group)
    shape_rate: Callable[..., Lanes]  # (shape, t, x, p, constant, operands, first): one rate
    root_values: Callable[..., None]  # (p, t, y, x, out)
    roots_may_change: Callable[..., None]  # (p, t, latest, lowest y, highest y, x, out)
    repaired_law: Callable[..., Lanes]  # (p, t, x): its number from 1, or 0 if none needs repair
    noisy_rates: Callable[..., None]  # (p, t, x, out)
    add_noise: Callable[..., None]  # (p, is_due, x, increments)
    fastest_exit: Callable[..., Lanes]  # (p, t, x): the highest rate out of a promoter's state


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """The choices that `assemble` makes for a model."""

    width: int  # runs side by side
    entries: int  # of the Jacobian's factors; 0 for the explicit stepper
    can_stiffen: bool  # whether to watch for stiffness, and hand the run over if it comes
    columns: int  # in a run's row
    rhs_size: int  # the flowing states and the summed hazard
    first_leaf: int  # in the tree of sums of the sparse direct method
    begin: Callable[..., int]  # prepares runs that have just been loaded
    reread: Callable[..., None]  # their root functions
    step: Callable[..., bool]  # takes one step, and says whether a run may have stopped
    count_repairs: Callable[..., None]
    stepper: Callable[..., Any]  # integrates the flow over a step
    cut: Callable[..., Any]  # ends that step at a root
    land: Callable[..., None]  # does what is due at its end: a jump, a draw or noise


class KernelModel(GeneratedModel, Algorithm):
    """How a kernel sees its `model`. At run time that is a `CompiledModel` with these parts."""
