"""Generated formulas and their derivatives, against Python's own arithmetic."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sbmlmarkov
from sbmlmarkov._equations.ode.flow import Flow
from sbmlmarkov._equations.system import lower
from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.read.network import read_network
from tests.corpus import data
from tests.helpers import converted, sbml

# Each keeps positive operands positive.
FORMS = (
    "({} + {})",
    "({} * {})",
    "({} / {})",
    "exp(-{} / {})",
    "sqrt({} + {})",
    "(2 + sin({} - {}))",
)
FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "k", "1.5", "x^2", "y^k"]),
    lambda parts: st.builds(str.format, st.sampled_from(FORMS), parts, parts),
    max_leaves=8,
)


def by_python(formula, **values):
    return eval(formula.replace("^", "**"), vars(math) | values)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(FORMULAS)
def test_rates_and_jacobians(formula):
    network = read_network(sbml(f"x = 0.7; y = 1.3; k = 2.5; x' = {formula}; y' = 0"))
    system, values = lower(network), initial_values(network)
    flow, state = Flow(system, values, None), system.start(values)
    point, row = {"x": 0.7, "y": 1.3, "k": 2.5}, system.index["x"]
    assert flow.rhs(0.0, state)[row] == pytest.approx(by_python(formula, **point), rel=1e-12)
    for name in "xy":
        above, below = (
            by_python(formula, **point | {name: point[name] + h}) for h in (1e-6, -1e-6)
        )
        slope = flow.jacobian(0.0, state).toarray()[row, system.index[name]]
        assert slope == pytest.approx((above - below) / 2e-6, rel=1e-5, abs=1e-7)


FUNCTIONS = (
    *("exp(-8 * time)", "ln(time + 0.01)", "log10(time + 1)", "tanh(5 * time - 4)", "cos(time)"),
    *("(time + 0.1)^2.5", "2^time", "(time - 1)^3", "abs(time - 1)", "floor(3 * time)"),
    *("min(time, 1)", "rem(time, 0.7)", "arctan(time)", "sinh(time)", "sqrt(time)"),
)


@pytest.mark.slow
def test_the_kernels_functions_are_those_of_numpy():
    rules = "".join(f"f{i} = 0; f{i}' = {formula}\n" for i, formula in enumerate(FUNCTIONS))
    model = converted(f"species M = 0; -> M; 9 / (1 + M); M -> ; M\n{rules}", system_size=1)
    options = {"t_end": 2, "points": 9, "rtol": 1e-9, "atol": 1e-7}
    lanes = model.simulate("hybrid", runs=4, seed=1, **options)
    plain = sbmlmarkov.load(model).simulate("ode", **options | {"atol": 1e-12})
    for index, formula in enumerate(FUNCTIONS):
        assert np.allclose(lanes[f"f{index}"], plain[f"f{index}"], rtol=1e-5, atol=1e-5), formula


def test_rounding_does_not_set_off_a_cascade_that_has_no_stimulus():
    result = sbmlmarkov.load(data.biomodel(339)).simulate("ode", t_end=100)
    assert not result["K"].any() and result["XI"].min() < 20
