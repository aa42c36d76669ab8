"""Validation against `slow-scale`, where SSA is too slow."""

import json
from dataclasses import replace

import pytest

from sbmlmarkov._simulation import premises
from sbmlmarkov._validation.report import Check, Report
from tests.helpers import converted
from tests.validation.helpers import AMPLE

# The promoter makes most of the noise of M, and none of that of the pair.
GENE = """
    species M = 200, $A = 50, X = 5, Y = 5
    -> M; 400 * A / (50 + A); M -> ; M
    X -> Y; k * X - k * Y; => X; 5; Y => ; Y
"""
EFFORT = {"budget": AMPLE, "t_end": 20, "runs": 128, "threads": 1}


def gene(speed):
    return converted(f"{GENE}; k = {speed}", system_size=1, switching_rate=1)


@pytest.mark.parametrize(
    ("recommended", "sentence"),
    [
        ("hybrid", "The cheapest method that stands in for slow-scale is hybrid."),
        ("slow-scale", "No cheaper method was shown to stand in for slow-scale."),
        (None, "No method could be compared with slow-scale."),
    ],
)
def test_the_headline_names_a_reference_that_is_not_ssa(recommended, sentence):
    unrun = Check(name="stepped", question="methods", status="not run", summary="")
    usual = Report(checks=(unrun,), seed=1, t_end=1, recommended_method=recommended)
    assert "approximation" not in usual.summary
    assert usual.to_dict()["reference_method"] == "ssa"
    summary = replace(usual, reference_method="slow-scale").summary
    assert summary.endswith(f"the reference is slow-scale, an approximation of it. {sentence}")


@pytest.mark.slow
def test_methods_get_verdicts_where_only_slow_scale_is_affordable(tmp_path):
    model = gene(1e12)
    report = model.validate(**EFFORT)
    assert (report.reference_method, report.recommended_method) == ("slow-scale", "slow-scale")
    assert "X <-> Y" in report["reference"].summary
    assert report["under noise"].values["method"] == "slow-scale"
    assert report["promoter noise"].status == "not run"
    for method in ("hybrid", "multiscale"):
        check = report[method]
        assert check.summary.startswith(f"{method} differs from slow-scale")
        assert check.values["reference"] == "slow-scale"
        verdicts = {row["variable"]: row["verdict"] for row in check.table}
        assert verdicts == {"M": "agrees", "X": "differs", "Y": "differs"}
    model.write(tmp_path, report=report)
    assert json.loads((tmp_path / "report.json").read_text())["reference_method"] == "slow-scale"
    assert "stand in for slow-scale?" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_runs_that_break_its_premises_are_no_reference(monkeypatch):
    monkeypatch.setattr(premises, "SEPARATION", 1e15)
    report = gene(1e12).validate(**EFFORT)
    assert (report.reference_method, report.recommended_method) == ("ssa", None)
    assert report["hybrid"].status == "not run"
    assert "Nor can slow-scale take its place" in report["hybrid"].summary


@pytest.mark.slow
def test_beside_ssa_it_is_one_more_cheap_method():
    report = gene(2000).validate(**EFFORT)
    assert report["slow-scale"].summary.startswith("slow-scale agrees with SSA")
    assert (report.reference_method, report.recommended_method) == ("ssa", "slow-scale")
