"""`markov.xml`: the converted model, labelled so that other tools take it for what it is."""

import re
from dataclasses import replace
from typing import Any
from xml.dom import minidom
from xml.parsers.expat import ExpatError

from .._conversion.conversion import Conversion
from .._conversion.messages import compact_notes
from .._network.network import Label, Network, UnitDefinition, UnitFactor, claim_id
from .._sbml.write.document import to_sbml
from .._sbml.write.notes import with_paragraphs
from .portable import with_literal_powers, written_network
from .units import with_units

_MODEL_QUALIFIERS = "http://biomodels.net/model-qualifiers/"
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
# Each continuous framework of the Systems Biology Ontology, and its discrete twin.
_FRAMEWORKS = {None: 63, 62: 63, 292: 294, 293: 295}
_ODE_MODEL = re.compile(r"MAMO_00000(45|46)")
_LAWS_OF_TOOLS = ("BioscrapeAnnotation", "BioCRNpylerAnnotation")


def markov_sbml(conversion: Conversion) -> str:
    network = with_literal_powers(written_network(conversion))
    network = with_units(_with_item_substance(network), conversion)
    label = replace(
        network.label,
        sbo=_FRAMEWORKS.get(network.label.sbo, network.label.sbo),
        annotation=_as_derived_model(network.label.annotation),
        notes=with_paragraphs(network.label.notes, compact_notes(conversion.promoters)),
    )
    reactions = tuple(replace(r, label=_without_law(r.label)) for r in network.reactions)
    return to_sbml(replace(network, label=label, reactions=reactions))


def _with_item_substance(network: Network) -> Network:
    """Define the unit `substance` as one item, and rename the source's unit of that id.

    Only then does COPASI take laws for propensities. Otherwise it corrects `X (X - 1)` for pairs
    once more.
    """
    units = network.units
    renamed = claim_id("source_substance", {unit.id for unit in units.definitions})

    def name(unit: str) -> str:
        return renamed if unit == "substance" else unit

    definitions = [replace(unit, id=name(unit.id)) for unit in units.definitions]
    definitions.append(UnitDefinition("substance", (UnitFactor("item"),)))
    return replace(
        network,
        compartments=tuple(replace(c, units=name(c.units)) for c in network.compartments),
        parameters=tuple(replace(p, units=name(p.units)) for p in network.parameters),
        units=replace(units, definitions=tuple(definitions)),
    )


def _as_derived_model(annotation: str) -> str:
    """Change a model's annotation from "is" to "is derived from", and drop "ODE model"."""
    if (root := _parse_annotation(annotation)) is None:
        return annotation
    for item in root.getElementsByTagNameNS(_RDF, "li"):
        if _ODE_MODEL.search(item.getAttributeNS(_RDF, "resource")):
            bag = item.parentNode
            _remove(item if len(bag.getElementsByTagNameNS(_RDF, "li")) > 1 else bag.parentNode)
    for claim in root.getElementsByTagNameNS("*", "is"):
        if claim.namespaceURI == _MODEL_QUALIFIERS or "biomodels.db" in claim.toxml():
            claim.tagName = "bqmodel:isDerivedFrom"
            claim.setAttribute("xmlns:bqmodel", _MODEL_QUALIFIERS)
    return root.toxml()


def _without_law(label: Label) -> Label:
    """Remove a tool's own copy of the source's rate law, which it would run in place of ours."""
    if not any(tag in label.annotation for tag in _LAWS_OF_TOOLS):
        return label
    if (root := _parse_annotation(label.annotation)) is not None:
        for tag in _LAWS_OF_TOOLS:
            for element in root.getElementsByTagNameNS("*", tag):
                _remove(element)
    return replace(label, annotation=root.toxml() if root else "")


def _parse_annotation(annotation: str) -> Any:
    try:
        return minidom.parseString(annotation).documentElement
    except (ExpatError, UnicodeError):
        return None  # the writer leaves it out


def _remove(element: Any) -> None:
    if element.parentNode:
        element.parentNode.removeChild(element)
