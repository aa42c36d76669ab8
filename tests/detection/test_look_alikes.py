"""The same Hill term is converted or left according to what the model says about it."""

import pytest

from tests.detection.helpers import converted, find, find_in_case

HILL = "V*x^n/(K^n + x^n)"
TERM = f"R: -> P; {HILL}\n"
ORG = "http://identifiers.org"


def test_a_bare_toggle_switch_is_converted():
    body = "u = 1; v = 2; u' = V/(1 + v^2.5) - u; v' = W/(1 + u) - v"
    assert converted(find(body)) == ["u", "v"]


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (TERM + "R.sboTerm = 185", "SBO:0000185"),
        (TERM + 'R is "Recruitment of effectors"', "'recruitment'"),
        (TERM + f'R identity "{ORG}/ec-code/2.7.1.1"', "2.7.1.1"),
        (TERM + f'R identity "{ORG}/go/GO:0051225"', "GO:0051225"),
        (TERM + f'P identity "{ORG}/cl/CL:0000084"', "cells"),
        (TERM + 'P identity "urn:miriam:obo.chebi:CHEBI%3A29108"', "small molecule"),
        (TERM + 'P is "helper T cell"', "cells"),
        (TERM + 'P is "plasma insulin"', "secreted"),
        (TERM + 'P is "phosphorylated ERK"', "modified form"),
        (TERM + 'x is "lacZ mRNA"', "translation of x"),
        (TERM + 'x is "tumour cells"', "population x"),
        (f'R: -> P; z*{HILL}; z is "mRNA"; R is "gene product"', "translation of z"),
        (f"R: z -> P; z*{HILL}", "consumes z"),
        (f"R: $x -> P; {HILL}", "own reactant x"),
        (f"R: -> P; (T - P)*{HILL}", "nears a total"),
        ("R: -> P; V*(T - P)/(K + T - P); R.sboTerm = 589", "nears a total"),
        (f"R: -> P; P*{HILL}", "as growth is"),
        (f"{TERM}loss: x -> ; {HILL}", "x loses"),
        (f"P' = {HILL}; x' = b - {HILL}", "x loses"),
        ("R: -> P; V/(1 + exp(-x/K)); x = -65", "x is negative"),
        (f"R: P -> ; d*P*(1 - {HILL}/V)", "slows the loss of P"),
        (f"P' = b - d*P*(1 - {HILL}/V)", "slows the loss of P"),
        (f'R: P -> ; d*P - {HILL}; R is "decay of P"', "'decay'"),
        ("R: x -> x + P; V*x/(K + x)", "its catalyst x"),
        (f"R: x -> P; {HILL}", "own reactant x"),
        *(
            (f'{TERM}P is "{name}"', "by phosphorylation")
            for name in ("ERK1/2", "ppMEK", "ERKp", "pSTAT3", "Smad2P", "Akt")
        ),
    ],
)
def test_a_look_alike_is_left_with_its_reason_and_can_be_forced(body, reason):
    findings = find(body)
    [skipped] = findings.skipped
    assert findings.promoters == ()
    assert reason in skipped.reason
    assert skipped.can_force
    assert "`only`" in skipped.reason
    [forced] = find(body, force=skipped.sources).promoters
    assert "on request" in forced.evidence[0]


@pytest.mark.parametrize(
    "statements",
    [
        'R.sboTerm = 183; x is "tumour cells"',
        'R.sboTerm = 589; P is "insulin"',
        f'P identity "{ORG}/chebi/CHEBI:33699"; R is "release"',
        f'R identity "{ORG}/go/GO:0045944"',
        'R is "activation"',
        'R is "synthesis of the transporter, driven by phosphorylation"',
        'P is "Gal80p"',
        'P is "tumour suppressor"',
        'P is "glucose transporter"',
        'P is "insulin receptor"',
        'P is "AND gate output"',
        'x is "external signal"',
        'x is "T cell factor"',
        'x is "ppERK"',
        'P is "STAT1"',
        'P is "MAPK phosphatase"',
        'P is "ERK"; R is "synthesis"',
    ],
)
def test_words_near_those_of_look_alikes_do_not_stop_a_promoter(statements):
    assert converted(find(TERM + statements)) == ["R"]


def test_the_field_of_the_model_decides_only_where_nothing_else_does():
    assert converted(find(TERM, "Bursting in a pacemaker neuron")) == []
    assert converted(find(TERM, "A gene circuit in a pacemaker neuron")) == ["R"]
    assert converted(find(TERM + 'R is "synthesis"', "Bursting in a pacemaker neuron")) == ["R"]


def test_a_transcription_factor_in_a_name_is_not_transcription():
    assert converted(find(TERM + 'R is "import of the transcription factor"')) == []


def test_transcription_may_use_up_nucleotides_but_not_another_rna():
    body = f'R: z -> P; z*{HILL}; P is "mRNA"\n'
    assert converted(find(body)) == ["R"]
    assert converted(find(body + 'z is "nuclear mRNA"')) == []


def test_a_conversion_beside_a_promoter_stays_in_the_remainder():
    [promoter] = find(f"P' = {HILL} + W*y/(J + y); y' = -W*y/(J + y)").promoters
    assert list(promoter.effects) == ["x"]
    assert str(promoter.remainders["P"]) == "W*y/(J + y)"


def test_plain_enzyme_kinetics_are_not_near_misses():
    findings = find("R: x -> P; V*x/(K + x); D: P -> ; W*P/(J + P)")
    assert findings.promoters == findings.skipped == ()


def test_a_term_that_slows_a_loss_is_no_gene_even_in_a_model_of_genes():
    findings = find_in_case("degradation-as-promoter")
    assert converted(findings) == ["tx"]
    assert [skipped.sources for skipped in findings.skipped] == [("G_degr",)]


def test_a_slowed_loss_beside_a_promoter_stays_in_the_remainder():
    [promoter] = find(f"P' = W*y/(J + y) - d*P*(1 - {HILL}/V)", "A gene circuit").promoters
    assert list(promoter.effects) == ["y"]


def test_a_gene_that_needs_its_own_product_is_no_slowed_loss():
    assert converted(find(f"P' = P*{HILL} - d*P", "A gene circuit")) == ["P"]
    assert converted(find("P' = b*P/(K + P) - d*P")) == ["P"]


def test_the_steps_of_a_signalling_cascade_are_left():
    findings = find_in_case("kinase-as-promoter")
    assert findings.promoters == ()
    assert [skipped.sources for skipped in findings.skipped] == [("r1",), ("r2",)]


@pytest.mark.parametrize(
    ("body", "title"),
    [
        ("V*x/(K + x)", "A gene circuit"),
        ("V*x^h/(K + x^h); h = 1", ""),
        ("b + V*x/(K + x)", ""),
        ("V/(K + x)", ""),
        ('V*x/(K + x); x is "LuxR"', ""),
        ('V*x/(K + x); P is "GFP"', ""),
    ],
)
def test_a_regulator_may_be_listed_as_a_catalyst(body, title):
    assert converted(find(f"R: x -> x + P; {body}", title)) == ["R"]


IN_NUCLEUS = "compartment nucleus = 1; x in nucleus; P in nucleus"


@pytest.mark.parametrize(
    ("body", "title", "is_gene"),
    [
        (f'{HILL}; x is "NF-kB"', "Expression of cytokines", True),
        (f"{HILL}; {IN_NUCLEUS}", "Expression of cytokines", True),
        ('V*x/(K + x); P is "mRNA"', "", True),
        (f'{HILL}; R is "transcription"', "", True),
        (f'{HILL}; x is "NF-kB"', "", False),
        (HILL, "Expression of cytokines", False),
        ('V*x/(K + x); x is "NF-kB"', "Expression of cytokines", False),
        (f'{HILL}; x is "STAT1"; P is "STAT1 nuclear"', "Expression of cytokines", False),
        (f'{HILL}; x is "nucleotides"; P is "mRNA"', "", False),
        (f'{HILL}; x is "nuclear mRNA"; P is "mRNA"', "", False),
    ],
)
def test_a_reactant_regulates_only_where_the_model_shows_it_to_be_a_factor(body, title, is_gene):
    findings = find(f"R: x -> P; {body}", title)
    assert converted(findings) == ["R"] * is_gene
    assert all("uses up x" in promoter.notes[0] for promoter in findings.promoters)
    assert len(findings.skipped) == (not is_gene)


def test_a_random_id_spells_no_word():
    name = "mw1a0b3ca2_4aa7_4f13_bd32_ebcbcd5d2a83"
    assert converted(find(f"R: -> {name}; {HILL}; {name} = 0")) == ["R"]
