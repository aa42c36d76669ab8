"""A synthesis in a saturating form is converted, or else the user is told why not."""

import json

import pytest

import sbmlmarkov
from tests.detection.helpers import find, find_in_case
from tests.helpers import CASES, command

HILL = "x^n/(K^n + x^n)"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (f"R: -> P; V*{HILL}; n = 0", ("exponent is 0", "in x", "Give n")),
        (f"R: -> P; V*{HILL}; K = 0", ("in x", "Give K")),
        ("R: -> P; V/(1 + (x/K)^n); K = 0", ("not a finite number", "Give K")),
        ("R: -> P; (b + V*x)/(1 + q*x); q = 0", ("in x", "Give q")),
        ("R: -> P; V/(T - x)", ("in x", "negative term")),
        (f"R: -> P; max(0, V*{HILL})", ("inside max()",)),
        (f"R: y -> P; V*h; h := delay({HILL}, 1)", ("inside delay()",)),
        (f"R: -> P; V*min(h, 0.5); h := {HILL}", ("inside min()",)),
        ("R: -> P; V*(1 - exp(-x/K))", ("levels off in x", "Hill term")),
        ("R: -> P; V*dose^n/(K^n + dose^n); dose = 1", ("dose", "boundary species")),
        ("P' = V*h - d*P; h := 1/(1 + dose/K); dose = 1", ("dose", "boundary species")),
        (f"R: -> $y; V*{HILL}", ("makes nothing",)),
        (f"R: y -> y; V*y*{HILL}", ("makes nothing",)),
    ],
)
def test_the_reason_names_the_cause(body, words):
    findings = find(body)
    [skipped] = findings.skipped
    assert findings.promoters == ()
    assert [word for word in words if word not in skipped.reason] == []
    assert not skipped.can_force


@pytest.mark.parametrize(
    "body",
    [
        "P' = V - d*P*dose/(K + dose); dose = 1",
        "P' = V - min(P, K)",
        f"R: P -> ; P*max(0, {HILL})",
        "R: x -> P; x*dose/(K + dose); dose = 1",
        "R: $x -> $y; V*x/(K + x)",
    ],
)
def test_a_loss_or_a_conversion_is_no_near_miss(body):
    assert find(body).skipped == ()


def test_a_template_whose_parameters_are_zero_is_told_which():
    [skipped] = find_in_case("silent-zero-parameters").skipped
    assert skipped.sources == ("tx",)
    assert "Give a, n a value" in skipped.reason


def test_the_remedy_for_a_factor_that_is_used_up_works():
    path = CASES / "silent-factor-consumed.xml"
    [skipped] = find_in_case(path.stem).skipped
    assert "reactant TF" in skipped.reason
    assert "`only`" in skipped.reason
    assert sbmlmarkov.convert(path, only=skipped.sources).promoter("Target").logic == "activator"


def test_the_command_and_the_report_give_the_reason():
    done = command("inspect", CASES / "degradation-as-promoter.xml")
    assert "G_degr: It has the form of a promoter" in done.stdout
    done = command("inspect", CASES / "degradation-as-promoter.xml", "--json")
    assert [entry["sources"] for entry in json.loads(done.stdout)["skipped"]] == [["G_degr"]]
