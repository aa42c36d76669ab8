"""What the SED-ML of a COMBINE archive says about which model to read, and with what changes."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import unquote

from ..._support.errors import InvalidSbmlError, SbmlMarkovError, listing, warn
from ..screening.xml_tree import XmlNode, XmlTree, model_elements
from .archives import Archive
from .decoding import decode

# The XPath that tools write: steps by name, each with at most one attribute or position.
_STEP = re.compile(
    r"""(?P<deep>/(?:/|descendant::)?)(?:\w+:)?(?P<name>\w+|\*)"""
    r"""(?:\[\s*(?:@(?P<key>\w+)\s*=\s*["'](?P<value>[^"']*)["']|(?P<position>\d+))\s*\])?"""
)
_INITIAL_VALUES = ("initialAmount", "initialConcentration")
_NOT_READ = ("listOfSimulations", "listOfTasks", "listOfOutputs")


@dataclass(frozen=True)
class SedmlModel:
    """A <model> of SED-ML: a file of the archive, and changes to it."""

    id: str
    sedml_path: PurePosixPath
    path: PurePosixPath | None  # None if the source is not SBML in the archive
    changes: tuple[XmlNode, ...]


@dataclass(frozen=True)
class ModelChoice:
    """The file of an archive to read, its SED-ML model if any, and notes for the user."""

    path: PurePosixPath
    model: SedmlModel | None
    notes: tuple[str, ...]

    def apply_changes(self, text: str) -> tuple[str, tuple[str, ...]]:
        """The SBML with the SED-ML's changes made, and the notes with a sentence for each."""
        if self.model is None or not self.model.changes:
            return text, self.notes
        tree, notes, sedml_path = XmlTree(text), list(self.notes), self.model.sedml_path
        for change in self.model.changes:
            try:
                notes.append(f"{sedml_path} {_apply_change(change, tree)}.")
            except InvalidSbmlError as error:
                warn(
                    f"The {change.name} of {change.get('target')} in {sedml_path} is ignored, "
                    f"because {error}. Make that change in the SBML."
                )
        return tree.text(), tuple(notes)


def choose_model(archive: Archive) -> ModelChoice:
    """Choose the model of an archive to read, and warn of SED-ML models that are passed over."""
    models, unread = list[SedmlModel](), list[str]()
    for sedml_path in archive.sedml_paths():
        try:
            root = XmlTree(decode(archive.read(sedml_path))).root
        except SbmlMarkovError as error:
            warn(f"{sedml_path} cannot be read, so any change that it makes is ignored. {error}")
            continue
        models += _run_models(root, sedml_path, archive)
        parts = (node for part in root.children if part.name in _NOT_READ for node in part.children)
        unread += (f"{node.name} {node.get('id')}" for node in parts)
    named = list(dict.fromkeys(each.path for each in models if each.path is not None))
    path = archive.model_path(named)
    own = [each for each in models if each.path == path]
    # If the SED-ML also has changed versions, such as mutants, the unchanged one is read.
    chosen = min(own, key=lambda each: bool(each.changes), default=None)
    others = [each for each in models if each is not chosen]
    if ignored := [f"{v.id} in {v.sedml_path}" for v in others if v.changes or v.path != path]:
        warn(
            f"The archive's SED-ML has the model {listing(ignored)}, which is not the one that is "
            f"read ({chosen.id if chosen else path}). To use it, unpack the archive and make its "
            "changes in the SBML."
        )
    notes = [f"{path} is read, which {chosen.sedml_path} names as {chosen.id}."] if chosen else []
    if unread:
        notes.append(f"These parts of the SED-ML are not followed: {listing(unread, most=30)}.")
    return ModelChoice(path, chosen, tuple(notes))


def _run_models(root: XmlNode, sedml_path: PurePosixPath, archive: Archive) -> Iterator[SedmlModel]:
    """The models that a SED-ML file's tasks run, or all of its models if it has no tasks."""
    lists = (part for part in root.children if part.name == "listOfModels")
    models = {model.get("id"): model for part in lists for model in part.children}
    run = [node.get("modelReference") for node in root.walk() if node.name == "task"]
    for name in [name for name in dict.fromkeys(run) if name in models] or models:
        lineage = [models[name]]  # a model's source may be another model
        while (base := models.get(lineage[0].get("source").lstrip("#"))) and base not in lineage:
            lineage.insert(0, base)
        reference = unquote(lineage[0].get("source")).replace("\\", "/")
        spellings = (posixpath.join(sedml_path.parent, reference), reference.lstrip("/"))
        paths = (PurePosixPath(posixpath.normpath(spelling)) for spelling in spellings)
        lists = (part for model in lineage for part in model.children)
        changes = tuple(change for part in lists for change in part.children)
        yield SedmlModel(name, sedml_path, next(filter(archive.has_sbml, paths), None), changes)


def _apply_change(change: XmlNode, tree: XmlTree) -> str:
    """Make the change and say what it does, or raise an error that says why not."""
    path, _, attribute = change.get("target").partition("/@")
    if change.name not in ("changeAttribute", "removeXML"):
        raise InvalidSbmlError("only changeAttribute and removeXML are followed")
    parent, node = _find_element(tree.root, path)
    owner = node.get("id") or node.get("symbol") or node.get("variable") or node.get("species")
    if change.name == "removeXML":
        if attribute:
            tree.set(node, attribute, None)
        else:
            tree.remove(parent, node)
        return f"removes the {attribute or node.name} of {owner or parent.name}"
    if not re.fullmatch(r"[A-Za-z]+", attribute) or "newValue" not in change.attributes:
        raise InvalidSbmlError("it names no attribute and new value")
    is_initial = attribute in (*_INITIAL_VALUES, "value", "size")
    if is_initial and _is_assigned(tree.root, node):
        raise InvalidSbmlError(f"a rule or an initial assignment sets {owner}")
    if attribute in _INITIAL_VALUES:
        for initial_value in _INITIAL_VALUES:
            tree.set(node, initial_value, None)
    tree.set(node, attribute, change.get("newValue"))
    return f"sets the {attribute} of {owner or node.name} to {change.get('newValue')}"


def _is_assigned(root: XmlNode, quantity: XmlNode) -> bool:
    """Whether an initial assignment or an assignment rule overrides the quantity's own value."""
    setters = model_elements(root, "initialAssignment", "assignmentRule")
    assigned = {node.get("symbol") or node.get("variable") for node in setters}
    # A local parameter may have the id of a global one.
    return quantity.get("id") in assigned and quantity in model_elements(root, quantity.name)


def _find_element(root: XmlNode, path: str) -> tuple[XmlNode, XmlNode]:
    """The parent and the element that an XPath selects. It must select exactly one."""
    if _STEP.sub("", path) or not path:
        raise InvalidSbmlError("its target is not a plain path")
    top = XmlNode("", "", {}, 0, 0, children=[root])
    found = {top: top}  # each element's parent
    for step in _STEP.finditer(path):
        parents = [p for node in found for p in ([node] if step["deep"] == "/" else node.walk())]
        found = {child: parent for parent in parents for child in _matching_children(parent, step)}
    if len(found) != 1:
        raise InvalidSbmlError(f"the model has {len(found) or 'no'} such elements")
    node, parent = found.popitem()
    return parent, node


def _matching_children(parent: XmlNode, step: re.Match[str]) -> list[XmlNode]:
    named = [child for child in parent.children if step["name"] in ("*", child.name)]
    if step["position"]:
        return named[int(step["position"]) - 1 :][:1]
    return [child for child in named if not step["key"] or child.get(step["key"]) == step["value"]]
