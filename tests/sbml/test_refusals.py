"""What cannot be run is refused by name, and a flaw outside the dynamics stops nothing."""

import pytest

from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovError, SbmlMarkovWarning, UnsupportedSbmlError
from tests.sbml.documents import (
    NAMESPACES,
    X,
    decay,
    document,
    math,
    package,
    refusal,
    rule,
    with_rules,
)

L2 = (2, 4)


def formula(content):
    return with_rules({"y": content})


NORMAL = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/distrib/normal">n</csymbol>'
UNSUPPORTED = [
    (decay(rules=f"<algebraicRule>{math('k - 1')}</algebraicRule>"), "Algebraic rules"),
    *(
        (decay(reaction='fast="true"', level=level), "'r' is marked as fast")
        for level in (L2, (3, 1), (3, 2))
    ),
    *(
        (decay(root=package(name, "true"), after=f"<{name}:thing/>"), f"'{name}'")
        for name in ("qual", "multi", "spatial", "arrays", "unheard")
    ),
    (decay(root=package("qual", "false"), after="<qual:transition/>"), "'qual'"),
    (decay(root=package("spatial", "true"), reaction='spatial:isLocal="true"'), "'spatial'"),
    (decay(root=package("fbc", "false", 2), reaction='fbc:lowerFluxBound="k"', law=None), "'fbc'"),
    (formula(f"<apply>{NORMAL}{X}{X}</apply>"), "'distrib'"),
    (decay(law=None), "No reaction has a rate law"),
]
EVENT = (
    f'<listOfEvents><event id="e"><trigger>{math("time > 1")}</trigger><listOfEventAssignments>'
    f'<eventAssignment variable="k">{math("1")}</eventAssignment>'
    "</listOfEventAssignments></event></listOfEvents>"
)
INVALID = [
    (f'<sbml xmlns="{NAMESPACES[3, 2]}" level="3" version="2"/>', "no <model>"),
    (document("<a></b>"), "mismatched tag at line 3"),
    (decay(law="kk * x"), "kinetic law of reaction 'r' (line 8): 'kk' is not defined. Did you"),
    (decay(law="t * x"), "use SBML's <csymbol>"),
    (decay(law="f(x)"), "function 'f' is not defined"),
    (decay(parameter=""), "No value is given for parameter k"),
    (decay(parameter='value="1,5"'), "must be a double"),
    (decay(parameter='valeu="1"'), "'valeu'"),
    (decay(level=L2, species='hasOnlysubstanceUnits="true"'), "'hasOnlysubstanceUnits'"),
    (decay().replace("listOfRules", "listOfRule"), "'listOfRule'"),
    (decay().replace('parameter id="k"', 'parameter id="x"'), "'x' is a duplicate"),
    (decay(law="1").replace('id="k"', 'id="k-1"'), "'k-1' is not an SBML id"),
    (decay().replace('species="x"', 'species="y"'), "no species 'y'"),
    (decay().replace('compartment="c"', 'compartment="d"'), "no compartment 'd'"),
    (decay(compartment='size="0"'), "Compartment 'c' has size 0"),
    (document("<<<<<<< HEAD"), "merge conflict (<<<<<<<) from line 3"),
    (decay(model='conversionFactor="z"'), "no parameter 'z'"),
    (decay(rules=rule("rate", "k", "1") + rule("assignment", "k", "1")), "two such formulas"),
    (decay(rules=rule("rate", "K", "1")), "or compartment 'K'. Did you mean 'k'?"),
    (decay(level=L2, rules=rule("assignment", "k", "1"), after=EVENT), "Event 'e' assigns 'k'"),
    (decay(rules=rule("assignment", "k", "r")), "in terms of each other"),
    (decay(law="rateOf(x)"), "in terms of each other"),
    (with_rules({"a": "b", "b": "a + 1"}), "in terms of each other: a -> b -> a"),
    (with_rules({"a": "x", "b": "rateOf(a)"}), "rate of change of 'a'"),
    (with_rules({"y": "f(x)"}, functions={"f": "lambda(a, f(a))"}), "cycle: f -> f"),
    (with_rules({"y": "f(x, x)"}, functions={"f": "lambda(a, a)"}), "is given 2"),
    (formula(f"<apply><divide/>{X}</apply>"), "<divide> takes 2 arguments but has 1"),
    # libSBML crashes on each of these, or reads it as something else and reports nothing.
    ('<sbml level="4" version="1"><model/></sbml>', 'level="4", version="1"'),
    (formula("<apply/>"), "<apply> is empty"),
    (formula(f"<apply><plus/><times/>{X}</apply>"), "<times> stands where <apply> needs a value"),
    (formula(f"<apply><apply><plus/>{X}</apply>{X}</apply>"), "<apply> has no operation"),
    (formula(f"<apply><root/><degree>{X}{X}</degree>{X}</apply>"), "<degree> has two values"),
    (formula("<cn>1,5</cn>"), "Line 3: '1,5' in <cn> is not a number"),
    (formula('<cn type="integer">1e3</cn>'), "'1e3' in <cn>"),
    (formula('<cn type="integer" base="16">10</cn>'), "base other than 10"),
    (formula(f"<apply><times/> 2 {X}</apply>"), "'2' stands alone in <apply>"),
    (formula(f"<apply><root/>{X}<degree><cn>3</cn></degree></apply>"), "<degree> is out of"),
    (formula("<apply><log/><logbase><cn>3</cn></logbase></apply>"), "<logbase> is out of"),
]


@pytest.mark.parametrize(("text", "cause"), UNSUPPORTED, ids=[case[1] for case in UNSUPPORTED])
def test_unsupported(text, cause):
    assert cause in refusal(text, UnsupportedSbmlError)


@pytest.mark.parametrize(("text", "cause"), INVALID, ids=[case[1] for case in INVALID])
def test_invalid(text, cause):
    assert cause in refusal(text)


def units(unit):
    return (
        f'<listOfUnitDefinitions><unitDefinition id="u"><listOfUnits><unit {unit}/>'
        "</listOfUnits></unitDefinition></listOfUnitDefinitions>"
    )


OLD_LAYOUT = 'xmlns:layout_L2="http://projects.eml.org/bcb/sbml/level2" layout_L2:required="false"'
HARMLESS = {
    "undefined unit": decay(parameter='value="5" units="per day"'),
    "unknown unit kind": decay(before=units('kind="furlong"')),
    "SBO term and metaid": decay(reaction='sboTerm="12" metaid="1 2"'),
    "notes that are not XHTML": decay(before="<notes>plain <b>text</b></notes>"),
    "mathematics in an annotation": decay(before="<annotation><cn>1,5</cn></annotation>"),
    "layout": decay(root=package("layout", "false"), after="<layout:listOfLayouts/>"),
    "layout in Level 2": decay(level=L2, root=f"{package('layout', 'false')} {OLD_LAYOUT}"),
    "fbc declared only": decay(root=package("fbc", "false")),
    "fast is false": decay(reaction='fast="false"'),
    "model id": decay(model='id="1 é"'),
    "bare document type": f"<!DOCTYPE sbml>{decay()}",
    "unused broken function": decay(
        before='<listOfFunctionDefinitions><functionDefinition id="f">'
        f"{math('lambda(a, f(z))')}</functionDefinition></listOfFunctionDefinitions>"
    ),
}


@pytest.mark.parametrize("flaw", HARMLESS)
def test_a_flaw_outside_the_dynamics(flaw):
    assert list(read_network(HARMLESS[flaw]).formulas()) == list(read_network(decay()).formulas())


def test_an_unreadable_unit_is_reported():
    with pytest.warns(SbmlMarkovWarning, match="scale of a unit"):
        assert read_network(decay(level=L2, before=units('kind="mole" scale="0.5"'))).reactions


@pytest.mark.parametrize(
    ("text", "element"),
    [
        (decay(law="kk * x"), "r"),
        (decay(reaction='fast="true"'), "r"),
        (decay(parameter=""), "k"),
        (decay(compartment='size="0"'), "c"),
        (decay().replace('parameter id="k"', 'parameter id="x"'), "x"),
        (decay().replace('species="x"', 'species="y"'), "y"),
        (decay(rules=rule("rate", "K", "1")), "K"),
        (decay(level=L2, rules=rule("assignment", "k", "1"), after=EVENT), "e"),
        (with_rules({"y": "f(x)"}, functions={"f": "lambda(a, f(a))"}), "f"),
        ("-> X; unset; X = 1", "unset"),
        ('import "missing.ant"', "missing.ant"),
        (formula("<cn>1,5</cn>"), "model.xml"),
        ("-> X; 1\n/* open", "model.xml"),
        (document("<a></b>"), "model.xml"),
    ],
    ids=lambda value: value[:12],
)
def test_an_error_names_its_element_or_else_the_file(text, element, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.xml").write_text(text)
    with pytest.raises(SbmlMarkovError) as raised:
        read_network("model.xml")
    assert raised.value.element == element
    assert element in raised.value.cause and raised.value.remedy
