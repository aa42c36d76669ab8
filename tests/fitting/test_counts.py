import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from sbmlmarkov import fit_counts
from sbmlmarkov._fitting.counts.telegraph import count_probabilities
from sbmlmarkov._support.errors import SbmlMarkovError, SbmlMarkovWarning
from tests.fitting.simulated import telegraph_counts

TRUTH = {"on": 0.5, "off": 1.0, "synthesis": 20.0}


@pytest.fixture(scope="module")
def counts():
    return telegraph_counts(np.random.default_rng(0), **TRUTH, cells=1000)


def distribution(on, off, synthesis, largest, copies=1):
    return count_probabilities(*np.array([[on], [off], [synthesis]]), largest, copies)[0]


@given(st.floats(-4, 2), st.floats(-4, 3), st.floats(-1, 3), st.integers(0, 60))
@settings(derandomize=True, deadline=None, max_examples=40)
def test_the_distribution_is_that_of_peccoud_and_ycart(log_on, log_off, log_synthesis, count):
    on, off, synthesis = (mpmath.mpf(10.0**x) for x in (log_on, log_off, log_synthesis))
    exact = synthesis**count / mpmath.factorial(count)
    exact *= mpmath.rf(on, count) / mpmath.rf(on + off, count)
    exact *= mpmath.hyp1f1(on + count, on + off + count, -synthesis)
    ours = distribution(float(on), float(off), float(synthesis), 60)[count]
    assert ours == pytest.approx(float(exact), rel=1e-8, abs=1e-280)


def test_copies_add_up():
    one = distribution(0.5, 1, 20, 80)
    assert distribution(0.5, 1, 20, 80, copies=2) == pytest.approx(np.convolve(one, one)[:81])


@pytest.mark.slow
def test_intervals_cover_the_truth_as_often_as_they_claim():
    rng, repeats = np.random.default_rng(1), 20
    fits = [fit_counts(telegraph_counts(rng, **TRUTH, cells=400)) for _ in range(repeats)]
    least = stats.binom.ppf(0.001, repeats, 0.95)
    for name, truth in TRUTH.items():
        assert sum(truth in getattr(fit, name) for fit in fits) >= least
        assert sum(1.5 * truth in getattr(fit, name) for fit in fits) < least


def test_the_ends_are_where_the_profile_crosses_the_threshold(counts):
    fit = fit_counts(counts)
    best = np.log([fit.on.value, fit.off.value, fit.synthesis.value])

    def deviance(logs):
        return -2 * np.log(distribution(*np.exp(logs), counts.max())[counts]).sum()

    def held(others, at, value):
        return deviance(np.insert(others, at, np.log(value)))

    assert optimize.minimize(deviance, best + 0.2).fun > deviance(best) - 1e-3
    for at, estimate in enumerate((fit.on, fit.off, fit.synthesis)):
        for end in (estimate.low, estimate.high):
            lowest = optimize.minimize(held, np.delete(best, at), args=(at, end)).fun
            assert lowest - deviance(best) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.05)


def test_copies_capture_and_decay_are_allowed_for():
    rng = np.random.default_rng(2)
    both = sum(telegraph_counts(rng, **TRUTH, cells=3000) for _ in range(2))
    seen = rng.binomial(both, 0.5)
    right, wrong = fit_counts(seen, copies=2, capture=0.5, decay_rate=0.1), fit_counts(seen)
    assert all(0.1 * truth in getattr(right, name) for name, truth in TRUTH.items())
    assert TRUTH["on"] not in wrong.on


def test_short_bursts_leave_off_and_synthesis_open():
    bursts = np.random.default_rng(3).negative_binomial(2, 1 / (1 + 5), 1000)
    with pytest.warns(SbmlMarkovWarning, match="no upper bound"):
        fit = fit_counts(bursts)
    assert fit.off.high == fit.synthesis.high == math.inf
    assert 2 in fit.on and fit.on.high < 3
    assert 5 in fit.burst_size and fit.burst_size.high < 8


def test_poisson_counts_give_no_switching_rates():
    with pytest.warns(SbmlMarkovWarning, match="look Poisson"):
        fit = fit_counts(np.random.default_rng(4).poisson(8, 500))
    assert fit.looks_poisson
    assert math.isnan(fit.on.value) and (fit.off.low, fit.off.high) == (0, math.inf)
    assert 8 in fit.synthesis and 7 not in fit.synthesis
    for write in (fit.to_sbml, fit.to_config):
        with pytest.raises(SbmlMarkovError, match="no switching rates"):
            write()


@pytest.mark.filterwarnings("ignore:The counts")
def test_counts_from_another_process_are_called_out():
    rng = np.random.default_rng(5)
    with pytest.warns(SbmlMarkovWarning, match="mixed cell types"):
        fit_counts(rng.poisson(rng.choice([2, 20, 60], 600)))
    with pytest.warns(SbmlMarkovWarning, match="vary less than Poisson"):
        fit_counts(rng.binomial(12, 0.7, 600))


def test_every_layout_gives_the_same_fit(counts):
    values, cells = np.unique(counts, return_counts=True)
    expected = fit_counts(counts).on
    assert fit_counts({"cell": range(1000), "GAL1": counts}).on == expected
    assert fit_counts({"GAL1": counts, "GAL3": counts // 2}, column="gal1").on == expected
    assert fit_counts({"mRNA": values, "cells": cells}).on == expected
    assert fit_counts({"k": values, "w": cells}, frequency="w").on == expected
    with pytest.raises(SbmlMarkovError, match="looks like a histogram"):
        fit_counts({"mRNA": values, "w": cells})
    with pytest.warns(SbmlMarkovWarning, match=r"row 1001.*2\.5 is not a whole number"):
        assert fit_counts([*counts, 2.5]).on == expected
    with pytest.warns(SbmlMarkovWarning, match="differ in 'gene'"):
        fit_counts({"gene": ["A", "B"] * 500, "count": counts})


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([0] * 50, {}, "at least one molecule"),
        ([4], {}, "more than one cell"),
        ([0, 0.5, 0, 1.7, 2.2, 0], {}, "raw counts"),
        ([1, 2e6], {}, "row 2"),
        ({"a": [5, 1], "b": [7, 2]}, {}, "column"),
        ([1, 9], {"capture": 1.5}, "up to 1"),
        ([1, 9], {"copies": 1.5}, "whole number"),
        ([1, 9], {"decay_rate": 0}, "decay_rate"),
    ],
)
def test_what_cannot_be_fitted_is_named(data, options, message):
    with pytest.raises(SbmlMarkovError, match=message):
        fit_counts(data, **options)
