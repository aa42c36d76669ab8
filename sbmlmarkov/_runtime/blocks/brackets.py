"""Keeping each state that a hazard reads inside a bracket, up to the end of its block's step.

Such a block is watched: its next step is taken on time, and its ends are kept in a tree of minima.
Between jumps `x` holds the upper ends of the brackets, so a mass-action hazard is its own bound.
Any other block is brought up to date only when it is needed.
"""

import numpy as np

from ..functions import one_lane
from ..kernel_model import KernelModel
from ..methods.direct import between_stops
from ..methods.sparse import update_hazards
from ..simd.lanes import compiled, inlined, lane_of
from ..simd.rows import Rows
from ..workspace import FIRST_READER, LOWEST_ROW, NO_ROW, STATE, Workspace
from .courses import (
    BEGUN,
    CUBIC,
    ENDS,
    HIGHEST,
    LOWEST,
    PLANNED,
    block_entry,
    block_size,
    course_of,
    level_in_step,
)
from .stepping import step_block

# The tasks of `follow_block`, as bits. They are no literals, for each of which numba would compile.
READ_LEVELS = np.int64(1)  # put the block's levels into `x`
RESTART = np.int64(2)  # start a new step from those in `x`
_MARGIN = 3.0  # on each side of a new bracket, in ranges of the step that left the old one


@inlined
def step_ends(model: KernelModel, work: Workspace) -> Rows:
    """The tree of minima. It is laid out as the tree of sums, and has a leaf for each state."""
    return one_lane(work.scratch)[model.first_leaf * 2 :]


@inlined
def least_child(tree: Rows, node: int) -> float:
    ends = tree[8 * node :]
    left = np.minimum(np.minimum(ends[0], ends[1]), np.minimum(ends[2], ends[3]))
    right = np.minimum(np.minimum(ends[4], ends[5]), np.minimum(ends[6], ends[7]))
    return lane_of(np.minimum(left, right), 0)


@inlined
def first_to_end(ends: Rows, level: int) -> int:
    """The node that holds the least end, in the level that starts at the node `level`."""
    node = 1
    while node < level:
        child = 0
        for i in range(1, 8):
            child = i if ends[8 * node + i, 0] == ends[1, 0] else child
        node = 8 * node + child
    return node


@compiled
def follow_block(model: KernelModel, run: Rows, work: Workspace, courses: Rows, block: int,
                 t: float, task: int) -> bool:  # fmt: skip
    """Do the `task` at time `t`. Returns whether a bracket had to move.

    The steps up to `t` do not depend on who asks for the levels, or when.
    """
    first, now = course_of(model, courses, block), t
    while True:
        if task & READ_LEVELS:
            now = min(t, first[ENDS, 0])
            for state in range(block, block + block_size(work, block)):
                run[STATE + state, 0] = level_in_step(course_of(model, courses, state), now)
        if now == t and not task & RESTART:
            return False
        # A step that was cut short says little of a longer one, so it is no reason to grow.
        if now < first[ENDS, 0]:
            first[PLANNED, 0] = min(first[PLANNED, 0], first[ENDS, 0] + t - 2.0 * first[BEGUN, 0])
        step_block(model, run, work, courses, block, now)
        if now == t:
            return block < model.watched and _watch(model, run, work, courses, block)


@inlined
def _watch(model: KernelModel, run: Rows, work: Workspace, courses: Rows, block: int) -> bool:
    """Bracket the block's new step, and note its end. Returns whether a bracket had to move."""
    is_moved = False
    for state in range(block, block + block_size(work, block)):
        is_moved |= _bracket(model, run, work, course_of(model, courses, state), state)
    ends, node = step_ends(model, work), model.first_end + block
    least = course_of(model, courses, block)[ENDS, 0]
    while node and ends[node, 0] != least:
        ends[node, 0], node = least, node >> 3
        least = least_child(ends, node)
    return is_moved


@compiled
def update_bounds(model: KernelModel, run: Rows, work: Workspace, block: int) -> None:
    """Work out again the bound of each hazard that reads the block."""
    first = block_entry(work, block, FIRST_READER)
    end = block_entry(work, block + block_size(work, block), FIRST_READER)
    update_hazards(model, work, first, end, between_stops(run), run[STATE:])


@inlined
def _bracket(model: KernelModel, run: Rows, work: Workspace, course: Rows, state: int) -> bool:
    """Put the state's bracket into `x`, and return whether it had to move to hold the new step."""
    # A cubic stays between the least and the greatest of its Bernstein coefficients.
    start, third = course[CUBIC, 0], course[CUBIC + 1, 0] * (1 / 3)
    second = start + 2.0 * third + course[CUBIC + 2, 0] * (1 / 3)
    end = start + course[CUBIC + 1, 0] + course[CUBIC + 2, 0] + course[CUBIC + 3, 0]
    low = min(min(start, start + third), min(second, end))
    high = max(max(start, start + third), max(second, end))
    is_read = block_entry(work, state, FIRST_READER) < block_entry(work, state + 1, FIRST_READER)
    is_moved = is_read & ((low < course[LOWEST, 0]) | (high > course[HIGHEST, 0]))
    if is_moved:
        margin = _MARGIN * (high - low)
        course[LOWEST, 0], course[HIGHEST, 0] = low - margin, max(high + margin, 0.0)
        row = block_entry(work, state, LOWEST_ROW)
        if row != NO_ROW:
            run[STATE + row, 0] = low - margin
    run[STATE + state, 0] = course[HIGHEST, 0]
    return is_moved
