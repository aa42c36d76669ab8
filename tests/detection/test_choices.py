"""Which terms share a promoter, and what the user can overrule."""

import pytest

from sbmlmarkov._detection.find import find_regulation
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovError
from tests.detection.helpers import converted, find
from tests.helpers import MODELS

HILL = "x^n/(K^n + x^n)"
TWO_GENES = f"A: -> P; V*{HILL}; B: -> z; W*{HILL}\n"
MIXED = f"{TWO_GENES}secretion: -> y; V/(1 + z); second: -> P; b/(1 + y); decay: P -> ; d*P"


def sources(findings):
    return [promoter.producers for promoter in findings.promoters]


@pytest.mark.parametrize(
    ("body", "why"),
    [
        (f"A: -> P; V*h; B: -> z; W*h; h := {HILL}", "rule for h"),
        (TWO_GENES + 'z is "GFP"', "reporter"),
        (f"A: -> P; V*{HILL}; B: -> P; W*{HILL}/(1 + y)", "same sites"),
        (f"A: gene1 -> gene1 + P; gene1*{HILL}; B: -> z; gene1*W*{HILL}; gene1 = 1", "the gene"),
    ],
)
def test_terms_of_one_gene_share_a_promoter(body, why):
    [promoter] = find(body).promoters
    assert (promoter.id, promoter.producers) == ("P", ("A", "B"))
    assert why in promoter.notes[0]


@pytest.mark.parametrize(
    "body",
    [
        TWO_GENES,
        TWO_GENES + 'P is "CFP"; z is "YFP"',
        f'A: -> P; V*{HILL}; B: -> z; W*(1 - {HILL}); z is "GFP"',
        f"A: -> P; V*h; B: -> z; W*h/(1 + y); h := {HILL}",
    ],
)
def test_different_genes_do_not(body):
    assert sources(find(body)) == [("A",), ("B",)]


def test_promoter_ids_are_unique_and_do_not_depend_on_the_options():
    assert [promoter.id for promoter in find(MIXED).promoters] == ["P", "z", "P_2"]
    assert [promoter.id for promoter in find(MIXED, only=["second"]).promoters] == ["P_2"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["A", "B", "second"]),
        ({"only": ["secretion"]}, ["secretion"]),
        ({"only": "secretion"}, ["secretion"]),
        ({"only": ["y", "z"]}, ["B", "secretion"]),
        ({"only": ["P"]}, ["A", "second"]),
        ({"only": ["P"], "skip": ["P_2"]}, ["A"]),
        ({"force": ["y"]}, ["A", "B", "secretion", "second"]),
        ({"skip": ["P"]}, ["B"]),
    ],
)
def test_options_take_sources_promoters_and_products(options, expected):
    findings = find(MIXED, **options)
    assert converted(findings) == expected
    left = [source for skipped in findings.skipped for source in skipped.sources]
    assert sorted(left + expected) == ["A", "B", "second", "secretion"]


def test_what_the_user_leaves_out_says_so():
    reasons = {s.sources: s.reason for s in find(MIXED, only=["A"], skip=["B"]).skipped}
    assert "(`skip`)" in reasons["B",]
    assert "(`only`)" in reasons["second",]


def test_an_enzyme_can_be_forced():
    assert converted(find("R: x -> P; V*x/(K + x)", only=["R"])) == ["R"]


@pytest.mark.parametrize(
    ("options", "element", "message"),
    [
        ({"skip": ["secretoin"]}, "secretoin", "Did you mean 'secretion'"),
        ({"only": ["Second"]}, "Second", "Did you mean 'second'"),
        ({"force": ["decay"]}, "decay", "decay is not a partition function"),
        ({"only": ["odd"]}, "odd", "negative term"),
        ({"only": ["A"], "skip": ["P"]}, "A", "both"),
    ],
)
def test_a_wrong_id_is_an_error(options, element, message):
    with pytest.raises(SbmlMarkovError, match=message) as caught:
        find(MIXED + "; odd: -> y; V/(T - x)", **options)
    assert caught.value.element == element


def bundled(name):
    return find_regulation(read_network(MODELS / f"{name}.xml"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("repressilator", [("repressor", [2])] * 3),
        ("toggle", [("repressor", [2])] * 2),
        ("goodwin", [("repressor", [2])]),
        ("p53_mdm2", [("activator", [2])]),
        ("nfkb", [("activator", [2])]),
        ("i1_ffl", [("activator", [2]), ("AND-NOT", [2, 2])]),
        ("gal", [("activator with co-repressor", [states]) for states in (15, 21, 3, 3)]),
    ],
)
def test_bundled_models(name, expected):
    promoters = bundled(name).promoters
    assert [(p.logic, [len(group.weights) for group in p.groups]) for p in promoters] == expected


def test_the_gal_reporter_follows_gal1_and_transport_is_left():
    findings = bundled("gal")
    assert sources(findings)[0] == ("transcription_GAL1", "transcription_reporter")
    assert [skipped.sources for skipped in findings.skipped] == [("transport_galactose",)]
