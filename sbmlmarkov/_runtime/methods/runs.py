"""The loop that keeps every lane busy with a run, and what all methods do to a run.

`run` is the rows of the table that are in the lanes: `run[TIME]` holds each lane's time.
"""

from typing import Any

import numpy as np

from ..events.root_rules import differs
from ..kernel_model import KernelModel
from ..simd.elementary import log_of_normal
from ..simd.hints import reload_runs, seldom_called
from ..simd.lanes import Lanes, any_lane, compiled, inlined, lane_of
from ..simd.references import by_reference, copy_with
from ..simd.rows import Rows, new_rows
from ..simd.streams import draw_exponential, draw_uniform
from ..workspace import (
    DONE,
    HAZARD_LEFT,
    IN_REPAIR,
    JUMPS,
    NO_SELECTOR,
    NOT_LOGGED,
    OWNER,
    PAUSED,
    POINT,
    POINT_TIME,
    REPAIRED_LAW,
    REPAIRS,
    RUNNING,
    STATE,
    STATUS,
    STREAM,
    TIME,
    WAITING,
    Log,
    Output,
    Workspace,
)

DRAWN_COLUMNS = STATE - HAZARD_LEFT  # the columns that a draw changes
STREAM_WORDS = STATE - STREAM
lanes_differ = inlined(differs)


@inlined
def advance(model: KernelModel, work: Workspace) -> None:
    """Step the rows of the table, in order, until none can go on or the budget is spent."""
    run, p = new_rows(model.columns, model.width), new_rows(model.lane_constants, model.width)
    for column in range(model.columns):
        run[column] = 0.0
    for index in range(model.lane_constants):
        p[index] = work.p[index]
    run[STATUS] = WAITING
    # Steps read a copy that no other function sees, so that its fields can stay in registers.
    in_lanes = by_reference(model.for_lanes(work, p))
    # With a literal 0 for the row, numba would compile `_reload_lanes` a second time.
    next_row, steps = 0 * work.budget, 0
    while True:
        next_row, spent = _reload_lanes(model, run, p, work, next_row, steps >= work.budget)
        busy = run[STATUS] == RUNNING
        if not any_lane(busy):
            return
        steps += spent + model.begin(model, run, in_lanes)
        while True:
            reload_runs()
            may_have_stopped = model.step(model, run, in_lanes)
            may_have_stopped |= model.remember_states(model, run, in_lanes)
            steps += 1
            if steps >= work.budget:
                break
            if may_have_stopped and any_lane(busy & (run[STATUS] != RUNNING)):
                break


@compiled
def _reload_lanes(model: KernelModel, run: Rows, p: Rows, work: Workspace, next_row: int,
                  is_last: bool) -> tuple[int, int]:  # fmt: skip
    """Write each stopped run back to the table. Resume it, or else load the next in its place.

    With `is_last` every lane is written back. Returns the row to look at next, and the work done.
    """
    seldom_called()
    table, spent = work.table, 0
    first_own = table.shape[1] - len(work.own_constants)
    for lane in range(model.width):
        status, owner = run[STATUS, lane], int(run[OWNER, lane])
        if status == RUNNING and not is_last:
            continue
        if status != WAITING:
            for column in range(model.columns):
                table[owner, column] = run[column, lane]
            run[STATUS, lane] = WAITING
        while not is_last:
            if status <= PAUSED:  # or RUNNING
                for k in range(len(work.own_constants)):
                    work.p[work.own_constants[k]] = table[owner, first_own + k]
                if status == PAUSED:
                    spent += model.resume(model, work, owner)
                if table[owner, STATUS] == RUNNING:
                    for column in range(model.columns):
                        run[column, lane] = table[owner, column]
                    for k in range(len(work.own_constants) if model.lane_constants else 0):
                        p[work.own_constants[k], lane] = table[owner, first_own + k]
                    break
            if next_row == len(table):
                break
            status, owner, next_row = table[next_row, STATUS], next_row, next_row + 1
    return next_row, spent


@inlined
def with_shared_constants(work: Workspace, p: Rows) -> Any:
    return copy_with(work, "p", work.p)


@inlined
def with_lane_constants(work: Workspace, p: Rows) -> Any:
    return copy_with(work, "p", p)


@inlined
def begin_at_once(model: KernelModel, run: Rows, work: Workspace) -> int:
    return 0


@inlined
def count_repairs(model: KernelModel, run: Rows, work: Workspace, t: Lanes) -> None:
    """Count each time that a run comes to a state in which a law is negative or 0/0."""
    law, running = model.repaired_law(work, t, run[STATE:]), run[STATUS] == RUNNING
    begins = running & (law > 0.0) & (run[IN_REPAIR] == 0.0)
    run[REPAIRS] = np.where(begins, run[REPAIRS] + 1.0, run[REPAIRS])
    run[REPAIRED_LAW] = np.where(begins, law, run[REPAIRED_LAW])
    run[IN_REPAIR] = np.where(running, np.minimum(law, 1.0), run[IN_REPAIR])


@inlined
def count_no_repairs(model: KernelModel, run: Rows, work: Workspace, t: Lanes) -> None:
    pass


@compiled
def record(model: KernelModel, run: Rows, due: Lanes, y: Rows, output: Output) -> None:
    """Store the next point of each due run, with `y` for its flowing states."""
    seldom_called()
    samples, sampled, times = output
    for lane in range(model.width):
        if lane_of(due, lane):
            owner, point = int(run[OWNER, lane]), int(run[POINT, lane])
            for k in range(len(sampled)):
                i = sampled[k]
                samples[owner, point, k] = y[i, lane] if i < model.flowing else run[STATE + i, lane]
            run[POINT, lane] = point + 1
            run[POINT_TIME, lane] = times[point + 1]
            if point + 1 == samples.shape[1]:
                run[STATUS, lane] = DONE


@inlined
def total_of(model: KernelModel, sums: Rows, count: int) -> Lanes:
    """The summed hazard of `count` channels, from their running sums."""
    total = sums[count - 1]
    for k in range(1, (model.channels - 1) // model.sum_length + 1):
        total = total + sums[k * model.sum_length - 1]
    return total


@inlined
def jump(model: KernelModel, run: Rows, work: Workspace, group: int, t: Lanes, jumping: Lanes,
         sums: Rows, count: int) -> None:  # fmt: skip
    """Fire one of `count` channels, whose hazards add up to `sums`, and draw the next wait.

    The lanes that do not jump use up random numbers too. If they hold runs, use `jump_in_lanes`.
    """
    target = np.where(jumping, draw_uniform(run[STREAM:]) * total_of(model, sums, count), np.inf)
    _fire_at(model, run, work, group, t, sums, count, target)
    run[HAZARD_LEFT] = draw_exponential(run[STREAM:])
    run[JUMPS] = run[JUMPS] + 1.0


@inlined
def jump_in_lanes(model: KernelModel, run: Rows, work: Workspace, group: int, t: Lanes,
                  jumping: Lanes, sums: Rows, count: int) -> None:  # fmt: skip
    """`jump` in the chosen lanes, leaving the other runs and their random streams alone."""
    stream = new_rows(STREAM_WORDS, model.width)
    for i in range(STREAM_WORDS):
        stream[i] = run[STREAM + i]
    target = np.where(jumping, draw_uniform(stream) * total_of(model, sums, count), np.inf)
    for_wait = draw_uniform(stream)
    run[JUMPS] = run[JUMPS] + np.where(jumping, 1.0, 0.0)
    for i in range(STREAM_WORDS):
        run[STREAM + i] = np.where(jumping, stream[i], run[STREAM + i])
    _fire_at(model, run, work, group, t, sums, count, target)
    # The logarithm comes last, since the next step needs it later than it needs the new state.
    run[HAZARD_LEFT] = np.where(jumping, -log_of_normal(for_wait), run[HAZARD_LEFT])


@inlined
def _fire_at(model: KernelModel, run: Rows, work: Workspace, group: int, t: Lanes, sums: Rows,
             count: int, target: Lanes) -> None:  # fmt: skip
    if len(work.log.rows):
        # Searching `sums` itself would keep it out of the registers.
        copy = new_rows(model.channels, model.width)
        for index in range(count):
            copy[index] = sums[index]
        first = model.first_channel(work, group)
        _log_jumps(model, run, copy, first, count, target, work.log)
    reload_runs()
    model.fire(model, work, group, t, run[STATE:], sums, target)


@inlined
def save_random_state(run: Rows, saved: Rows) -> None:
    for i in range(DRAWN_COLUMNS):
        saved[i] = run[HAZARD_LEFT + i]


@inlined
def restore_idle_lanes(run: Rows, saved: Rows, drawing: Lanes) -> None:
    """Undo the draws of all other lanes, so that a run does not depend on its neighbours."""
    for i in range(DRAWN_COLUMNS):
        run[HAZARD_LEFT + i] = np.where(drawing, run[HAZARD_LEFT + i], saved[i])


@compiled
def _log_jumps(model: KernelModel, run: Rows, sums: Rows, first: int, count: int, target: Lanes,
               log: Log) -> None:  # fmt: skip
    """Log the channel that `target` chooses in each lane."""
    seldom_called()
    for lane in range(model.width):
        rest = lane_of(target, lane)
        for index in range(count):
            if rest < sums[index, lane]:
                log_jump(run, lane, first + index, log)
                break
            if (index + 1) % model.sum_length == 0:
                rest -= sums[index, lane]


@inlined
def log_jump(run: Rows, lane: int, channel: int, log: Log) -> None:
    """Append a row to the log. Rows beyond its end are only counted, so the caller can retry."""
    selector, row = log.selectors[channel], log.filled[0]
    if selector != NOT_LOGGED:
        log.filled[0] = row + 1
        if row < len(log.rows):
            log.rows[row, 0] = run[OWNER, lane]
            log.rows[row, 1] = run[TIME, lane]
            log.rows[row, 2] = channel
            log.rows[row, 3] = 0.0 if selector == NO_SELECTOR else run[STATE + selector, lane]


@inlined
def has_crossed_root(model: KernelModel, run: Rows, work: Workspace, t: Lanes, y: Rows) -> Lanes:
    """Whether a pausing root function differs from its value when the run last paused."""
    values = new_rows(model.roots, model.width)
    model.root_values(work, t, y, run[STATE:], values)
    changed = t < -np.inf
    for i in range(model.pausing_roots):
        changed |= lanes_differ(values[i], run[STATE + model.states + i])
    return changed


@inlined
def is_bad(total: Lanes, lowest: Lanes) -> Lanes:
    """Whether the hazards cannot be used: their total is not finite, or one is negative."""
    return ~((total < np.inf) & (lowest >= 0.0))
