import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from sbmlmarkov import fit_dose_response
from sbmlmarkov._fitting.dose_response import binding
from sbmlmarkov._support.errors import SbmlMarkovError, SbmlMarkovWarning
from tests.fitting.simulated import dose_table, site_moves, site_response

LEVELS = np.array([0, 1, 2, 4, 7, 12, 20, 40, 100, 300.0])


def curve(levels, *promoter):
    return np.array([site_response(level, *promoter) for level in levels])


@given(st.integers(1, 8), st.floats(0, 3), st.sampled_from(list(binding.ACTIVITIES)))
@settings(derandomize=True, deadline=None, max_examples=40)
def test_the_curve_is_the_stationary_state_of_the_sites(sites, log_q, activity):
    q = 10**log_q
    constant = float(binding.site_constant(1.0, sites, q, activity))
    levels = np.array([0, 0.3, 1, 5, 0.999, 1.001])
    expected = curve(levels, sites, constant, q, activity)
    assert expected[2] == pytest.approx(0.5)
    assert binding.response(levels, sites, q, activity) == pytest.approx(expected, abs=1e-7)
    slope = binding.hill_coefficient(sites, q, activity)
    assert slope == pytest.approx(4 * (expected[-1] - expected[-2]) / 0.002, rel=1e-3)
    assert binding.hill_coefficient(sites, 2 * q, activity) >= slope - 1e-9


def test_the_emptying_time_solves_the_backward_equation():
    moves = site_moves(1.0, 3, float(binding.site_constant(1.0, 3, 20.0, "all")), 20.0)
    leaving = (np.diag(moves.sum(axis=1)) - moves)[1:, 1:]
    expected = np.linalg.solve(leaving, np.ones(3))[-1]
    assert binding.emptying_time(3, 20.0, "all") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sites", "constant", "q", "activity", "change"),
    [(1, 10, 1, "all", 50), (3, 40, 12, "all", -50), (2, 90, 30, "any", 50)],
)
def test_exact_data_give_back_their_promoter(sites, constant, q, activity, change):
    expression = 60 + change * curve(LEVELS, sites, constant, q, activity)
    fit = fit_dose_response({"x": LEVELS, "y": expression}, activity=activity, noise="constant")
    assert (fit.sites, fit.role) == (sites, "activator" if change > 0 else "repressor")
    assert (fit.K.value, fit.cooperativity.value) == pytest.approx((constant, q), rel=1e-3)
    assert fit.predict(LEVELS) == pytest.approx(expression, rel=1e-4)


@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
def test_intervals_cover_the_truth_as_often_as_they_claim():
    rng, repeats = np.random.default_rng(0), 15
    tables = [dose_table(rng, LEVELS.repeat(3), 2, 30, 10, 2, 50, cells=8) for _ in range(repeats)]
    fits = [fit_dose_response(table, sites=[1, 2]) for table in tables]
    least = stats.binom.ppf(0.001, repeats, 0.95)
    assert all(fit.plausible_sites == (2,) for fit in fits)
    for name, truth, wrong in (("K", 30, 8), ("cooperativity", 10, 1.5), ("saturated", 50, 55)):
        assert sum(truth in getattr(fit, name) for fit in fits) >= least
        assert sum(wrong in getattr(fit, name) for fit in fits) < least


def test_precise_data_have_the_intervals_of_scipy_s_weighted_fit():
    levels = LEVELS.repeat(3)
    errors = 0.01 + levels / 3000
    noise = errors * np.random.default_rng(1).normal(size=30)
    expression = 5 + 40 * levels / (10 + levels) + noise
    best, covariance = optimize.curve_fit(
        lambda x, k, a, b: a + (b - a) * x / (k + x), levels, expression, (10, 5, 45), errors
    )
    fit = fit_dose_response({"x": levels, "y": expression, "se": errors}, error="se", sites=1)
    widths = 2 * stats.t.ppf(0.975, 27) * np.sqrt(np.diag(covariance))
    estimates = fit.K, fit.unbound, fit.saturated
    assert [estimate.value for estimate in estimates] == pytest.approx(best, rel=1e-5)
    assert [each.high - each.low for each in estimates] == pytest.approx(widths, rel=0.01)


def test_a_hill_curve_bounds_the_half_point_but_not_k():
    with pytest.warns(SbmlMarkovWarning, match="Hill function with exponent 2"):
        fit = fit_dose_response({"x": LEVELS, "y": LEVELS**2 / (100 + LEVELS**2)}, sites=2)
    assert fit.K.high == fit.cooperativity.high == math.inf
    assert (fit.half_point.value, fit.hill_coefficient.value) == pytest.approx((10, 2), rel=1e-3)


def test_the_overall_interval_allows_for_every_plausible_count():
    table = dose_table(np.random.default_rng(2), LEVELS.repeat(2), 4, 60, 30, 50, 2, cells=8)
    fit = fit_dose_response(table, sites=[1, 3, 4], noise="counting")
    assert (fit.sites, fit.plausible_sites) == (3, (3, 4))
    assert fit.K.high == fit.comparison[2].K.high > fit.comparison[1].K.high


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (lambda x: 10 + 0 * x, "does not clearly depend"),
        (lambda x: 1 + 30 * x / (3 + x) * 90 / (90 + x), "depart from the best curve"),
        (lambda x: 1 + x / 10, "do not span the half-point"),
    ],
)
@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
def test_data_that_cannot_tell_are_called_out(shape, message):
    levels = LEVELS.repeat(2)
    expression = shape(levels) + np.random.default_rng(3).normal(0, 0.2, 20)
    with pytest.warns(SbmlMarkovWarning, match=message):
        fit_dose_response({"x": levels, "y": expression}, sites=1, noise="constant")


def test_every_layout_gives_the_same_fit():
    first, second = 5 + 40 * LEVELS / (10 + LEVELS) + np.random.default_rng(4).normal(size=(2, 10))
    levels, both = np.tile(LEVELS, 2), np.concatenate([first, second])

    def constant(table):
        return fit_dose_response(table, sites=1, noise="constant").K

    expected = constant(np.column_stack([levels, both]))
    assert constant({"GFP": both, "Dose (nM)": levels, "replicate": [1, 2] * 10}) == expected
    assert constant({"IPTG": LEVELS, "rep 1": first, "rep 2": second}) == expected
    with pytest.warns(SbmlMarkovWarning, match="row 21, column 'y'"):
        assert constant({"x": [*levels, 5], "y": [*both, None]}) == expected


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"x": LEVELS[:5], "y": LEVELS[:5]}, {}, "at least 6 points"),
        ({"x": LEVELS, "y": [3] * 10}, {}, "no response"),
        ({"x": LEVELS, "GAL1": LEVELS, "GAL3": LEVELS}, {}, "which column is the expression"),
        ({"x": LEVELS, "y": LEVELS}, {"regulator": "x", "expression": "x"}, "a column each"),
        ({}, {"sites": 0}, "sites"),
        ({}, {"sites": []}, "sites"),
        ({}, {"activity": "proportionl"}, "Did you mean"),
        ({}, {"error": "se", "noise": "constant"}, "not both"),
    ],
)
def test_what_cannot_be_fitted_is_named(table, options, message):
    with pytest.raises(SbmlMarkovError, match=message):
        fit_dose_response(table, **options)
