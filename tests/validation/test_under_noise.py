"""The verdict on whether the cells behave as the source does."""

import json
import shlex

import numpy as np
import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import main
from sbmlmarkov._simulation.methods.partitions import exact_partition
from sbmlmarkov._validation.measuring.behaviour import Behaviour
from sbmlmarkov._validation.measuring.departures import (
    Departure,
    compare_with_source,
    needs_more_runs,
)
from sbmlmarkov._validation.measuring.measures import period_of
from sbmlmarkov._validation.quick import quick_check
from tests.corpus.behaviour import POINTS, spectral_period
from tests.helpers import converted, sbml, telegraph

# The second gene needs the first at twice its mean, so it is made only when that is noisy.
CASCADE = """
    species A = {level}, B = 0, $S = 1
    => A; 2 * {level} * S / (1 + S); A => ; A
    => B; 1e4 * A^4 / ((3 * {level})^4 + A^4); B => ; B
"""


def under_noise(level, **options):
    model = converted(CASCADE.format(level=level), system_size=1, scheme="concerted", **options)
    return quick_check(model._converted)


def test_a_gene_keeps_its_level():
    report = quick_check(telegraph(400)._converted)
    check = report["under noise"]
    assert check.passed and (check.values["verdict"], check.values["method"]) == ("kept", "ssa")
    (mean,) = (row for row in check.table if row["measure"] == "mean")
    assert abs(mean["under_noise"] - 200) < 4 * mean["standard_error"]
    assert "equations are right" in report.summary and "survives the noise" in report.summary


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level", "options", "cause", "keyword"),
    [
        (500, {"switching_rate": 0.3}, "promoters", "burst_size="),
        (2, {"switching_rate": 1000}, "molecules", "system_size="),
    ],
)
def test_a_departure_is_a_finding_with_its_cause_and_a_remedy(level, options, cause, keyword):
    report = under_noise(level, **options)
    check = report["under noise"]
    assert report.passed and check.status == "finding"
    assert (check.values["verdict"], check.values["cause"]) == ("lost", cause)
    assert all(text in report.summary for text in ("equations are right", "lost", "of B", keyword))
    (closing,) = (trial for trial in check.values["tried"] if trial["closes"])
    assert "--" + keyword[:-1].replace("_", "-") in closing["flags"]
    kept = {} if cause == "promoters" else options
    model = converted(
        CASCADE.format(level=level),
        **{"system_size": 1, "scheme": "concerted"} | kept | closing["options"],
    )
    noisy, ode = (
        model.simulate(m, t_end=8, **o) for m, o in (("ssa", {"runs": 64, "seed": 5}), ("ode", {}))
    )
    assert noisy["B"].mean() / ode["B"].mean() < 1.5


@pytest.mark.slow
def test_goodwins_clock_keeps_time_by_default():
    result = sbmlmarkov.convert("goodwin").simulate(
        "ssa", t_end=15000, points=POINTS, runs=512, seed=1
    )
    assert spectral_period(result["Z"], 15000)[0] == pytest.approx(24 * 60, rel=0.1)


@pytest.mark.slow
def test_the_command_says_that_goodwins_period_is_lost_and_what_restores_it(tmp_path, capsys):
    assert main(["goodwin", "--separation", "10", "-o", str(tmp_path / "slow")]) == 0
    assert "behaviour is lost under noise: the period" in " ".join(capsys.readouterr().out.split())
    page = (tmp_path / "slow" / "report.html").read_text()
    assert page.index("behaviour lost") < page.index("Single cells") < page.index("<h2>")
    checks = json.loads((tmp_path / "slow" / "report.json").read_text())["checks"]
    (tried,) = (check["values"]["tried"] for check in checks if check["name"] == "under noise")
    flags = next(trial["flags"] for trial in tried if trial["closes"])
    assert main(["goodwin", *shlex.split(flags), "-o", str(tmp_path / "fast")]) == 0
    assert "survives the noise" in " ".join(capsys.readouterr().out.split())


@pytest.mark.slow
def test_a_batch_gives_both_answers(tmp_path, capsys):
    options = ["--separation", "10", "--jobs", "1", "-o", str(tmp_path)]
    assert main(["batch", "goodwin", *options]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "equations passed in 1 of 1. Under noise the behaviour is lost in 1." in said
    header, row = (tmp_path / "summary.csv").read_text().splitlines()
    assert header.endswith(",under_noise") and row.endswith(",lost")


@pytest.mark.filterwarnings("ignore:The pilot run of the source model stopped")
def test_a_model_that_cannot_be_run_is_not_said_to_survive():
    model = sbmlmarkov.convert(sbml("species x = 1; -> x; 10 / (1 + delay(x, -2)^2); x -> ; x"))
    report = quick_check(model._converted)
    assert report["under noise"].status == "not run" and "delay" in report["under noise"].summary
    assert "survives the noise was not checked" in report.summary and "delay" in report.summary


@pytest.mark.slow
def test_a_model_in_which_nothing_happens_is_not_said_to_survive():
    model = converted("species M = 0, $R = 0; => M; 100 * R / (1 + R); M => ; M")
    summary = quick_check(model._converted).summary
    assert "No gene makes anything" in summary and "survives" not in summary


def test_a_trial_with_more_molecules_needs_no_second_kernel():
    subjects = [sbmlmarkov.convert("repressilator", system_size=n)._converted for n in (1, 3)]
    first, second = (own.program(exact_partition(own, "ssa")).model_code for own in subjects)
    assert first == second


@pytest.mark.parametrize(
    ("means", "is_in_doubt"),
    [([1.1], False), ([1.45], True), ([1.55], True), ([0.65], True), ([1.55, 1.7], False)],
)
def test_only_a_measure_near_its_limit_gets_more_runs(means, is_in_doubt):
    assert needs_more_runs([Departure("mean", "x", 1.0, m, 0.05) for m in means]) == is_in_doubt


@pytest.mark.parametrize(
    ("measure", "noisy", "error", "verdict"),
    [
        ("mean", 1.3, 0.01, "kept"),
        ("mean", 1.3, 0.1, "unclear"),
        ("mean", 0.6, 0.01, "lost"),
        ("mean", 0.0, 0.0, "lost"),
        ("period", 1.2, 0.01, "lost"),
        ("period", np.nan, np.nan, "lost"),
        ("period", 1.05, np.nan, "unclear"),
    ],
)
def test_a_measure_near_its_limit_is_not_called_kept(measure, noisy, error, verdict):
    assert Departure(measure, "x", 1.0, noisy, error).verdict == verdict


def test_cells_that_flip_move_the_level_of_a_switch():
    times, switch = np.linspace(0, 10, 101), Behaviour("bistability", "U", 10.0, (1.0, 9.0))
    runs = np.where(np.arange(32)[:, None] % 2, 9.0, np.ones(101))
    (level,) = compare_with_source(switch, [], times, {"U": np.full(101, 9.0)}, {"U": runs})
    assert (level.measure, level.noisy, level.verdict) == ("final level", 5, "lost")


def test_the_period_is_found_under_noise_and_not_in_noise():
    random, times = np.random.default_rng(1), np.linspace(0, 200, 1001)
    phases = np.cumsum(random.normal(2 * np.pi / 24 * 0.2, 0.05, (64, 1001)), axis=1)
    runs = np.sin(phases) + 0.5 * np.sin(2 * phases) + random.normal(0, 1, phases.shape)
    assert period_of(times, runs) == pytest.approx(24, rel=0.03)
    assert np.isnan(period_of(times, random.normal(0, 1, phases.shape)))


@pytest.mark.parametrize(("driven_at", "verdict"), [(24, "kept"), (48, "lost"), (12, "lost")])
def test_a_driven_cycle_keeps_its_period_beside_slow_noise(driven_at, verdict):
    """The noise has twice the period, so the second peak of the autocorrelation is the higher."""
    random, times = np.random.default_rng(1), np.linspace(0, 400, 1001)
    noise = 0.6 * np.sin(np.pi * times / driven_at + random.uniform(0, 2 * np.pi, (64, 1)))
    runs = 3 + np.sin(2 * np.pi * times / driven_at) + noise * (driven_at == 24)
    source = {"x": 3 + np.sin(2 * np.pi * times / 24)}
    clock = Behaviour(kind="oscillation", variable="x", t_end=400)
    (period,) = compare_with_source(clock, [], times, source, {"x": runs})
    assert period.noisy == pytest.approx(driven_at, rel=0.02)
    assert period.verdict == verdict


def test_an_unclear_measure_shows_why_it_is_unclear():
    assert "4.6 (standard error 0.9) against" in str(Departure("width", "x", 4.9, 4.6, 0.9))
    assert "standard error" not in str(Departure("width", "x", 4.9, 40, 0.9))
