"""Checking and mending the XML before libSBML sees it.

libSBML expands entities, ends the process on deep nesting or an unknown Level, and reads
`<cn>1,5</cn>` as 1 without a word, so those are caught here.
"""

from dataclasses import dataclass

from ..._support.errors import SbmlMarkovError, UnsupportedSbmlError
from ..formats import other_xml, refuse_non_xml
from ..packages import PackageScan, is_true, unsupported_package
from .header import settle_header
from .math_screening import check_math, check_operands
from .mending import mend
from .outline import Node, Outline


@dataclass(frozen=True)
class Screened:
    text: str  # for libSBML, with the lines numbered as in the source
    prefixes: dict[str, str]  # the namespaces that notes and annotations may inherit


def screen(text: str, is_part: bool = False) -> Screened:
    refuse_non_xml(text.lstrip("\ufeff").rstrip("\0\x1a"))
    outline = Outline(text)
    root = outline.root
    if root.name != "sbml":
        raise other_xml(root.namespace, root.name)
    settle_header(outline)
    mend(outline, is_part)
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
    return Screened(outline.text(), outline.prefixes)


def fast_reaction(identifier: str) -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        f"Reaction '{identifier}' is marked as fast, and fast reactions are not supported. Set "
        'fast="false" and give it a high rate.'
    )


def _check_element(node: Node, root: Node) -> None:
    if node.name == "reaction":
        # Level 3 Version 2 has no such attribute, so libSBML would not pass it on.
        if "level3/version2" in root.namespace and is_true(node.get("fast")):
            raise fast_reaction(node.get("id"))
    elif node.name == "drawFromDistribution":
        raise unsupported_package("distrib")
    elif node.name == "submodel" and root.get("level") != "3":
        raise UnsupportedSbmlError("Submodels need SBML Level 3. Convert this file to Level 3.")
    elif "formula" in node.attributes:  # Level 1
        check_operands(sum(map(node.get("formula").count, "+-*/^(,")))
