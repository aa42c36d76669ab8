"""The Runge-Kutta pair of order 3(2) of Bogacki and Shampine (1989), for flows that are not stiff.

A stepper gets the right-hand side at the start in `c1`, and leaves the coefficients of the solution
x + s (c1 + s (c2 + s c3)), 0 <= s <= 1. The row after the flowing states is the summed hazard.
"""

import numpy as np

from ..kernel_model import KernelModel
from ..simd.elementary import rough_reciprocal
from ..simd.lanes import Lanes, inlined, multiply_add
from ..simd.rows import Rows, new_rows
from ..workspace import Workspace


@inlined
def interpolate(model: KernelModel, share: Lanes, x: Rows, c1: Rows, c2: Rows, c3: Rows,
                y: Rows) -> None:  # fmt: skip
    """Put into `y` the flowing states at this share of the step."""
    for i in range(model.flowing):
        slope = multiply_add(share, multiply_add(share, c3[i], c2[i]), c1[i])
        y[i] = multiply_add(share, slope, x[i])


@inlined
def inverse_tolerance(model: KernelModel, work: Workspace, x: Rows, change: Lanes, i: int) -> Lanes:
    """One over the error that row `i` is allowed in this step."""
    size = np.abs(change + x[i]) if i < model.flowing else np.abs(change)
    return rough_reciprocal(multiply_add(size, work.rtol, work.atol[i]))


@inlined
def explicit_step(model: KernelModel, work: Workspace, t: Lanes, h: Lanes, latest: Lanes, x: Rows,
                  c1: Rows, c2: Rows, c3: Rows) -> tuple[Lanes, Lanes]:  # fmt: skip
    """Try a step of length `h`. Returns its error and its curvature, in units of the tolerance.

    Formulas are never read later than `latest`, since at a stop they already have their next
    values.
    """
    y, k = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    for i in range(model.rhs_size):
        c1[i] = h * c1[i]
    for i in range(model.flowing):
        y[i] = multiply_add(c1[i], 0.5, x[i])
    model.flow(model, work, np.minimum(t + 0.5 * h, latest), y, x, k)
    for i in range(model.rhs_size):
        c2[i] = multiply_add(h * (1 / 3), k[i], c1[i] * (2 / 9))
    for i in range(model.flowing):
        y[i] = multiply_add(0.75 * h, k[i], x[i])
    model.flow(model, work, np.minimum(t + 0.75 * h, latest), y, x, k)
    for i in range(model.rhs_size):
        c2[i] = multiply_add(h * (4 / 9), k[i], c2[i])
    for i in range(model.flowing):
        y[i] = c2[i] + x[i]
    model.flow(model, work, np.minimum(t + h, latest), y, x, k)

    error = curvature = np.where(h == h, 0.0, 0.0)
    for i in range(model.rhs_size):
        change = c2[i]
        c3[i] = multiply_add(change, -2.0, multiply_add(h, k[i], c1[i]))
        c2[i] = change - c1[i] - c3[i]
        weight = inverse_tolerance(model, work, x, change, i)
        # The difference between the pair's two solutions is c3 / 8.
        error = multiply_add(np.abs(c3[i]), weight, error)
        curvature = multiply_add(np.abs(c2[i]), weight, curvature)
    return 0.125 * error, curvature
