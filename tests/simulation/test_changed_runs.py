"""What is decided before a run follows its parameters and events, or the run warns."""

import pickle
import re
import warnings
from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from tests.helpers import converted, sbml, telegraph
from tests.statistics import LIMIT, gap_to

Warned = sbmlmarkov.SbmlMarkovWarning
GENE = "species M = 0, $R = 10; -> M; v / (1 + (R / 10)^2); M -> ; d * M; v = 1000; d = 1"


@cache
def gene(more=""):
    return converted(f"{GENE}; {more}", system_size=1, switching_rate=300, scheme="concerted")


def finals(model, method="multiscale", **options):
    result = model.simulate(method, t_end=20, points=2, runs=2000, seed=1, **options)
    return result["M"][:, -1]


def test_the_split_follows_the_parameters():
    found = finals(gene(), parameters={"v": 4})
    assert gap_to(found, 2, 2) < LIMIT < gap_to(found, 2, 0.002)


@pytest.mark.slow
def test_the_split_follows_each_point_of_a_scan():
    scan = gene().scan("multiscale", "v", [4, 1000], t_end=20, points=2, runs=500, seed=1)
    scarce, abundant = (result["M"][:, -1] for result in scan.results)
    assert gap_to(scarce, 2, 2) < LIMIT and abundant.var() > 0 and (abundant % 1).any()


@pytest.mark.slow
def test_the_split_follows_an_event():
    found = finals(gene("at (time > 8): v = 4"))
    assert gap_to(found, 2, 2) < LIMIT


@pytest.mark.slow
def test_langevin_noise_follows_a_faster_decay():
    options = {"parameters": {"v": 2e5, "d": 200}, "langevin": True, "runs": 1000, "seed": 1}
    found = gene().simulate("multiscale", t_end=0.2, points=2, **options)["M"][:, -1]
    variance = 500 + 500**2 * 200 / (200 + 600)
    assert gap_to(found, 500, variance) < LIMIT
    slow = converted(GENE, system_size=1, switching_rate=1e5, scheme="concerted")
    found = slow.simulate("multiscale", t_end=0.2, points=2, **options)["M"][:, -1]
    assert gap_to(found, 500, 500 + 500**2 * 200 / (200 + 2e5)) < LIMIT < gap_to(found, 500, 1500)


@pytest.mark.slow
def test_a_run_says_when_a_species_that_flows_turns_out_scarce():
    """The ODE never reaches the threshold, but most runs do."""
    text = """
        species M = 500, T = 5; -> M; v / (1 + (T / 1e3)^2); M -> ; M; -> T; 5; T -> ; T
        v = 500; at (T > 7): v = 3
    """
    with pytest.warns(Warned, match="M flowed, but often had fewer than 10 molecules"):
        converted(text, system_size=1).simulate("multiscale", t_end=40, runs=16, seed=1)


@pytest.mark.slow
def test_the_step_of_stepped_follows_a_regulator_that_binds_faster():
    def dt(**parameters):
        result = gene().simulate("stepped", t_end=0.01, points=2, seed=1, parameters=parameters)
        return float(re.search(r"drawn every (\S+)", " ".join(result.assumptions))[1])

    assert dt(v=5) == dt() and dt(R=100) == pytest.approx(dt() * 2 / 101, rel=0.02)


FRACTIONAL = """
    species M = 0, R = 1; s = 1; dose = 1
    -> R; s; R -> ; R; -> M; 10 / (1 + R^1.5); M -> ; M; at (time > 5): R = dose
"""


@pytest.mark.parametrize("points", [2, 201])
@pytest.mark.parametrize("method", ["mean-field", "hybrid"])
def test_a_run_says_when_it_leaves_the_calibrated_range(method, points):
    model = converted(FRACTIONAL, system_size=100)
    options = {"t_end": 20, "points": points}
    with pytest.warns(Warned, match=r"M \(R reached 1e\+03, above .*source's 0.000316\)"):
        result = model.simulate(method, parameters={"s": 1000}, **options)
    assert any("left the range" in note for note in result.assumptions)
    with pytest.warns(Warned, match="left the range"):
        model.simulate(method, parameters={"dose": 1e5}, **options)
    with warnings.catch_warnings(action="error"):
        model.simulate(method, **options)
        model.simulate(method, parameters={"s": 0}, **options)


@pytest.mark.slow
def test_the_tolerances_of_a_flow_follow_its_size():
    text = f"{GENE}; x = 0; y = 0; a = 1; x' = 30 * (a - y); y' = 30 * x"
    model = converted(text, system_size=1, switching_rate=1e-3)
    result = model.simulate("hybrid", t_end=3, seed=1, parameters={"a": 1e-12, "d": 1e-3})
    assert result["x"][0] * 1e12 == pytest.approx(np.sin(30 * result.time), abs=0.01)


def test_a_pickled_result_gives_its_dwell_times():
    result = telegraph(20).simulate("hybrid", t_end=50, runs=4, seed=1)
    copied = pickle.loads(pickle.dumps(result)).dwell_times("M")
    assert all(len(stays) > 20 for stays in copied.values())
    assert all((copied[state] == stays).all() for state, stays in result.dwell_times("M").items())


@pytest.mark.parametrize("kind", [np.array, np.float32, np.float16, np.int8])
def test_numbers_of_numpy_are_taken_in_silence(kind):
    two = kind(2.0)
    with warnings.catch_warnings(action="error"):
        model = sbmlmarkov.convert(sbml(GENE), system_size=two, separation=two)
        result = model.simulate(
            "mean-field", t_end=two, points=two, system_size=two, parameters={"d": two}
        )
    assert (model.system_size, result.time[-1], result.parameters) == (2, 2, {"d": 2})
