"""A flaw that leaves one meaning is read as libRoadRunner reads it."""

import numpy as np
import pytest
import roadrunner

import sbmlmarkov
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovWarning
from tests.sbml.documents import X, decay, math, package, refusal, rule

L2 = (2, 4)
COMP = package("comp", "true")
NORMAL = (
    '<apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/distrib/normal">n</csymbol>'
    "<cn>0</cn><cn>1</cn></apply>"
)
PORT = '<comp:listOfPorts><comp:port comp:id="p" comp:idRef="gone"/></comp:listOfPorts>'
K = '<parameter id="k" value="5"/>'


def functions(*bodies, name="f"):
    lambdas = (math(f"<lambda><bvar><ci>a</ci></bvar>{body}</lambda>") for body in bodies)
    defined = "".join(f'<functionDefinition id="{name}">{f}</functionDefinition>' for f in lambdas)
    return f"<listOfFunctionDefinitions>{defined}</listOfFunctionDefinitions>"


def event(attributes="", trigger=""):
    return (
        f"<listOfEvents><event {attributes}><trigger {trigger}>{math('time > 0.5')}</trigger>"
        f'<listOfEventAssignments><eventAssignment variable="x">{math("9")}</eventAssignment>'
        "</listOfEventAssignments></event></listOfEvents>"
    )


def with_local(tag, **options):
    name = tag[0].upper() + tag[1:]
    local = f'<listOf{name}s><{tag} id="d" value="5"/></listOf{name}s></kineticLaw>'
    return decay(law="d * x", **options).replace("</kineticLaw>", local)


def course(text):
    return sbmlmarkov.load(text).simulate("ode", t_end=1, points=4).concentration("x")[0]


SAME = {
    "capitals": decay().replace('"false"', '"False"'),
    "empty id": decay(model='id=""'),
    "dimensions as a real": decay(level=L2, compartment='size="2" spatialDimensions="3.0"'),
    "no MathML namespace": decay().replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""),
    "a bracket": decay(law=f"<apply><apply><times/><apply><cn>5</cn></apply>{X}</apply></apply>"),
    "units of a number": decay(level=L2, law=f'<apply><times/><cn units="s">5</cn>{X}</apply>'),
    "long integer": decay(
        law=f'<apply><times/><cn type="integer">50000000000</cn><cn>1e-10</cn>{X}</apply>'
    ),
    "max in Level 2": decay(level=L2, law="max(k, 1) * x"),
    "Level 2's locals in Level 3": with_local("parameter"),
    "Level 3's locals in Level 2": with_local("localParameter", level=L2),
    "a parameter twice": decay().replace(K, K + K),
    "two lists": decay(before='<listOfParameters><parameter id="q" value="1"/></listOfParameters>'),
    "species types": decay(before='<listOfSpeciesTypes><speciesType id="t"/></listOfSpeciesTypes>'),
    "a package in Level 2": decay(level=L2, root=package("arrays", "true")),
    "unused draw": decay(root=package("distrib", "true"), before=functions(NORMAL)),
    "unused namesakes": decay(before=functions("<apply/>", "<apply><foo/></apply>", name="k")),
    "uncertainty": decay(root=package("distrib", "true")).replace(
        K,
        f"{K[:-2]}><distrib:listOfUncertainties><distrib:uncertainty>{math(NORMAL)}"
        "</distrib:uncertainty></distrib:listOfUncertainties></parameter>",
    ),
    "broken constraint": decay(
        after=f"<listOfConstraints><constraint>{math('<apply/>')}</constraint></listOfConstraints>"
    ),
    "optional unknown package": decay(root=package("new", "false"), after="<new:thing/>"),
    "ports without submodels": decay(root=COMP, after=PORT.replace(' comp:id="p"', "")),
    "an unused port to nothing": decay(
        root=COMP,
        after=f'{PORT}<comp:listOfSubmodels><comp:submodel comp:id="s" comp:modelRef="part"/>'
        "</comp:listOfSubmodels>",
    ).replace(
        "</sbml>",
        '<comp:listOfModelDefinitions><comp:modelDefinition id="part"/>'
        "</comp:listOfModelDefinitions></sbml>",
    ),
}


@pytest.mark.parametrize("flaw", SAME)
@pytest.mark.filterwarnings("error")
def test_a_flaw_with_one_meaning(flaw):
    assert course(SAME[flaw]) == pytest.approx(3 * np.exp(-2.5 * np.linspace(0, 1, 4)), rel=1e-4)


BOTH = 'initialAmount="1" initialConcentration="4" hasOnlySubstanceUnits="false"'
REPORTED = {
    "attribute colour": decay(reaction='colour="red"'),
    r"now r_1 \(line 7\)": decay().replace('id="r"', 'id="r-1"'),
    "now reaction": decay().replace('id="r"', ""),
    "now k_2": decay(level=L2, after=event('id="k"', 'persistent="true"')),
    "only the rule counts": decay(rules=rule("rate", "x", "2")),
    "the concentration is used": decay(species=BOTH),
}


@pytest.mark.parametrize("warning", REPORTED)
def test_a_guess_is_reported_and_is_roadrunners(warning):
    with pytest.warns(SbmlMarkovWarning, match=warning):
        ours = course(REPORTED[warning])
    theirs = roadrunner.RoadRunner(REPORTED[warning]).simulate(0, 1, 4, ["[x]"])
    assert ours == pytest.approx(np.array(theirs)[:, 0], rel=1e-3)


def test_a_rule_for_nothing():
    with pytest.warns(SbmlMarkovWarning, match="sets total, which the model does not have"):
        assert not read_network(decay(rules=rule("assignment", "total", "x"))).assignment_rules


def test_an_event_without_its_switches():
    network = read_network(decay(after=event('id="e"')))
    (read,) = network.events
    assert read.initially_true
    assert read.persistent
    assert read.values_from_trigger_time
    assert "Event e does not give" in network.assumptions[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (decay().replace(K, K + K.replace("5", "6")), "'k' is a duplicate"),
        (decay(law="f(x)", before=functions("<ci>a</ci>", "<cn>1</cn>")), "is a duplicate"),
        (decay(level=L2, after=event(trigger='initialValue="false"')), "'initialValue'"),
        (decay(reference='stoich="2"'), "'stoich'"),
        (decay(law="kk", before=functions("\n<apply/>\n")), "(line 10)"),
    ],
    ids=lambda value: value[:20] if len(value) < 50 else "",
)
def test_a_flaw_with_two_meanings_is_refused_at_its_own_line(text, cause):
    assert cause in refusal(text)
