"""Partial derivatives of formulas, for Jacobians and for guessing where a root is."""

import math
from collections.abc import Callable
from functools import cache

import sympy
from sympy import Expr

from .._network.expressions import dependence_on
from .._network.operators import ONE, ZERO, Call, call, divide, number, power

_HALF = number(0.5)
_DERIVATIVES: dict[str, Callable[[Expr], Expr]] = {
    "exp": lambda u: call("exp", u),
    "ln": lambda u: divide(ONE, u),
    "log10": lambda u: divide(number(1 / math.log(10)), u),
    "sin": lambda u: call("cos", u),
    "cos": lambda u: -call("sin", u),
    "tan": lambda u: 1 + call("tan", u) ** 2,
    "arcsin": lambda u: power(1 - u**2, -_HALF),
    "arccos": lambda u: -power(1 - u**2, -_HALF),
    "arctan": lambda u: divide(ONE, 1 + u**2),
    "sinh": lambda u: call("cosh", u),
    "cosh": lambda u: call("sinh", u),
    "tanh": lambda u: 1 - call("tanh", u) ** 2,
    "arcsinh": lambda u: power(u**2 + 1, -_HALF),
    "arccosh": lambda u: power(u**2 - 1, -_HALF),
    "arctanh": lambda u: divide(ONE, 1 - u**2),
    "abs": lambda u: call("piecewise", -ONE, call("lt", u, ZERO), ONE),
}


def derivative(formula: Expr, name: str) -> Expr:
    """The partial derivative by `name`. It is approximate: steps and factorials count as flat."""
    depends = dependence_on([name])

    @cache
    def differentiate(node: Expr) -> Expr:
        if not depends(node):
            return ZERO
        if node.is_Symbol:
            return ONE
        if node.is_Add:
            return sympy.Add(*map(differentiate, node.args))
        if node.is_Mul:
            terms = (
                sympy.Mul(*node.args[:index], differentiate(factor), *node.args[index + 1 :])
                for index, factor in enumerate(node.args)
                if depends(factor)
            )
            return sympy.Add(*terms)
        if node.is_Pow:
            by_base = node.exp * power(node.base, node.exp - 1) * differentiate(node.base)
            if not depends(node.exp):
                return by_base
            return by_base + node * call("ln", node.base) * differentiate(node.exp)
        return _derivative_of_call(node, differentiate)

    return differentiate(formula)


def _derivative_of_call(node: Call, differentiate: Callable[[Expr], Expr]) -> Expr:
    name, operands = node.name, node.operands
    if name in _DERIVATIVES:
        return _DERIVATIVES[name](operands[0]) * differentiate(operands[0])
    if name == "piecewise":
        parts = (o if index % 2 else differentiate(o) for index, o in enumerate(operands))
        return call(name, *parts)
    if name in ("min", "max"):
        cases = [part for o in operands[:-1] for part in (differentiate(o), call("eq", o, node))]
        return call("piecewise", *cases, differentiate(operands[-1]))
    if name == "rem":
        return differentiate(operands[0]) - call("quotient", *operands) * differentiate(operands[1])
    return ZERO
