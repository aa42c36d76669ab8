"""Dynamics that stand only in a tool's annotations are never lost in silence."""

import pytest

from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovWarning
from tests.sbml.documents import decay, math, rule

HILL = "<PropensityType> type=hillpositive k=k K=3 n=c s1=x</PropensityType>"


def annotated(annotation, before="<listOfReactants>", **options):
    return decay(**options).replace(before, f"<annotation>{annotation}</annotation>{before}", 1)


def function(annotation, formula):
    return (
        f'<listOfFunctionDefinitions><functionDefinition id="f"><annotation>{annotation}'
        f"</annotation>{math(formula)}</functionDefinition></listOfFunctionDefinitions>"
    )


def delay(sides):
    return annotated(
        f"<BioscrapeAnnotation><DelayType> type=fixed {sides} delay=k</DelayType>"
        "</BioscrapeAnnotation>"
    )


def timed_rule(frequency):
    annotation = f"<BioscrapeRule> rule_frequency={frequency}</BioscrapeRule>"
    return annotated(annotation, "<math", rules=rule("assignment", "k", "2"))


DRAW = function('<distribution xmlns="http://sbml.org/annotations/distribution"/>', "lambda(a, a)")
LOST = {
    r"reaction r \(makes P,Q\)": delay("reactants= products=P,Q"),
    r"reaction r \(uses x\)": delay("reactants=x products="),
    "r is not the Hill function": annotated(HILL, law="k * x^c / (3 + x^c)"),
    "rule for k only once": timed_rule("start"),
    "spread r over a grid": annotated('<ibiosim:i xmlns:ibiosim="urn:i" ibiosim:grid="(5,5)"/>'),
    "f stands for a random draw": decay(before=DRAW, law="f(k) * x"),
}


@pytest.mark.parametrize("warning", LOST)
def test_what_is_lost_is_a_warning(warning):
    with pytest.warns(SbmlMarkovWarning, match=warning):
        read_network(LOST[warning])


@pytest.mark.parametrize(
    "text",
    [
        delay("reactants= products="),
        annotated(HILL, law="k * x^c / (3^c + x^c)"),
        annotated(HILL.replace("positive", "negative"), law="k / (1 + (x / 3)^c)"),
        timed_rule("repeated"),
        decay(before=DRAW),
    ],
    ids=range(5),
)
@pytest.mark.filterwarnings("error")
def test_an_annotation_that_adds_nothing(text):
    assert read_network(text).assumptions == ()


def test_an_id_that_only_the_annotation_defines():
    with pytest.warns(SbmlMarkovWarning, match="c for n in r"):
        (reaction,) = read_network(annotated(HILL, law="k * x^n / (3^c + x^c)")).reactions
    assert evaluate(reaction.rate, {"k": 5, "x": 6, "c": 2}) == pytest.approx(4)


def test_rate_of_as_copasi_writes_it():
    symbol = (
        '<symbols xmlns="http://sbml.org/annotations/symbols" '
        'definition="http://en.wikipedia.org/wiki/Derivative"/>'
    )
    text = decay(
        before=function(symbol, "lambda(a, NaN)"), law="f(k)", rules=rule("rate", "k", "7")
    )
    assert read_network(text).reactions[0].rate == 7
