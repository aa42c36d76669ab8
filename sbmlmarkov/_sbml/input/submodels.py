"""Flattening a hierarchical (`comp`) model.

libSBML does the flattening, but it never follows a reference of the file's own: each external
model is read and screened here, and handed to it as a copy in a temporary folder.
"""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import libsbml

from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError, prefixed, suggestion
from ..diagnostics import specific_message
from ..error_locations import errors_at
from ..limits import MAX_FLATTENED_BYTES, MAX_SUBMODEL_DEPTH, MAX_SUBMODELS
from .document import Document, parse
from .model_text import ModelText, unpack
from .references import ModelFile, follow_reference
from .scripts import run_script

_ModelKey = tuple[ModelFile | None, str]  # a file, and the id of a model in it


def flatten(document: Document) -> Document:
    """The document with its submodels merged into one model, or itself if it has none."""
    if not _submodels(document.sbml.getModel()):
        return document
    hierarchy = _ModelHierarchy(document)
    hierarchy.measure(document, document.sbml.getModel().getId(), [])
    with tempfile.TemporaryDirectory() as folder:
        main = hierarchy.write_copies(Path(folder))
        if (cause := run_script("flattener.py", main)) is not None:
            raise InvalidSbmlError(
                f"The submodels cannot be flattened: {specific_message(cause)} Check their "
                "formulas, ports, replacements and deletions."
            )
        with errors_at("Once flattened"):
            return parse(ModelText(main.read_text(encoding="utf-8"), document.file))


@dataclass(frozen=True)
class FlatSize:
    """How large a hierarchical model would be with every submodel instantiated."""

    submodels: int
    characters: int
    depth: int


class _ModelHierarchy:
    """The files that a model is made of."""

    def __init__(self, main: Document) -> None:
        self._main = main
        self._external: dict[ModelFile, Document] = {}
        self._followed: dict[_ModelKey, ModelFile] = {}
        self._sizes: dict[_ModelKey, FlatSize] = {}
        self._characters_read = 0

    def _documents(self) -> list[Document]:
        return [self._main, *self._external.values()]

    def measure(self, document: Document, name: str, parents: list[_ModelKey]) -> FlatSize:
        """The size of a model once flattened. This loads its files, and refuses a cycle."""
        key = (document.file, name)
        if key in parents:
            cycle = " -> ".join(parent for _, parent in (*parents[parents.index(key) :], key))
            raise InvalidSbmlError(
                f"These models contain each other in a cycle: {cycle}. Remove one of the "
                "submodels.",
                element=name,
            )
        check_flat_size(FlatSize(0, 0, len(parents)))
        if key not in self._sizes:
            self._sizes[key] = self._measure_new(document, name, [*parents, key])
            check_flat_size(self._sizes[key])
        return self._sizes[key]

    def _measure_new(self, document: Document, name: str, parents: list[_ModelKey]) -> FlatSize:
        definition = _find_definition(document.sbml, name)
        if isinstance(definition, libsbml.ExternalModelDefinition):
            reference = definition.getSource()
            file = follow_reference(reference, document.file)
            self._followed[document.file, name] = file
            with prefixed(f"In the submodel file {reference!r}", reference):
                other = self._load(file)
                main = other.sbml.getModel()
                target = definition.getModelRef() or ("" if main is None else main.getId())
                return self.measure(other, target, parents)
        names = [submodel.getModelRef() for submodel in _submodels(definition)]
        sizes = [self.measure(document, inner, parents) for inner in names]
        return FlatSize(
            len(sizes) + sum(size.submodels for size in sizes),
            len(definition.toSBML()) + sum(size.characters for size in sizes),
            1 + max((size.depth for size in sizes), default=0),
        )

    def _load(self, file: ModelFile) -> Document:
        if file not in self._external:
            model = unpack(file.read(), file)
            self._characters_read += len(model.text)
            check_flat_size(FlatSize(len(self._external), self._characters_read, 0))
            document = parse(model, is_part=True)
            if document.sbml.getLevel() < 3:
                raise UnsupportedSbmlError(
                    "A submodel must be in SBML Level 3. Convert this file to Level 3."
                )
            self._external[file] = document
        return self._external[file]

    def write_copies(self, folder: Path) -> Path:
        """Write all files to the folder, referring only to each other. Return the main one."""
        copies = {file: f"part{index}.xml" for index, file in enumerate(self._external)}
        for document in self._documents():
            plugin = document.sbml.getPlugin("comp")
            for index in reversed(range(plugin.getNumExternalModelDefinitions() if plugin else 0)):
                definition = plugin.getExternalModelDefinition(index)
                file = self._followed.get((document.file, definition.getId()))
                if file is None:
                    plugin.removeExternalModelDefinition(index)
                else:
                    definition.setSource(copies[file])
        self._gather_prefixes()
        self._drop_unused_ports()
        for name, document in zip(["main.xml", *copies.values()], self._documents(), strict=True):
            (folder / name).write_text(libsbml.writeSBMLToString(document.sbml), encoding="utf-8")
        return folder / "main.xml"

    def _drop_unused_ports(self) -> None:
        """Remove ports that nothing refers to, since a dangling one stops the flattener."""
        texts = (libsbml.writeSBMLToString(document.sbml) for document in self._documents())
        used = {port for text in texts for port in re.findall(r'portRef="([^"]*)"', text)}
        for document in self._documents():
            if plugin := document.sbml.getPlugin("comp"):
                models = (document.sbml.getModel(), *plugin.getListOfModelDefinitions())
                for model in filter(None, models):
                    ports = model.getPlugin("comp").getListOfPorts()
                    for index in reversed(range(len(ports))):
                        if ports.get(index).getId() not in used:
                            ports.remove(index)

    def _gather_prefixes(self) -> None:
        """Declare the other files' namespaces in the main one, as their annotations need them."""
        namespaces = self._main.sbml.getNamespaces()
        for document in self._external.values():
            for prefix, uri in document.prefixes.items():
                if not namespaces.hasPrefix(prefix) and "sbml.org/sbml/level" not in uri:
                    namespaces.add(uri, prefix)


def _submodels(model: libsbml.Model) -> list[libsbml.Submodel]:
    plugin = model.getPlugin("comp")
    return [] if plugin is None else list(plugin.getListOfSubmodels())


def _find_definition(sbml: libsbml.SBMLDocument, name: str) -> libsbml.SBase:
    plugin = sbml.getPlugin("comp")
    definitions = [] if sbml.getModel() is None else [sbml.getModel()]
    if plugin is not None:
        definitions += plugin.getListOfModelDefinitions()
        definitions += plugin.getListOfExternalModelDefinitions()
    matches = [definition for definition in definitions if definition.getId() == name]
    if len(matches) > 1:
        raise InvalidSbmlError(
            f"The model id '{name}' is a duplicate. Rename one of the models.", element=name
        )
    if not matches:
        hint = suggestion(name, [definition.getId() for definition in definitions])
        raise InvalidSbmlError(
            f"A submodel refers to the model '{name}', which is not defined.{hint or ' Add it.'}",
            element=name,
        )
    return matches[0]


def check_flat_size(size: FlatSize) -> None:
    for value, limit, what in (
        (size.depth, MAX_SUBMODEL_DEPTH, "levels of submodels"),
        (size.submodels, MAX_SUBMODELS, "submodels"),
        (size.characters, MAX_FLATTENED_BYTES, "bytes"),
    ):
        if value > limit:
            raise UnsupportedSbmlError(
                f"Flattened, the model would be over the limit of {limit:,} {what}. Flatten it "
                "with the tool that made it."
            )
