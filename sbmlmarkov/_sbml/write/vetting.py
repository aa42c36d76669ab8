"""Leaving out the labels and units that would make a written model invalid."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from xml.parsers import expat

import libsbml

from ..._network.network import Label, UnitDefinition, Units, claim_id
from ..diagnostics import logged_errors
from ..ids import SBML_ID
from ..markup import Element, render, sbml_document

_LARGEST_SBO_TERM = 9_999_999


def valid_labels(labels: Sequence[Label]) -> list[Label]:
    """The labels of one document, with unique metaids and without any part that is invalid SBML."""
    taken: set[str] = set()
    labels = [_with_valid_attributes(label, taken) for label in labels]
    texts = [(label.meta_id, text) for label in labels for text in (label.notes, label.annotation)]
    valid = _accepted_by_libsbml(dict.fromkeys(pair for pair in texts if pair[1]))
    return [
        replace(
            label,
            notes=label.notes if (label.meta_id, label.notes) in valid else "",
            annotation=label.annotation if (label.meta_id, label.annotation) in valid else "",
        )
        for label in labels
    ]


def valid_unit_definitions(units: Units) -> list[UnitDefinition]:
    """The unit definitions that are valid in Level 3, one for each id."""
    return list({unit.id: unit for unit in units.definitions if _is_valid(unit)}.values())


def is_base_unit(name: str) -> bool:
    return bool(libsbml.UnitKind_isValidUnitKindString(name, 3, 2))


def _is_valid(definition: UnitDefinition) -> bool:
    return (
        SBML_ID.fullmatch(definition.id) is not None
        and not is_base_unit(definition.id)
        and all(
            is_base_unit(factor.kind) and math.isfinite(factor.exponent * factor.multiplier)
            for factor in definition.factors
        )
    )


def _with_valid_attributes(label: Label, taken: set[str]) -> Label:
    """The label without an invalid SBO term or metaid. A metaid that is `taken` is numbered."""
    if label.sbo is not None and not 0 <= label.sbo <= _LARGEST_SBO_TERM:
        label = replace(label, sbo=None)
    if not label.meta_id:
        return label
    if not libsbml.SyntaxChecker.isValidXMLID(label.meta_id):
        return replace(label, meta_id="")
    # Two elements made from one share its label, and its RDF must follow the new metaid.
    meta_id = claim_id(label.meta_id, taken)
    annotation = label.annotation.replace(f'about="#{label.meta_id}"', f'about="#{meta_id}"')
    return replace(label, meta_id=meta_id, annotation=annotation)


def _accepted_by_libsbml(pairs: Iterable[tuple[str, str]]) -> set[tuple[str, str]]:
    """The (metaid, XML) pairs in which libSBML finds no error.

    All are parsed in one document, each on a dummy parameter, and errors are traced by line.
    """
    candidates = [pair for pair in pairs if _is_one_element(pair[1])]
    if not candidates:
        return set()
    probes = [
        render(Element("parameter", [xml], {"metaid": meta_id, "id": "p", "constant": True}))
        for meta_id, xml in candidates
    ]
    text = sbml_document(Element("model", [Element("listOfParameters", ["".join(probes)])]))
    start = text[: text.index("<parameter")].count("\n") + 1
    lengths = (len(re.findall(r"\r\n?|\n", probe)) for probe in probes)
    first_lines = list(accumulate(lengths, initial=start))
    document = libsbml.readSBMLFromString(text)
    flawed = {bisect_right(first_lines, error.getLine()) - 1 for error in logged_errors(document)}
    return {pair for index, pair in enumerate(candidates) if index not in flawed}


def _is_one_element(xml: str) -> bool:
    """Whether the text is a single well-formed <notes> or <annotation>."""
    if not xml.startswith(("<notes", "<annotation")):
        return False
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(xml, True)
    except (expat.ExpatError, UnicodeError):
        return False
    return True
