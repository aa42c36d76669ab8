"""From SBML or Antimony, in whatever form it comes, to a network."""

import os
from dataclasses import replace
from typing import IO, Any, TypeAlias

import libsbml

from ..._network.network import Network
from ..._support.errors import prefixed, warn
from ..error_locations import without_line_numbers
from ..input.antimony_input import from_antimony
from ..input.document import Document, open_document
from ..input.model_text import input_name, read_model_text
from ..input.submodels import flatten
from .annotations import annotation_warnings
from .conflicts import check_compartment_sizes, check_event_assignments, check_parameter_values
from .elements import read_elements
from .resolution import resolve

ModelInput: TypeAlias = (
    "str | os.PathLike[str] | bytes | IO[Any] | libsbml.SBMLDocument | libsbml.Model"
)


def read_network(given: ModelInput) -> Network:
    """Read a path ("-" is standard input), text or bytes, an open file or a libSBML object."""
    with prefixed(input_name(given)):
        if isinstance(given, libsbml.SBMLDocument | libsbml.Model):
            return _to_network(open_document(given))
        model = read_model_text(given)
        if model.is_antimony:
            sbml = from_antimony(model)
            with without_line_numbers():
                network = _to_network(open_document(sbml))
        else:
            network = _to_network(open_document(model))
        return replace(network, assumptions=(*model.notes, *network.assumptions))


def _to_network(document: Document) -> Network:
    document = flatten(document)
    draft = read_elements(document.sbml.getModel(), document.prefixes)
    check_event_assignments(draft.network)
    network = resolve(draft.network)
    check_parameter_values(network, draft.valueless)
    check_compartment_sizes(network)
    for message in (*draft.warnings, *annotation_warnings(network)):
        warn(message)
    return network
