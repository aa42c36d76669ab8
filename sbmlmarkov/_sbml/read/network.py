"""From SBML or Antimony, in whatever form it comes, to a network."""

import os
from dataclasses import replace
from typing import IO, Any, TypeAlias

import libsbml

from ..._network.network import Network
from ..._support.errors import InvalidSbmlError, prefixed, warn
from ..error_locations import without_line_numbers
from ..formats import is_antimony
from ..input.antimony_input import from_antimony
from ..input.document import Document, copy_document, parse
from ..input.model_text import input_name, read_model_text
from ..input.submodels import flatten
from .annotations import annotation_warnings
from .assumptions import DOUBTFUL, Assumed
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
            return _to_network(copy_document(given))
        model = read_model_text(given)
        if is_antimony(model.text, model.file.path.name if model.file else ""):
            sbml = from_antimony(model)
            with without_line_numbers():
                network = _to_network(parse(sbml))
        else:
            network = _to_network(parse(model))
        return replace(network, assumptions=(*model.notes, *network.assumptions))


def _to_network(document: Document) -> Network:
    if document.sbml.getModel() is None:
        raise InvalidSbmlError("The SBML has no <model> in it. Export the model again.")
    document = flatten(document)
    draft, assumptions = read_elements(document.sbml.getModel(), document.prefixes)
    check_event_assignments(draft)
    network = resolve(draft)
    check_parameter_values(network, assumptions.ids[Assumed.VALUE])
    check_compartment_sizes(network)
    for message in (*assumptions.sentences(DOUBTFUL), *annotation_warnings(network)):
        warn(message)
    return network
