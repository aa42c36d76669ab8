"""Parsing with libSBML."""

from dataclasses import dataclass
from pathlib import Path

import libsbml

from ..diagnostics import check_error_log
from ..screening.screen import screen
from .archives import check_file_size
from .model_text import ModelText, file_on_disk
from .references import ModelFile


@dataclass(frozen=True)
class Document:
    """A libSBML document that is ours to change. Its elements live only as long as it does."""

    sbml: libsbml.SBMLDocument
    file: ModelFile | None
    prefixes: dict[str, str]  # the namespaces that notes and annotations may inherit


def parse(model: ModelText, is_part: bool = False) -> Document:
    """Screen and parse SBML text. `is_part` says that another file uses it as a submodel."""
    check_file_size(len(model.text))
    tree = screen(model.text, is_part)
    sbml = libsbml.readSBMLFromString(tree.text())
    check_error_log(sbml)
    return Document(sbml, model.file, tree.prefixes)


def copy_document(given: libsbml.SBMLDocument | libsbml.Model) -> Document:
    """Copy a user's libSBML object. Writing it out and parsing that would round to 15 digits."""
    if isinstance(given, libsbml.SBMLDocument):
        owner, sbml = given, given.clone()
        check_error_log(given)
    else:
        owner = given.getSBMLDocument()
        if owner is not None and owner.getModel() == given:
            return copy_document(owner)
        sbml = libsbml.SBMLDocument(given.getSBMLNamespaces())
        sbml.setModel(given)
    prefixes = screen(libsbml.writeSBMLToString(sbml)).prefixes
    location = owner.getLocationURI().removeprefix("file:") if owner is not None else ""
    return Document(sbml, file_on_disk(Path(location)) if location else None, prefixes)
