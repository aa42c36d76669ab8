"""Runs that meet a 0/0, a negative law or a smooth forcing, and the method `auto`."""

import re
import warnings
from functools import cache

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._simulation.methods.automatic import AFFORDABLE_SECONDS, MethodCosts
from sbmlmarkov._simulation.settings import Settings
from tests.helpers import CASES, converted, sbml, telegraph
from tests.statistics import LIMIT, gap_to

# While x lasts z is made at 5, and then the law is 0/0.
RATIO = "species x = 1, z = 0; x => ; x; ratio: => z; 5 * x / (x + x^2) * 2"


def noted(result):
    """How often a law was repaired, and in how many runs."""
    (found,) = filter(
        None, (re.search(r"0/0 ([\d,]+) times?, in ([\d,]+) of", n) for n in result.assumptions)
    )
    return [int(number.replace(",", "")) for number in found.groups()]


@cache
def ratio_model():
    return sbmlmarkov.load(sbml(RATIO))


def test_zero_over_zero_is_no_firing_and_is_reported():
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match=r"negative or 0/0.*\(ratio\)"):
        result = ratio_model().simulate("ssa", t_end=1, points=2, runs=4000, seed=1, system_size=1)
    made = result["z"][:, -1]
    assert gap_to(made, 5 * (1 - np.exp(-1))) < LIMIT < gap_to(made, 5)
    assert noted(result) == [(result["x"][:, -1] == 0).sum()] * 2


@pytest.mark.filterwarnings("ignore::sbmlmarkov.SbmlMarkovWarning")
def test_the_count_of_repairs_does_not_depend_on_how_the_runs_are_made():
    options = {"t_end": 1, "runs": 100, "seed": 1, "system_size": 1}
    ways = ({}, {"points": 2, "threads": 1}, {"statistics_only": True})
    first, *others = (noted(ratio_model().simulate("ssa", **options, **way)) for way in ways)
    assert others == [first, first]


def test_a_run_that_needs_no_repair_says_nothing():
    with warnings.catch_warnings(action="error"):
        result = ratio_model().simulate("ssa", t_end=1e-6, runs=16, seed=1, system_size=1)
    assert not any("0/0" in note for note in result.assumptions)


@pytest.mark.slow
def test_a_flow_that_reads_a_count_of_zero_goes_on():
    text = f"{RATIO}; species M = 0; => M; 9 / (1 + M); M => ; M"
    model = converted(text, system_size=1, skip=["ratio"])
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="0/0"):
        result = model.simulate("multiscale", t_end=1, runs=2000, seed=1, discrete=["x"])
    assert gap_to(result["z"][:, -1], 5 * (1 - np.exp(-1))) < LIMIT


@pytest.mark.slow
def test_a_flow_goes_on_where_an_input_makes_it_zero_over_zero():
    model = converted(
        """
        species M = 0, z = 0; => M; 9 / (1 + M); M => ; M
        light := piecewise(1, time < 1, 0, time < 2, 1); shut: => z; 5 * light / (K + light); K = 0
        """,
        system_size=1,
        skip=["shut"],
    )
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match=r"0/0 16 times, in 16 of 16 runs \(shut"):
        result = model.simulate("hybrid", t_end=3, points=4, runs=16, seed=1)
    assert result["z"] == pytest.approx(np.tile([0, 5, 5, 10], (16, 1)))


@pytest.mark.slow
def test_a_large_model_is_repaired_too():
    others = "".join(f"species s{i} = 1; s{i} => ; s{i}\n" for i in range(210))
    model = sbmlmarkov.load(sbml(others + RATIO))
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="0/0"):
        result = model.simulate("ssa", t_end=1, points=2, runs=2000, seed=1, system_size=1)
    assert gap_to(result["z"][:, -1], 5 * (1 - np.exp(-1))) < LIMIT


@pytest.mark.slow
def test_an_input_that_an_override_makes_negative_is_reported():
    model = sbmlmarkov.load(
        sbml("species X = 50; X => ; X * (level - 0.1 * tanh(time)); level = 0.2")
    )
    with pytest.warns(sbmlmarkov.SbmlMarkovWarning, match="negative or 0/0"):
        result = model.simulate(
            "ssa", t_end=5, runs=16, seed=1, system_size=1, parameters={"level": 0}
        )
    assert (result["X"] == 50).all()


@pytest.mark.slow
def test_day_and_night_by_tanh():
    model = sbmlmarkov.convert(CASES / "light-stall.xml")
    result = model.simulate("ssa", t_end=95, points=2, runs=400, seed=1)
    assert gap_to(result["Q"][:, -1], model.simulate("ode", t_end=95)["Q"][0, -1]) < LIMIT


@pytest.mark.slow
def test_a_switch_that_rests_on_its_edge_does_not_stall():
    """numpy and the kernels round tanh differently, and so disagree on the sign of the law."""
    law = "max(X * (tanh(time / 0.05) - tanh((time - 1) / 0.05) + tanh((time - 3) / 0.05) + 1), 0)"
    model = sbmlmarkov.load(sbml(f"species X = 100, Y = 0; => Y; 0.01 * {law}"))
    result = model.simulate("ssa", t_end=4, points=2, runs=1000, seed=1, system_size=1)
    assert gap_to(result["Y"][:, -1], model.simulate("ode", t_end=4)["Y"][0, -1]) < LIMIT


def test_auto_is_ssa_where_that_is_affordable():
    options = {"t_end": 5, "runs": 16, "seed": 1}
    automatic, exact = (telegraph(100).simulate(method, **options) for method in ("auto", "ssa"))
    assert automatic.method == "ssa" and np.array_equal(automatic["M"], exact["M"])


def test_auto_follows_the_run_that_is_asked_for():
    result = telegraph(100).simulate("auto", t_end=10, runs=2000, seed=1, parameters={"Vmax": 1e10})
    assert result.method == "hybrid"
    assert any("auto chose hybrid" in note and note.endswith(": M.") for note in result.assumptions)
    assert gap_to(result["M"][:, -1] / 1e10, 0.5, 0.25 / 3) < LIMIT


@pytest.mark.parametrize(("t_end", "flowing"), [(0.1, ()), (100, ("P",)), (5000, ("P", "Q"))])
def test_auto_lets_only_the_busiest_species_flow(t_end, flowing):
    text = """
        species M = 5, P = 1e6, Q = 1000
        => M; 10 / (1 + P / 1e6); M => ; M
        => P; 2e5 * M; P => ; P; => Q; 200 * M; Q => ; Q
    """
    problem = converted(text, system_size=1)._converted
    choice = MethodCosts(problem, Settings(method="auto", t_end=t_end)).choose()
    changed = (problem.network.changes(problem.network.reactions_by_id[r]) for r in choice.flowing)
    assert {name for changes in changed for name in changes} == set(flowing)
    assert choice.method == ("multiscale" if flowing else "ssa")


@pytest.mark.slow
def test_auto_averages_a_promoter_that_switches_too_often():
    text = """
        species $R = 1, $S = 1, A = 50, B = 50
        => A; 100 / (1 + R); A => ; A; => B; 100 / (1 + S); B => ; B
    """
    rates = {"A": {"switching_rate": 1e9}, "B": {"switching_rate": 1}}
    model = converted(text, system_size=1, promoters=rates)
    result = model.simulate("auto", t_end=10, points=2, runs=1000, seed=1)
    assert any(note.endswith("are averaged: A.") for note in result.assumptions)
    assert gap_to(result["A"][:, -1], 50, 50) < LIMIT
    assert gap_to(result["B"][:, -1], 50, 50 + 2500 / 3) < LIMIT
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="no single state"):
        result.state_path("A")


@pytest.mark.parametrize(("rate", "averaged"), [(1e6, ()), (1e8, ("A",))])
def test_auto_bears_a_slower_run_before_it_averages_a_promoter(rate, averaged):
    text = """
        species $R = 1, $S = 1, A = 50, B = 50
        => A; 100 / (1 + R); A => ; A; => B; 100 / (1 + S); B => ; B
    """
    rates = {"A": {"switching_rate": rate}, "B": {"switching_rate": 1}}
    problem = converted(text, system_size=1, promoters=rates)._converted
    choice = MethodCosts(problem, Settings(method="auto", t_end=50)).choose()
    assert choice.averaged == averaged
    assert (choice.seconds > AFFORDABLE_SECONDS) == (not averaged)


def test_auto_refuses_the_options_of_one_method():
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="no meaning for the method 'auto'"):
        telegraph(100).simulate("auto", t_end=1, discrete=["M"])
