"""Triggers and branches that hold only briefly, or only at an instant, against closed forms."""

import math
from functools import cache

import numpy as np
import pytest
import sympy
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import sbmlmarkov
from sbmlmarkov._network.bounds import bounder
from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.operators import FUNCTIONS, RELATIONS, call, number, power, symbol
from tests.helpers import converted, sbml
from tests.statistics import LIMIT, gap_to

GENE = "species G = 0; -> G; 1 / (1 + G); G -> ; G"
# Each window is far shorter than a step, and both ends of that step lie outside it.
WINDOWS = """
    species by_rate = 0, N = 1
    -> by_rate; piecewise(1, time * (200 - time) > 9999, 0)
    N -> ; 0 * N
    by_time = 0; by_count = 0; by_level = 0; by_peak = 0; in_band = 0; in_shallow = 0
    fired = 0
    level = 0; level' = 1 + 1e-9 * level
    arc = 0; arc' = 200 - 2 * level
    at (time * (200 - time) > 9999): by_time = time, fired = fired + 1
    at (time * (200 - time) > 9996 * N): by_count = time, fired = fired + 1
    at ((level - 300)^2 < 1e-2): by_level = time, fired = fired + 1
    at (arc > 9999): by_peak = time, fired = fired + 1
    in_band' = piecewise(50, level > 400 && level < 400.1, 0)
    in_shallow' = piecewise(1e3, time * exp(-time / 500) > 500 / exp(1) - 1e-7, 0)
"""


@cache
def ends(text, method, t_end):
    runs = 1 if method in ("ode", "mean-field") else 1000 if method == "ssa" else 4
    model = converted(f"{GENE}\n{text}", system_size=1, switching_rate=1e-3)
    options = {} if runs == 1 else {"runs": runs, "seed": 1}
    result = model.simulate(method, t_end=t_end, points=2, **options)
    return {name: result[name][:, -1] for name in result.ids}


@pytest.mark.parametrize(
    "method", ["ode", *(pytest.param(name, marks=pytest.mark.slow) for name in ("hybrid", "ssa"))]
)
def test_no_window_is_stepped_over(method):
    found = ends(WINDOWS, method, 1000)
    assert (found["fired"] == 4).all()
    assert found["by_time"] == pytest.approx(99, rel=1e-9)
    assert found["by_count"] == pytest.approx(98, rel=1e-6)
    assert found["by_level"] == pytest.approx(299.9, rel=1e-5)
    assert found["by_peak"] == pytest.approx(99, rel=1e-3)
    assert found["in_band"] == pytest.approx(5, rel=1e-2)
    assert found["in_shallow"] == pytest.approx(2e3 * math.sqrt(1e-4 * math.e), rel=1e-3)
    if method == "ssa":
        assert gap_to(found["by_rate"], 2, 2) < LIMIT < gap_to(found["by_rate"], 2.4)
    else:
        assert found["by_rate"] == pytest.approx(2, rel=1e-4)


LEVELS = [k / 10 for k in range(1, 41)]
EQUALITIES = "\n".join(
    [
        "M = 0; M' = 5 - M; x = 1; x' = -1",
        "ticks = 0; halves = 0; zero = 0; jumped = 0; square = 0",
        *(f"at{k} = 0; at (M == {level}): at{k} = time" for k, level in enumerate(LEVELS)),
        "at (x == 0): zero = time",
        "at (time * time == 2): square = time",
        "at (rem(time, 0.1) == 0): ticks = ticks + 1",
        "at (rem(time, 1) == 0.35): halves = halves + 1",
        "p = 0; at (time > 1): p = 2; at (p == 1): jumped = 1",
        "at (piecewise(time, time > 2, 0) == 1): jumped = 1",
        "at (1 / (time - 1.7) == 0): jumped = 1",
    ]
)


@pytest.mark.parametrize("method", ["ode", pytest.param("hybrid", marks=pytest.mark.slow)])
def test_an_equality_fires_where_its_sides_pass_and_not_where_they_are_set_apart(method):
    found = {name: values[0] for name, values in ends(EQUALITIES, method, 3.05).items()}
    times = [found[f"at{k}"] for k in range(len(LEVELS))]
    assert times == pytest.approx(-np.log(1 - np.array(LEVELS) / 5), rel=1e-4)
    assert (found["zero"], found["square"]) == pytest.approx((1, math.sqrt(2)))
    assert (found["ticks"], found["halves"], found["jumped"]) == (30, 3, 0)


@pytest.mark.parametrize("method", ["ode", pytest.param("hybrid", marks=pytest.mark.slow)])
def test_events_in_quick_succession_are_on_time_though_steps_could_be_long(method):
    text = """
        wait = -1e6; wait' = 1; ticks = 0; at (wait >= 0.01): wait = 0, ticks = ticks + 1
    """
    model = sbmlmarkov.load(sbml(text)) if method == "ode" else converted(text)
    assert model.simulate(method, times=[1e6 + 1.005])["ticks"][0, 0] == 100


def test_looking_far_ahead_for_a_timed_change_may_overflow():
    model = sbmlmarkov.load(sbml("x = 0; x' = piecewise(1, time^2.5 < 0, 2)"))
    assert model.simulate("ode", times=[3])["x"][0, 0] == pytest.approx(6)


def test_an_event_that_sets_a_level_meets_it_once_at_any_size():
    text = """species X = 0; -> X; 0.01; met = 0
        at (time > 1): X = 0.07; at (X == 0.07): met = met + 1"""
    for size in (1, 3, 7.7, 49, 250):
        model = converted(f"{GENE}; {text}", system_size=size)
        assert model.simulate("mean-field", t_end=2)["met"][0, -1] == 1


@pytest.mark.slow
def test_a_count_that_steps_over_a_level_meets_it():
    model = sbmlmarkov.load(sbml("species X = 0; -> 2 X; 4; met = 0; at (X == 5): met = time"))
    result = model.simulate("ssa", t_end=20, points=2, runs=2000, seed=1, system_size=1)
    assert gap_to(result["met"][:, -1], 3 / 4, 3 / 16) < LIMIT


@pytest.mark.parametrize("method", ["ode", pytest.param("hybrid", marks=pytest.mark.slow)])
def test_sides_that_stay_equal_and_a_rate_that_rests_on_its_edge_do_not_stall(method):
    text = """
        a = 1; b = 1; fired = 0; y = 0
        a' = 1 - a / 3; b' = 1 - b / 3
        y' = piecewise(3 * (2 - y), y < 2, 0.5 * (2 - y))
        at (a > b + 1e-9 || time / (1 + time) > 1): fired = 1
    """
    found = ends(text, method, 1000)
    assert found["y"] == pytest.approx(2, rel=1e-4) and not found["fired"].any()


X, Y = symbol("x"), symbol("y")
ARITIES = dict.fromkeys(FUNCTIONS, 1) | {"piecewise": 3}
ARITIES |= dict.fromkeys([*RELATIONS, "min", "max", "and", "or", "xor", "quotient", "rem"], 2)


def compound(parts):
    calls = [st.builds(call, st.just(name), *[parts] * n) for name, n in ARITIES.items()]
    powers = st.builds(power, parts, st.sampled_from([-2, -1, 2, 3]).map(number))
    roots = st.builds(lambda base, exponent: power(call("abs", base), exponent), parts, parts)
    sums, products = (st.builds(kind, parts, parts) for kind in (sympy.Add, sympy.Mul))
    return st.one_of(st.one_of(calls), sums, products, powers, roots)


FORMULAS = st.recursive(st.sampled_from([X, Y, number(0.7), number(-3)]), compound, max_leaves=5)
RANGES = st.tuples(st.floats(-4, 4), st.sampled_from([0, 1e-3, 0.5, 3, 8]))


@seed(1)
@settings(max_examples=400, deadline=None, database=None)
@given(FORMULAS, RANGES, RANGES)
def test_bounds_hold_every_value(formula, x, y):
    ranges = {name: (symbol(f"{name}0"), symbol(f"{name}1")) for name in "xy"}
    ends = {"x0": x[0], "x1": sum(x), "y0": y[0], "y1": sum(y)}
    low, high = (evaluate(end, ends) for end in bounder(ranges)(formula))
    points = {"x": np.linspace(x[0], sum(x), 41)[:, None], "y": np.linspace(y[0], sum(y), 41)}
    parts = [evaluate(part, points) for part in sympy.preorder_traversal(formula) if is_part(part)]
    values = np.broadcast_to(evaluate(formula, points), (41, 41))
    values = values[np.isfinite(np.broadcast_arrays(values, *parts)).all(axis=0)]
    slack = 1e-9 * (1 + np.abs(values))
    assert not (values < low - slack).any() and not (values > high + slack).any()


def is_part(node):
    return isinstance(node, sympy.Expr)


def test_bounds_close_in():
    low, high = bounder({"x": (number(99.9), number(100.1))})(X * (200 - X) + call("sin", X))
    assert 9970 < low < high < 10030
