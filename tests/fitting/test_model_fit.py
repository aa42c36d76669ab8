"""Fits of whole models: their likelihoods, their estimates and the model that they give."""

import pickle

import numpy as np
import pytest
from scipy import stats

import sbmlmarkov
from sbmlmarkov import SbmlMarkovWarning
from tests.analysis.models import self_repressor_distribution, telegraph_distribution
from tests.fitting import snapshots
from tests.fitting.snapshots import DOSE_TRUTH, REPRESSOR_TRUTH, dose_model, repressor_model
from tests.helpers import converted, sbml

FREE = ["v", "K", "switching_rate"]
QUICK = {"starts": 2, "threads": 1}
DOSE_CELLS = snapshots.dose_cells(np.random.default_rng(1), 200)


def gap(fit, name, truth):
    """From the truth, in the standard errors that the interval implies."""
    low, high = np.log(fit.intervals[name])
    return abs(np.log(fit.values[name] / truth)) / ((high - low) / 3.92)


def assert_near(fit, truths):
    assert max(gap(fit, name, truth) for name, truth in zip(fit.values, truths, strict=True)) < 3.5


def test_the_likelihood_of_doses_with_missed_molecules_is_the_closed_form():
    seen = np.random.default_rng(0).binomial(DOSE_CELLS["M"], 0.4)
    fit = dose_model().fit(DOSE_CELLS | {"M": seen}, FREE, capture=0.4, **QUICK)
    v, threshold, rate = fit.values.values()
    exact = sum(
        np.log(
            telegraph_distribution(0.4 * v, rate * dose / threshold, rate, 50)[
                seen[DOSE_CELLS["A"] == dose]
            ]
        ).sum()
        for dose in snapshots.DOSES
    )
    assert fit.method == "master-equation" and fit.log_likelihood == pytest.approx(exact, abs=0.02)
    assert_near(fit, DOSE_TRUTH.values())
    assert gap(dose_model().fit(DOSE_CELLS | {"M": seen}, FREE, **QUICK), "v", 40) > 10


def test_the_likelihood_of_self_repression_is_the_closed_form():
    cells = snapshots.repressor_cells(np.random.default_rng(0))
    fit = repressor_model().fit(cells, ["g", "K", "switching_rate"], **QUICK)
    exact = self_repressor_distribution(*fit.values.values(), cells["P"].max() + 1)
    assert fit.log_likelihood == pytest.approx(np.log(exact[cells["P"]]).sum(), abs=0.02)


def test_a_poisson_rate_has_its_textbook_interval_and_posterior():
    counts = np.array([2, 0, 3, 1, 4, 2, 1, 3])
    model = sbmlmarkov.load(sbml("=> M; k; M => ; M; M = 0; k = 30"))
    prior = {"k": stats.gamma(3, scale=0.25)}
    fit = model.fit({"M": counts}, ["k"], system_size=1, posterior=True, priors=prior, **QUICK)
    assert fit.values["k"] == pytest.approx(2, rel=0.005)
    rises = [
        2 * (fit.log_likelihood - stats.poisson.logpmf(counts, k).sum()) for k in fit.intervals["k"]
    ]
    assert rises == pytest.approx([3.84, 3.84], abs=0.13)

    draws, size = fit.posterior.samples["k"], fit.posterior.effective_draws["k"]
    exact, without_prior = stats.gamma(3 + 16, scale=1 / (4 + 8)), stats.gamma(16, scale=1 / 8)
    assert fit.posterior.converged and size >= 400
    assert (
        abs(draws.mean() - exact.mean())
        < 4 * exact.std() / size**0.5
        < abs(draws.mean() - without_prior.mean())
    )
    assert exact.cdf(fit.posterior.intervals["k"]) == pytest.approx(
        [0.025, 0.975], abs=4 * (0.025 / size) ** 0.5
    )


def test_intervals_cover_and_a_wrong_decay_rate_does_not():
    rng, truth = np.random.default_rng(2), list(REPRESSOR_TRUTH.values())
    tables = [snapshots.repressor_cells(rng, 600) for _ in range(20)]

    def covered(model):
        fits = (model.fit(table, ["g", "K", "switching_rate"], starts=1) for table in tables)
        ends = np.array([list(fit.intervals.values()) for fit in fits])
        return ((ends[..., 0] < truth) & (truth < ends[..., 1])).sum(axis=0)

    least = stats.binom.ppf(0.001, 20, 0.95)
    assert covered(repressor_model()).min() >= least
    wrong = converted("=> P; g/(1 + P/K); P => ; 1.5*P; P = 0; g = 25; K = 40", system_size=1)
    assert covered(wrong).min() < least


@pytest.mark.filterwarnings("ignore:The fitted model all but rules out")
@pytest.mark.parametrize("method", ["master-equation", "moments"])
def test_an_induction_from_stationary_cells(method):
    cells = snapshots.induced_cells(np.random.default_rng(3), 300, (0, 0.5, 3))
    options = {"parameters": {"A": 25}, "method": method, "starts": 1}
    fit = dose_model().fit(cells, FREE, before={"A": 0.5}, **options)
    assert_near(fit, DOSE_TRUTH.values())
    assert fit.method == method and fit.goodness_of_fit > 0.001
    with pytest.warns(SbmlMarkovWarning, match="If cells were stationary before time 0"):
        dose_model().fit(cells, ["v"], **options)


def test_an_event_is_the_same_induction():
    cells = snapshots.induced_cells(np.random.default_rng(3), 100, (0, 0.5, 3))
    text = (
        "species M = 0, $A = 0.5; => M; v*A/(K + A); M => ; M; v = 15; K = 20; at time > 20: A = 25"
    )
    timed = converted(text, system_size=1).fit(cells | {"time": cells["time"] + 20}, FREE, starts=1)
    plain = dose_model().fit(cells, FREE, parameters={"A": 25}, before={"A": 0.5}, starts=1)
    assert timed.log_likelihood == pytest.approx(plain.log_likelihood, abs=0.03)


def test_two_species_with_missing_counts():
    rng = np.random.default_rng(4)
    mrna = rng.poisson(3, 500).astype(float)
    other = rng.binomial(rng.poisson(8, 500), 0.5).astype(float)
    mrna[:200], other[400:] = np.nan, np.nan
    model = sbmlmarkov.load(
        sbml("=> M; a; M => ; M; => P; b; P => ; P; M = 0; P = 0; a = 2; b = 2")
    )
    for method, tolerance in (("master-equation", 0.003), ("moments", 0.02)):
        options = {"capture": {"P": 0.5}, "method": method, "system_size": 1, "starts": 1}
        fit = model.fit({"M": mrna, "P": other}, ["a", "b"], **options)
        expected = {"a": np.nanmean(mrna), "b": 2 * np.nanmean(other)}
        assert fit.values == pytest.approx(expected, rel=tolerance) and fit.cells == 500


def test_a_conserved_total_can_be_free():
    counts = np.random.default_rng(5).binomial(30, 0.75, 2000)
    model = sbmlmarkov.load(sbml("X => Y; k*X; Y => X; Y; X = 20; Y = 0; k = 1"))
    fit = model.fit({"Y": counts}, ["X", "k"], system_size=1, **QUICK)
    assert_near(fit, (30, 3))


def test_a_kink_at_a_whole_initial_count_does_not_hold_up_the_others():
    rng, times = np.random.default_rng(1), np.repeat([0, 0.5, 2], 200)
    kept = np.exp(-times)
    cells = {"time": times, "M": rng.binomial(25, kept) + rng.poisson(8 * (1 - kept))}
    model, options = (
        sbmlmarkov.load(sbml("=> M; k; M => ; d*M; M = 20; k = 5; d = 2")),
        {"system_size": 1},
    )
    free = model.fit(cells, ["M", "k", "d"], starts=1, **options)
    held = model.fit(cells, ["k", "d"], parameters={"M": 25}, starts=1, **options)
    assert free.intervals["k"] == pytest.approx(held.intervals["k"], rel=0.01)


@pytest.mark.filterwarnings("ignore:The fitted model does not describe")
def test_a_free_switching_rate_does_not_inherit_the_pacing():
    text = "species M = 0, $A = 1, $B = 9; => M; v * A/(20 + A) / (1 + B/4); M => ; M; v = 400"
    paced, plain = converted(text, system_size=1), converted(text, system_size=1, switching_rate=1)
    assert paced._conversion.designs[0].switching.is_uneven
    cells = {"M": np.random.default_rng(0).negative_binomial(2, 0.3, 300)}
    first, second = (m.fit(cells, ["v", "switching_rate"], starts=1) for m in (paced, plain))
    assert first.values == pytest.approx(second.values, rel=0.01)
    assert any("(paced)" in sentence for sentence in paced.fit(cells, ["v"], starts=1).assumptions)


def test_cells_that_never_switch_still_fix_the_other_values():
    rng, doses = np.random.default_rng(0), DOSE_CELLS["A"]
    cells = {"A": doses, "M": rng.poisson(40 * (rng.random(len(doses)) < doses / (6 + doses)))}
    with pytest.warns(SbmlMarkovWarning, match="the smaller it is, the better"):
        fit = dose_model().fit(cells, FREE, parameters={"switching_rate": 300}, **QUICK)
    assert gap(fit, "v", 40) < 3.5 and 38 < fit.intervals["v"][0] < fit.intervals["v"][1] < 42


def test_a_species_that_was_not_counted_and_the_fall_back_on_moments():
    cells = {"P": snapshots.two_stage_cells(np.random.default_rng(6), 500, g=4, b=1)["P"]}
    model, known = snapshots.two_stage_model(), {"K": 15, "switching_rate": 1, "b": 1}
    fit = model.fit(cells, ["g"], parameters=known, **QUICK)
    assert fit.method == "master-equation" and gap(fit, "g", 4) < 3.5
    with pytest.warns(SbmlMarkovWarning, match="too wide to take the rates for linear"):
        rough = model.fit(cells, ["g"], parameters=known, budget=0.01, **QUICK)
    assert rough.method == "moments" and "beyond a budget of 0.01 s" in " ".join(str(rough).split())
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match="Raise `budget`"):
        model.fit(cells, ["g"], budget=0.01, method="master-equation")


def test_the_fitted_model_is_the_one_that_was_fitted(tmp_path):
    """A ladder that is paced, a volume, and a size that changes."""
    model = converted("""
        compartment cell = 2; species M in cell = 0, $A in cell = 3
        => M; v * A^3 / (K^3 + A^3); M => ; cell * M; v = 4; K = 8
    """)
    rng, doses = np.random.default_rng(7), np.repeat([4.0, 8.0, 16.0], 200)
    truths = (model.distribution(parameters={"A": dose, "K": 6, "v": 2}) for dose in (4, 8, 16))
    counts = [rng.choice(len(p := own.marginal("M")), 200, p=p / p.sum()) for own in truths]
    cells = {"A": doses, "M": np.ravel(counts)}
    fit = model.fit(cells, ["system_size", "K", "switching_rate"], **QUICK)
    assert_near(fit, (model.system_size / 2, 6, model.promoters[0].switching_rate))
    fitted = pickle.loads(pickle.dumps(fit)).model
    found = fitted.system_size, fitted.parameters["K"], fitted.promoters[0].switching_rate
    assert found == pytest.approx(tuple(fit.values.values()))
    chances = (fitted.distribution(parameters={"A": dose}).marginal("M") for dose in (4, 8, 16))
    logs = [
        np.log(own[counts] + 1e-12).sum()
        for own, counts in zip(chances, cells["M"].reshape(3, -1), strict=True)
    ]
    assert sum(logs) == pytest.approx(fit.log_likelihood, abs=0.05)
    fitted.write(tmp_path)
    assert "were fitted to single-cell counts" in (tmp_path / "report.json").read_text()
    assert model.parameters["K"] == 8


def test_a_free_exponent():
    rng, doses = np.random.default_rng(8), np.repeat([2.0, 5.0, 12.0], 300)
    cells = {"A": doses, "M": rng.poisson(30 * rng.beta(2 * (doses / 6) ** 1.6, 2))}
    text = "species M = 0, $A = 5; => M; v*A^n/(K^n + A^n); M => ; M; v = 30; K = 9; n = 2"
    fit = converted(text, system_size=1, switching_rate=2).fit(cells, ["K", "n"], starts=1)
    assert_near(fit, (6, 1.6))
    assert gap(fit, "n", 2) > 3.5 and fit.model.promoters[0].scheme == "concerted"
    assert any("concerted" in sentence for sentence in fit.assumptions)


def test_what_the_data_cannot_tell_apart():
    with pytest.warns(SbmlMarkovWarning, match=r"They fix v \* system_size at about (39|40)"):
        fit = dose_model().fit(DOSE_CELLS, ["v", "system_size", "K", "switching_rate"], **QUICK)
    assert fit.confounded == (("v", "system_size"),) and fit.intervals["v"] == (0, np.inf)
    assert gap(fit, "K", 6) < 3.5 and fit.correlations[0, 1] < -0.99


def test_a_rate_that_runs_off_has_no_value():
    doses = DOSE_CELLS["A"]
    steady = {"A": doses, "M": np.random.default_rng(9).binomial(400, 0.1 * doses / (6 + doses))}
    with pytest.warns(SbmlMarkovWarning, match="switching_rate has no best value: the larger"):
        fit = dose_model().fit(steady, FREE, **QUICK)
    low, high = fit.intervals["switching_rate"]
    assert np.isnan(fit.values["switching_rate"]) and 50 < low < high == np.inf
    assert low < fit.model.promoters[0].switching_rate < 100 * low


def test_two_optima_are_both_within_the_interval():
    model = sbmlmarkov.load(sbml("=> M; 40 * k / (1 + k^2); M => ; M; M = 0; k = 1.3"))
    with pytest.warns(SbmlMarkovWarning, match="Quite other values fit about as well"):
        fit = model.fit({"M": np.random.default_rng(0).poisson(12, 300)}, ["k"], system_size=1)
    assert fit.intervals["k"][0] < 0.35 < 2.85 < fit.intervals["k"][1]
