"""`first_passage` against closed forms and runs of `ssa`, and its sampler against its solver."""

import math

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov import SbmlMarkovError, SbmlMarkovWarning, UnsupportedSbmlError
from tests.analysis import models
from tests.analysis.models import ONE, original
from tests.helpers import converted
from tests.statistics import LIMIT, gap_to

pytestmark = pytest.mark.filterwarnings("ignore:At a system size")
POISSON = "=> X; 5; X => ; X; X = 5"


def poisson_passage(target):
    return models.birth_death_passage(np.full(target, 5.0), np.arange(target), 5)


@pytest.mark.parametrize("target", [6, 15, 40, 80])
def test_the_solver_has_the_closed_form_however_rare_the_passage(target):
    found = original(POISSON).first_passage(f"X >= {target}", **ONE)
    assert found.method == "solver" and found.mean == pytest.approx(poisson_passage(target), 1e-9)


def test_a_passage_out_of_one_well_and_through_another():
    model = original("=> X; 60 + 500*X^6/(250^6+X^6); X => ; X; X = 0")
    counts = np.arange(760.0)
    exact = models.birth_death_passage(60 + 500 * counts**6 / (250.0**6 + counts**6), counts, 0)
    assert exact > 1e25 and model.first_passage("X >= 760", **ONE).mean == pytest.approx(
        exact, 1e-8
    )


def test_the_switch_flips_after_60430():
    found = models.switch().first_passage("V > 2*U")
    assert found.mean == pytest.approx(60_430, 1e-4)
    assert found.interval[0] < found.mean < found.interval[1] < 1.0001 * found.mean


@pytest.mark.slow
def test_it_is_the_time_that_runs_take():
    text = models.WITH_MRNA + "; first = 1e9; at (P > 30.2 && M < 5.2): first = min(first, time)"
    model = converted(text, switching_rate=1, system_size=2)
    times = model.simulate("ssa", t_end=60, points=2, runs=10_000, seed=1)["first"][:, -1]
    found = model.first_passage("P > 30.2 and M < 5.2")
    assert gap_to(times, found.mean) < LIMIT < gap_to(times, 1.03 * found.mean)


@pytest.mark.parametrize(
    "condition",
    ["X > 4", "X >= 13/3", "not(X <= 4)", "3*X == 13", "X**2 > 16 || X < -1", "'X' > 4 and 1 < 2"],
)
def test_a_condition_is_in_the_sources_units_and_rounding_does_not_decide_it(condition):
    found = original("=> X; 2; X => ; X; X = 0").first_passage(condition, system_size=3)
    assert found.mean == pytest.approx(
        models.birth_death_passage(np.full(13, 6.0), np.arange(13), 0)
    )


def test_an_id_that_libsbml_would_take_for_a_constant():
    model = original("=> Pi_; 5; Pi_ => ; Pi_; Pi_ = 5")
    renamed = sbmlmarkov.load(model.to_sbml().replace("Pi_", "Pi"))
    assert renamed.first_passage("Pi >= 15", **ONE).mean == pytest.approx(poisson_passage(15))


def test_cells_that_die_out_first_make_the_mean_infinite():
    with pytest.warns(SbmlMarkovWarning, match="never meet"):
        found = original("X => 2 X; X; X => ; X; X = 3").first_passage("X >= 10", **ONE)
    assert found.mean == math.inf and found.probability == pytest.approx(0.3)


def test_a_condition_that_cannot_be_met():
    with pytest.warns(SbmlMarkovWarning, match="All cells"):
        found = original(POISSON).first_passage("X < 0", **ONE)
    assert found.mean == math.inf and found.probability == 0


def test_a_condition_that_holds_at_the_start():
    with pytest.warns(SbmlMarkovWarning, match="holds at the start"):
        assert original(POISSON).first_passage("X > 1", **ONE).mean == 0


@pytest.mark.parametrize(
    "condition, message",
    [
        ("__import__('os').system('true')", "The condition"),
        ("open(X) > 1", "not a function"),
        ("X + 1", "not true or false"),
        ("X = 3", "not a formula"),
        ("X > 2 X", "not a formula"),
        ("not X > 3", "brackets"),
        ("Y > 3", "no species, parameter or compartment 'Y'"),
        ("time > 3", "reads the time"),
        ("1 > 2", "ever changes"),
        ("(" * 900 + "X" + ")" * 900, "not true or false"),
        ("", "must be text"),
        (None, "must be text"),
    ],
)
def test_a_bad_condition(condition, message):
    with pytest.raises(SbmlMarkovError, match=message):
        original(POISSON).first_passage(condition, **ONE)


def test_an_event_is_refused_by_name():
    with pytest.raises(UnsupportedSbmlError, match="'reset'"):
        original(POISSON + "; reset: at (time > 1): X = 0").first_passage("X > 9", **ONE)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model, condition, options",
    [
        (lambda: original(POISSON), "X >= 8", ONE),
        (lambda: original(POISSON), "X >= 22", ONE),
        (models.switch, "V > 2*U", {}),
    ],
    ids=["common", "rare", "switch"],
)
def test_the_sampler_agrees_with_the_solver(model, condition, options):
    exact = model().first_passage(condition, **options).mean
    found = model().first_passage(condition, method="sampler", seed=1, budget=200, **options)
    error = math.log(found.interval[1] / found.mean) / 2.09
    assert found.method == "sampler" and error < 0.05
    assert (
        abs(math.log(found.mean / exact)) < LIMIT * error < abs(math.log(found.mean / exact / 1.5))
    )


@pytest.mark.slow
def test_a_seed_gives_the_same_answer_on_any_threads_and_too_small_a_solver_gives_way():
    model = original(
        "=> A; 9000; A => ; A; => B; A; B => ; B; => C; B; C => ; C; A=9000; B=9000; C=9000"
    )
    one, two = (
        model.first_passage("C > 9200", seed=3, threads=n, tolerance=0.2, budget=200, **ONE)
        for n in (1, 2)
    )
    assert one.method == "sampler" and one == two
    with pytest.raises(SbmlMarkovError, match="Use method='sampler'"):
        model.first_passage("C > 9200", method="solver", **ONE)


@pytest.mark.parametrize("start, target", [(40, 10), (12, 5), (60, 5)])
def test_a_deep_well_counts_however_few_cells_fall_into_it(start, target):
    model = original("=> X; 4 + 200*X^4/(80^4+X^4); X => ; X; X = 0")
    counts = np.arange(500.0, target, -1)  # going down is going up with the rates swapped
    exact = models.birth_death_passage(
        counts, 4 + 200 * counts**4 / (80**4 + counts**4), 500 - start
    )
    found = model.first_passage(f"X <= {target}", parameters={"X": start}, **ONE)
    assert found.mean == pytest.approx(exact, 1e-6)


def test_a_rare_and_long_pause_counts():
    model = original("A => X; A; A => B; 1e-7*A; B => X; 1e-12*B; A = 1; B = 0; X = 0")
    assert model.first_passage("X >= 1", **ONE).mean == pytest.approx(1e5, 1e-4)


@pytest.mark.slow
def test_the_sampler_keeps_its_budget_where_cells_grow_without_bound():
    with pytest.warns(SbmlMarkovWarning, match="or infinite"):
        original("X => 2 X; 2*X; X => ; X; X = 1").first_passage(
            "X == 0", method="sampler", seed=1, budget=3, **ONE
        )
