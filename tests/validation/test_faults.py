"""The verdict fails for a wrong conversion, and for nothing else."""

from dataclasses import replace

import pytest

import sbmlmarkov
from sbmlmarkov._validation.checks.curves import check_curves
from tests.helpers import converted
from tests.validation.helpers import deterministic_report, with_network, with_value

GENE = """
    compartment cell = 2
    species M in cell, P in cell
    transcription: -> M; cell * Vmax * {numerator} / (K^2 + P^2)
    translation: -> P; cell * k * M
    M -> ; cell * M
    P -> ; cell * d * P
    wash: at (time > 20): P = P / 4
    M = 1; P = 0; Vmax = 10; K = 3; k = 0.5; d = 0.2
"""
# The source starts a hair's breadth to one side of the separatrix, and only u's curve is inexact.
KNIFE_EDGE = """
    species u, v
    make_u: -> u; 10 / (1 + v^2)
    make_v: -> v; 10 / (1 + u^2)
    u -> ; u
    v -> ; v
    u = 2.000001; v = 2
"""


@pytest.fixture(scope="module")
def gene():
    return converted(GENE.format(numerator="K^2"), system_size=50)._conversion


def statuses(report):
    return {c.name: c.status for c in report.checks if c.question == "conversion"}


def test_a_right_conversion_passes(gene):
    assert set(statuses(deterministic_report(gene)).values()) == {"passed"}


def test_a_wrong_threshold_fails_every_check(gene):
    report = deterministic_report(with_value(gene, "K", 4.5))
    assert not report.passed
    assert set(statuses(report).values()) == {"failed"}


def test_a_threshold_that_is_only_2_percent_off_fails(gene):
    found = statuses(deterministic_report(with_value(gene, "K", 3.06)))
    assert found["curves"] == found["equations"] == "failed"


def test_an_activator_in_place_of_a_repressor_fails(gene):
    activated = converted(GENE.format(numerator="P^2"), system_size=50)._conversion
    swapped = replace(gene, counted=activated.counted, promoters=activated.promoters)
    assert set(statuses(deterministic_report(swapped)).values()) == {"failed"}


def test_the_uncalibrated_ladder_of_the_paper_fails():
    ladder = {"M": {"regulators": {"P": {"sites": 2, "cooperativity": 5}}}}
    model = converted(GENE.format(numerator="K^2"), system_size=50, promoters=ladder)
    report = deterministic_report(model._conversion)
    assert set(statuses(report).values()) == {"failed"}
    assert "follow their settings" in report["curves"].summary
    assert check_curves(model._conversion, by_design="finding").status == "finding"


@pytest.mark.parametrize(
    ("name", "value", "difference"),
    [("d", 0.2002, "the rate of change of P"), ("M", 101, "the initial value of M")],
)
def test_a_small_fault_away_from_the_promoter_fails(gene, name, value, difference):
    report = deterministic_report(with_value(gene, name, value))
    assert report["curves"].passed
    assert [row["difference"] for row in report["equations"].table] == [difference]
    assert not report.passed


def test_a_wrong_or_lost_event_fails(gene):
    (event,) = gene.counted.network.events
    (rule,) = event.assignments
    doubled = replace(event, assignments=(replace(rule, expression=2 * rule.expression),))
    for events, difference in (((doubled,), "P after wash"), ((), "the trigger of wash")):
        report = deterministic_report(with_network(gene, events=events))
        assert [row["difference"] for row in report["equations"].table] == [difference]


def test_a_promoter_that_cannot_be_sped_up_fails_the_fast_limit():
    text = GENE.format(numerator="K^2")
    slow = converted(text, system_size=50, switching_rate=0.02)._conversion
    assert deterministic_report(slow).passed
    (promoter,) = slow.promoters
    stuck = replace(slow, promoters=(replace(promoter, switching_rate=None),))
    found = statuses(deterministic_report(stuck))
    assert found == {"curves": "passed", "equations": "passed", "fast limit": "failed"}


def test_a_start_on_a_separatrix_is_a_finding_and_hides_no_fault():
    exact_v = {"v": {"scheme": "concerted"}}
    conversion = converted(KNIFE_EDGE, system_size=50, promoters=exact_v)._conversion
    report = deterministic_report(conversion, t_end=60)
    assert report["fast limit"].values["gap"] > 0.9
    assert report["fast limit"].status == "finding"
    assert report.passed
    assert not deterministic_report(with_value(conversion, "u", 101), t_end=60).passed


def test_drift_of_phase_over_many_cycles_does_not_fail():
    conversion = sbmlmarkov.convert("repressilator", tolerance=0.002)._conversion
    assert deterministic_report(conversion, t_end=3000)["fast limit"].passed


def test_slow_switching_is_a_finding():
    model = converted(GENE.format(numerator="K^2"), system_size=50, switching_rate=0.05)
    report = deterministic_report(model._conversion)
    assert report["mean-field"].status == "finding"
    assert report["mean-field"].passed is None
    assert report.passed


def test_a_wrong_amount_of_enzyme_fails():
    text = "species M = 0; -> M; 20 * 9 / (9 + M); loss: M -> ; 30 * M / (4 + M)"
    right = converted(text, system_size=100, expand_enzymes=True)._conversion
    assert deterministic_report(right)["fast limit"].passed
    assert not deterministic_report(with_value(right, "E_loss", 1.2)).passed
