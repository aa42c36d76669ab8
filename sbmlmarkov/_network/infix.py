"""Formulas as text, in the infix notation of SBML Level 3."""

import math

from sympy import Expr, Mul

from .expressions import as_fraction, constant_value
from .operators import TIME, Call

_RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_SIGNS = {"lt": "<", "leq": "<=", "eq": "==", "neq": "!=", "and": "&&", "or": "||"}


def infix(formula: Expr) -> str:
    return _text(formula, _RELATION)


def _text(node: Expr, least: int) -> str:
    """A node's text, in brackets if its operator binds less tightly than the rank `least`."""
    text, rank = _text_and_rank(node)
    return text if rank >= least else f"({text})"


def _text_and_rank(node: Expr) -> tuple[str, int]:
    """A node's text, and the precedence of its outermost operator."""
    if node.is_Symbol:
        return "time" if node == TIME else node.name, _ATOM
    if isinstance(node, Call):
        if node.name in _SIGNS:
            return f" {_SIGNS[node.name]} ".join(_text(o, _SUM) for o in node.operands), _RELATION
        return f"{node.name}({', '.join(map(infix, node.operands))})", _ATOM
    if node.is_Add:
        terms = sorted((_text(term, _SUM) for term in node.args), key=lambda t: t.startswith("-"))
        rest = (f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:])
        return terms[0] + "".join(rest), _SUM
    above, below = as_fraction(Mul.make_args(node))
    if node.is_Mul or below:
        return _quotient(above, below)
    if node.is_Pow:
        return f"{_text(node.base, _ATOM)}^{_text(node.exp, _ATOM)}", _POWER
    value = constant_value(node)
    text = str(node.p) if node.is_Integer else repr(value).replace("inf", "INF")
    return "NaN" if math.isnan(value) else text, _SUM if value < 0 else _ATOM


def _quotient(above: list[Expr], below: list[Expr]) -> tuple[str, int]:
    """The text and precedence of a fraction, given the factors above and below the line."""
    is_negative = bool(above) and above[0].is_Number and _text_and_rank(above[0])[1] == _SUM
    if is_negative:
        above = above[1:] if above[0] == -1 else [-above[0], *above[1:]]
    text = " * ".join(_text(factor, _POWER) for factor in above) or "1"
    if below:
        divisor = " * ".join(_text(factor, _POWER) for factor in below)
        text += f" / ({divisor})" if len(below) > 1 else f" / {divisor}"
    return (f"-{text}", _SUM) if is_negative else (text, _PRODUCT)
