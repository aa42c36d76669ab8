"""Telling behaviours apart, and measuring each against its closed form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sbmlmarkov
from sbmlmarkov._validation.measuring.behaviour import Behaviour
from sbmlmarkov._validation.measuring.bistability import behaviour_of
from sbmlmarkov._validation.measuring.measures import jackknife, measure, standard_errors
from tests.helpers import converted
from tests.validation.helpers import AMPLE, runner_of

TIMES = np.linspace(0, 100, 2001)


def measured(kind, runs, levels=(0.0, 0.0)):
    return measure(Behaviour(kind, "x", TIMES[-1], levels), TIMES, np.atleast_2d(runs))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("repressilator", "oscillation"),
        ("goodwin", "oscillation"),
        ("toggle", "bistability"),
        ("i1_ffl", "pulse"),
        ("p53_mdm2", "damped oscillation"),
        ("nfkb", "pulse"),
    ],
)
def test_the_behaviours_of_the_bundled_models(name, kind):
    assert behaviour_of(runner_of(sbmlmarkov.convert(name)._conversion), AMPLE).kind == kind


@pytest.mark.parametrize(("synthesis", "kind"), [(10, "bistability"), (1, "settling")])
def test_a_second_state_is_found_from_the_low_one(synthesis, kind):
    text = f"species x; -> x; 0.02 + {synthesis} * x^2 / (4 + x^2); x -> ; x; x = 0"
    found = behaviour_of(runner_of(converted(text)._conversion), AMPLE)
    assert found.kind == kind
    if kind == "bistability":
        low, _, high = np.sort(np.roots([1, -10.02, 4, -0.08]))
        assert found.levels == pytest.approx((low, high), rel=1e-3)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(4, 20), st.floats(0.1, 50), st.floats(0, 6))
def test_a_sine_has_its_period_and_amplitude(period, amplitude, phase):
    found = measured("oscillation", 60 + amplitude * np.sin(2 * np.pi * TIMES / period + phase))
    assert found["period"] == pytest.approx(period, rel=1e-3)
    assert found["amplitude"] == pytest.approx(2 * amplitude, rel=1e-3)
    assert found["phase coherence"] == pytest.approx(1, abs=1e-4)


def test_jitter_and_coherence_of_cycles_with_normal_lengths():
    lengths = np.random.default_rng(1).normal(5, 0.5, (200, 30))
    ends = np.cumsum(lengths, axis=1) - lengths[:, :1]
    runs = np.sin([np.interp(TIMES, own, 2 * np.pi * np.arange(30)) for own in ends])
    behaviour = Behaviour("oscillation", "x", 100)
    found, errors = measure(behaviour, TIMES, runs), standard_errors(behaviour, TIMES, runs)
    coherence = np.exp(-0.5 * (2 * np.pi * 0.1) ** 2)
    for name, exact in (("period", 5), ("period jitter", 0.5), ("phase coherence", coherence)):
        assert abs(found[name] - exact) < 4 * errors[name] < 0.1 * exact


def test_a_damped_cosine():
    found = measured("damped oscillation", 5 - np.exp(-TIMES / 20) * np.cos(2 * np.pi * TIMES / 12))
    assert found["period"] == pytest.approx(12, rel=1e-3)
    assert found["damping time"] == pytest.approx(20, rel=1e-2)


def test_a_gaussian_pulse():
    found = measured("pulse", 7 * np.exp(-0.5 * ((TIMES - 30) / 4) ** 2))
    width, area = 4 * np.sqrt(8 * np.log(2)), 7 * 4 * np.sqrt(2 * np.pi)
    exact = {"peak time": 30, "height": 7, "width": width, "area": area}
    assert found == pytest.approx(exact, rel=1e-3)


def test_residence_times_that_are_as_long_as_the_runs_are_not_biased():
    draws, runs = np.random.default_rng(2).random((len(TIMES), 600)), [np.ones(600, bool)]
    for draw in draws[1:]:
        runs.append(runs[-1] ^ (draw < TIMES[1] / np.where(runs[-1], 80, 40)))
    behaviour, levels = Behaviour("bistability", "x", 100, (2, 10)), 2 + 8 * np.transpose(runs)
    found, errors = measure(behaviour, TIMES, levels), standard_errors(behaviour, TIMES, levels)
    assert (found["high level"], found["low level"]) == (10, 2)
    for name, exact in (("residence time, high", 80), ("residence time, low", 40)):
        assert abs(found[name] - exact) < 4 * errors[name] < 0.3 * exact


def test_a_flat_line_has_no_cycle_and_no_damping():
    assert np.isnan(measured("oscillation", 0 * TIMES)["period"])
    assert np.isnan(measured("damped oscillation", 0 * TIMES)["damping time"])


def test_the_jackknife_gives_the_standard_error_of_a_mean():
    runs = np.random.default_rng(3).normal(size=(16, 1))
    error = jackknife(lambda some: {"mean": some.mean()}, runs)["mean"]
    assert error == pytest.approx(runs.std(ddof=1) / 4)
