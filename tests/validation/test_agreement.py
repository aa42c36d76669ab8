"""The statistics, on ensembles whose distributions are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from sbmlmarkov._validation.measuring.agreement import compare_ensembles
from sbmlmarkov._validation.running.observables import Observables
from sbmlmarkov._validation.running.runner import WINDOWS, Ensemble

TIMES = np.linspace(0, 1, 97)
OBSERVABLES = Observables(("x",), 0, ("x",), (), ("g",), {})


def ensemble(values, on=None):
    """`on` is whether a two-state promoter is on, as (run, window)."""
    states = {} if on is None else {"g": np.stack([1.0 - on, 1.0 * on], axis=-1)}
    return Ensemble(TIMES, {"x": values}, dict.fromkeys(states), states, len(values), 1.0)


def normal(seed, runs, mean=100.0, deviation=10.0):
    """Each run keeps its one draw, which is the least that a run can tell."""
    draws = np.random.default_rng(seed).normal(size=(runs, 1))
    return mean + deviation * draws + 0 * TIMES


def row(own, reference):
    (found,) = compare_ensembles(ensemble(own), ensemble(reference), OBSERVABLES).variables
    return found


def test_distance_and_baseline_are_kolmogorovs():
    found = row(normal(1, 2000, mean=110), normal(2, 4000))
    exact, error = 2 * stats.norm.cdf(0.5) - 1, np.sqrt(0.5 / 2000)
    assert found["distance"] == pytest.approx(exact, abs=3 * error)
    # Binning can only lose a little of the largest gap.
    assert 0.7 < found["baseline_distance"] / (stats.kstwobign.mean() * np.sqrt(2 / 2000)) < 1.1


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([16, 64, 512]))
def test_ensembles_of_one_distribution_never_differ(seed, runs):
    assert row(normal(seed, runs), normal(seed + 1, 2 * runs))["verdict"] != "differs"


def test_many_runs_agree_and_few_runs_are_not_rewarded():
    assert row(normal(1, 512), normal(2, 1024))["verdict"] == "agrees"
    assert row(normal(1, 16), normal(2, 32))["verdict"] == "too few runs"


@pytest.mark.parametrize(
    ("own", "criterion"),
    [
        (normal(1, 1024, deviation=7), "CV"),
        (normal(1, 1024, mean=108), "mean"),
        (100 + 10 * np.sign(normal(1, 1024) - 100), "distance"),  # the same mean and variance
    ],
)
def test_each_criterion_sees_its_own_fault(own, criterion):
    broken = compare_ensembles(ensemble(own), ensemble(normal(2, 2048)), OBSERVABLES).broken
    assert broken["x"][0].startswith(criterion)


def test_correlation_is_judged_only_where_the_mean_has_a_shape():
    assert np.isnan(row(normal(1, 256), normal(2, 512))["correlation"])
    wave, late = (np.sin(8 * np.pi * TIMES - phase) for phase in (0, 0.5))
    found = row(normal(1, 256) + late, normal(2, 512) + wave)
    assert found["correlation"] == pytest.approx(np.cos(0.5), abs=0.01)
    assert found["verdict"] == "differs"


def test_a_solvers_rounding_is_not_noise():
    assert row(normal(1, 64, deviation=1e-6), normal(2, 128, deviation=0))["verdict"] == "agrees"


@pytest.mark.parametrize(("on", "kappa"), [(0.5, 1.0), (0.8, 0.4)])
def test_state_agreement_is_kappa_of_the_closest_pairing(on, kappa):
    draws = np.random.default_rng(3).random((3072, WINDOWS))
    own = ensemble(normal(1, 1024), draws[:1024] < on)
    agreement = compare_ensembles(own, ensemble(normal(2, 2048), draws[1024:] < 0.5), OBSERVABLES)
    assert agreement.promoters["g"] == pytest.approx(kappa, abs=3 * 2 * np.sqrt(0.5 / 1024))
    assert bool(agreement.broken) == (kappa < 0.7)
