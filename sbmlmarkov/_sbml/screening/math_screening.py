"""The faults in MathML that libSBML misreads without a word, or crashes on."""

import re

from ..._support.errors import InvalidSbmlError, SbmlMarkovError, UnsupportedSbmlError
from ..error_locations import add_location
from ..limits import MAX_OPERANDS
from ..packages import unsupported_package_error
from .xml_tree import XmlNode

_REAL = r"\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*"
_INTEGER = r"\s*[+-]?\d+(\.0*)?\s*"
_SEPARATOR = "<sep/>"
_NUMBERS = {
    "real": re.compile(_REAL, re.ASCII),
    "integer": re.compile(_INTEGER, re.ASCII),
    "e-notation": re.compile(_REAL + _SEPARATOR + _INTEGER, re.ASCII),
    "rational": re.compile(_INTEGER + _SEPARATOR + _INTEGER, re.ASCII),
}
_OPERATOR_OF_QUALIFIER = {"degree": "root", "logbase": "log"}
_CONTAINERS = frozenset({"apply", "piece", "otherwise", *_OPERATOR_OF_QUALIFIER})
_VALUES = frozenset({"cn", "ci", "csymbol", "apply", "piecewise", "semantics", "lambda"}).union(
    {"true", "false", "notanumber", "infinity", "pi", "exponentiale"}
)


def check_math(math: XmlNode) -> None:
    """Refuse malformed MathML, and sums or products so long that libSBML would crash on them."""
    operands_above = {math: 0}  # the operands on the path down to each element
    for node in math.walk():
        try:
            _check_content(node)
            for index, child in enumerate(node.children):
                _check_child(node, index, child.name)
            operand_count = operands_above.pop(node)
            if node.children:
                operand_count += 0 if node is math else len(node.children) - 1
                check_operands(operand_count)
                operands_above.update(dict.fromkeys(node.children, operand_count))
        except SbmlMarkovError as error:
            raise add_location(error, f"Line {node.line}") from None


def _check_content(node: XmlNode) -> None:
    if node.name == "cn":
        kind = node.get("type") or "real"
        if node.get("base") not in ("", "10"):
            raise InvalidSbmlError("A <cn> has a base other than 10. Write it in decimal.")
        if kind in _NUMBERS and not _NUMBERS[kind].fullmatch(node.text):
            raise InvalidSbmlError(
                f"{node.text.strip()[:40]!r} in <cn> is not a number of type {kind}. Write it "
                "like 12, 1.5 or 2e-3, with a point for decimals."
            )
    elif node.name == "csymbol":
        if "/distrib/" in node.get("definitionURL"):
            raise unsupported_package_error("distrib")
    elif node.text and node.name != "ci":
        raise InvalidSbmlError(
            f"The text {node.text.strip()[:40]!r} stands alone in <{node.name}>. Put a number in "
            "<cn> and an id in <ci>."
        )
    elif node.name in _CONTAINERS and not node.children:
        raise InvalidSbmlError(f"<{node.name}> is empty. Fill it in, or remove it.")


def _check_child(parent: XmlNode, index: int, name: str) -> None:
    """Refuse an element that may not stand at this position among its parent's children."""
    operator = parent.children[0].name
    if name in _OPERATOR_OF_QUALIFIER:
        if index != 1 or operator != _OPERATOR_OF_QUALIFIER[name] or len(parent.children) != 3:
            raise InvalidSbmlError(
                f"A <{name}> is out of place. Put it between <{_OPERATOR_OF_QUALIFIER[name]}/> "
                "and the one operand."
            )
    elif parent.name in _CONTAINERS and (parent.name, index) != ("apply", 0):
        if name not in _VALUES:
            raise InvalidSbmlError(
                f"<{name}> stands where <{parent.name}> needs a value. An operation goes "
                "first in an <apply> of its own."
            )
        if parent.name in _OPERATOR_OF_QUALIFIER and index:
            raise InvalidSbmlError(f"A <{parent.name}> has two values. Remove one.")
        if parent.name == "apply" and operator in ("apply", "piecewise"):
            raise InvalidSbmlError("An <apply> has no operation. Add one, such as <times/>.")


def check_operands(count: int) -> None:
    if count > MAX_OPERANDS:
        raise UnsupportedSbmlError(
            f"A formula is over the limit of {MAX_OPERANDS:,} operands in a row. Split it into "
            "several rules."
        )
