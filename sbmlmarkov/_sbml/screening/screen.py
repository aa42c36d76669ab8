"""The one pass that every SBML text goes through before libSBML sees it.

libSBML expands entities, ends the process on deep nesting or an unknown Level, and reads
`<cn>1,5</cn>` as 1 without a word, so those are caught here.
"""

from ..._support.errors import SbmlMarkovError, UnsupportedSbmlError
from ..error_locations import add_location
from ..formats import other_xml_error, refuse_non_xml
from ..packages import check_namespace, is_true, unsupported_package_error
from .header import reconcile_header
from .math_screening import check_math, check_operands
from .mending import mend
from .xml_tree import XmlNode, XmlTree


def screen(text: str, is_part: bool = False) -> XmlTree:
    """The checked and mended XML. `is_part` says that another file uses it as a submodel."""
    refuse_non_xml(text.lstrip("\ufeff").rstrip("\0\x1a"))
    tree = XmlTree(text)
    root = tree.root
    if root.name != "sbml":
        raise other_xml_error(root.namespace, root.name)
    reconcile_header(tree)
    mend(tree, is_part)
    stack = root.children[::-1]
    while stack:
        node = stack.pop()
        if node.name == "math":
            check_math(node)
            continue
        try:
            _check_packages(node, root)
            _check_element(node, root)
        except SbmlMarkovError as error:
            raise add_location(error, f"Line {node.line}") from None
        stack += node.children[::-1]
    return tree


def fast_reaction_error(identifier: str) -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        f"Reaction '{identifier}' is marked as fast, and fast reactions are not supported. Set "
        'fast="false" and give it a high rate.',
        element=identifier,
    )


def _check_packages(node: XmlNode, root: XmlNode) -> None:
    if not node.name.startswith("listOf"):  # a list is judged by what it holds
        check_namespace(node.namespace, root.attributes)
        for attribute, value in node.attributes.items():
            if " " in attribute and value.strip() != "false":
                check_namespace(attribute.rpartition(" ")[0], root.attributes)


def _check_element(node: XmlNode, root: XmlNode) -> None:
    """Refuse unsupported features that libSBML would drop, misread or crash on."""
    if node.name == "reaction":
        # Level 3 Version 2 has no such attribute, so libSBML would not pass it on.
        if "level3/version2" in root.namespace and is_true(node.get("fast")):
            raise fast_reaction_error(node.get("id"))
    elif node.name == "drawFromDistribution":
        raise unsupported_package_error("distrib")
    elif node.name == "submodel" and root.get("level") != "3":
        raise UnsupportedSbmlError("Submodels need SBML Level 3. Convert this file to Level 3.")
    elif "formula" in node.attributes:  # Level 1
        check_operands(sum(map(node.get("formula").count, "+-*/^(,")))
