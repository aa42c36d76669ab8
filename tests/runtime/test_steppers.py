"""The order of both steppers, with fixed steps on y' = y^2 cos t, or y = 1 / (2 - sin t)."""

from functools import cache

import numpy as np
import pytest
from numba import njit

from sbmlmarkov._runtime.simd.compiled_model import CompiledModel
from sbmlmarkov._runtime.simd.lanes import inlined
from sbmlmarkov._runtime.simd.rows import new_rows
from sbmlmarkov._runtime.steppers.explicit import explicit_step, interpolate
from sbmlmarkov._runtime.steppers.implicit import implicit_step
from sbmlmarkov._runtime.steppers.sparsity import plan_jacobian
from sbmlmarkov._runtime.workspace import example_workspace

PATTERN, ENTRIES = plan_jacobian([[0]])
WORK = example_workspace()._replace(rtol=1.0, atol=np.full(2, 1e-9), pattern=PATTERN)
STEPPERS = {"explicit": explicit_step, "implicit": implicit_step}


def exact(t):
    return 1 / (2 - np.sin(t))


@inlined
def flow(model, work, t, y, x, out):
    out[0] = y[0] * y[0] * np.cos(t)
    out[1] = np.cos(t) * y[0]  # in place of the summed hazard; its integral is ln(2 y)


@cache
def stepping(name):
    """From a time, a value and a length: the value at the end and half way, the integral that the
    summed hazard gains, and the estimate of the error.
    """
    sizes = {"width": 1, "flowing": 1, "rhs_size": 2, "entries": ENTRIES, "reads_time": True}
    model = CompiledModel(f"order_{name}", sizes | {"flow": flow, "stepper": STEPPERS[name]})

    @njit
    def step(work, time, value, length):
        rows, x, y = new_rows(6, 1), new_rows(2, 1), new_rows(2, 1)
        c1, c2, c3 = new_rows(2, 1), new_rows(2, 1), new_rows(2, 1)
        rows[0], rows[1], rows[2], rows[3], rows[4], x[0] = time, length, np.inf, 1.0, 0.5, value
        model.flow(model, work, rows[0], x, x, c1)
        rows[5], _ = model.stepper(model, work, rows[0], rows[1], rows[2], x, c1, c2, c3)
        interpolate(model, rows[3], x, c1, c2, c3, y)
        interpolate(model, rows[4], x, c1, c2, c3, y[1:])
        return y[0, 0], y[1, 0], c1[1, 0] + c2[1, 0] + c3[1, 0], rows[5, 0]

    return lambda *given: step(WORK, *given)


def order(errors):
    """Of errors at steps that halve."""
    return np.log2(np.abs(errors[:-1] / errors[1:]))


@pytest.mark.parametrize(("name", "wanted"), [("explicit", 3), ("implicit", 2)])
def test_the_solution_and_the_integrated_hazard_have_the_methods_order(name, wanted):
    errors = []
    for steps in (32, 64, 128):
        value, integral = exact(0.0), 0.0
        for time in np.arange(steps) / steps:
            value, _, gain, _ = stepping(name)(time, value, 1 / steps)
            integral += gain
        errors.append((value - exact(1.0), integral - np.log(2 * exact(1.0))))
    np.testing.assert_allclose(order(np.array(errors)), wanted, atol=0.15)


@pytest.mark.parametrize(("name", "of_interpolant"), [("explicit", 4), ("implicit", 3)])
def test_the_interpolant_and_the_error_estimate_have_their_orders_in_one_step(name, of_interpolant):
    lengths = np.array([0.04, 0.02, 0.01])
    _, halves, _, estimates = np.transpose([stepping(name)(1.0, exact(1.0), h) for h in lengths])
    np.testing.assert_allclose(order(halves - exact(1 + lengths / 2)), of_interpolant, atol=0.3)
    assert (order(estimates) > 1.8).all()
