"""Checking and mending the XML before libSBML sees it.

libSBML expands entities, ends the process on deep nesting or an unknown Level, and reads
`<cn>1,5</cn>` as 1 without a word, so those are caught here.
"""

from dataclasses import dataclass

from ..._support.errors import SbmlMarkovError, UnsupportedSbmlError
from ..formats import other_xml_error, refuse_non_xml
from ..packages import PackageScan, is_true, unsupported_package_error
from .header import reconcile_header
from .math_screening import check_math, check_operands
from .mending import mend
from .xml_tree import XmlNode, XmlTree


@dataclass(frozen=True)
class ScreenedXml:
    text: str  # for libSBML, with the lines numbered as in the source
    prefixes: dict[str, str]  # the namespaces that notes and annotations may inherit


def screen(text: str, is_part: bool = False) -> ScreenedXml:
    refuse_non_xml(text.lstrip("\ufeff").rstrip("\0\x1a"))
    tree = XmlTree(text)
    root = tree.root
    if root.name != "sbml":
        raise other_xml_error(root.namespace, root.name)
    reconcile_header(tree)
    mend(tree, is_part)
    packages = PackageScan(root.attributes)
    stack = root.children[::-1]
    while stack:
        node = stack.pop()
        if node.name == "math":
            check_math(node)
            continue
        try:
            packages.check(node.namespace, node.name, node.attributes)
            _check_element(node, root)
        except SbmlMarkovError as error:
            raise type(error)(f"Line {node.line}: {error}") from None
        stack += node.children[::-1]
    return ScreenedXml(tree.text(), tree.prefixes)


def fast_reaction_error(identifier: str) -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        f"Reaction '{identifier}' is marked as fast, and fast reactions are not supported. Set "
        'fast="false" and give it a high rate.'
    )


def _check_element(node: XmlNode, root: XmlNode) -> None:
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
