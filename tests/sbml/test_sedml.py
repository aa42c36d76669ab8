"""The SED-ML of an archive is followed where it is plain, and named where it is not."""

import pytest

from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import SbmlMarkovWarning
from tests.sbml.documents import decay, math, refusal, zipped

MODEL = "/sbml:sbml/sbml:model"
K = f"{MODEL}/sbml:listOfParameters/sbml:parameter[@id='k']"
ASSIGNED = decay(
    after=f'<listOfInitialAssignments><initialAssignment symbol="k">{math("8")}'
    "</initialAssignment></listOfInitialAssignments>"
)


def change(target, value=9):
    return f'<changeAttribute target="{target}" newValue="{value}"/>'


def model(name, source, changes=""):
    return f'<model id="{name}" source="{source}"><listOfChanges>{changes}</listOfChanges></model>'


def archive(*models, run=("m",), master="", **files):
    tasks = "".join(f'<task id="task_{name}" modelReference="{name}"/>' for name in run)
    formats = {"a.xml": "sbml", "b.xml": "sbml", "runs/s.sedml": "sed-ml"}
    manifest = "".join(
        f'<content location="./{name}" format="combine.specifications/{kind}" '
        f'master="{str(name == master).lower()}"/>'
        for name, kind in formats.items()
    )
    return zipped(
        {
            "manifest.xml": f"<omexManifest>{manifest}</omexManifest>",
            "a.xml": files.get("a", decay()),
            "b.xml": decay(parameter='value="7"'),
            "runs/s.sedml": '<sedML xmlns="http://sed-ml.org/"><listOfSimulations>'
            '<uniformTimeCourse id="sim"/></listOfSimulations>'
            f"<listOfModels>{''.join(models)}</listOfModels><listOfTasks>{tasks}</listOfTasks>"
            "</sedML>",
        }
    )


def value(data, name="k"):
    return initial_values(read_network(data))[name]


@pytest.mark.parametrize("source", ["../b.xml", "b.xml", "./b.xml"])
@pytest.mark.filterwarnings("error")
def test_it_names_one_of_two_models(source):
    data = archive(model("m", source), model("unused", "a.xml"))
    assert value(data) == 7
    said = read_network(data).assumptions
    assert said[0] == "b.xml is read, which runs/s.sedml names as m."
    assert "not followed: uniformTimeCourse sim, task task_m" in said[1]


@pytest.mark.parametrize(
    "target",
    [
        f"{K}/@value",
        f"{MODEL}/descendant::*[@id=&quot;k&quot;]/@value",
        "//parameter[@id = 'k']/@value",
        "/sbml/model/listOfParameters/parameter[1]/@value",
    ],
)
@pytest.mark.filterwarnings("error")
def test_it_changes_a_parameter(target):
    data = archive(model("m", "a.xml", change(target)))
    assert value(data) == 9
    assert "runs/s.sedml sets the value of k to 9." in read_network(data).assumptions


@pytest.mark.filterwarnings("error")
def test_changes_build_on_those_of_the_source():
    start = change("//species[@id='x']/@initialConcentration", 4)
    base = model("base", "a.xml", change(f"{K}/@value", 1) + start)
    data = archive(base, model("m", "#base", change(f"{K}/@value", 2)))
    assert (value(data), value(data, "x")) == (2, 4)


def test_it_removes_an_element():
    removal = "<removeXML target=\"//initialAssignment[@symbol='k']\"/>"
    assert value(archive(model("m", "a.xml", removal + change(f"{K}/@value")), a=ASSIGNED)) == 9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (f'<computeChange target="{K}"/>', "computeChange of .* only changeAttribute"),
        (change("//parameter[@id='q']/@value"), "no such elements"),
        (change("//parameter[starts-with(@id, 'k')]/@value"), "not a plain path"),
        (change(K), "names no attribute"),
        (change(f"{K}/@value"), "an initial assignment sets k"),
        ("<unclosed>", "s.sedml cannot be read"),
    ],
    ids=range(6),
)
def test_a_change_that_is_not_followed_is_named(changes, cause):
    with pytest.warns(SbmlMarkovWarning, match=cause):
        assert value(archive(model("m", "a.xml", changes), a=ASSIGNED, master="a.xml")) == 8


@pytest.mark.parametrize("source", ["a.xml", "b.xml", "urn:miriam:biomodels.db:BIOMD0000000012"])
def test_another_model_that_it_runs_is_named(source):
    models = model("mutant", source, change(f"{K}/@value")), model("m", "a.xml")
    with pytest.warns(SbmlMarkovWarning, match="model mutant in runs/s.sedml"):
        assert value(archive(*models, run=("mutant", "m"), master="a.xml")) == 5


def test_two_files_that_it_runs_are_not_guessed_between():
    assert "2 SBML models" in refusal(archive(model("m", "a.xml"), model("n", "b.xml"), run="mn"))
