"""A value for each run, any times, and scans that fill the lanes."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import sbmlmarkov
from sbmlmarkov._simulation import scenarios
from sbmlmarkov._simulation.ensembles import side_by_side
from tests.helpers import converted, sbml, telegraph
from tests.statistics import LIMIT, gap_to

slow = pytest.mark.slow
RANDOM = np.random.default_rng(1)
VALUES = {
    "Vmax": RANDOM.uniform(50, 200, 37),
    "K": RANDOM.uniform(20, 100, 37),
    "M": RANDOM.uniform(0, 9, 37),
}


def as_alone(model, method, values, runs, **options):
    """Some of the runs, each from a simulation in which all runs have that run's values."""
    count = len(next(iter(values.values())))
    for run in runs:
        own = {name: array[run] for name, array in values.items()}
        yield model.simulate(method, runs=count, parameters=own, **options)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("ssa", {}),
        pytest.param("hybrid", {}, marks=slow),
        pytest.param("stepped", {"dt": 0.02}, marks=slow),
        pytest.param("multiscale", {"discrete": [], "langevin": True, "dt": 0.02}, marks=slow),
    ],
)
def test_a_run_is_the_one_that_its_values_give_alone(method, options):
    model, runs, options = telegraph(100), (0, 5, 36), options | {"t_end": 3, "seed": 1}
    together = model.simulate(method, parameters=VALUES, **options)
    for run, alone in zip(runs, as_alone(model, method, VALUES, runs, **options), strict=True):
        assert together["M"][run] == pytest.approx(alone["M"][run], rel=1e-9)
        assert together["M"][run - 1] != pytest.approx(alone["M"][run - 1], rel=1e-3)
    other = model.simulate(method, parameters=pd.DataFrame(VALUES), threads=1, **options)
    assert np.array_equal(other["M"], together["M"])


@slow
@pytest.mark.parametrize("most", [200, 0], ids=["straight", "tabled"])
@pytest.mark.parametrize("method", ["ssa", "hybrid"])
def test_events_delays_and_exponents_take_a_value_for_each_run(method, most, monkeypatch):
    monkeypatch.setattr("sbmlmarkov._kernels.forms.MOST_STRAIGHT_PROCESSES", most)
    text = """
        compartment cell = 1; species G in cell = 0, X in cell = 5
        -> G; 30 * cell / (1 + G / 9); G -> ; cell * G
        -> X; cell * delay(G, lag)^order; X -> ; cell * X
        at time > when: X = X + dose; lag = 1; order = 1.5; when = 1; dose = 10
    """
    model, options = converted(text, system_size=1), {"t_end": 3, "points": 13, "seed": 1}
    values = {name: RANDOM.uniform(0.5, 2, 9) for name in ("cell", "lag", "order", "when", "dose")}
    together = model.simulate(method, parameters=values, **options)
    for run, alone in enumerate(as_alone(model, method, values, range(9), **options)):
        assert together["X"][run] == pytest.approx(alone["X"][run], rel=1e-6)


@pytest.mark.parametrize("method", ["ode", "mean-field"])
def test_each_solution_has_its_own_values(method):
    result = telegraph(100).simulate(method, times=[0.5, 2], parameters=VALUES)
    level = (VALUES["Vmax"] * 50 / (VALUES["K"] + 50))[:, None]
    decay = np.exp(-result.time)
    assert result["M"] == pytest.approx(level + (VALUES["M"][:, None] - level) * decay, rel=1e-6)
    brief = telegraph(100).simulate(method, times=[0.5, 2], parameters=VALUES, statistics_only=True)
    assert brief.std("M") == pytest.approx(result.std("M"))


@pytest.mark.parametrize("method", ["ssa", "auto"])
def test_rates_that_differ_between_cells_add_their_variance(method):
    """A Poisson count whose mean is drawn from a gamma distribution is negative binomial."""
    rates = 2 * np.random.default_rng(2).gamma(4, 5, 20_000)
    options = {"times": [12], "seed": 1, "parameters": {"Vmax": rates, "A": 1e9, "K": 1}}
    counts = telegraph(100).simulate(method, **options)["M"]
    assert gap_to(counts, 40, 40 + 400) < LIMIT < gap_to(counts, 40, 40)
    brief = telegraph(100).simulate(method, statistics_only=True, **options)
    assert brief.std("M") == pytest.approx(counts.std(ddof=1))


def test_each_promoter_starts_from_its_own_stationary_distribution():
    doses = np.repeat([10.0, 450.0], 4000)
    states = telegraph(100).simulate("ssa", times=[0, 1e-3], seed=1, parameters={"A": doses})
    first = states.state_path("M")[:, 0].reshape(2, -1).T
    assert gap_to(first, [1 / 6, 0.9]) < LIMIT < gap_to(first, 0.5)


def test_the_values_are_in_the_table_and_in_the_saved_result(tmp_path):
    model = sbmlmarkov.load(sbml("species X = 0; make: -> X; k; k = 2 * a; a = 1"))
    given = np.array([1.0, 2.0, 4.0])
    result = model.simulate("ode", t_end=1, points=2, parameters={"a": given})
    given[0] = 99
    result.save(tmp_path / "result.npz")
    for twin in (
        sbmlmarkov.load_result(tmp_path / "result.npz"),
        pickle.loads(pickle.dumps(result)),
    ):
        assert twin.parameters["a"].tolist() == twin.to_pandas()["a"][::2].tolist() == [1, 2, 4]
        assert twin["k"][:, 0].tolist() == twin["make"][:, 1].tolist() == [2, 4, 8]


@seed(1)
@settings(max_examples=25, deadline=None, database=None)
@given(st.sets(st.integers(0, 40), min_size=1).filter(max), st.sampled_from(["ssa", "hybrid"]))
def test_any_times_sample_the_same_paths(points, method):
    model, chosen = telegraph(100), sorted(points)
    grid = model.simulate(method, t_end=4, points=41, runs=16, seed=1)
    picked = model.simulate(method, times=grid.time[chosen], runs=16, seed=1)
    assert np.array_equal(picked["M"], grid["M"][:, chosen])
    assert np.array_equal(picked.time, grid.time[chosen])


@pytest.mark.parametrize("method", ["ssa", pytest.param("hybrid", marks=slow)])
def test_a_scan_side_by_side_gives_what_each_value_gives_alone(method, monkeypatch):
    model, doses, plans = telegraph(100), np.linspace(20, 150, 12), []
    run_plan = side_by_side.run_plan
    monkeypatch.setattr(
        side_by_side, "run_plan", lambda *given: plans.append(1) or run_plan(*given)
    )
    options = {"t_end": 2, "points": 5, "runs": 5, "seed": 1}
    scan = model.scan(method, "A", doses, **options)
    assert len(plans) == 1
    for dose, result in zip(doses, scan.results, strict=True):
        alone = model.simulate(method, parameters={"A": dose}, **options)
        pd.testing.assert_frame_equal(result.to_pandas(), alone.to_pandas(), rtol=1e-12)
    later = (model.simulate(method, t_end=3, start=first)["M"] for first in (result, alone))
    assert np.array_equal(*later)


def test_a_value_near_the_models_takes_no_pilot_run(monkeypatch):
    model, pilots, run_pilot = telegraph(100), [], scenarios.run_pilot
    monkeypatch.setattr(
        scenarios, "run_pilot", lambda *a, **k: pilots.append(1) or run_pilot(*a, **k)
    )
    for rate in (40, 90, 250, 1e-5, 2e-5):
        model.simulate("hybrid", t_end=1, runs=16, seed=1, parameters={"Vmax": rate})
    assert len(pilots) == 1


@pytest.mark.parametrize(
    ("options", "element", "message"),
    [
        ({"times": [1, 3, 2]}, "times", "must increase, but 2 comes after 3"),
        ({"times": [1, 1]}, "times", "1 comes after 1"),
        ({"times": [-1, 1]}, "times", "begins at -1"),
        ({"times": [0]}, "times", "ends at 0"),
        ({"times": [1, np.nan]}, "times", "has nan"),
        ({"times": []}, "times", "flat list"),
        ({"times": [[1, 2]]}, "times", "flat list"),
        ({"times": "12"}, "times", "flat list"),
        ({"times": [1, 2], "t_end": 3}, "times", "ends at 2, and not at t_end=3"),
        ({"times": [1, 2], "points": 201}, "points", "no meaning beside"),
        ({"times": None}, "t_end", "No end time"),
        ({"runs": 5, "parameters": {"K": [1, 2]}}, "K", "values for 2 runs, but runs=5"),
        ({"runs": 1, "parameters": {"K": [1, 2]}}, "K", "values for 2 runs, but runs=1"),
        ({"parameters": {"K": [1, 2], "d": [1]}}, "d", "values for 1 run, but 'K' has"),
        ({"parameters": {"K": [1, np.inf]}}, "K", "in run 1 is inf"),
        ({"parameters": {"K": np.ones((2, 2))}}, "K", "flat list"),
        ({"parameters": {"K": ["1", "2"]}}, "K", "flat list"),
        ({"parameters": {"d": [1] * 20 + [-1]}}, "decay", "Run 20 .* is -1"),
        ({"parameters": {"M": [1] * 20 + [-2]}}, "M", "Run 20 .* -2 molecules"),
    ],
)
def test_refusals(options, element, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message) as caught:
        telegraph(100).simulate("ssa", **{"times": [1]} | options)
    assert caught.value.element == element


def test_an_exponent_cannot_differ_between_runs():
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="convert again"):
        sbmlmarkov.convert("repressilator").simulate("ssa", t_end=1, parameters={"n": [2, 2, 3]})
