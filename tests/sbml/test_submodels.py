"""Hierarchical models are flattened, and their references stay inside the model's folder."""

import os

import antimony
import libsbml
import pytest

from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.values import initial_values
from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import UnsupportedSbmlError
from tests.sbml.documents import decay, document, math, package, refusal, zipped

COMP = package("comp", "true")


def submodels(*references):
    listed = "".join(
        f'<comp:submodel comp:id="s{index}" comp:modelRef="{reference}"/>'
        for index, reference in enumerate(references)
    )
    return f"<comp:listOfSubmodels>{listed}</comp:listOfSubmodels>" if listed else ""


def including(source):
    external = (
        '<comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id="part" '
        f'comp:source="{source}"/></comp:listOfExternalModelDefinitions>'
    )
    return document(submodels("part"), root=COMP, after=external)


def hierarchy(children):
    """A model that holds d0, with definitions given as {id: the ids that it holds}."""
    definitions = "".join(
        f'<comp:modelDefinition id="{name}">{submodels(*held)}</comp:modelDefinition>'
        for name, held in children.items()
    )
    listed = f"<comp:listOfModelDefinitions>{definitions}</comp:listOfModelDefinitions>"
    return document(submodels("d0"), root=COMP, after=listed)


def rates(source):
    network = read_network(source)
    values = initial_values(network)
    return {reaction.id: evaluate(reaction.rate, values) for reaction in network.reactions}


def test_replacements_join_the_submodels():
    antimony.clearPreviousLoads()
    antimony.loadAntimonyString(
        """model turnover(x); r: x -> ; k * x; k = 2; x = 1; end
           model *cell(); species p = 5; a: turnover(p); b: turnover(p); b.k is q; q = 3; end"""
    )
    text = antimony.getCompSBMLString("cell")
    assert rates(text) == {"a__r": 10, "b__r": 15}
    parsed = libsbml.readSBMLFromString(text)
    before = parsed.toSBML()
    assert rates(parsed) == rates(text)
    assert parsed.toSBML() == before


def test_files_are_found_from_the_one_that_names_them(tmp_path):
    files = {
        "main.xml": including("é parts/middle.xml").encode(),
        "é parts/middle.xml": including("../the%20leaf.xml").encode(),
        "the leaf.xml": decay().encode("utf-16"),
    }
    (tmp_path / "é parts").mkdir()
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert rates(tmp_path / "main.xml") == rates(zipped(files)) == {"s0__s0__r": 15}


@pytest.mark.parametrize("form", ["../part.xml", "%2E%2E/part.xml", "{path}", "{uri}", "link.xml"])
def test_a_reference_outside_the_folder(form, tmp_path):
    part, main = tmp_path / "part.xml", tmp_path / "model" / "main.xml"
    part.write_text(decay())
    main.parent.mkdir()
    main.write_text(including(form.format(path=part, uri=part.as_uri())))
    if form == "link.xml":
        (main.parent / form).symlink_to(part)
    assert "outside its folder" in refusal(main, UnsupportedSbmlError)


def test_a_url_is_not_followed():
    closed = os.environ["SBMLMARKOV_BIOMODELS_URL"]
    assert "URLs are not followed" in refusal(including(f"{closed}/a.xml"), UnsupportedSbmlError)


def test_text_has_no_folder_to_look_in(tmp_path, monkeypatch):
    (tmp_path / "part.xml").write_text(decay())
    monkeypatch.chdir(tmp_path)
    assert "did not come from a folder" in refusal(including("part.xml"), UnsupportedSbmlError)


def test_a_fault_in_a_part_names_the_part(tmp_path):
    main = tmp_path / "main.xml"
    main.write_text(including("part.xml"))
    assert "'part.xml': There is no such file" in refusal(main)
    (tmp_path / "part.xml").write_text("<html/>")
    assert "'part.xml': This is an HTML page" in refusal(main)
    (tmp_path / "part.xml").write_text(including("main.xml"))
    assert "in a cycle" in refusal(main)


def test_an_empty_formula_in_a_part():
    part = decay(rules=f'<rateRule variable="k">{math("")}</rateRule>')
    archive = zipped({"main.xml": including("part.xml"), "part.xml": part})
    assert "s0__k has no formula" in read_network(archive).assumptions[0]


def test_a_part_may_have_flaws_and_namespaces_of_its_own():
    part = decay(root='xmlns:a="urn:a"', parameter='value="5" units="per day"')
    part = part.replace("<listOfReactants>", "<annotation><a:note/></annotation><listOfReactants>")
    (reaction,) = read_network(zipped({"main": including("part"), "part": part})).reactions
    assert 'xmlns:a="urn:a"' in reaction.label.annotation


def test_a_deletion_of_nothing_is_named():
    deletion = '<comp:listOfDeletions><comp:deletion comp:idRef="gone"/></comp:listOfDeletions>'
    text = hierarchy({"d0": []}).replace('"d0"/>', f'"d0">{deletion}</comp:submodel>', 1)
    message = refusal(text)
    assert "cannot be flattened" in message and "gone" in message


def test_a_model_that_crashes_the_flattener_is_refused():
    """libSBML 5.22 dereferences the missing formula when it scales the rate."""
    main = including("part").replace('comp:id="s0"', 'comp:id="s0" comp:timeConversionFactor="f"')
    factor = '<listOfParameters><parameter id="f" value="2" constant="true"/></listOfParameters>'
    main = main.replace("</model>", f"{factor}</model>")
    assert "cannot be flattened" in refusal(zipped({"main": main, "part": decay(law="")}))


def test_a_cycle_and_a_missing_definition():
    assert "cycle: d0 -> d1 -> d0" in refusal(hierarchy({"d0": ["d1"], "d1": ["d0"]}))
    assert "'d1', which is not defined" in refusal(hierarchy({"d0": ["d1"]}))


@pytest.mark.parametrize(("depth", "width", "limit"), [(30, 1, "20 levels"), (15, 2, "1,000 sub")])
def test_limits(depth, width, limit):
    children = {f"d{n}": [f"d{n + 1}"] * width for n in range(depth)} | {f"d{depth}": []}
    assert limit in refusal(hierarchy(children), UnsupportedSbmlError)
