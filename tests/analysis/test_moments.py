"""`moments` against closed forms, the master equation and COPASI."""

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov import SbmlMarkovError, SbmlMarkovWarning
from sbmlmarkov._analysis.moment_equations import methods
from tests import peers
from tests.analysis import models
from tests.analysis.models import ONE, original
from tests.benchmarks.networks import gene_network
from tests.helpers import converted, sbml, telegraph

pytestmark = pytest.mark.filterwarnings("ignore:At a system size")


def test_the_telegraph_gene_has_its_moments_and_sources_of_noise():
    found = telegraph(40, 0.3).moments()
    from_promoter = 20**2 / (1 + 0.6)
    assert found.method == "exact" and found.mean("M") == pytest.approx(20, 1e-10)
    assert found.variance("M") == pytest.approx(20 + from_promoter, 1e-10)
    expected = {"promoter": from_promoter / 270, "transcription": 10 / 270, "decay": 10 / 270}
    assert found.noise_sources("M") == pytest.approx(expected, 1e-6)
    assert found.occupancy("M") == pytest.approx([0.5, 0.5])


def test_exact_moments_in_time_are_those_of_the_distribution():
    model, times = telegraph(40, 0.3), [0, 0.5, 3, 20]
    found, exact = model.moments(times), model.distribution(times)
    assert found.std("M") == pytest.approx(exact.std("M"), 1e-7)
    shares = found.noise_sources("M")
    assert sum(shares.values())[1:] == pytest.approx(1) and shares["initial state"][1] > 0.5


def test_smooth_forcing_is_followed():
    found = original("=> X; 10 + 10*sin(time); X => ; X; X = 0").moments([1, 7], **ONE)
    t = found.time
    mean = 10 + 5 * (np.sin(t) - np.cos(t)) - 5 * np.exp(-t)
    assert found.method == "exact"
    assert found.mean("X") == pytest.approx(mean, 1e-7) and found.variance("X") == pytest.approx(
        mean, 1e-7
    )


def test_a_compact_promoter_is_exact_by_its_modes():
    text = "species $A, $B; => M; 60*A/(1+A)/(1+B); M => ; M; A = 1; B = 2; M = 0"
    model = converted(text, compact=True, switching_rate=0.2, system_size=1)
    for times in (None, [2]):
        found, exact = model.moments(times), model.distribution(times)
        assert found.method == "exact" and found.std("M") == pytest.approx(exact.std("M"), 1e-6)
    linear = model.moments([2], method="linear-noise")
    assert linear.std("M") != pytest.approx(exact.std("M"), 0.05)


@pytest.mark.filterwarnings("ignore:The noise of")
@pytest.mark.parametrize("times", [None, [4]])
def test_slow_feedback_takes_conditional_moments_which_are_nearer(times):
    model, values = models.self_repressor(), models.self_repressor_values(80, 20, 0.1)
    exact, found = (
        solve(times, parameters=values) for solve in (model.distribution, model.moments)
    )
    linear = model.moments(times, parameters=values, method="linear-noise")
    assert found.method == "conditional" and linear.method == "linear-noise"
    for measure in ("mean", "std"):
        right, near, far = (getattr(own, measure)("P") for own in (exact, found, linear))
        assert abs(near - right) < min(0.02 * right, 0.3 * abs(far - right))


def test_fast_feedback_needs_no_modes():
    values = models.self_repressor_values(3000, 1000, 1e4)
    assert models.self_repressor().moments(parameters=values).method == "linear-noise"


@pytest.mark.filterwarnings("ignore:The noise of")
@pytest.mark.parametrize("times", [None, [0, 5, 40]])
def test_the_method_for_large_models_agrees_with_the_whole_matrix(monkeypatch, times):
    model = sbmlmarkov.convert(gene_network(3))
    whole = model.moments(times, method="linear-noise")
    monkeypatch.setattr(methods, "MOST_IN_TIME", 0)
    monkeypatch.setattr(methods, "MOST_STATIONARY", 0)
    swept = model.moments(times, method="linear-noise")
    assert swept._solutions[0].covariances is None
    for name in model.species:
        assert swept.std(name) == pytest.approx(whole.std(name), 2e-3)
    assert swept.covariance("m1", "p1") == pytest.approx(whole.covariance("m1", "p1"), 4e-3)


@pytest.mark.parametrize("times", [None, [10]])
def test_a_bistable_model_gets_a_warning(times):
    with pytest.warns(SbmlMarkovWarning, match="bistable"):
        found = models.switch().moments(times, method="linear-noise")
    assert found.mean("U") == pytest.approx(300, 0.01) and "bistable" in found.assumptions[-1]


def test_an_oscillator_gets_a_warning_in_time_and_no_stationary_answer():
    model = sbmlmarkov.load("repressilator")
    with pytest.warns(SbmlMarkovWarning, match="oscillates"):
        model.moments([1000])
    with pytest.raises(SbmlMarkovError, match="No stable steady state"):
        model.moments()


def test_a_wide_spread_gets_a_warning():
    with pytest.warns(SbmlMarkovWarning, match=r"noise of X \(CV"):
        original("=> X; 3/(1+X^2); X => ; X; X = 0").moments(**ONE)


def test_a_sink_is_left_out_of_the_stationary_moments():
    with pytest.warns(SbmlMarkovWarning, match="Sink is left out"):
        found = original("=> X; 5; X => Sink; X; X = 0; Sink = 0").moments(**ONE)
    assert found.variance("X") == pytest.approx(5)
    with pytest.raises(SbmlMarkovError, match="grows without bound"):
        found.mean("Sink")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The noise of")
@pytest.mark.parametrize(
    "make",
    [
        lambda: converted(models.WITH_MRNA, switching_rate=2, system_size=2),
        lambda: sbmlmarkov.convert(gene_network(4)),
        lambda: converted(
            "=> S; 40; S + E => C; 0.01*S*E; C => S + E; C; C => E + P; 2*C; P => ; 0.5*P\n"
            "S = 10; E = 60; C = 0; P = 0",
            system_size=1,
        ),
    ],
    ids=["feedback", "network", "enzyme"],
)
def test_the_linear_noise_approximation_is_that_of_copasi(make):
    model = make()
    found, theirs = model.moments(method="linear-noise"), peers.copasi_linear_noise(model)
    scale = model.system_size**2
    for first in model.species:
        for second in model.species:
            ours, size = found.covariance(first, second), found.std(first) * found.std(second)
            assert abs(ours - theirs[first, second] / scale) < 1e-4 * size


def test_an_original_model_is_split_by_reaction():
    model = sbmlmarkov.load(sbml("birth: => 4 X; 2; death: X => ; X; X = 0"))
    assert model.moments(**ONE).noise_sources("X") == pytest.approx({"birth": 0.8, "death": 0.2})


def test_a_slow_reaction_beside_fast_ones_is_balanced_too():
    model = original("=> X; 1e-4; X => Y; 1e4*X; Y => X; 1e4*Y; Y => ; 1e-5*Y; X = 0; Y = 0")
    found = model.moments(**ONE)
    assert (found.mean("X"), found.variance("X")) == pytest.approx((10, 10), 1e-6)
    assert model.distribution(**ONE).std("X") ** 2 == pytest.approx(10, 1e-6)


@pytest.mark.parametrize("law", ["1 + 10*exp(-(time - 5)^2)", "piecewise(10, sin(time) > 0, 1)"])
def test_inputs_that_turn_or_step_twice_within_rounding(law):
    model = original(f"=> X; {law}; X => ; X; X = 0")
    expected = model.simulate("ode", times=[5, 8])["X"][0]
    assert model.moments([5, 8], **ONE).variance("X") == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize(
    "text, times, message",
    [
        ("X => 2 X; 2*X; X => ; X + X^2/30; X = 30", None, "can die out"),
        ("X => ; 10*X/(X + 0.1); X = 200", [0, 20], "at some time up to 20 is too wide"),
    ],
)
def test_further_doubts(text, times, message):
    with pytest.warns(SbmlMarkovWarning, match=message):
        original(text).moments(times, **ONE)


def test_a_negative_constant_is_refused_and_a_constant_has_no_noise():
    model = original("r: => X; k; X => ; X; X = 0; k = 10")
    with pytest.raises(SbmlMarkovError, match="'r' is -1"):
        model.moments([1], parameters={"k": -1}, **ONE)
    for solve in (model.moments, model.distribution):
        found = solve(species=["k"], **ONE)
        assert (found.mean("k"), found.std("k")) == (10, 0)


def test_a_stimulus_that_makes_the_model_bistable_gets_the_warning():
    text = "=> X; 40 + v*X^4/(200^4+X^4); X => ; X; X = 40; v = 0; at (time > 1): v = 400"
    with pytest.warns(SbmlMarkovWarning, match="bistable"):
        original(text).moments([5], **ONE)
