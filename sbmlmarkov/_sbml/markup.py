"""Writing XML. libSBML's own writer rounds numbers to 15 digits and does not escape all text."""

import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias
from xml.sax.saxutils import escape

Value: TypeAlias = str | bool | int | float | None

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
MATHML = "http://www.w3.org/1998/Math/MathML"

_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}  # besides those of & < >
_NOT_FINITE = {"nan": "NaN", "inf": "INF", "-inf": "-INF"}
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Element:
    """An XML element to write. String children are finished XML; empty attributes are left out."""

    tag: str
    children: Iterable["Element | str"] = ()
    attributes: Mapping[str, Value] = field(default_factory=dict)


def render(root: Element) -> str:
    lines: list[str] = []

    def add(element: Element | str, indent: str) -> None:
        if isinstance(element, str):
            lines.append(indent + element)
            return
        attributes = "".join(
            f' {name}="{_attribute_text(value)}"'
            for name, value in element.attributes.items()
            if value is not None and value != ""
        )
        start = len(lines)
        lines.append(f"{indent}<{element.tag}{attributes}>")
        for child in element.children:
            add(child, indent + "  ")
        if len(lines) == start + 1:
            lines[start] = f"{lines[start][:-1]}/>"
        else:
            lines.append(f"{indent}</{element.tag}>")

    add(root, "")
    return "\n".join(lines) + "\n"


def list_of(name: str, items: Iterable[Element]) -> list[Element]:
    """A `listOf...` element, or nothing where it would be empty."""
    children = list(items)
    return [Element(f"listOf{name}", children)] if children else []


def sbml_document(model: Element) -> str:
    core = "http://www.sbml.org/sbml/level3/version2/core"
    root = Element("sbml", [model], {"xmlns": core, "xmlns:sbml": core, "level": 3, "version": 2})
    return f"{DECLARATION}\n{render(root)}"


def _attribute_text(value: Value) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, float):
        return escape(_NOT_IN_XML.sub("\ufffd", str(value)), _ESCAPES)
    if abs(value) < sys.float_info.min:  # libSBML refuses subnormal numbers
        return "0"
    text = repr(float(value))
    return _NOT_FINITE.get(text, text.removesuffix(".0"))
