"""Gillespie's direct method (1977), for hazards that change only at jumps and at timed roots.

Every hazard is worked out at every jump, which is fastest up to about 200 reactions. Either every
run jumps, or none does and the step deals with what comes first: an output point, a stop or a
fault. The usual step then needs no masks.
"""

import numpy as np

from ..kernel_model import KernelModel
from ..simd.hints import seldom_called
from ..simd.lanes import Lanes, any_lane, compiled, inlined
from ..simd.rows import Rows, new_rows
from ..workspace import (
    BAD_HAZARD,
    HAZARD_LEFT,
    PAUSED,
    POINT_TIME,
    RUNNING,
    STATE,
    STATUS,
    STOP,
    TIME,
    Output,
    Workspace,
)
from .runs import has_crossed_root, is_bad, jump, record, total_of


@inlined
def direct_step(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Let each run jump once. Like every `step`, it returns whether a run may have stopped."""
    sums = new_rows(model.channels, model.width)
    clock = between_stops(run)
    model.count_repairs(model, run, work, clock)
    lowest = model.hazards(model, work, 0, clock, run[STATE:], sums)
    if not reach_jump(model, run, work, total_of(model, sums, model.channels), lowest):
        return True
    running = run[STATUS] == RUNNING
    jump(model, run, work, 0, clock, running, sums, model.channels)
    return pause_at_root(model, run, work, clock, running)


@inlined
def between_stops(run: Rows) -> Lanes:
    """A time with the same hazards as now, and safely away from where they change."""
    return np.where(run[STOP] < np.inf, 0.5 * (run[TIME] + run[STOP]), 2.0 * run[TIME] + 1.0)


@inlined
def reach_jump(model: KernelModel, run: Rows, work: Workspace, total: Lanes, lowest: Lanes) -> bool:
    """Move each run's time on to its next jump, and return whether that was done.

    It is not if, in any of the runs, an output point, a stop or a fault comes first.
    """
    arrival = run[TIME] + run[HAZARD_LEFT] / np.abs(total)  # X (X - 1) is -0 at X = 0
    is_held = is_bad(total, lowest) | (arrival >= run[STOP]) | (arrival > run[POINT_TIME])
    if any_lane(is_held & (run[STATUS] == RUNNING)):
        _hold_before_jump(model, run, arrival, total, lowest, work.output)
        return False
    run[TIME] = arrival
    return True


@compiled
def _hold_before_jump(model: KernelModel, run: Rows, arrival: Lanes, total: Lanes, lowest: Lanes,
                      output: Output) -> None:  # fmt: skip
    """Record the points before each run's next jump, and pause the runs that reach a stop."""
    seldom_called()
    t, running = run[TIME], run[STATUS] == RUNNING
    run[STATUS] = np.where(running & is_bad(total, lowest), BAD_HAZARD, run[STATUS])
    end = np.minimum(arrival, run[STOP])
    while True:
        running = run[STATUS] == RUNNING
        due = running & (run[POINT_TIME] < end)
        if not any_lane(due):
            break
        record(model, run, due, run[STATE:], output)
    stopped = running & (arrival >= run[STOP])
    run[HAZARD_LEFT] = np.where(
        stopped, np.maximum(run[HAZARD_LEFT] - (end - t) * total, 1e-300), run[HAZARD_LEFT]
    )
    run[STATUS] = np.where(stopped, PAUSED, run[STATUS])
    run[TIME] = np.where(stopped, end, t)


@inlined
def pause_at_root(model: KernelModel, run: Rows, work: Workspace, t: Lanes, moved: Lanes) -> bool:
    """Pause those of the `moved` runs that have crossed a root. Returns whether any has."""
    crossed = moved & has_crossed_root(model, run, work, t, run[STATE:])
    run[STATUS] = np.where(crossed, PAUSED, run[STATUS])
    return any_lane(crossed)
