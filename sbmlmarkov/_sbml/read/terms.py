"""From libSBML's syntax tree to plain tuples, which can be measured before they are expanded."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import libsbml

from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError
from ..limits import MAX_FORMULA_DEPTH
from .operations import OPERATIONS

# The value that SBML Level 3 fixes, which is older than the SI's.
AVOGADRO = 6.02214179e23


class Apply(NamedTuple):
    """One of `OPERATIONS`, applied to operands."""

    name: str
    operands: tuple["Term", ...] = ()


class FunctionCall(NamedTuple):
    """A call of a function that the model defines."""

    name: str
    operands: tuple["Term", ...]


Term: TypeAlias = float | str | Apply | FunctionCall

_CONSTANTS: dict[int, Term] = {
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: AVOGADRO,
    libsbml.AST_NAME_TIME: Apply("time"),
}
_NAMES = {
    getattr(libsbml, constant): name
    for name in OPERATIONS
    for family in ("", "FUNCTION_", "LOGICAL_", "RELATIONAL_")
    if hasattr(libsbml, constant := f"AST_{family}{name.upper()}")
} | {libsbml.AST_FUNCTION_RATE_OF: "rateOf"}

# For each operation whose nests are flattened: the flat operation, and its inverse if it has one.
_ASSOCIATIVE = {
    "plus": ("plus", "minus"),
    "minus": ("plus", "minus"),
    "times": ("times", "divide"),
    "divide": ("times", "divide"),
    "and": ("and", None),
    "or": ("or", None),
}
_INVERSES = {"minus": "negative", "divide": "reciprocal"}


def to_term(node: libsbml.ASTNode, depth: int = 1) -> Term:
    """Convert libSBML's syntax tree. Numbers become floats, and ids become strings."""
    kind = node.getType()
    if kind == libsbml.AST_NAME:
        return node.getName() or ""
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind == libsbml.AST_REAL_E:
        return _from_e_notation(node.getMantissa(), node.getExponent())
    if kind == libsbml.AST_RATIONAL:
        return Apply("divide", (float(node.getNumerator()), float(node.getDenominator())))
    if kind in (libsbml.AST_INTEGER, libsbml.AST_REAL):
        return float(node.getValue())
    if depth >= MAX_FORMULA_DEPTH:
        raise too_deep_error()
    if kind == libsbml.AST_FUNCTION:
        operands = [to_term(child, depth + 1) for child in child_nodes(node)]
        return FunctionCall(node.getName() or "", tuple(operands))
    if kind not in _NAMES:
        raise InvalidSbmlError(
            f"<{node.getName() or 'unknown'}> is not an operation that SBML allows here. Write "
            "the formula without it."
        )
    name = _NAMES[kind]
    if name in _ASSOCIATIVE:
        return _flatten_associative(node, name, depth)
    children = _piecewise_operands(node) if name == "piecewise" else _checked_operands(node, name)
    return Apply(name, tuple([to_term(child, depth + 1) for child in children]))


def too_deep_error() -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        "The formula, with the functions and rules that it uses written out, is nested deeper "
        f"than the limit of {MAX_FORMULA_DEPTH} levels. Write it in a flatter form."
    )


def called_functions(term: Term) -> Iterator[str]:
    stack = [term]
    while stack:
        part = stack.pop()
        if isinstance(part, FunctionCall):
            yield part.name
        if isinstance(part, tuple):
            stack.extend(part.operands)


def _from_e_notation(mantissa: float, exponent: int) -> float:
    """mantissa * 10^exponent, rounded once. libSBML's own product is rounded twice."""
    if not math.isfinite(mantissa):
        return mantissa
    digits, _, own_exponent = repr(mantissa).partition("e")
    return float(f"{digits}e{int(own_exponent or 0) + exponent}")


def child_nodes(node: Any) -> list[Any]:
    return [node.getChild(index) for index in range(node.getNumChildren())]


def _checked_operands(node: libsbml.ASTNode, name: str) -> list[libsbml.ASTNode]:
    children = child_nodes(node)
    operation = OPERATIONS[name]
    if not operation.fewest <= len(children) <= operation.most:
        raise InvalidSbmlError(
            f"<{name}> takes {operation.arity} but has {len(children)}. Correct the formula."
        )
    return children


def _flatten_associative(root: libsbml.ASTNode, name: str, depth: int) -> Term:
    """A nest such as `((a + b) - c) + d` as one operation. Tools nest too deep for recursion."""
    flat_name, inverse = _ASSOCIATIVE[name]
    operands: list[Term] = []
    stack = [(root, False)]
    while stack:
        node, inverted = stack.pop()
        inner = _NAMES.get(node.getType())
        # A denominator stays whole, as it was written.
        if inner and inner in (flat_name, inverse) and not (inverted and flat_name == "times"):
            children = _checked_operands(node, inner)
            if inner == inverse:
                stack.append((children.pop(), not inverted))
            stack.extend((child, inverted) for child in reversed(children))
        else:
            term = to_term(node, depth + 1)
            operands.append(Apply(_INVERSES[str(inverse)], (term,)) if inverted else term)
    return Apply(flat_name, tuple(operands))


def _piecewise_operands(node: libsbml.ASTNode) -> list[libsbml.ASTNode]:
    """The operands of a piecewise, joined with those of any piecewise in its `otherwise`."""
    pieces = child_nodes(node)
    while len(pieces) % 2 and pieces[-1].getType() == libsbml.AST_FUNCTION_PIECEWISE:
        pieces.extend(child_nodes(pieces.pop()))
    return pieces
