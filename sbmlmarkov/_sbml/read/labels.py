"""Reading names, notes, annotations and SBO terms, in a form that Level 3 accepts."""

import re
from collections.abc import Mapping
from typing import Any

from ..._network.network import NO_LABEL, Label
from .terms import child_nodes

_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]*):[A-Za-z_]")
_WRAPPER = '<sbmlmarkov:others xmlns:sbmlmarkov="urn:sbmlmarkov:others">{}</sbmlmarkov:others>'


def read_label(element: Any, prefixes: Mapping[str, str]) -> Label:
    notes, annotation = element.getNotes(), element.getAnnotation()
    label = Label(
        # In Level 1 the name is the id.
        name=element.getName() if element.getLevel() > 1 else "",
        notes="" if notes is None else _self_contained(notes, prefixes).toXMLString(),
        annotation="" if annotation is None else _annotation(_self_contained(annotation, prefixes)),
        sbo=element.getSBOTerm() if element.isSetSBOTerm() else None,
        meta_id=element.getMetaId(),
    )
    return NO_LABEL if label == NO_LABEL else label


def _self_contained(node: Any, prefixes: Mapping[str, str]) -> Any:
    """Declare on the children of <notes> or <annotation> the namespaces that they inherit.

    libSBML's validator looks for them there. The node is changed in place, and returned.
    """
    own = range(node.getNamespacesLength())
    inherited = {**prefixes, **{node.getNamespacePrefix(i): node.getNamespaceURI(i) for i in own}}
    for child in child_nodes(node) if inherited else ():
        if child.isElement():
            for prefix in sorted(set(_PREFIX.findall(child.toXMLString())) & inherited.keys()):
                if not child.hasNamespacePrefix(prefix):
                    child.addNamespace(inherited[prefix], prefix)
    return node


def _annotation(node: Any) -> str:
    """An annotation's XML, with text and second children of one namespace put in a wrapper.

    Level 3 allows no text there, and only one child for each namespace.
    """
    firsts: dict[str, Any] = {}
    others = []
    for child in child_nodes(node):
        if child.isElement() and child.getURI() not in firsts:
            firsts[child.getURI()] = child
        elif child.isElement() or child.getCharacters().strip():
            others.append(child.toXMLString())
    if not others:
        return node.toXMLString()
    kept = [child.toXMLString() for child in firsts.values()]
    return "\n".join(["<annotation>", *kept, _WRAPPER.format("\n".join(others)), "</annotation>"])
