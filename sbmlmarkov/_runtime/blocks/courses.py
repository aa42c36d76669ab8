"""Each block's flow over its present step, as a cubic in the share of the step."""

import numpy as np

from ..functions import one_lane
from ..kernel_model import KernelModel
from ..methods.tabled import tabled_rate
from ..simd.lanes import inlined, lane_of
from ..simd.rows import Rows
from ..workspace import BLOCK_END, FIRST_TERM, FIRST_VARYING_TERM, OWNER, Workspace

# The columns of a flowing state's course. They are in the run's row, so that it can stop anywhere.
CUBIC = 0  # four coefficients, from the value at the step's start
BEGUN = 4  # the time of that start
ENDS = 5
LOWEST = 6  # this and the next: its bracket
HIGHEST = 7
PLANNED = 8  # in a block's first state: the length of its next step
INSTABILITY = 9  # there too: a count of the steps that looked unstable


@inlined
def courses_of(model: KernelModel, run: Rows, work: Workspace) -> Rows:
    return one_lane(work.table[np.uint64(run[OWNER, 0])])[model.first_course :]


@inlined
def course_of(model: KernelModel, courses: Rows, state: int) -> Rows:
    return courses[model.course_columns * state :]


@inlined
def block_entry(work: Workspace, state: int, column: int) -> int:
    return np.int64(work.tables.blocks[np.uint64(state), column])  # type: ignore[return-value]


@inlined
def block_size(work: Workspace, block: int) -> int:
    return block_entry(work, block, BLOCK_END) - block


@inlined
def level_in_step(course: Rows, t: float) -> float:
    share = (t - course[BEGUN, 0]) / (course[ENDS, 0] - course[BEGUN, 0])
    slope = course[CUBIC + 1, 0] + share * (course[CUBIC + 2, 0] + share * course[CUBIC + 3, 0])
    return course[CUBIC, 0] + share * slope


@inlined
def _sum_of_terms(model: KernelModel, work: Workspace, first: int, end: int, t: float,
                  x: Rows) -> float:  # fmt: skip
    total = 0.0
    for term in range(first, end):
        total += lane_of(tabled_rate(model, work, np.uint64(term), one_lane(t), x), 0)
    return total


@inlined
def steady_inflows(model: KernelModel, work: Workspace, block: int, size: int, x: Rows,
                   out: Rows) -> None:  # fmt: skip
    """The part of a block's right-hand side that only a jump can change, such as transcription."""
    for i in range(size):
        first = block_entry(work, block + i, FIRST_TERM)
        end = block_entry(work, block + i, FIRST_VARYING_TERM)
        out[i, 0] = _sum_of_terms(model, work, first, end, 0.0, x)


@inlined
def block_rhs(model: KernelModel, work: Workspace, block: int, size: int, t: float, x: Rows,
              inflows: Rows, out: Rows) -> None:  # fmt: skip
    """The block's right-hand side, at the levels that it has in `x`."""
    for i in range(size):
        first = block_entry(work, block + i, FIRST_VARYING_TERM)
        end = block_entry(work, block + i + 1, FIRST_TERM)
        out[i, 0] = inflows[i, 0] + _sum_of_terms(model, work, first, end, t, x)
