"""SBML written by hand, for what Antimony would not write."""

import io
import zipfile

import libsbml
import pytest

from sbmlmarkov._sbml.read.network import read_network
from sbmlmarkov._support.errors import InvalidSbmlError

NAMESPACES = {
    (1, 2): "http://www.sbml.org/sbml/level1",
    (2, 4): "http://www.sbml.org/sbml/level2/version4",
    (3, 1): "http://www.sbml.org/sbml/level3/version1/core",
    (3, 2): "http://www.sbml.org/sbml/level3/version2/core",
}
X = "<ci>x</ci>"


def document(body="", *, level=(3, 2), root="", model='id="m"', after=""):
    return (
        f'<sbml xmlns="{NAMESPACES[level]}" level="{level[0]}" version="{level[1]}" {root}>\n'
        f"<model {model}>\n{body}\n</model>{after}\n</sbml>\n"
    )


def package(name, required, version=1):
    namespace = f"http://www.sbml.org/sbml/level3/version1/{name}/version{version}"
    return f'xmlns:{name}="{namespace}" {name}:required="{required}"'


def math(formula):
    """A <math> element for MathML content, or for a formula in libSBML's infix notation."""
    if formula.startswith("<") or not formula:
        return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{formula}</math>'
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("\n")[2]


def rule(kind, variable, formula):
    return f'<{kind}Rule variable="{variable}">{math(formula)}</{kind}Rule>'


def with_rules(rules, *, functions=None, x=2, **options):
    """A model of the parameter x and assignment rules, given as {variable: formula}."""
    defined = "".join(
        f'<functionDefinition id="{name}">{math(formula)}</functionDefinition>'
        for name, formula in (functions or {}).items()
    )
    parameters = "".join(f'<parameter id="{name}" constant="false"/>' for name in rules)
    assigned = "".join(
        f'<assignmentRule variable="{name}">{math(formula)}</assignmentRule>'
        for name, formula in rules.items()
    )
    return document(
        f"<listOfFunctionDefinitions>{defined}</listOfFunctionDefinitions>"
        f'<listOfParameters><parameter id="x" value="{x}" constant="true"/>{parameters}'
        f"</listOfParameters><listOfRules>{assigned}</listOfRules>",
        **options,
    )


def decay(
    *,
    compartment='size="2"',
    species='initialAmount="6" hasOnlySubstanceUnits="false" boundaryCondition="false"',
    reaction="",
    reference='stoichiometry="1"',
    law="k * x",
    parameter='value="5"',
    before="",
    rules="",
    after="",
    **options,
):
    """The reaction `r: x -> ; k * x` in the compartment c, with any part replaced."""
    kinetics = "" if law is None else f"<kineticLaw>{math(law)}</kineticLaw>"
    return document(
        f'{before}<listOfCompartments><compartment id="c" {compartment}/></listOfCompartments>\n'
        f'<listOfSpecies><species id="x" compartment="c" {species}/></listOfSpecies>\n'
        f'<listOfParameters><parameter id="k" {parameter}/></listOfParameters>\n'
        f"<listOfRules>{rules}</listOfRules>\n"
        f'<listOfReactions><reaction id="r" {reaction}><listOfReactants>'
        f'<speciesReference species="x" {reference}/></listOfReactants>\n'
        f"{kinetics}</reaction></listOfReactions>{after}",
        **options,
    )


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def refusal(source, kind=InvalidSbmlError):
    """The message with which reading fails, by an error of exactly this kind."""
    with pytest.raises(kind) as raised:
        read_network(source)
    assert type(raised.value) is kind
    return str(raised.value)
