"""A run's next step: an output point, a stop, the end of a block's step or a proposed jump."""

import numpy as np

from ..functions import one_lane
from ..kernel_model import KernelModel
from ..methods.direct import between_stops, pause_at_root
from ..methods.runs import log_jump, record
from ..methods.sparse import begin_sparse, chosen_leaf, update_hazards
from ..methods.tabled import add_changes, tabled_rate
from ..simd.hints import seldom_called
from ..simd.lanes import compiled, inlined, lane_of
from ..simd.rows import Rows
from ..simd.streams import draw_exponential, draw_uniform
from ..workspace import (
    BAD_HAZARD,
    BLOCK_END,
    BLOCK_START,
    HAZARD_LEFT,
    JUMPS,
    NO_ROW,
    PAUSED,
    POINT_TIME,
    RUNNING,
    STATE,
    STATUS,
    STOP,
    STREAM,
    TIME,
    Workspace,
)
from .brackets import least_child, move_to, next_to_end, restart, step_ends, update_bounds
from .courses import BEGUN, ENDS, HIGHEST, LOWEST, PLANNED, block_entry, course_of, courses_of, level_in_step

_POOR_BOUND = 4.0  # times the hazard; a rejection at such a bound narrows the brackets


@inlined
def begin_blocks(model: KernelModel, run: Rows, work: Workspace) -> int:
    """Fill both trees for a run that has just been loaded. Returns the cost, in steps."""
    courses, ends = courses_of(model, run, work), step_ends(model, work)
    for node in range(2 * model.first_end):
        ends[node] = np.inf
    # Courses without an end mean that `x` holds the levels, as it does at a pause.
    is_new, block = courses[ENDS, 0] == 0.0, 0
    for state in range(model.watched if is_new else 0):
        course_of(model, courses, state)[LOWEST, 0] = np.inf  # an empty bracket
    while block < model.flowing:
        if is_new:
            restart(model, run, work, courses, block, run[TIME, 0])
        if block < model.watched:
            ends[model.first_end + block] = course_of(model, courses, block)[ENDS, 0]
        block = block_entry(work, block, BLOCK_END)
    level = model.first_end >> 3
    while level:
        for node in range(level, 2 * level):
            ends[node] = least_child(ends, node)
        level >>= 3
    return begin_sparse(model, run, work) + is_new * model.flowing


@inlined
def block_step(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Do whatever comes next in the run."""
    courses, ends, total = courses_of(model, run, work), step_ends(model, work), work.scratch[1]
    model.count_repairs(model, run, work, between_stops(run))
    arrival = run[TIME, 0] + run[HAZARD_LEFT, 0] / abs(total)
    t = min(min(arrival, ends[1, 0]), run[STOP, 0])
    if not total < np.inf:
        return _stop_with(model, run, work, courses, BAD_HAZARD)
    if run[POINT_TIME, 0] < t:
        _sample_blocks(model, run, work, courses)
        return True
    is_jump = arrival < min(ends[1, 0], run[STOP, 0])
    run[HAZARD_LEFT, 0] = max(run[HAZARD_LEFT, 0] - (t - run[TIME, 0]) * total, 1e-300)
    run[TIME, 0] = t
    if is_jump:
        _propose_jump(model, run, work, courses)
    elif t < run[STOP, 0]:
        block = next_to_end(model, ends)
        move_to(model, run, work, courses, block, t)
        if restart(model, run, work, courses, block, t):
            update_bounds(model, run, work, block)
    else:
        _stop_with(model, run, work, courses, PAUSED)
    return True


@inlined
def _propose_jump(model: KernelModel, run: Rows, work: Workspace, courses: Rows) -> None:
    """Draw a channel by the bounds, and fire it unless it is thinned out."""
    tables, x, t, clock = work.tables, run[STATE:], run[TIME, 0], between_stops(run)
    j = chosen_leaf(model, work.scratch, lane_of(draw_uniform(run[STREAM:]), 0))
    run[HAZARD_LEFT] = draw_exponential(run[STREAM:])
    if not _is_accepted(model, run, work, courses, j):
        return
    if len(work.log.rows):
        log_jump(run, 0, j, work.log)
    run[JUMPS] = run[JUMPS] + 1.0
    # A jump's dependents begin with the blocks that it restarts, as their complements.
    first = k = np.int64(tables.dependent_starts[np.uint64(j)])
    end = np.int64(tables.dependent_starts[np.uint64(j + 1)])
    while k < end and tables.dependents[np.uint64(k)] < 0:
        move_to(model, run, work, courses, ~np.int64(tables.dependents[np.uint64(k)]), t)
        k += 1
    add_changes(work, j, one_lane(1.0), x)
    # A bound may read several of these blocks, so all have their brackets before any is updated.
    is_moved = False
    for place in range(first, k):
        block = ~np.int64(tables.dependents[np.uint64(place)])
        is_moved |= restart(model, run, work, courses, block, t)
    for place in range(first, k if is_moved else first):
        update_bounds(model, run, work, ~np.int64(tables.dependents[np.uint64(place)]))
    update_hazards(model, work, k, end, clock, x)
    if pause_at_root(model, run, work, clock, run[STATUS] == RUNNING):
        _stop_with(model, run, work, courses, PAUSED)


@inlined
def _is_accepted(model: KernelModel, run: Rows, work: Workspace, courses: Rows, j: int) -> bool:
    """Accept channel `j` with the probability of its hazard over its bound."""
    records, x, t = work.tables.records, run[STATE:], run[TIME, 0]
    # The flowing states that it reads are listed in `reads`, from `first` up to `end`.
    reads, first, end, exact = records[np.uint64(j)], 2, 4, j
    if reads[0] != 0:
        if reads[3] == NO_ROW:
            return True
        first, reads = reads[3] + 2, work.tables.operands
        exact, end = reads[first - 2], first + reads[first - 1]
    elif min(reads[2], reads[3]) >= model.flowing:
        return True
    for k in range(first, end):
        state = np.int64(reads[np.uint64(k)])
        if state < model.flowing:
            x[state, 0] = level_in_step(course_of(model, courses, state), t)
    hazard = lane_of(tabled_rate(model, work, np.uint64(exact), between_stops(run), x), 0)
    for k in range(first, end):
        state = np.int64(reads[np.uint64(k)])
        if state < model.flowing:
            x[state, 0] = course_of(model, courses, state)[HIGHEST, 0]
    bound = work.scratch[np.uint64(model.first_leaf + j)]
    if lane_of(draw_uniform(run[STREAM:]), 0) * bound < hazard:
        return True
    if exact != j and not hazard >= 0.0:
        _stop_with(model, run, work, courses, BAD_HAZARD)
    elif _POOR_BOUND * hazard < bound:
        for k in range(first, end):
            if reads[np.uint64(k)] < model.flowing:
                _narrow(model, run, work, courses, np.int64(reads[np.uint64(k)]))
    return False


@compiled
def _narrow(model: KernelModel, run: Rows, work: Workspace, courses: Rows, state: int) -> None:
    """Give a state a new bracket, from a shorter step of its block."""
    seldom_called()
    block, course = block_entry(work, state, BLOCK_START), course_of(model, courses, state)
    move_to(model, run, work, courses, block, run[TIME, 0])
    course_of(model, courses, block)[PLANNED, 0] = (course[ENDS, 0] - course[BEGUN, 0]) / 4
    course[LOWEST, 0] = np.inf
    restart(model, run, work, courses, block, run[TIME, 0])
    update_bounds(model, run, work, block)


@compiled
def _move_all_to(model: KernelModel, run: Rows, work: Workspace, courses: Rows, t: float) -> None:
    seldom_called()
    block = 0
    while block < model.flowing:
        move_to(model, run, work, courses, block, t)
        block = block_entry(work, block, BLOCK_END)


@compiled
def _sample_blocks(model: KernelModel, run: Rows, work: Workspace, courses: Rows) -> None:
    seldom_called()
    _move_all_to(model, run, work, courses, run[POINT_TIME, 0])
    record(model, run, run[STATUS] == RUNNING, run[STATE:], work.samples, work.times)
    for state in range(model.watched):
        run[STATE + state, 0] = course_of(model, courses, state)[HIGHEST, 0]


@compiled
def _stop_with(model: KernelModel, run: Rows, work: Workspace, courses: Rows, status: float) -> bool:
    """Leave all levels in `x`, for events and messages to read, and end every course."""
    seldom_called()
    run[STATUS, 0] = status
    _move_all_to(model, run, work, courses, run[TIME, 0])
    for state in range(model.flowing):
        course_of(model, courses, state)[ENDS, 0] = 0.0
    return True
