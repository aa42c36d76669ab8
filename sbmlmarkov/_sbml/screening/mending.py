"""Rewriting what libSBML would refuse, where it has one meaning or none for the dynamics."""

from ..._network.network import claim_id
from ..._support.errors import listing, warn
from ..ids import SBML_ID, as_id
from ..markup import MATHML
from ..packages import package_of
from .xml_tree import XmlNode, XmlTree, model_elements

_BOOLEANS = frozenset(
    {"constant", "boundaryCondition", "hasOnlySubstanceUnits", "reversible", "fast"}
    | {"initialValue", "persistent", "useValuesFromTriggerTime"}
)
# Where Level 2 has no attribute for these, they are true.
_EVENT_BOOLEANS = ("initialValue", "persistent", "useValuesFromTriggerTime")
_LEVEL_3_LOCALS = {"listOfParameters": "listOfLocalParameters", "parameter": "localParameter"}
_LEVEL_2_LOCALS = {new: old for old, new in _LEVEL_3_LOCALS.items()}
# An exact copy of one of these changes nothing, unlike a copy of a reactant or a rate rule.
_DEFINITIONS = frozenset(
    {"functionDefinition", "compartment", "species", "parameter", "localParameter"}
    | {"initialAssignment", "assignmentRule"}
)
_UNUSED = ("listOfSpeciesTypes", "listOfCompartmentTypes", "listOfUncertainties", "uncertainty")
_QUANTITIES = ("compartment", "species", "parameter")
_RENAMABLE = ("reaction", "speciesReference", "event")
_LONGEST_INTEGER = 9  # digits; libSBML holds an integer in 32 bits


def mend(tree: XmlTree, is_part: bool) -> None:
    """Make harmless repairs in place. `is_part` says that another file may refer to this one."""
    root = tree.root
    stands_alone = not is_part and not any(model_elements(root, "submodel"))
    level = int(root.get("level"))
    for parent in root.walk():
        seen: set[bytes] = set()
        for node in list(parent.children):
            is_comp = stands_alone and package_of(node.namespace) == "comp"
            if is_comp or _is_ignorable(parent, node) or _is_repeat(tree, node, seen):
                tree.remove(parent, node)
            elif parent.name == "kineticLaw" and node.name != "math":
                _rename_locals(tree, node, _LEVEL_3_LOCALS if level == 3 else _LEVEL_2_LOCALS)
            elif node.name == "apply" and _is_redundant_apply(node):
                tree.unwrap(parent, node)
        if parent.name == "math" and parent.namespace in ("", root.namespace):
            tree.set_namespace(parent, MATHML)
        if parent.attributes:
            _mend_attributes(tree, parent, level)
    if stands_alone:
        _empty_unused_functions(tree)
    if stands_alone and level > 1:  # Level 1 has names in the place of ids
        _replace_unusable_ids(tree)


def _is_ignorable(parent: XmlNode, node: XmlNode) -> bool:
    """Whether an element has no bearing on the dynamics, and is safer removed."""
    if node.name == "math" and not (node.children or node.text):
        return True  # libSBML reads it as an unknown operation, and crashes when it flattens that
    if node.name == "modifierSpeciesReference":
        return not node.get("species")
    return node.name in _UNUSED or parent.name == "constraint"


def _is_repeat(tree: XmlTree, node: XmlNode, seen: set[bytes]) -> bool:
    """Whether a definition is an exact copy of one in `seen`, to which it is then added."""
    if node.name not in _DEFINITIONS:
        return False
    count = len(seen)
    seen.add(tree.original_bytes(node))
    return len(seen) == count


def _is_redundant_apply(apply: XmlNode) -> bool:
    """Whether an <apply> has no operation and only wraps a value, as some tools write."""
    only = apply.children[0].name if len(apply.children) == 1 else ""
    return only in ("cn", "piecewise", "apply") and not apply.text


def _rename_locals(tree: XmlTree, local_list: XmlNode, names: dict[str, str]) -> None:
    for node in (local_list, *local_list.children):
        if node.name in names:
            tree.rename(node, names[node.name])


def _mend_attributes(tree: XmlTree, node: XmlNode, level: int) -> None:
    """Respell booleans and dimensions as libSBML wants, and drop needless attributes it refuses."""
    for attribute, value in list(node.attributes.items()):
        mended: str | None = value
        if attribute in _BOOLEANS and value.strip().lower() in ("true", "false"):
            mended = value.lower()
            if level < 3 and attribute in _EVENT_BOOLEANS and mended == "true":
                mended = None
        elif attribute == "spatialDimensions":
            mended = value.removesuffix(".0")
        elif node.name == "cn":
            is_long = value == "integer" and len(node.text.strip()) > _LONGEST_INTEGER
            if is_long or attribute.endswith("units"):
                mended = None
        elif attribute in ("id", "name") and not value:
            mended = None
        if mended != value:
            tree.set(node, attribute.rpartition(" ")[2], mended)


def _empty_unused_functions(tree: XmlTree) -> None:
    """Remove the bodies of functions that are never called, such as a tool's stock of them."""
    functions = list(model_elements(tree.root, "functionDefinition"))
    if not functions:
        return
    lists = [part for model in tree.root.children for part in model.children]
    wanted = [part for part in lists if part.name != "listOfFunctionDefinitions"]
    unused: dict[str, list[XmlNode]] = {}
    for function in functions:
        unused.setdefault(function.get("id"), []).append(function)
    while wanted:
        for node in wanted.pop().walk():
            if node.name == "apply" and node.children:
                wanted += unused.pop(node.children[0].text.strip(), [])
    for function in (each for namesakes in unused.values() for each in namesakes):
        for child in list(function.children):
            tree.remove(function, child)


def _replace_unusable_ids(tree: XmlTree) -> None:
    """Replace missing, invalid or duplicate ids of reactions, events and stoichiometries.

    An id stays if it would be unclear what a formula that mentions it means.
    """
    nodes = list(tree.root.walk())
    quantities = {quantity.get("id") for quantity in model_elements(tree.root, *_QUANTITIES)}
    mentioned = {node.text.strip() for node in nodes if node.name == "ci"}
    nodes = [node for node in nodes if node.attributes or node.name == "reaction"]
    mentioned.update(node.get("variable") or node.get("symbol") for node in nodes)
    taken = {node.get("id") for node in nodes} | mentioned
    used, renamed = set(quantities), []
    for node in (node for kind in _RENAMABLE for node in nodes if node.name == kind):
        old = node.get("id")
        is_sound = SBML_ID.fullmatch(old) and old not in used
        used.add(old)
        if is_sound or (not old and node.name != "reaction"):
            continue
        if not old or old in quantities or old not in mentioned or node.name == "event":
            tree.set(node, "id", claim_id(as_id(old or node.name), taken))
            renamed.append(f"{node.get('id')} (line {node.line})")
    if renamed:
        warn(
            f"Some ids are missing, invalid or duplicates, and are now {listing(renamed)}. To "
            "choose them, correct the file."
        )
