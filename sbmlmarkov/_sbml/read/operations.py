"""Every operation of SBML's MathML, built from the smaller set that a network's formulas use."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import sympy
from sympy import Expr

from ..._network.operators import ONE, TIME, ZERO, call, divide, is_condition, number, power, symbol
from ..._network.products import product, quick_power
from ..._support.errors import InvalidSbmlError

_RATE_PREFIX = "rateOf "  # no id has a space


@dataclass(frozen=True)
class Operation:
    """How to build an operation's expression, and how many operands it takes."""

    build: Callable[..., Expr]
    fewest: int = 1
    most: float = 1

    @property
    def arity(self) -> str:
        if self.fewest == self.most:
            return f"{self.fewest} argument{'' if self.fewest == 1 else 's'}"
        return f"{self.fewest} or {'more' if self.most == math.inf else self.most} arguments"


def rate_symbol(identifier: str) -> Expr:
    """The placeholder symbol for `rateOf(identifier)`, until all the reactions are known."""
    return symbol(_RATE_PREFIX + identifier)


def rate_target(name: str) -> str | None:
    """The id whose rate a `rate_symbol` of this name stands for, or None for another name."""
    return name.removeprefix(_RATE_PREFIX) if name.startswith(_RATE_PREFIX) else None


def _rate_of(target: Expr) -> Expr:
    if target.is_Number:
        return ZERO
    if not target.is_Symbol:
        raise InvalidSbmlError("rateOf takes an id, not a formula. Write out the derivative.")
    return ONE if target == TIME else rate_symbol(target.name)


def _reciprocal(value: Expr) -> Expr:
    return quick_power(value, -ONE)


def _power(base: Expr, exponent: Expr) -> Expr:
    if base.is_Float and float(base) == math.e:
        return call("exp", exponent)
    return quick_power(base, exponent)


def _root(*operands: Expr) -> Expr:
    degree, value = operands if len(operands) == 2 else (number(2), *operands)
    exponent = _reciprocal(degree)
    if degree.is_Integer and degree.is_odd:
        # An odd root of a negative number is real, though the power is not.
        negative = call("lt", value, ZERO)
        return _piecewise(-power(-value, exponent), negative, power(value, exponent))
    return power(value, exponent)


def _log(*operands: Expr) -> Expr:
    if len(operands) == 1 or operands[0] == 10:
        return call("log10", operands[-1])
    base, value = operands
    if base.is_Number and value.is_Number and call("ln", base) != 0:
        # A true division, which is exact in more cases than a product with the reciprocal.
        return number(float(call("ln", value)) / float(call("ln", base)))
    return divide(call("ln", value), call("ln", base))


def _piecewise(*operands: Expr) -> Expr:
    """A piecewise without the pieces that are never taken. It is NaN where no piece applies."""
    kept: list[Expr] = []
    otherwise = operands[-1] if len(operands) % 2 else number(math.nan)
    for value, condition in zip(operands[::2], operands[1::2], strict=False):
        if not condition.is_Number:
            kept += value, condition
        elif condition != 0:
            otherwise = value
            break
    return call("piecewise", *kept, otherwise) if kept else otherwise


def _logical(name: str, *operands: Expr) -> Expr:
    """An `and`, `or` or `xor` of any number of operands, including one or none."""
    if len(operands) > 1:
        return call(name, *operands)
    if operands:
        return operands[0] if is_condition(operands[0]) else call("neq", operands[0], ZERO)
    return ONE if name == "and" else ZERO


def _comparison(name: str, *operands: Expr, swapped: bool = False) -> Expr:
    """A comparison of each operand with the next, as in a < b < c."""
    pairs = (pair[::-1] if swapped else pair for pair in pairwise(operands))
    return _logical("and", *(call(name, *pair) for pair in pairs))


def _min_or_max(name: str, *operands: Expr) -> Expr:
    return call(name, *operands) if len(operands) > 1 else operands[0]


def _reciprocal_of(name: str, value: Expr) -> Expr:
    return _reciprocal(call(name, value))


def _of_reciprocal(name: str, value: Expr) -> Expr:
    return call(name, _reciprocal(value))


_DIRECT = ("exp", "ln", "abs", "floor", "factorial", "not")
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan"}
_RECIPROCALS |= {f"{name}h": f"{other}h" for name, other in _RECIPROCALS.items()}

OPERATIONS: dict[str, Operation] = {
    "time": Operation(lambda: TIME, 0, 0),
    "plus": Operation(sympy.Add, 0, math.inf),
    "times": Operation(product, 0, math.inf),
    "minus": Operation(lambda *both: sympy.Add(*both[:-1], -both[-1]), 1, 2),
    "divide": Operation(divide, 2, 2),
    "negative": Operation(lambda value: -value),
    "reciprocal": Operation(_reciprocal),
    "power": Operation(_power, 2, 2),
    "root": Operation(_root, 1, 2),
    "log": Operation(_log, 1, 2),
    "ceiling": Operation(partial(call, "ceil")),
    "piecewise": Operation(_piecewise, 0, math.inf),
    "implies": Operation(lambda first, second: call("or", call("not", first), second), 2, 2),
    "gt": Operation(partial(_comparison, "lt", swapped=True), 0, math.inf),
    "geq": Operation(partial(_comparison, "leq", swapped=True), 0, math.inf),
    "rateOf": Operation(_rate_of),
    **{name: Operation(partial(call, name)) for name in _DIRECT},
    **{name: Operation(partial(call, name), 2, 2) for name in ("quotient", "rem", "neq", "delay")},
    **{name: Operation(partial(_min_or_max, name), 1, math.inf) for name in ("min", "max")},
    **{name: Operation(partial(_comparison, name), 0, math.inf) for name in ("lt", "leq", "eq")},
    **{name: Operation(partial(_logical, name), 0, math.inf) for name in ("and", "or", "xor")},
}
for _name, _other in _RECIPROCALS.items():
    OPERATIONS[_other] = Operation(partial(call, _other))
    OPERATIONS[f"arc{_other}"] = Operation(partial(call, f"arc{_other}"))
    OPERATIONS[_name] = Operation(partial(_reciprocal_of, _other))
    OPERATIONS[f"arc{_name}"] = Operation(partial(_of_reciprocal, f"arc{_other}"))
