"""The L-stable Rosenbrock pair of order 2(3) of Shampine and Reichelt (1997), for stiff flows.

It needs no history, so it restarts at no cost after a jump, and it keeps its order with an
approximate Jacobian, so the summed hazard can do without one. It suits any size at which the
Jacobian's factors stay sparse.
"""

import math

import numpy as np

from ..kernel_model import KernelModel
from ..simd.lanes import Lanes, compiled, inlined, multiply_add
from ..simd.rows import Rows, new_rows
from ..workspace import Workspace
from .explicit import inverse_tolerance
from .sparsity import SCALE

ROSENBROCK_GAMMA = 1 / (2 + math.sqrt(2))
ROSENBROCK_E32 = 6 + math.sqrt(2)


@compiled
def eliminate(instructions: np.ndarray, values: Rows, matrix: Rows) -> None:
    """Carry out the planned steps of an LU factorisation or solve, in place on `values`.

    There is no pivoting: a bad pivot gives a large error, which only rejects the step.
    """
    for row in range(len(instructions)):
        target, entry, other = instructions[row, 0], instructions[row, 1], instructions[row, 2]
        if other >= 0:
            values[target] = values[target] - matrix[entry] * values[other]
        elif other == SCALE:
            values[target] = values[target] * matrix[entry]
        else:
            values[target] = 1.0 / values[target]


@compiled
def _rhs_at(model: KernelModel, work: Workspace, t: Lanes, y: Rows, x: Rows, out: Rows) -> None:
    model.flow(model, work, t, y, x, out)


@inlined
def _factorise(model: KernelModel, work: Workspace, t: Lanes, h: Lanes, x: Rows, f0: Rows,
               matrix: Rows) -> None:  # fmt: skip
    """Put the LU factors of I - gamma h J into `matrix`, with the Jacobian J by differences."""
    y, f = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    nudge, factor = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    pattern = work.pattern
    for entry in range(model.entries):
        matrix[entry] = 1.0 if entry < model.flowing else 0.0
    for i in range(model.flowing):
        nudge[i] = 1e-7 * (np.abs(x[i]) + work.atol[i] / work.rtol)
        factor[i] = ROSENBROCK_GAMMA * h / nudge[i]
    for colour in range(len(pattern.entry_starts) - 1):
        for i in range(model.flowing):
            y[i] = x[i] + nudge[i] if pattern.colours[i] == colour else x[i]
        _rhs_at(model, work, t, y, x, f)
        for k in range(pattern.entry_starts[colour], pattern.entry_starts[colour + 1]):
            entry, row, column = pattern.entries[k, 0], pattern.entries[k, 1], pattern.entries[k, 2]
            matrix[entry] = matrix[entry] - (f[row] - f0[row]) * factor[column]
    eliminate(pattern.factorise, matrix, matrix)


@inlined
def implicit_step(model: KernelModel, work: Workspace, t: Lanes, h: Lanes, latest: Lanes, x: Rows,
                  c1: Rows, c2: Rows, c3: Rows) -> tuple[Lanes, Lanes]:  # fmt: skip
    """As `explicit_step`. The curvature is infinite, since there is no stiffness left to find."""
    matrix = new_rows(model.entries, model.width)
    y, drift = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    f1, k3 = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    f0, k2, k1 = c1, c2, c3
    _factorise(model, work, t, h, x, f0, matrix)
    for i in range(model.rhs_size):
        drift[i] = 0.0
    if model.reads_time:
        _rhs_at(model, work, np.minimum(t + 1e-3 * h, latest), x, x, f1)
        for i in range(model.flowing):
            drift[i] = (1e3 * ROSENBROCK_GAMMA) * (f1[i] - f0[i])

    for i in range(model.rhs_size):
        k1[i] = f0[i] + drift[i]
    eliminate(work.pattern.solve, k1, matrix)
    for i in range(model.flowing):
        y[i] = multiply_add(0.5 * h, k1[i], x[i])
    _rhs_at(model, work, np.minimum(t + 0.5 * h, latest), y, x, f1)
    for i in range(model.rhs_size):
        k2[i] = f1[i] - k1[i]
    eliminate(work.pattern.solve, k2, matrix)
    for i in range(model.rhs_size):
        k2[i] = k2[i] + k1[i]
    for i in range(model.flowing):
        y[i] = multiply_add(h, k2[i], x[i])
    _rhs_at(model, work, np.minimum(t + h, latest), y, x, k3)
    for i in range(model.rhs_size):
        k3[i] = k3[i] - ROSENBROCK_E32 * (k2[i] - f1[i]) - 2.0 * (k1[i] - f0[i]) + drift[i]
    eliminate(work.pattern.solve, k3, matrix)

    error = np.where(h == h, 0.0, 0.0)
    for i in range(model.rhs_size):
        weight = inverse_tolerance(model, work, x, h * k2[i], i)
        error = multiply_add(np.abs(k1[i] - 2.0 * k2[i] + k3[i]), weight, error)
        bend = (h * (1 / (1 - 2 * ROSENBROCK_GAMMA))) * (k2[i] - k1[i])
        c1[i] = h * k2[i] - bend
        c2[i] = bend
        c3[i] = 0.0
    return h * error * (1 / 6), np.where(h == h, np.inf, np.inf)
