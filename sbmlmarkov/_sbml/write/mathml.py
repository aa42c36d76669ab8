"""From expressions to MathML, in the form that people write and validators accept."""

import math
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from typing import TypeAlias

import sympy
from sympy import Expr

from ..._network.dimensions import NumberWithUnit
from ..._network.expressions import constant_value
from ..._network.operators import CONNECTIVES, TIME, Call, is_condition
from ..markup import MATHML, Element

MathNode: TypeAlias = Element | str

_SYMBOLS = "http://www.sbml.org/sbml/symbols"
_LARGEST_INTEGER = 2**31 - 1  # SBML's integers have 32 bits


class MathWriter:
    """Writes expressions as <math> elements, as a number or as a condition.

    In sums and products, the parts for which `varies` is true go after the constants. `volumes` are
    the ids of the compartments.
    """

    def __init__(self, varies: Callable[[Expr], bool], volumes: Collection[str]) -> None:
        self._varies, self._volumes = varies, volumes

    def number(self, expression: Expr) -> Element:
        return Element("math", [self._numeric(expression)], {"xmlns": MATHML})

    def condition(self, expression: Expr) -> Element:
        return Element("math", [self._logical(expression)], {"xmlns": MATHML})

    def _numeric(self, expression: Expr) -> MathNode:
        if expression == TIME:
            return _csymbol("time")
        if expression.is_Symbol:
            return f"<ci> {expression.name} </ci>"
        if isinstance(expression, NumberWithUnit):
            return _number(expression.value, expression.unit)
        if is_condition(expression):
            piece = Element("piece", [_number(1), self._logical(expression)])
            return Element("piecewise", [piece, Element("otherwise", [_number(0)])])
        if isinstance(expression, Call):
            return self._call(expression)
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul or expression.is_Pow or expression.is_Rational:
            negative, magnitude = self._split_sign(expression)
            return _apply("minus", magnitude) if negative else magnitude
        return _number(constant_value(expression))

    def _logical(self, expression: Expr) -> MathNode:
        if expression.is_Number:
            return "<true/>" if expression != 0 else "<false/>"
        if not is_condition(expression):
            return _apply("neq", self._numeric(expression), _number(0))
        write = self._logical if expression.name in CONNECTIVES else self._numeric
        name, operands = expression.name, expression.operands
        if name in ("lt", "leq") and not self._varies(operands[0]) and self._varies(operands[1]):
            name, operands = name.replace("l", "g"), operands[::-1]  # time > 5, not 5 < time
        return _apply(name, *map(write, operands))

    def _call(self, call: Call) -> MathNode:
        if call.name == "piecewise":
            *pairs, otherwise = call.operands
            pieces = [
                Element("piece", [self._numeric(value), self._logical(condition)])
                for value, condition in zip(pairs[::2], pairs[1::2], strict=True)
            ]
            return Element("piecewise", [*pieces, Element("otherwise", [self._numeric(otherwise)])])
        operands = list(map(self._numeric, call.operands))
        if call.name == "delay":
            return Element("apply", [_csymbol("delay"), *operands])
        if call.name == "log10":
            return _apply("log", Element("logbase", [_number(10)]), *operands)
        return _apply("ceiling" if call.name == "ceil" else call.name, *operands)

    def _sum(self, terms: Sequence[Expr]) -> MathNode:
        added: list[MathNode] = []
        subtracted: list[MathNode] = []
        for term in sorted(terms, key=self._varies):
            negative, magnitude = self._split_sign(term)
            (subtracted if negative else added).append(magnitude)
        sides = [_combine("plus", side) for side in (added, subtracted) if side]
        return _apply("minus", *sides) if subtracted else sides[0]

    def _split_sign(self, term: Expr) -> tuple[bool, MathNode]:
        """Whether a product has a minus sign, and its magnitude as MathML with one fraction bar."""
        coefficient, factors = _split_coefficient(term)
        if coefficient.is_Rational and max(abs(coefficient.p), coefficient.q) < 2**53:
            top, bottom = float(coefficient.p), float(coefficient.q)
        else:
            top, bottom = float(coefficient), 1.0
        above: list[MathNode] = [] if abs(top) == 1 else [_number(abs(top))]
        below: list[MathNode] = [] if bottom == 1 else [_number(bottom)]
        ordered = sorted(factors, key=self._factor_order)
        # COPASI reads a rule `volume * k` for an amount as `volume * volume`.
        if len(ordered) == 2 and ordered[0].is_Symbol and ordered[0].name in self._volumes:
            ordered.reverse()
        for factor in ordered:
            if not factor.is_Pow:
                above.append(self._numeric(factor))
            elif _has_minus_sign(factor.exp):
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self._power(factor.base, factor.exp))
        magnitude = _combine("times", above or [_number(1)])
        if below:
            magnitude = _apply("divide", magnitude, _combine("times", below))
        return top < 0, magnitude

    def _factor_order(self, factor: Expr) -> tuple[bool, bool, bool, str]:
        """A sort key: numbers with units, constants, then variables, with ids first in each."""
        base = factor.base if factor.is_Pow else factor
        return (
            not isinstance(base, NumberWithUnit),
            self._varies(factor),
            not base.is_Symbol,
            base.name if base.is_Symbol else "",
        )

    def _power(self, base: Expr, exponent: Expr) -> MathNode:
        if exponent == 1:
            return self._numeric(base)
        if exponent == sympy.S.Half:
            return _apply("root", Element("degree", [_number(2)]), self._numeric(base))
        return _apply("power", self._numeric(base), self._numeric(exponent))


def _split_coefficient(term: Expr) -> tuple[Expr, tuple[Expr, ...]]:
    factors = sympy.Mul.make_args(term)
    return (factors[0], factors[1:]) if factors[0].is_Number else (sympy.S.One, factors)


def _has_minus_sign(exponent: Expr) -> bool:
    return float(_split_coefficient(exponent)[0]) < 0


def _apply(operator: str, *operands: MathNode) -> Element:
    return Element("apply", [f"<{operator}/>", *operands])


def _combine(operator: str, operands: Sequence[MathNode]) -> MathNode:
    """The operator applied to the operands, or the operand itself if there is only one."""
    return operands[0] if len(operands) == 1 else _apply(operator, *operands)


def _csymbol(name: str) -> str:
    return f'<csymbol encoding="text" definitionURL="{_SYMBOLS}/{name}"> {name} </csymbol>'


def _number(value: float, unit: str = "") -> MathNode:
    tag = f'cn sbml:units="{unit}"' if unit else "cn"
    if math.isnan(value):
        return "<notanumber/>"
    if math.isinf(value):
        return "<infinity/>" if value > 0 else _apply("minus", "<infinity/>")
    if value == int(value) and abs(value) <= _LARGEST_INTEGER:
        return f'<{tag} type="integer"> {int(value)} </cn>'
    mantissa, _, exponent = repr(value).partition("e")
    # A reader rounds the mantissa on its own, which can lose the 17th digit.
    if exponent and Decimal(repr(float(mantissa))) == Decimal(mantissa):
        return f'<{tag} type="e-notation"> {mantissa} <sep/> {int(exponent)} </cn>'
    return f"<{tag}> {Decimal(repr(value)):f} </cn>"
