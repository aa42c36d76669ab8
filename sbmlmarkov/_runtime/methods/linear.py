"""The hybrid method where the flow and the hazards are linear between jumps, as many genes' are.

The solution's derivatives then follow one from another, and give its Taylor cubic. The third tells
how far that holds, so no step is tried and rejected. As in the direct method, either every run
steps, or none does and an output point or a fault is dealt with.
"""

import numpy as np

from ..kernel_model import KernelModel
from ..simd.elementary import rough_inverse_cube_root, rough_reciprocal
from ..simd.hints import seldom_called
from ..simd.lanes import Lanes, any_lane, compiled, inlined, multiply_add
from ..simd.rows import Rows, new_rows
from ..workspace import (
    BAD_HAZARD,
    HAZARD_LEFT,
    PAUSED,
    POINT_TIME,
    RUNNING,
    STALLED,
    STATE,
    STATUS,
    STEP,
    STIFF,
    STIFFNESS,
    STOP,
    TIME,
    Workspace,
)
from .direct import pause_at_root
from .hybrid import IMPLICIT_COST, STIFF_STEPS, fail_runs
from .runs import is_bad, jump_in_lanes, record


@inlined
def linear_step(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Take each run to its next jump, or as far as its cubic holds or a stop allows."""
    d1, d2 = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    d3, sums = new_rows(model.rhs_size, model.width), new_rows(model.channels, model.width)
    n, x, t, hazard_left = model.flowing, run[STATE:], run[TIME], run[HAZARD_LEFT]
    model.count_repairs(model, run, work, t)
    model.flow(model, work, t, x, x, d1)
    model.linear_flow(work, t, d1, x, d2)
    model.linear_flow(work, t, d2, x, d3)
    third = _in_tolerances(model, work, x, d3)
    # The error is measured as in `explicit_step`, by an eighth of the cubic term, and is to be 1/2.
    allowed = rough_inverse_cube_root(third * (1 / 24))
    h = np.minimum(2.0 * run[STEP], run[STOP] - t)
    length, jumping = _towards_jump(h, hazard_left, d1[n], d2[n], d3[n], work.atol[n])
    length, jumping = np.minimum(length, allowed), jumping & (length <= allowed)
    end = np.where(length >= run[STOP] - t, run[STOP], t + length)

    # Every reason to hold makes one number negative or NaN, since joining masks is slow with AVX2.
    progress = _nan_unless_finite(third, multiply_add(t, -1e-15, allowed))
    margin = np.minimum(_nan_unless_finite(d1[n], progress), d1[n])
    margin = np.minimum(margin, np.minimum(STIFF_STEPS - run[STIFFNESS], run[POINT_TIME] - end))
    if any_lane(~(np.where(run[STATUS] == RUNNING, margin, 0.0) >= 0.0)):
        _hold_before_step(model, run, work, end, progress)
        return True

    for i in range(n):
        x[i] = _taylor_cubic(length, x[i], d1[i], d2[i], d3[i])
    run[HAZARD_LEFT] = np.maximum(-_taylor_cubic(length, -hazard_left, d1[n], d2[n], d3[n]), 1e-300)
    # Error that limits the step where the solution hardly bends is a sign of instability.
    change = np.where(jumping, -IMPLICIT_COST, -0.25)
    if any_lane(length >= allowed):
        bend = length * length * _in_tolerances(model, work, x, d2)
        change = np.where((length >= allowed) & (bend < 16.0) & ~jumping, 1.0, change)
    run[STIFFNESS] = np.maximum(run[STIFFNESS] + change, 0.0)
    planned = np.minimum(allowed, 2.0 * run[STEP])
    run[TIME], run[STEP] = end, np.minimum(planned, np.maximum(run[STEP], 4.0 * length))

    lowest = model.hazards(model, work, 0, t, x, sums)
    running = run[STATUS] == RUNNING
    is_negative = jumping & ~(lowest >= 0.0)
    jump_in_lanes(model, run, work, 0, t, running & jumping & ~is_negative, sums, model.channels)
    has_stopped = running & (is_negative | (end >= run[STOP]))
    if any_lane(has_stopped):
        run[STATUS] = np.where(has_stopped, np.where(is_negative, BAD_HAZARD, PAUSED), run[STATUS])
    return pause_at_root(model, run, work, t, running & ~has_stopped) | any_lane(has_stopped)


@inlined
def _nan_unless_finite(checked: Lanes, value: Lanes) -> Lanes:
    return multiply_add(checked, 0.0, value)


@inlined
def _taylor_cubic(length: Lanes, start: Lanes, d1: Lanes, d2: Lanes, d3: Lanes) -> Lanes:
    mean_slope = multiply_add(0.5 * length, multiply_add((1 / 3) * length, d3, d2), d1)
    return multiply_add(length, mean_slope, start)


@inlined
def _in_tolerances(model: KernelModel, work: Workspace, x: Rows, derivative: Rows) -> Lanes:
    """The size of a derivative of the states and the summed hazard, in units of the tolerance."""
    size = np.abs(derivative[model.flowing]) * (1.0 / work.atol[model.flowing])
    for i in range(model.flowing):
        weight = rough_reciprocal(multiply_add(np.abs(x[i]), work.rtol, work.atol[i]))
        size = multiply_add(np.abs(derivative[i]), weight, size)
    return size * (1.0 / np.sqrt(model.rhs_size))


@inlined
def _towards_jump(h: Lanes, hazard_left: Lanes, d1: Lanes, d2: Lanes, d3: Lanes,
                  tolerance: float) -> tuple[Lanes, Lanes]:  # fmt: skip
    """The length of a step of at most `h`, and whether it ends where `hazard_left` is used up.

    A hazard seldom changes much in one wait, so the inverse series and one correction mostly meet
    the tolerance. If not, the step stops safely short, and leaves the next a shorter wait.
    """
    inverse = 1.0 / np.abs(d1)
    wait = hazard_left * inverse
    rise = wait * (0.5 * inverse * d2)
    bend = (1 / 6) * wait * wait * (inverse * d3)
    guess = wait * multiply_add(rise, multiply_add(rise, 2.0, -1.0), 1.0 - bend)
    miss = _taylor_cubic(guess, -hazard_left, d1, d2, d3)
    jumping = np.minimum(tolerance - np.abs(miss), np.minimum(guess, h - guess)) >= 0.0
    h = np.minimum(h, wait)
    mean_at_most = multiply_add(0.5 * h, multiply_add((1 / 3) * h, np.abs(d3), np.abs(d2)), d1)
    safe = np.minimum(h, 0.9 * hazard_left * rough_reciprocal(np.abs(mean_at_most)))
    return np.where(jumping, guess, safe), jumping


@compiled
def _hold_before_step(model: KernelModel, run: Rows, work: Workspace, end: Lanes,
                      progress: Lanes) -> None:  # fmt: skip
    """Stop the runs that are at fault, and record the points before each other's `end`."""
    seldom_called()
    d1, d2 = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    d3, y = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    x, t = run[STATE:], run[TIME]
    model.flow(model, work, t, x, x, d1)
    model.linear_flow(work, t, d1, x, d2)
    model.linear_flow(work, t, d2, x, d3)
    fail_runs(run, is_bad(d1[model.flowing], d1[model.flowing]), BAD_HAZARD)
    fail_runs(run, ~(progress >= 0.0), STALLED)
    fail_runs(run, run[STIFFNESS] > STIFF_STEPS, STIFF)
    while True:
        due = (run[STATUS] == RUNNING) & (run[POINT_TIME] < end)
        if not any_lane(due):
            break
        for i in range(model.flowing):
            y[i] = _taylor_cubic(run[POINT_TIME] - t, x[i], d1[i], d2[i], d3[i])
        record(model, run, due, y, work.output)
