"""A run's next step: an output point, a stop, the end of a block's step or a proposed jump."""

import numpy as np

from ..functions import one_lane
from ..kernel_model import KernelModel
from ..methods.direct import between_stops, pause_at_root
from ..methods.runs import log_jump, record
from ..methods.sparse import begin_sparse, draw_node, update_hazards
from ..methods.tabled import add_changes, tabled_rate
from ..simd.hints import seldom_called
from ..simd.lanes import compiled, inlined, lane_of, spliced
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
from .brackets import (
    READ_LEVELS,
    RESTART,
    first_to_end,
    follow_block,
    least_child,
    step_ends,
    update_bounds,
)
from .courses import (
    BEGUN,
    ENDS,
    HIGHEST,
    LOWEST,
    PLANNED,
    block_entry,
    course_of,
    courses_of,
    level_in_step,
)
from .foresight import begin_foresight, foresee_at_proposal, foresee_at_step_end

_POOR_BOUND = 4.0  # times the hazard; a rejection at such a bound narrows the brackets


@inlined
def begin_blocks(model: KernelModel, run: Rows, work: Workspace) -> int:
    """Fill both trees for a run that has just been loaded. Returns the cost, in steps."""
    courses, ends = courses_of(model, run, work), step_ends(model, work)
    for node in range(2 * model.first_end):
        ends[node] = np.inf
    # Courses without an end mean that `x` holds the levels, as it does at a pause.
    is_new, block = courses[ENDS, 0] == 0.0, np.int64(0)
    for state in range(model.watched if is_new else 0):
        course_of(model, courses, state)[LOWEST, 0] = np.inf  # an empty bracket
    while block < model.flowing:
        if is_new:
            follow_block(model, run, work, courses, block, run[TIME, 0], RESTART)
        if block < model.watched:
            ends[model.first_end + block] = course_of(model, courses, block)[ENDS, 0]
        block = block_entry(work, block, BLOCK_END)
    level = model.first_end >> 3
    while level:
        for node in range(level, 2 * level):
            ends[node] = least_child(ends, node)
        level >>= 3
    cost = begin_sparse(model, run, work) + is_new * model.flowing
    begin_foresight(model, run, work)
    return cost


@inlined
def block_step(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Do whatever comes next in the run."""
    courses, ends, total = courses_of(model, run, work), step_ends(model, work), work.scratch[1]
    if model.repairs:
        checked = len(work.tables.operands) - model.checked
        _show(model, run, work, courses, NO_ROW, checked, model.checked, True)
        model.count_repairs(model, run, work, run[TIME])
        _show(model, run, work, courses, NO_ROW, checked, model.checked, False)
    arrival, limit = run[TIME, 0] + run[HAZARD_LEFT, 0] / abs(total), min(ends[1, 0], run[STOP, 0])
    t = min(arrival, limit)
    is_sample = total < np.inf and run[POINT_TIME, 0] < t
    if not total < np.inf:
        run[STATUS, 0] = BAD_HAZARD
    elif not is_sample:
        run[HAZARD_LEFT, 0] = max(run[HAZARD_LEFT, 0] - (t - run[TIME, 0]) * total, 1e-300)
        run[TIME, 0] = t
        if arrival < limit:
            _propose_jump(model, run, work, courses)
        elif t < run[STOP, 0]:
            block = first_to_end(ends, model.first_end) - model.first_end
            if follow_block(model, run, work, courses, block, t, READ_LEVELS | RESTART):
                update_bounds(model, run, work, block)
            foresee_at_step_end(model, work)
        else:
            run[STATUS, 0] = PAUSED
    if not is_sample and run[STATUS, 0] == RUNNING:
        return False
    block, t = np.int64(0), run[POINT_TIME, 0] if is_sample else run[TIME, 0]
    while block < model.flowing:
        follow_block(model, run, work, courses, block, t, READ_LEVELS)
        block = block_entry(work, block, BLOCK_END)
    _sample_or_stop(model, run, work, courses, is_sample)
    return True


@compiled
def _sample_or_stop(model: KernelModel, run: Rows, work: Workspace, courses: Rows,
                    is_sample: bool) -> None:  # fmt: skip
    """Record the levels that are in `x`. Or leave them there for events, and end every course."""
    seldom_called()
    if is_sample:
        record(model, run, run[STATUS] == RUNNING, run[STATE:], work.output)
    for state in range(model.flowing):
        if is_sample:
            run[STATE + state, 0] = course_of(model, courses, state)[HIGHEST, 0]
        else:
            course_of(model, courses, state)[ENDS, 0] = 0.0


@spliced
def _propose_jump(model: KernelModel, run: Rows, work: Workspace, courses: Rows) -> None:
    """Draw a channel by the bounds, and fire it with the probability of hazard over bound."""
    tables, x, t, clock = work.tables, run[STATE:], run[TIME, 0], between_stops(run)
    j = draw_node(work.scratch, model.first_leaf, run[STREAM:]) - model.first_leaf
    foresee_at_proposal(model, run, work, courses, j)
    run[HAZARD_LEFT] = draw_exponential(run[STREAM:])
    # This is drawn even where it is not needed, since `foresight` counts a proposal's draws.
    share = lane_of(draw_uniform(run[STREAM:]), 0)
    hazard = bound = work.scratch[np.uint64(model.first_leaf + j)]
    exact, reads, count = _thinned_by(model, work, j)
    if count:
        _show(model, run, work, courses, j, reads, count, True)
        hazard = lane_of(tabled_rate(model, work, np.uint64(exact), clock, x), 0)
        _show(model, run, work, courses, j, reads, count, False)
    if count and not share * bound < hazard:
        if exact != j and not hazard >= 0.0:
            run[STATUS, 0] = BAD_HAZARD
        elif _POOR_BOUND * hazard < bound:
            for read in range(count):
                state = _state_read(work, j, reads, read)
                if state < model.flowing:
                    block = _plan_narrower_bracket(model, work, courses, state)
                    follow_block(model, run, work, courses, block, t, READ_LEVELS | RESTART)
                    update_bounds(model, run, work, block)
        return
    if len(work.log.rows):
        log_jump(run, 0, j, work.log)
    run[JUMPS] = run[JUMPS] + 1.0
    # A jump's dependents begin with the blocks that it restarts, as their complements.
    first = k = np.int64(tables.dependent_starts[np.uint64(j)])
    end, is_moved = np.int64(tables.dependent_starts[np.uint64(j + 1)]), False
    while k < end and tables.dependents[np.uint64(k)] < 0:
        follow_block(model, run, work, courses, _restarted(work, k), t, READ_LEVELS)
        k = k + 1
    add_changes(work, j, one_lane(1.0), x)
    # A bound may read several of these blocks, so all have their brackets before any is updated.
    for place in range(first, k):
        is_moved |= follow_block(model, run, work, courses, _restarted(work, place), t, RESTART)
    for place in range(first, k if is_moved else first):
        update_bounds(model, run, work, _restarted(work, place))
    update_hazards(model, work, k, end, clock, x)
    pause_at_root(model, run, work, clock, run[STATUS] == RUNNING)


@inlined
def _restarted(work: Workspace, place: int) -> int:
    return ~np.int64(work.tables.dependents[np.uint64(place)])  # type: ignore[return-value]


@inlined
def _thinned_by(model: KernelModel, work: Workspace, j: int) -> tuple[int, int, int]:
    """The record of a channel's hazard, where the states are listed that it reads, and how many.

    There are none if no state that it reads flows. A product has its two in its own record.
    """
    records, operands, row = work.tables.records, work.tables.operands, np.uint64(j)
    if records[row, 0] == 0:
        return j, NO_ROW, 2 * (min(records[row, 2], records[row, 3]) < model.flowing)
    if records[row, 3] == NO_ROW:
        return j, NO_ROW, 0
    start = records[row, 3]
    return operands[start], start + 2, operands[start + 1]


@inlined
def _state_read(work: Workspace, j: int, reads: int, k: int) -> int:
    tables = work.tables
    state = tables.records[np.uint64(j), 2 + k] if reads == NO_ROW else tables.operands[reads + k]
    return np.int64(state)  # type: ignore[return-value]


@inlined
def _show(model: KernelModel, run: Rows, work: Workspace, courses: Rows, j: int, reads: int,
          count: int, shows_levels: bool) -> None:  # fmt: skip
    """Put into `x` the present levels of the listed states, or else their brackets again."""
    for k in range(count):
        state = _state_read(work, j, reads, k)
        if state < model.flowing:
            course = course_of(model, courses, state)
            level = level_in_step(course, run[TIME, 0]) if shows_levels else course[HIGHEST, 0]
            run[STATE + state, 0] = level


@inlined
def _plan_narrower_bracket(model: KernelModel, work: Workspace, courses: Rows, state: int) -> int:
    """Empty the state's bracket and shorten the next step of its block, which is returned."""
    block, course = block_entry(work, state, BLOCK_START), course_of(model, courses, state)
    course_of(model, courses, block)[PLANNED, 0] = (course[ENDS, 0] - course[BEGUN, 0]) / 4
    course[LOWEST, 0] = np.inf
    return block
