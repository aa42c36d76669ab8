"""The mathematics of a network: sympy's sums, products and powers, and `Call` for the rest.

sympy's own functions work on complex numbers and simplify as they are built, which is slow on
real models and differs from SBML, where `ln(-1)` is NaN and truth values are numbers.
"""

import math
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy
from sympy import Expr
from sympy.core.symbol import Str

ZERO = sympy.S.Zero
ONE = sympy.S.One

# No SBML id has angle brackets, so a model's own `time` or `t` is another symbol.
TIME = sympy.Symbol("<time>")


class Call(Expr):
    """One of `FUNCTIONS`, or a reading of the past, applied to operands and never simplified."""

    __slots__ = ()
    is_commutative = True
    is_number = False

    @property
    def name(self) -> str:
        return self.args[0].name

    @property
    def operands(self) -> tuple[Expr, ...]:
        return self.args[1:]

    def _sympystr(self, printer: Any) -> str:
        return f"{self.name}({', '.join(map(printer.doprint, self.operands))})"


def _piecewise(*operands: Any) -> Any:
    value = operands[-1]
    for index in range(len(operands) - 3, -1, -2):
        value = np.where(operands[index + 1] != 0, operands[index], value)
    return value


def _factorial(value: Any) -> Any:
    from scipy.special import gamma

    return gamma(value + 1.0)


def _variadic(function: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *operands: reduce(function, operands)


# Every function, with its meaning on numpy values. Those from `min` to `xor` take two or more
# operands. `piecewise` takes value, condition, value, condition, ..., otherwise.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "arcsin": np.arcsin,
    "arccos": np.arccos,
    "arctan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "arcsinh": np.arcsinh,
    "arccosh": np.arccosh,
    "arctanh": np.arctanh,
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "factorial": _factorial,
    "quotient": lambda a, b: np.trunc(np.divide(a, b)),
    "rem": np.fmod,
    "min": _variadic(np.minimum),
    "max": _variadic(np.maximum),
    "and": _variadic(np.logical_and),
    "or": _variadic(np.logical_or),
    "xor": _variadic(np.logical_xor),
    "not": np.logical_not,
    "lt": np.less,
    "leq": np.less_equal,
    "eq": np.equal,
    "neq": np.not_equal,
    "piecewise": _piecewise,
}
RELATIONS = frozenset({"lt", "leq", "eq", "neq"})
CONNECTIVES = frozenset({"and", "or", "xor", "not"})
# Inside these a rounding error changes the answer, so a division stays a division.
STEPWISE = RELATIONS | {"floor", "ceil", "quotient", "rem"}


# sympy keeps only a thousand symbols. Equal ones that are one object compare far faster.
@lru_cache(maxsize=2**19)
def symbol(identifier: str) -> sympy.Symbol:
    return sympy.Symbol(identifier)


def number(value: float) -> Expr:
    """A sympy number. Whole ones are exact, so that `x^2.0` and `x^2` are one expression."""
    value = float(value)
    if math.isfinite(value) and value.is_integer() and abs(value) < 2**53:
        return sympy.Integer(int(value))
    return sympy.Float(value)


def call(name: str, *operands: Expr) -> Expr:
    """Apply a function, working out the result where every operand is a number."""
    if name in FUNCTIONS and all(operand.is_Number for operand in operands):
        with np.errstate(all="ignore"):
            return number(FUNCTIONS[name](*map(np.float64, operands)))
    return Call(Str(name), *operands)


def power(base: Expr, exponent: Expr) -> Expr:
    """`base ** exponent` with no complex numbers and no huge exact integers."""
    if base.is_Number and exponent.is_Number:
        if base.is_Rational and base != 0 and exponent == -1:
            return 1 / base
        with np.errstate(all="ignore"):
            return number(np.float64(base) ** np.float64(exponent))
    if exponent.is_Float:
        exponent = number(exponent)
    coefficient, rest = base.as_coeff_Mul()
    if exponent.is_Number and coefficient > 0 and coefficient != 1:
        return power(coefficient, exponent) * sympy.Pow(rest, exponent)
    if exponent.is_Integer and coefficient < 0:
        return power(coefficient, exponent) * sympy.Pow(rest, exponent)
    return sympy.Pow(base, exponent)


def divide(numerator: Expr, denominator: Expr) -> Expr:
    return numerator * power(denominator, -ONE)


def is_call(expression: Expr, *names: str) -> bool:
    return isinstance(expression, Call) and expression.name in names


def is_condition(expression: Expr) -> bool:
    """Whether the expression is a comparison or a logical operation, and so is 1 or 0."""
    return is_call(expression, *RELATIONS, *CONNECTIVES)
