"""One step of one block, under error control. The pairs are those of `steppers`."""

import numpy as np

from ..functions import one_lane
from ..kernel_model import KernelModel
from ..simd.elementary import rough_inverse_cube_root
from ..simd.hints import seldom_called
from ..simd.lanes import compiled, inlined, lane_of, spliced
from ..simd.rows import Rows, new_rows
from ..steppers.implicit import ROSENBROCK_E32, ROSENBROCK_GAMMA
from ..workspace import STALLED, STATE, STATUS, STOP, Workspace
from .courses import (
    BEGUN,
    CUBIC,
    ENDS,
    INSTABILITY,
    PLANNED,
    block_rhs,
    block_size,
    course_of,
    steady_inflows,
)

# A step's start, its length, and the latest time at which formulas may be read.
Span = tuple[float, float, float]

_FIRST_STEP = 1e-3
_FIRST_GROWTH, _MOST_GROWTH = 100.0, 4.0
_UNSTABLE_STEPS = 16.0  # after so many, a block takes implicit steps


@spliced
def step_block(model: KernelModel, run: Rows, work: Workspace, courses: Rows, block: int,
               t: float) -> None:  # fmt: skip
    """Give the block a new step from time `t`, at which `x` has its levels. It spoils those."""
    inflows, slopes = new_rows(model.largest_block, 1), new_rows(model.largest_block, 1)
    x, size, first = run[STATE:], block_size(work, block), course_of(model, courses, block)
    for i in range(size):
        course_of(model, courses, block + i)[CUBIC, 0] = x[block + i, 0]
    steady_inflows(model, work, block, size, x, inflows)
    block_rhs(model, work, block, size, t, x, inflows, slopes)
    # At a stop the formulas already have their next values.
    stop, latest = run[STOP, 0], np.float64(run[STOP, 0]).view(np.int64) - 1
    planned = max(first[PLANNED, 0] or _FIRST_STEP, 1e-13 * t)
    growth = _MOST_GROWTH if first[PLANNED, 0] else _FIRST_GROWTH
    while True:
        end = min(t + planned, stop)
        span = t, end - t, np.int64(latest).view(np.float64)
        if first[INSTABILITY, 0] < _UNSTABLE_STEPS:
            error, span = model.explicit_trial(
                model, work, courses, block, size, span, x, inflows, slopes
            )
            if span[1] < end - t:
                planned, end = span[1], t + span[1]
        else:
            error = _implicit_trial(model, work, courses, block, size, span, x, inflows, slopes)
        factor = 0.8 * lane_of(rough_inverse_cube_root(one_lane(error if error < 1e9 else 1e9)), 0)
        if error <= 1.0:
            break
        planned, growth = (end - t) * factor, 1.0
        if planned <= 1e-15 * t + 1e-100:
            run[STATUS, 0], end = STALLED, np.inf
            break
    first[PLANNED, 0] = planned if end == stop else planned * min(factor, growth)
    for i in range(size):
        course = course_of(model, courses, block + i)
        course[BEGUN, 0], course[ENDS, 0] = t, end


@inlined
def _error_weight(work: Workspace, state: int, level: float) -> float:
    return 1.0 / (work.rtol * abs(level) + work.atol[np.uint64(state)])


@inlined
def taylor_trial(model: KernelModel, work: Workspace, courses: Rows, block: int, size: int,
                 span: Span, x: Rows, inflows: Rows,
                 slopes: Rows) -> tuple[float, Span]:  # fmt: skip
    """As `runge_kutta_trial`, for linear blocks. It shortens a step that would be rejected."""
    (t, h, latest), none = span, new_rows(model.largest_block, 1)
    d2, d3 = new_rows(model.largest_block, 1), new_rows(model.largest_block, 1)
    for i in range(size):
        x[block + i, 0], none[i, 0] = slopes[i, 0], 0.0
    block_rhs(model, work, block, size, t, x, none, d2)
    for i in range(size):
        x[block + i, 0] = d2[i, 0]
    block_rhs(model, work, block, size, t, x, none, d3)
    second = third = 0.0
    for i in range(size):
        weight = _error_weight(work, block + i, course_of(model, courses, block + i)[CUBIC, 0])
        second, third = second + abs(d2[i, 0]) * weight, third + abs(d3[i, 0]) * weight
    # The error is an eighth of the cubic term, and is to be a half.
    h = min(h, max(lane_of(rough_inverse_cube_root(one_lane(third * (1 / 24))), 0), 1e-15 * t))
    for i in range(size):
        course = course_of(model, courses, block + i)
        course[CUBIC + 1, 0], course[CUBIC + 2, 0] = h * slopes[i, 0], 0.5 * h * h * d2[i, 0]
        course[CUBIC + 3, 0] = (1 / 6) * h * h * h * d3[i, 0]
    error = (1 / 48) * h * h * h * third
    _count_instability(course_of(model, courses, block), error, 0.5 * h * h * second)
    return error, (t, h, latest)


@inlined
def _count_instability(first: Rows, error: float, curvature: float) -> None:
    """Error that limits the step where the solution hardly bends is a sign of instability."""
    change = 1.0 if (error > 0.05) & (curvature < 8.0) else -0.25
    first[INSTABILITY, 0] = max(first[INSTABILITY, 0] + change, 0.0)


@inlined
def runge_kutta_trial(model: KernelModel, work: Workspace, courses: Rows, block: int, size: int,
                      span: Span, x: Rows, inflows: Rows,
                      slopes: Rows) -> tuple[float, Span]:  # fmt: skip
    """Fill in the block's cubics for a step. Returns its error in tolerances, and its span."""
    (t, h, latest), k = span, new_rows(model.largest_block, 1)
    for i in range(size):
        x[block + i, 0] = course_of(model, courses, block + i)[CUBIC, 0] + 0.5 * h * slopes[i, 0]
    block_rhs(model, work, block, size, min(t + 0.5 * h, latest), x, inflows, k)
    for i in range(size):
        course = course_of(model, courses, block + i)
        course[CUBIC + 2, 0] = h * (2 / 9) * slopes[i, 0] + h * (1 / 3) * k[i, 0]
        x[block + i, 0] = course[CUBIC, 0] + 0.75 * h * k[i, 0]
    block_rhs(model, work, block, size, min(t + 0.75 * h, latest), x, inflows, k)
    for i in range(size):
        course = course_of(model, courses, block + i)
        course[CUBIC + 2, 0] += h * (4 / 9) * k[i, 0]
        x[block + i, 0] = course[CUBIC, 0] + course[CUBIC + 2, 0]
    block_rhs(model, work, block, size, min(t + h, latest), x, inflows, k)

    error = curvature = 0.0
    for i in range(size):
        course = course_of(model, courses, block + i)
        c1, change = h * slopes[i, 0], course[CUBIC + 2, 0]
        c3 = c1 + h * k[i, 0] - 2.0 * change
        course[CUBIC + 1, 0], course[CUBIC + 2, 0], course[CUBIC + 3, 0] = c1, change - c1 - c3, c3
        weight = _error_weight(work, block + i, x[block + i, 0])
        error += 0.125 * abs(c3) * weight
        curvature += abs(change - c1 - c3) * weight
    _count_instability(course_of(model, courses, block), error, curvature)
    return error, span


@compiled
def _implicit_trial(model: KernelModel, work: Workspace, courses: Rows, block: int, size: int,
                    span: Span, x: Rows, inflows: Rows, slopes: Rows) -> float:  # fmt: skip
    """The error of an implicit step, for a block that is stiff. It notes when that is over."""
    seldom_called()
    (t, h, latest), matrix = span, new_rows(model.largest_jacobian, 1)
    # The rows are the right-hand sides of the later stages, the three stages, and the drift.
    stages = new_rows(model.largest_stages, 1)
    f, k1, k2, drift = stages[size:], stages[2 * size :], stages[3 * size :], stages[4 * size :]
    k3, fastest = stages, 0.0
    for i in range(size):
        x[block + i, 0] = course_of(model, courses, block + i)[CUBIC, 0]
    # Each column is a difference in one state, and a last turn gives the difference in time.
    for column in range(size + 1):
        state = block + min(column, size - 1)
        level = x[state, 0]
        nudge = 1e-7 / (work.rtol * _error_weight(work, state, level))
        x[state, 0] = level + (nudge if column < size else 0.0)
        moment = t if column < size else min(t + 1e-3 * h, latest)
        _rhs_of_stage(model, work, block, size, moment, x, inflows, f)
        x[state, 0] = level
        for row in range(size):
            change = ROSENBROCK_GAMMA * (f[row, 0] - slopes[row, 0])
            drift[row, 0] = 1e3 * change
            if column < size:
                matrix[size * row + column, 0] = (row == column) - h * change / nudge
                fastest = max(fastest, abs(h * change / nudge) * (row == column))
    _factorise_dense(matrix, size)

    for i in range(size):
        k1[i, 0] = slopes[i, 0] + drift[i, 0]
    _solve_dense(matrix, size, k1)
    for i in range(size):
        x[block + i, 0] += 0.5 * h * k1[i, 0]
    _rhs_of_stage(model, work, block, size, min(t + 0.5 * h, latest), x, inflows, f)
    for i in range(size):
        k2[i, 0] = f[i, 0] - k1[i, 0]
    _solve_dense(matrix, size, k2)
    for i in range(size):
        k2[i, 0] += k1[i, 0]
        x[block + i, 0] = course_of(model, courses, block + i)[CUBIC, 0] + h * k2[i, 0]
    _rhs_of_stage(model, work, block, size, min(t + h, latest), x, inflows, k3)
    for i in range(size):
        k3[i, 0] += drift[i, 0] - ROSENBROCK_E32 * (k2[i, 0] - f[i, 0])
        k3[i, 0] -= 2.0 * (k1[i, 0] - slopes[i, 0])
    _solve_dense(matrix, size, k3)

    error = 0.0
    for i in range(size):
        course = course_of(model, courses, block + i)
        bend = h * (k2[i, 0] - k1[i, 0]) / (1 - 2 * ROSENBROCK_GAMMA)
        course[CUBIC + 1, 0], course[CUBIC + 2, 0] = h * k2[i, 0] - bend, bend
        course[CUBIC + 3, 0] = 0.0
        weight = _error_weight(work, block + i, x[block + i, 0])
        error += abs(k1[i, 0] - 2.0 * k2[i, 0] + k3[i, 0]) * weight * h / 6
    if fastest < 0.1:  # an explicit step of this length is well inside its stable range
        course_of(model, courses, block)[INSTABILITY, 0] = 0.75 * _UNSTABLE_STEPS
    return error


@compiled
def _rhs_of_stage(model: KernelModel, work: Workspace, block: int, size: int, t: float, x: Rows,
                  inflows: Rows, out: Rows) -> None:  # fmt: skip
    block_rhs(model, work, block, size, t, x, inflows, out)


@inlined
def _factorise_dense(matrix: Rows, size: int) -> None:
    """LU in place, without pivoting: a bad pivot gives a large error, which rejects the step."""
    for pivot in range(size):
        for row in range(pivot + 1, size):
            factor = matrix[size * row + pivot, 0] / matrix[size * pivot + pivot, 0]
            matrix[size * row + pivot, 0] = factor
            if factor != 0.0:
                for column in range(pivot + 1, size):
                    matrix[size * row + column, 0] -= factor * matrix[size * pivot + column, 0]


@compiled
def _solve_dense(factors: Rows, size: int, values: Rows) -> None:
    for row in range(size):
        for column in range(row):
            values[row, 0] -= factors[size * row + column, 0] * values[column, 0]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            values[row, 0] -= factors[size * row + column, 0] * values[column, 0]
        values[row, 0] /= factors[size * row + row, 0]
