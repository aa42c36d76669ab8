"""`distribution` against closed forms, plain solvers and runs of `ssa`."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

import sbmlmarkov
from sbmlmarkov import SbmlMarkovError, SbmlMarkovWarning, UnsupportedSbmlError
from sbmlmarkov._analysis.projection import excursions
from tests.analysis import models
from tests.analysis.models import ONE, distance, original
from tests.helpers import converted, telegraph
from tests.statistics import LIMIT, gap_to

pytestmark = pytest.mark.filterwarnings("ignore:At a system size")
SEEDED = settings(max_examples=20, derandomize=True, deadline=None, database=None)
COUNTS = np.arange(400)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@pytest.mark.parametrize("synthesis, rate", [(40, 0.3), (200, 0.02), (15, 500.0)])
def test_the_telegraph_gene_has_its_closed_form(synthesis, rate):
    found = telegraph(synthesis, rate).distribution()
    assert (
        distance(found.marginal("M"), models.telegraph_distribution(synthesis, rate, rate, 400))
        < 1e-9
    )
    assert (
        distance(
            found.marginal("M"), models.telegraph_distribution(synthesis, rate, 1.01 * rate, 400)
        )
        > 1e-4
    )
    assert found.error < 1e-9 and found.error_kind == "estimate" and found.time is None
    assert found.occupancy("M") == pytest.approx([0.5, 0.5])
    assert len(found.peaks("M")) == (2 if rate < 1 else 1)


@pytest.mark.parametrize("values", [(30, 10, 1.0), (80, 5, 0.05), (50, 20, 1000.0)])
def test_a_self_repressing_gene_has_its_closed_form(values):
    found = models.self_repressor().distribution(parameters=models.self_repressor_values(*values))
    assert distance(found.marginal("P"), models.self_repressor_distribution(*values, 200)) < 1e-9


@SEEDED
@given(decades(0, 1.5), decades(0, 1.5), decades(-2, 4), decades(-2, 3), decades(-8, -0.5))
def test_the_bound_holds_for_a_gene_with_feedback(g, threshold, unbinding, time, tolerance):
    values = models.self_repressor_values(g, threshold, unbinding)
    found = models.self_repressor().distribution([time], parameters=values, tolerance=tolerance)
    exact = models.self_repressor_in_time(g, threshold, unbinding, time, 90)
    # The dense exponential has a rounding error of its own, which grows with the stiffness.
    rounding = 1e-13 + 1e-15 * time * (g + unbinding * (1 + g / threshold))
    assert distance(found.marginal("P")[0], exact) <= found.error[0] + rounding
    assert found.error[0] <= tolerance and found.error_kind == "bound"


@SEEDED
@given(decades(-1, 1.2), decades(-1, 5), decades(-1, 0.5), decades(-2, 2), decades(-9, -0.5))
def test_the_bound_holds_for_a_stiff_pair(made, fast, ratio, time, tolerance):
    """Without feedback, and from nothing, the counts are independent and Poisson."""
    model = original("=> A; k; A => B; f*A; B => A; b*B; A => ; A; A = 0; B = 0; k=1; f=1; b=1")
    values, times = {"k": made, "f": fast * ratio, "b": fast}, np.array([0.3, 1.0]) * time
    found = model.distribution(times, parameters=values, tolerance=tolerance, **ONE)
    trace = 1 + fast * (1 + ratio)
    quick = (trace + np.sqrt(trace**2 - 4 * fast)) / 2
    rates = np.array([fast / quick, quick])
    for row, at in enumerate(times):
        filled = -np.expm1(-rates * at) / rates * [1, -1] / (quick - rates[0])
        means = made * filled @ (fast - rates), made * fast * ratio * filled.sum()
        exact = np.outer(*(stats.poisson.pmf(COUNTS[:200], mean) for mean in means))
        assert distance(found.joint("A", "B")[row], exact) <= found.error[row] + 1e-13


def test_a_loose_bound_is_near_the_true_error():
    """So the tests of the bound could fail: they would with one of half its size."""
    found = original("=> X; 50; X => ; X; X = 0").distribution([3], tolerance=0.3, **ONE)
    error = distance(found.marginal("X")[0], stats.poisson.pmf(COUNTS, -50 * np.expm1(-3)))
    assert 0.5 * found.error[0] < error <= found.error[0] + 1e-13


@pytest.mark.parametrize("basal", [1.2, 4.0, 9.0])
def test_both_wells_get_their_weight_however_rare_the_crossings(basal):
    model = original("=> X; b + 500*X^6/(250^6+X^6); X => ; X; X = 0; b = 1")
    counts = np.arange(1200.0)
    exact = models.birth_death_weights(
        20 * basal + 500 * counts**6 / (250.0**6 + counts**6), counts
    )
    for start in (0, 600):
        found = model.distribution(parameters={"b": 20 * basal, "X": start}, **ONE)
        assert distance(found.marginal("X"), exact) < 1e-9


def test_the_iterative_solver_agrees_with_the_direct_one(monkeypatch):
    model = converted(models.WITH_MRNA, switching_rate=1, system_size=0.5)
    direct = model.distribution()
    monkeypatch.setattr(excursions, "iteration_seconds", lambda *arguments: 0.0)
    monkeypatch.setattr(excursions, "DirectSolver", None)
    assert distance(model.distribution().joint("M", "P"), direct.joint("M", "P")) < 1e-9


def test_conserved_totals_keep_the_states_few_and_follow_the_rounding_of_the_start():
    found = original("A => B; A; B => A; 3*B; A = 10.25; B = 0").distribution(**ONE)
    exact = sum(p * stats.binom.pmf(COUNTS, n, 0.75) for n, p in ((10, 0.75), (11, 0.25)))
    assert found.states == 11 + 12 and distance(found.marginal("A"), exact) < 1e-12


@pytest.mark.slow
def test_it_is_the_chain_that_ssa_samples():
    """With a volume, a size, two gene copies, bursts, a rule, a fractional start and an input."""
    model = converted(
        """compartment c = 0.5; species M in c, P in c, $S in c
        tx: => M; c*8*S/(1+S); M => ; c*M; => 3 P; c*M; P => ; c*2*P
        total := M + P; S = 0.5; M = 1.1; P = 0; at (time > 1): S = 4""",
        system_size=3,
        switching_rate=0.5,
        promoters={"M": {"copies": 2}},
    )
    times = [0, 0.7, 2]
    found, runs = (
        model.distribution(times, tolerance=1e-4),
        model.simulate("ssa", times=times, runs=20_000, seed=1),
    )
    for name in ("M", "P", "total", "S"):
        assert gap_to(runs[name], found.mean(name), found.std(name) ** 2) < LIMIT, name
    assert gap_to(runs.counts("P") == 0, found.marginal("P")[:, 0]) < LIMIT
    assert gap_to(runs[model.promoters[0].states[0]] / 2, found.occupancy("M")[:, 0]) < LIMIT
    assert gap_to(runs["M"][:, 1:], 1.05 * found.mean("M")[1:]) > LIMIT
    moments = model.moments(times)
    assert moments.method == "exact"
    assert moments.covariance("M", "P") == pytest.approx(found.covariance("M", "P"), rel=5e-3)


def test_an_input_that_steps_is_followed():
    model = original("=> X; piecewise(20, time < 2, 5); X => ; X; X = 0")
    mean = 5 + (-20 * np.expm1(-2) - 5) * np.exp(-1)
    assert (
        distance(model.distribution([3], **ONE).marginal("X")[0], stats.poisson.pmf(COUNTS, mean))
        < 1e-9
    )
    stationary = model.distribution(**ONE)
    assert stationary.mean("X") == pytest.approx(5) and "last step" in stationary.assumptions[-1]


@pytest.mark.parametrize("start", [3, 200])
def test_extinction_is_the_stationary_state(start):
    model = original("X => 2 X; 3*X*100/(100+X); X => ; X; X = 200")
    found = model.distribution(parameters={"X": start}, **ONE)
    assert found.marginal("X")[0] == pytest.approx(1)
    assert "to settle" in found.assumptions[-1]


def test_what_the_question_does_not_depend_on_is_dropped():
    model = original("=> M; 5; M => ; M; => P; 1e7*M; P => ; P; M = 0; P = 0")
    assert model.distribution(species=["M"], **ONE).states < 100
    with pytest.warns(SbmlMarkovWarning, match="P is left out"):
        found = model.distribution(**ONE)
    assert found.ids == ("M",) and found.mean("M") == pytest.approx(5)
    with pytest.raises(SbmlMarkovError, match=r"needs about 1e\d+ states.*Use moments"):
        found.marginal("P")


def test_species_that_were_solved_apart_have_a_joint_distribution():
    text = "=> A; 2; A => ; A; => B; A; B => ; B; => C; A; C => ; C; A = 0; B = 0; C = 0"
    model = original(text)
    assert model.distribution(tolerance=1e-7, **ONE).covariance("B", "C") == pytest.approx(1, 1e-5)
    drift = np.array([[-1, 0, 0], [1, -1, 0], [1, 0, -1.0]])
    assert linalg.solve_continuous_lyapunov(drift, -4 * np.eye(3))[1, 2] == pytest.approx(1)


@pytest.mark.parametrize(
    "text, times, kind, message",
    [
        ("=> X; max(k-X, 0); k=8; X=0; at (time > 4): k=2", None, SbmlMarkovError, "input stops"),
        ("=> X; 10; X => ; X; X = 0", [1e20], SbmlMarkovError, "no useful bound"),
        ("=> X; 1; X = 0", None, SbmlMarkovError, "'X' grows without bound"),
        ("X => 2 X; 2*X; X => ; X; X = 5", None, SbmlMarkovError, "no stationary state"),
        ("A + B => 2 A; A*B; A + B => 2 B; A*B; A = 5; B = 5", None, SbmlMarkovError, "2 closed"),
        (
            "G => A; G; G => B; G; => X; 5*A + 20*B; X => ; X; G = 1; A = 0; B = 0; X = 0",
            None,
            SbmlMarkovError,
            "closed classes",
        ),
        (
            "r: => X; 2 + sin(time); X => ; X; X = 0",
            [1],
            UnsupportedSbmlError,
            "'r' changes smooth",
        ),
        (
            "r: => X; 2 + sin(time); X => ; X; X = 0",
            None,
            UnsupportedSbmlError,
            "'r' reads the time",
        ),
        (
            "r: => X; 9/(1+delay(X, 1)); X => ; X; X = 0",
            [1],
            UnsupportedSbmlError,
            "'r' has a delay",
        ),
        ("=> X; 5; X = 0; e: at (time > 1): X = 0", [2], UnsupportedSbmlError, "'e' sets X"),
        ("=> X; k; k = 5; X = 0; e: at (X > 3): k = 0", [2], UnsupportedSbmlError, "'e' reads"),
        ("=> X; k; k = 5; X = 0; at (time > 1): k = 0", None, UnsupportedSbmlError, "input stops"),
    ],
)
def test_what_has_no_answer_is_refused_by_name(text, times, kind, message):
    with pytest.raises(kind, match=message):
        original(text).distribution(times, **ONE)


@pytest.mark.parametrize("times", [None, [100]])
def test_a_large_model_is_refused_with_its_size_and_a_remedy(times):
    with pytest.raises(SbmlMarkovError, match=r"about 1e\d+ states.*Use moments or simulate"):
        sbmlmarkov.convert("repressilator").distribution(times)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"species": ["Q"]}, "no species, parameter or compartment 'Q'"),
        ({"species": []}, "at least one id"),
        ({"tolerance": 0}, "tolerance is 0"),
        ({"budget": -1}, "budget is -1"),
        ({"budget": 1e-6}, "beyond the budget"),
        ({"times": [2, 1]}, "must increase"),
        ({"parameters": {"g": [1, 2]}}, "Give one number"),
        ({"parameters": {"g": -1}, "times": [1]}, "is -1 at P = 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(SbmlMarkovError, match=message):
        models.self_repressor().distribution(**options)
