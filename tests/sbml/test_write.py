"""Written SBML is valid, keeps what the source said, and runs the same in libRoadRunner."""

from dataclasses import replace

import libsbml
import numpy as np
import pytest
import roadrunner
from hypothesis import given, settings
from hypothesis import strategies as st

from sbmlmarkov._network.network import Label
from sbmlmarkov._network.operators import symbol
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._sbml.write.document import to_sbml
from sbmlmarkov._support.errors import InvalidSbmlError, UnsupportedSbmlError
from tests.corpus import data
from tests.helpers import MODELS, sbml
from tests.sbml.documents import decay, refusal

FEATURES = {
    "growing compartment": """compartment c = 2; c' = 0.3; species a in c = 4, $b in c = 1
        substanceOnly species n in c = 3; r: 2 a + b -> n; 0.1 * a * b * c; slope := rateOf(a)""",
    "events": """species a = 5; r: a -> ; k * a; k = 0.5
        at 0.7 after a < 2, priority = 1, fromTrigger = false: a = a + 4
        at time > 3.1, t0 = false: k = 2 * k""",
    "functions and windows": """function hill(x, K, n) x^n / (K^n + x^n) end
        species a = 2 * K, b = 0; K = 0.7; light := piecewise(1, sin(time) > 0, 0.1)
        r: -> b; light * hill(a, K, 2.5); a' = -r / 10""",
    "factors and stoichiometry": """species a = 9, b = 0; f = 3; r: n a -> b; 0.1 * a; n = f - 1
        model.conversionFactor = f""",
}
RDF = (
    '<annotation><rdf:RDF><rdf:Description rdf:about="#meta"><bqbiol:is><rdf:Bag>'
    '<rdf:li rdf:resource="urn:miriam:obo.go:GO%3A0006351"/></rdf:Bag></bqbiol:is>'
    "</rdf:Description></rdf:RDF></annotation>"
)
RDF_PREFIXES = (
    'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
    'xmlns:bqbiol="http://biomodels.net/biology-qualifiers/"'
)
NOTES = '<notes><p xmlns="http://www.w3.org/1999/xhtml">a &lt; b</p></notes>'


def validated(network):
    parsed = libsbml.readSBMLFromString(to_sbml(network))
    parsed.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    parsed.checkConsistency()
    logged = map(parsed.getError, range(parsed.getNumErrors()))
    assert [error.getMessage() for error in logged if error.isError() or error.isFatal()] == []
    assert (parsed.getLevel(), parsed.getVersion()) == (3, 2)
    return parsed


def solution(text, ids):
    runner = roadrunner.RoadRunner(text)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-13
    return np.array(runner.simulate(0, 10, 21, selections=ids))


def assert_runs_the_same(source):
    network = read_network(source)
    validated(network)
    ids = [*network.species_by_id, *(rule.variable for rule in network.assignment_rules)]
    expected = solution(source, ids)
    assert np.ptp(expected, axis=0).any()
    error = np.abs(solution(to_sbml(network), ids) - expected)
    assert (error <= 1e-6 * np.abs(expected).max(axis=0) + 1e-12).all()


@pytest.mark.parametrize("feature", FEATURES)
def test_the_written_model_runs_like_its_source(feature):
    assert_runs_the_same(sbml(FEATURES[feature]))


@pytest.mark.parametrize("number", [12, 16, 73])
def test_published_models_run_like_their_source(number):
    assert_runs_the_same(str(data.biomodel(number)))


def test_published_models_with_flaws():
    assert read_network(data.biomodel(786)).reactions  # Level 3's layout in Level 2
    assert "HTML page" in refusal(data.biomodel(753), InvalidSbmlError)
    assert "'qual'" in refusal(data.biomodel(562), UnsupportedSbmlError)


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.xml")), ids=lambda path: path.stem)
def test_a_round_trip_changes_no_formula(path):
    network = read_network(path)
    again = read_network(validated(network))
    assert list(again.formulas()) == list(network.formulas())
    assert again.units == network.units


def test_the_law_written_is_the_one_for_whole_molecules():
    network = read_network(decay())
    pairs = symbol("x") * (symbol("x") - 1)
    network = replace(network, reactions=(replace(network.reactions[0], propensity=pairs),))
    assert read_network(validated(network)).reactions[0].rate == pairs


def test_labels_are_kept_also_by_two_reactions_made_from_one():
    text = decay(root=RDF_PREFIXES, reaction='metaid="meta" name="Decay" sboTerm="SBO:0000179"')
    network = read_network(text.replace("<listOfReactants>", f"{NOTES}{RDF}<listOfReactants>"))
    (reaction,) = network.reactions
    parsed = validated(replace(network, reactions=(reaction, replace(reaction, id="back"))))
    for name in ("r", "back"):
        written = parsed.getModel().getReaction(name)
        assert (written.getName(), written.getSBOTerm()) == ("Decay", 179)
        assert "a &lt; b" in written.getNotesString()
        assert written.getCVTerm(0).getResourceURI(0).endswith("GO%3A0006351")


@pytest.mark.parametrize(
    "label",
    [
        Label(notes="<notes>unclosed"),
        Label(notes="<notes><b>not XHTML</b></notes>"),
        Label(annotation="<annotation/><listOfRules/>"),
        Label(meta_id="1 2", sbo=10**9),
    ],
)
def test_a_flawed_label_is_left_out(label):
    assert read_network(validated(replace(read_network(decay()), label=label))).label == Label()


def test_an_annotation_that_uses_one_namespace_twice_is_kept():
    twice = '<a:note xmlns:a="urn:a">first</a:note><a:more xmlns:a="urn:a">second</a:more> third'
    parsed = validated(read_network(decay(before=f"<annotation>{twice}</annotation>")))
    written = parsed.getModel().getAnnotationString()
    assert all(word in written for word in ("first", "second", "third"))


def test_an_undefined_unit_is_left_out():
    parsed = validated(read_network(decay(parameter='value="5" units="per_day"')))
    assert not parsed.getModel().getParameter("k").isSetUnits()


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text("a \"'<>&;\n\r\t\\µ😀"))
def test_any_name_comes_back_as_it_was(name):
    network = replace(read_network(decay()), label=Label(name=name))
    assert read_network(to_sbml(network)).label.name == name
