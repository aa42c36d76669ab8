"""Whole validations and studies of the telegraph gene, whose noise has a closed form."""

import json
from dataclasses import replace

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main
from sbmlmarkov._simulation.reaction_groups import reaction_groups
from sbmlmarkov._simulation.results.result import Result
from sbmlmarkov._validation.quick import quick_check
from sbmlmarkov._validation.running import budget, runner
from tests.helpers import converted, telegraph, telegraph_sbml
from tests.validation.helpers import AMPLE, promoter_cv2

EFFORT = {"budget": AMPLE, "t_end": 20, "threads": 1}


def test_hybrid_stands_in_where_the_promoter_makes_the_noise():
    report = telegraph(400).validate(runs=256, **EFFORT)
    assert report.passed
    assert all(report[method].passed for method in ("hybrid", "stepped", "multiscale"))
    speeds = {c.name: c.values["speed_up"] for c in report.checks if c.question == "methods"}
    assert report.recommended_method == max({"ssa": 1} | speeds, key=({"ssa": 1} | speeds).get)
    noise = report["promoter noise"]
    assert noise.status == "finding"
    # The first time unit or so, before the variance is stationary, lowers both sides a little.
    assert noise.values["cv_ratio"] == pytest.approx(np.sqrt(1 + 200 * promoter_cv2(1)), rel=0.05)
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["passed"] is True


def test_a_scarce_product_needs_more_than_promoter_noise():
    report = telegraph(10, switching_rate=20).validate(runs=256, **EFFORT)
    hybrid, own = report["hybrid"], promoter_cv2(20)
    assert (report.passed, hybrid.status, report["multiscale"].status) == (
        True,
        "finding",
        "passed",
    )
    assert hybrid.values["cv_ratio"] == pytest.approx(np.sqrt(own / (own + 1 / 5)), rel=0.05)
    assert report.recommended_method in ("multiscale", "ssa")


@pytest.mark.parametrize(("is_conditioned", "verdict"), [(True, "agrees"), (False, "differs")])
def test_the_unconditioned_sampler_of_the_paper_is_caught(monkeypatch, is_conditioned, verdict):
    model, simulate = telegraph(400), runner.simulate
    (promoter,) = model.promoters
    off, on = (promoter.states[index] for index in np.argsort(promoter.activities))

    def with_other_sampler(problem, settings, setup=None):
        result = simulate(problem, settings, setup)
        if settings.method != "stepped":
            return result
        random, dt = np.random.default_rng(settings.seed), result.time[1]
        is_on, level = [random.random(settings.runs) < 0.5], [np.full(settings.runs, 200.0)]
        for _ in result.time[1:]:
            level.append(400 * is_on[-1] + (level[-1] - 400 * is_on[-1]) * np.exp(-dt))
            memory = (is_on[-1] - 0.5) * np.exp(-2 * dt) * is_conditioned
            is_on.append(random.random(settings.runs) < 0.5 + memory)
        states = np.transpose(is_on) * 1.0
        columns = {
            **result._recording.columns,
            "M": np.transpose(level),
            on: states,
            off: 1 - states,
        }
        return Result(replace(result._recording, columns=columns))

    monkeypatch.setattr(runner, "simulate", with_other_sampler)
    report = model.validate(runs=256, **EFFORT)
    assert report["stepped"].values["verdict"] == verdict
    assert report["hybrid"].passed


def test_the_quick_check_is_the_same_every_time():
    first, second = (quick_check(telegraph(400)._converted).to_dict() for _ in range(2))
    assert first == second
    assert [check["status"] for check in first["checks"]] == ["passed"] * 6


def test_the_quick_check_does_not_start_an_ssa_that_would_take_hours():
    report = quick_check(telegraph(4e10)._converted)
    assert report["hybrid"].status == "not run"
    assert "jumps" in report["hybrid"].summary
    assert report.passed


def test_a_spent_budget_is_never_shown_as_passed():
    report = telegraph(400).validate(budget=1e-9)
    unrun = [check for check in report.checks if check.name not in ("curves", "equations")]
    assert {(check.status, check.passed) for check in unrun} == {("not run", None)}
    assert report.recommended_method is None
    assert "Not checked: fast limit" in report.summary


def test_the_budget_stops_a_simulation_under_way(monkeypatch):
    """The clock here is one that ticks whenever it is read."""
    ticks = iter(range(10**9))
    monkeypatch.setattr(budget.Budget, "left", property(lambda self: 50 - next(ticks)))
    report = sbmlmarkov.convert("repressilator").validate()
    assert report["fast limit"].summary.startswith("There was no time")


@pytest.mark.slow
def test_a_model_that_cannot_be_simulated_still_has_its_equations_checked():
    text = "species x; -> x; 10 / (1 + delay(x, -2)^2); x -> ; x; x = 1"
    report = converted(text).validate()
    assert report["equations"].passed
    assert report["fast limit"].status == "not run"
    assert "delay" in report["fast limit"].summary


@pytest.mark.slow
def test_the_noise_split_has_the_closed_form():
    check = telegraph(20, switching_rate=2).split_noise(runs=2048, **EFFORT)
    exact = {"promoter": promoter_cv2(2), "transcription": 0.5 / 10, "decay": 0.5 / 10}
    assert [row["source"] for row in check.table] == list(exact)
    for row in check.table:
        assert abs(row["CV2 added"] - exact[row["source"]]) < 4 * row["standard error"] < 0.025
    assert sum(check.values["shares"].values()) == pytest.approx(1)


def test_the_repressilators_reactions_fall_into_the_four_sources():
    groups = reaction_groups(sbmlmarkov.convert("repressilator")._converted)
    assert list(groups) == ["promoter", "transcription", "translation", "decay"]
    assert (len(groups["translation"]), len(groups["decay"])) == (3, 6)


def test_the_sweep_follows_the_closed_form():
    check = telegraph(100).sweep_switching_rate(factors=[10, 1], runs=1024, **EFFORT)
    assert [row["factor"] for row in check.table] == [1, 10]
    for row in check.table:
        # Each run gives about five independent samples.
        exact, error = np.sqrt(promoter_cv2(row["factor"]) + 1 / 50), 1 / np.sqrt(2 * 5 * 1024)
        assert row["CV"] == pytest.approx(exact, rel=4 * error)


def test_the_step_size_study_refuses_steps_that_inflate_the_noise():
    check = telegraph(400).study_step_size(runs=4096, **EFFORT | {"t_end": 61})

    def exact_error(dt):
        """The mean square of a filtered chain that is held for dt, against the telegraph's."""
        keeps, lags = np.exp(-2 * dt), np.arange(1, 2000)
        own = dt - 1 + np.exp(-dt)
        shared = (np.cosh(dt) - 1) * 2 * np.sum(keeps**lags * np.exp(-dt * lags))
        return np.sqrt((own + shared) / dt / promoter_cv2(1)) - 1

    for row in check.table:
        gap = abs(row["final CV error"] - exact_error(row["dt"]))
        assert gap < 4 * row["final CV standard error"]
    margin = 4 * max(row["final CV standard error"] for row in check.table)
    assert exact_error(1) - margin > 0.02 > exact_error(0.3)
    # The error at 0.3 is about one standard error below the limit, so it may go either way.
    assert check.values["recommended_dt"] in (0.3, 0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.validate(budget=0), "budget is 0"),
        (lambda model: model.validate(runs=3), "from 16 up"),
        (lambda model: model.validate(t_end=float("nan")), "t_end is nan"),
        (lambda model: model.split_noise(species="m"), "Did you mean 'M'"),
        (lambda model: model.sweep_switching_rate(factors=[1]), "two or more"),
        (lambda model: model.sweep_switching_rate(factors=[1, -1]), "factor is -1"),
        (lambda model: model.validate(budget=1e-9)["curve"], "Did you mean 'curves'"),
    ],
)
def test_bad_options_are_refused_by_name(call, message):
    with pytest.raises(sbmlmarkov.SbmlMarkovError, match=message):
        call(telegraph(400))


@pytest.mark.slow
def test_the_command_runs_the_studies_and_writes_them(tmp_path, capsys):
    path, folder = tmp_path / "gene.xml", tmp_path / "out"
    path.write_text(telegraph_sbml(100))
    options = (
        f"--system-size 1 --runs 64 --t-end 10 --budget {AMPLE} --step-size --noise-split --sweep"
    )
    assert main(["validate", str(path), "-o", str(folder), *options.split()]) == 0
    checks = json.loads((folder / "report.json").read_text())["checks"]
    studies = [c["name"] for c in checks if c["question"] == "study" and c["table"]]
    assert studies == ["step size", "noise split", "switching rate"]
    assert "The conversion reproduces the source." in capsys.readouterr().out


def test_the_command_exits_with_1_for_the_ladder_of_the_paper(tmp_path):
    config = tmp_path / "ladder.toml"
    config.write_text("[promoters.m_lacI.regulators.CI]\nsites = 2\ncooperativity = 5\n")
    options = ["--config", str(config), "--budget", "1e-9", "-o", str(tmp_path / "out")]
    assert main(["validate", "repressilator", *options]) == 1


@pytest.mark.parametrize(
    ("call", "element"),
    [
        (lambda model: model.validate(budget=0), "budget"),
        (lambda model: model.split_noise(species="m"), "m"),
        (lambda model: model.sweep_switching_rate(factors=[1]), "factors"),
        (lambda model: model.sweep_switching_rate(factors=[1, -1]), "factors"),
        (lambda model: model.validate(budget=1e-9)["curve"], "curve"),
    ],
)
def test_an_error_carries_what_is_at_fault(call, element):
    with pytest.raises(sbmlmarkov.SbmlMarkovError) as raised:
        call(telegraph(400))
    assert raised.value.element == element
