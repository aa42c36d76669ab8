"""What `validate` takes from the master equation."""

from dataclasses import replace

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._validation.checks.master_equation import check_master_equation
from sbmlmarkov._validation.running.effort import ValidationOptions
from sbmlmarkov._validation.running.runner import Ensemble
from tests.helpers import converted, telegraph

pytestmark = pytest.mark.filterwarnings("ignore:At a system size")


def check_of(model, **parameters):
    """The check for runs of ssa that were made with these values."""
    runner = ValidationOptions().runner(model._converted)
    runs = model.simulate("ssa", t_end=5, points=41, runs=1000, seed=1, parameters=parameters)
    ensemble = Ensemble(runs.time, {"M": runs["M"]}, {}, {}, runs.runs, 0.0)
    still = replace(ensemble, values={"M": np.tile(runs.mean("M"), (1000, 1))})
    return check_master_equation(runner, {"ssa": ensemble, "hybrid": still}, 5.0)


def test_exact_runs_agree_and_runs_without_noise_differ():
    check = check_of(telegraph(40, 0.3))
    assert check.passed and check.values == {
        "reference": "distribution",
        "agree": ["ssa"],
        "differ": ["hybrid"],
    }


def test_runs_of_a_wrong_model_differ():
    assert "ssa" in check_of(telegraph(40, 0.3), Vmax=50).values["differ"]


def test_exact_moments_serve_where_the_states_are_too_many():
    check = check_of(telegraph(60_000, 0.3))
    assert check.passed and check.values["reference"] == "moments"


def test_a_large_nonlinear_model_has_no_such_check():
    runner = ValidationOptions().runner(sbmlmarkov.convert("repressilator")._converted)
    ensemble = Ensemble(np.linspace(0, 100, 41), {}, {}, {}, 1, 0.0)
    assert check_master_equation(runner, {"ssa": ensemble}, 5.0) is None


@pytest.mark.slow
def test_a_switch_that_never_flips_gets_its_residence_times():
    text = "=> X; 40 + 400*X^4/(200^4+X^4); X => ; X; X = 40"
    model = converted(text, scheme="concerted", switching_rate=300, system_size=1)
    check = model.validate(budget=120, t_end=5, runs=64)["behaviour"]
    solved = check.values["measures"]["first passage"]
    low, high = 40.68, 420.5  # the stable roots
    exact = model.first_passage(f"X > {low + 0.7 * (high - low)}").mean
    assert solved["residence time, low"]["value"] == pytest.approx(exact, 0.01) and exact > 1e9
    assert solved["residence time, high"]["value"] > 1e3 and "by first passage" in check.summary
