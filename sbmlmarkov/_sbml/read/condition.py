"""A condition that a user types, in the infix notation of SBML Level 3. It is never run as code."""

import re
from collections.abc import Callable

import libsbml
from sympy import Expr

from ..._network.operators import is_condition, number, symbol
from ..._support.errors import SbmlMarkovError, prefixed
from .operations import OPERATIONS
from .terms import FunctionCall, Term, to_term

_LONGEST = 2000  # characters; libSBML's parser recurses without a limit
# A quoted name, or a word that is neither part of a number nor the name of a function.
_NAME = re.compile(r"""'([^']*)'|"([^"]*)"|(?<![\w.])([^\W\d]\w*+(?:\.[^\W\d]\w*+)?)(?!\s*\()""")
_CONNECTIVES = re.compile(r"(?<=[\w)'\"])(\s*)\b(and|or)\b|\b(not)\b(?!\s*\()")
_SIGNS = {"and": " && ", "or": " || "}
_EXAMPLE = "Write a comparison such as 'V > 2*U', and join several by 'and' or 'or'."


def read_condition(text: object, id_of: Callable[[str], str]) -> Expr:
    """The condition as a formula. `id_of` gives the id for a word, or raises."""
    if not isinstance(text, str) or not 0 < len(text.strip()) <= _LONGEST:
        raise SbmlMarkovError(
            f"The condition must be text of up to {_LONGEST:,} characters. {_EXAMPLE}",
            element="condition",
        )
    with prefixed(f"The condition {text!r}", "condition"):
        formula = _parsed(text, id_of)
        if not (is_condition(formula) or formula.is_Number):
            raise SbmlMarkovError(f"it is a number, and not true or false. {_EXAMPLE}")
    return formula


def _parsed(text: str, id_of: Callable[[str], str]) -> Expr:
    words: list[str] = []

    def placeholder(match: re.Match[str]) -> str:
        """libSBML would take an id such as `pi` or `Inf` for its own constant."""
        if match[3] in (*_SIGNS, "not"):
            return match[0]
        words.append(match[1] or match[2] or match[3] or "")
        return f" w{len(words) - 1} "

    def sign(match: re.Match[str]) -> str:
        if match[3]:  # "not X > 5" would be read as "(not X) > 5"
            raise SbmlMarkovError("'not' has no brackets. Write not(...).")
        return _SIGNS[match[2]]

    plain = _CONNECTIVES.sub(sign, _NAME.sub(placeholder, text)).replace("**", "^")
    settings = libsbml.L3ParserSettings()
    settings.setParseUnits(False)  # or "2 U" would be the number 2, with the unit U
    settings.setParseLog(libsbml.L3P_PARSE_LOG_AS_ERROR)
    is_readable = plain.isascii() and plain.replace("\n", " ").replace("\t", " ").isprintable()
    tree = libsbml.parseL3FormulaWithSettings(plain, settings) if is_readable else None
    if tree is None:
        raise SbmlMarkovError(
            f"it is not a formula. {_EXAMPLE} Products need *, equality is ==, and logarithms "
            "are ln and log10."
        )

    def build(term: Term) -> Expr:
        if isinstance(term, str):
            return symbol(id_of(words[int(term[1:])]))
        if not isinstance(term, tuple):
            return number(term)
        if isinstance(term, FunctionCall) or term.name in ("delay", "rateOf"):
            raise SbmlMarkovError(
                f"{term.name!r} is not a function that it can have. Use those of plain "
                "mathematics, such as exp, ln, abs, min and max."
            )
        return OPERATIONS[term.name].build(*map(build, term.operands))

    return build(to_term(tree))
