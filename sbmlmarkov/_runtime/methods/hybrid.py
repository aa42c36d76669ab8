"""Flow with jumps at exact times: a piecewise-deterministic Markov process (Davis, 1984).

The summed hazard is integrated with the flow, under the same error control. A jump comes when that
integral has used up a unit exponential, at a time found on the step's interpolant. Each jump costs
a step of the whole flow, so this suits up to some tens of genes.
"""

import numpy as np

from ..kernel_model import KernelModel
from ..simd.elementary import rough_reciprocal
from ..simd.lanes import Lanes, any_lane, inlined, multiply_add, reinterpreted
from ..simd.rows import Rows, new_rows
from ..steppers.explicit import interpolate
from ..workspace import (
    BAD_HAZARD,
    DONE,
    HAZARD_LEFT,
    NEXT_DRAW,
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
from .runs import is_bad, jump_in_lanes, record, total_of

_OVERSHOOT = 1.25  # aim a little past the jump, so that most steps end in one
STIFF_STEPS = 2000.0
IMPLICIT_COST = 10.0  # of a step, in explicit steps


@inlined
def hybrid_step(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Try one step of the flow in each run, and end it early at a jump, a root or a stop."""
    c1, c2 = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    c3, y = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    n, x, t, hazard_left = model.flowing, run[STATE:], run[TIME], run[HAZARD_LEFT]
    limit = np.minimum(run[STOP], run[NEXT_DRAW])
    # At a stop the formulas already have their next values.
    latest = reinterpreted(reinterpreted(run[STOP]) - 1)

    model.count_repairs(model, run, work, t)
    model.flow(model, work, t, x, x, c1)
    fail_runs(run, is_bad(c1[n], c1[n]), BAD_HAZARD)
    h = np.minimum(run[STEP], limit - t)
    h = np.minimum(h, _OVERSHOOT * hazard_left * rough_reciprocal(np.abs(c1[n])))
    error, curvature = model.stepper(model, work, t, h, latest, x, c1, c2, c3)
    planned, stiffness = run[STEP], run[STIFFNESS]
    accepted = _control_step(model, run, h, error, curvature)

    gain = c1[n] + c2[n] + c3[n]
    jumping = accepted & (gain >= hazard_left)
    share = _share_at_jump(jumping, hazard_left, gain, c1[n], c2[n], c3[n], work.rtol)
    end = np.where((h >= limit - t) & ~jumping, limit, np.minimum(t + share * h, limit))
    share, end, cut, pausing = model.cut(
        model, run, work, h, share, end, latest, accepted, c1, c2, c3
    )
    # A step that ends at a root says little of a longer one, so it is no reason to grow.
    run[STEP] = np.where(cut, np.minimum(run[STEP], planned), run[STEP])
    model.remember_step(model, run, work, accepted, h, c1, c2, c3)

    while True:
        accepted &= run[STATUS] == RUNNING
        due = accepted & (run[POINT_TIME] < end)
        if not any_lane(due):
            break
        interpolate(model, (run[POINT_TIME] - t) / h, x, c1, c2, c3, y)
        model.sample_past(model, run, work, run[POINT_TIME], y)
        record(model, run, due, y, work.output)
        # A run ends as it was before its last step, which it takes again if it goes on.
        has_ended = due & (run[STATUS] == DONE)
        run[STEP] = np.where(has_ended, planned, run[STEP])
        run[STIFFNESS] = np.where(has_ended, stiffness, run[STIFFNESS])

    interpolate(model, share, x, c1, c2, c3, y)
    for i in range(n):
        x[i] = np.where(accepted, y[i], x[i])
    used = _cubic(share, c1[n], c2[n], c3[n])
    run[HAZARD_LEFT] = np.where(accepted, np.maximum(hazard_left - used, 1e-300), hazard_left)
    run[TIME] = np.where(accepted, end, t)

    jumping &= accepted & ~cut
    clock = np.minimum(end, latest)
    model.land(model, run, work, clock, jumping, accepted & (end >= run[NEXT_DRAW]))
    running = accepted & (run[STATUS] == RUNNING)
    run[STATUS] = np.where(running & (pausing | (end >= run[STOP])), PAUSED, run[STATUS])
    pause_at_root(model, run, work, clock, running)
    stiffness = run[STIFFNESS]
    run[STIFFNESS] = np.maximum(np.where(jumping, stiffness - IMPLICIT_COST, stiffness), 0.0)
    fail_runs(run, stiffness > STIFF_STEPS, STIFF)
    return True


@inlined
def land_on_jump(model: KernelModel, run: Rows, work: Workspace, t: Lanes, jumping: Lanes,
                 is_due: Lanes) -> None:  # fmt: skip
    """Fire a channel in each run whose step ended at a jump."""
    if any_lane(jumping):
        sums = new_rows(model.channels, model.width)
        lowest = model.hazards(model, work, 0, t, run[STATE:], sums)
        bad = jumping & is_bad(total_of(model, sums, model.channels), lowest)
        fail_runs(run, bad, BAD_HAZARD)
        jump_in_lanes(model, run, work, 0, t, jumping & ~bad, sums, model.channels)


@inlined
def fail_runs(run: Rows, which: Lanes, status: float) -> None:
    """Give a status to those of the chosen runs that are still running."""
    run[STATUS] = np.where(which & (run[STATUS] == RUNNING), status, run[STATUS])


@inlined
def _cubic(share: Lanes, c1: Lanes, c2: Lanes, c3: Lanes) -> Lanes:
    return share * multiply_add(share, multiply_add(share, c3, c2), c1)


@inlined
def _control_step(model: KernelModel, run: Rows, h: Lanes, error: Lanes, curvature: Lanes) -> Lanes:
    """Choose the next step, count signs of stiffness, and return the lanes that keep this one."""
    running, planned = run[STATUS] == RUNNING, run[STEP]
    norm = 1.0 / np.sqrt(model.rhs_size)
    error = np.where(np.abs(error) < 1e10, np.abs(error) * norm, 1e10)
    accepted = running & (error <= 1.0)
    # From 2 at no error through 1 at 0.5 to 0.2: near error^(-1/3), at no cost of a power.
    factor = (2.0 + 0.5 * error) * rough_reciprocal(1.0 + 2.5 * error)
    was_cut_short = (h < planned) & (factor > 1.0)
    step = np.where(was_cut_short, np.maximum(planned, h * factor), h * factor)
    run[STEP] = np.where(running, step, planned)
    fail_runs(run, ~accepted & (step <= 1e-15 * run[TIME] + 1e-100), STALLED)
    # Error that limits the step where the solution hardly bends is a sign of instability.
    is_unstable = (h >= planned) & (error > 0.05) & (curvature * norm < 8.0) & model.can_stiffen
    run[STIFFNESS] = run[STIFFNESS] + np.where(running, np.where(is_unstable, 1.0, -0.25), 0.0)
    return accepted


@inlined
def _share_at_jump(jumping: Lanes, hazard_left: Lanes, gain: Lanes, c1: Lanes, c2: Lanes, c3: Lanes,
                   rtol: float) -> Lanes:  # fmt: skip
    """The share of the step in which `hazard_left` is used up: Newton's method, bracketed."""
    share = np.where(jumping, hazard_left / gain, 1.0)
    low, high = np.where(jumping, 0.0, 0.0), np.where(jumping, 1.0, 1.0)
    for _ in range(50):
        miss = _cubic(share, c1, c2, c3) - hazard_left
        unsettled = jumping & (np.abs(miss) > rtol * hazard_left)
        if not any_lane(unsettled):
            break
        low, high = np.where(miss < 0.0, share, low), np.where(miss < 0.0, high, share)
        guess = share - miss / multiply_add(share, multiply_add(share, 3.0 * c3, 2.0 * c2), c1)
        guess = np.where((guess > low) & (guess < high), guess, 0.5 * (low + high))
        share = np.where(unsettled, guess, share)
    return share
