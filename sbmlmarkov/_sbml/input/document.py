"""Parsing with libSBML."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import libsbml

from ..._support.errors import InvalidSbmlError
from ..diagnostics import raise_read_error
from ..screening.screen import screen
from .archives import check_file_size
from .intake import Input, place_of
from .places import Place


@dataclass(frozen=True)
class Document:
    """A libSBML document that is ours to change. Its elements live only as long as it does."""

    sbml: Any
    place: Place | None
    prefixes: dict[str, str]


def open_document(source: Any) -> Document:
    """From an `Input` of SBML, or from a document or model of libSBML."""
    document = parse(source) if isinstance(source, Input) else _copied(source)
    if document.sbml.getModel() is None:
        raise InvalidSbmlError("The SBML has no <model> in it. Export the model again.")
    return document


def parse(source: Input, is_part: bool = False) -> Document:
    check_file_size(len(source.text))
    screened = screen(source.text, is_part)
    sbml = libsbml.readSBMLFromString(screened.text)
    raise_read_error(sbml)
    return Document(sbml, source.place, screened.prefixes)


def _copied(source: Any) -> Document:
    """A copy, and not the text written out, in which libSBML rounds numbers to 15 digits."""
    if isinstance(source, libsbml.SBMLDocument):
        owner, sbml = source, source.clone()
        raise_read_error(source)
    else:
        owner = source.getSBMLDocument()
        if owner is not None and owner.getModel() == source:
            return _copied(owner)
        sbml = libsbml.SBMLDocument(source.getSBMLNamespaces())
        sbml.setModel(source)
    prefixes = screen(libsbml.writeSBMLToString(sbml)).prefixes
    location = owner.getLocationURI().removeprefix("file:") if owner is not None else ""
    return Document(sbml, place_of(Path(location)) if location else None, prefixes)
