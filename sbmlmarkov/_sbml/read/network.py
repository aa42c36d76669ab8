"""From SBML or Antimony, in whatever form it comes, to a network."""

import os
from dataclasses import replace
from typing import IO, Any, TypeAlias

import libsbml

from ..._network.network import Network
from ..._support.errors import prefixed, warn
from ..input.antimony_input import from_antimony
from ..input.document import Document, open_document
from ..input.intake import name_of, take_in
from ..input.submodels import flatten
from ..wording import without_lines
from .annotations import annotation_warnings
from .conflicts import check_rules, check_sizes, check_values
from .elements import read_elements
from .resolution import resolve

Source: TypeAlias = (
    "str | os.PathLike[str] | bytes | IO[Any] | libsbml.SBMLDocument | libsbml.Model"
)


def read_network(source: Source) -> Network:
    """Read a path ("-" is standard input), text or bytes, an open file or a libSBML object."""
    with prefixed(name_of(source)):
        if isinstance(source, libsbml.SBMLDocument | libsbml.Model):
            return _network(open_document(source))
        taken = take_in(source)
        if taken.is_antimony:
            sbml = from_antimony(taken)
            with without_lines():
                network = _network(open_document(sbml))
        else:
            network = _network(open_document(taken))
        return replace(network, assumptions=(*taken.notes, *network.assumptions))


def _network(document: Document) -> Network:
    document = flatten(document)
    draft = read_elements(document.sbml.getModel(), document.prefixes)
    check_rules(draft.network)
    network = resolve(draft.network)
    check_values(network, draft.valueless)
    check_sizes(network)
    for message in (*draft.warnings, *annotation_warnings(network)):
        warn(message)
    return network
