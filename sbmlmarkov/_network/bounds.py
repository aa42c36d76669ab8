"""Interval arithmetic: formulas for the least and the most that a formula can be.

The bounds are formulas themselves, so whatever evaluates or prints a formula serves them too. They
may be wider than the true range, and close in on it as the ranges of the symbols shrink. A bound
that is not a number says nothing.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache, reduce
from itertools import product

from sympy import Add, Expr, Mul

from .expressions import as_fraction, children, dependence_on
from .operators import (
    CONNECTIVES,
    ONE,
    RELATIONS,
    ZERO,
    call,
    divide,
    is_call,
    is_condition,
    number,
    power,
)

Bounds = tuple[Expr, Expr]

_INFINITY = number(math.inf)
_DOMAINS = {
    "ln": (0, math.inf),
    "log10": (0, math.inf),
    "arccosh": (1, math.inf),
    "arcsin": (-1, 1),
    "arccos": (-1, 1),
    "arctanh": (-1, 1),
}
_MINIMA = {"abs": 0.0, "cosh": 0.0, "factorial": 0.46163214496836236}  # where each is lowest


def bounder(ranges: Mapping[str, Bounds]) -> Callable[[Expr], Bounds]:
    """A function that bounds a formula while the named symbols stay in their ranges."""
    varies = dependence_on(ranges.keys())

    def truth(node: Expr) -> Bounds:
        return bounds(node if is_condition(node) else call("neq", node, ZERO))

    def product_bounds(factors: list[Expr]) -> Bounds:
        fixed = Mul(*(factor for factor in factors if not varies(factor)))
        return reduce(_multiply, map(bounds, filter(varies, factors)), (fixed, fixed))

    @cache
    def bounds(node: Expr) -> Bounds:
        if not varies(node):
            return node, node
        if node.is_Symbol:
            return ranges[node.name]
        above, below = as_fraction(Mul.make_args(node))
        if below:
            return _divide(product_bounds(above), product_bounds(below))
        if node.is_Mul:
            return product_bounds(above)
        if is_call(node, *CONNECTIVES):
            return _connective(node.name, list(map(truth, node.operands)))
        if is_call(node, "piecewise"):
            *cases, otherwise = node.operands
            chosen = bounds(otherwise)
            for value, condition in zip(cases[-2::-2], cases[::-2], strict=True):
                chosen = _choice(bounds(value), truth(condition), chosen)
            return chosen
        operands = list(map(bounds, children(node)))
        if node.is_Add:
            lows, highs = zip(*operands, strict=True)
            return Add(*lows), Add(*highs)
        if node.is_Pow:
            return _power(*operands)
        if node.name == "recall":
            return _recalled(*operands)
        if node.name in RELATIONS:
            return _relation(node.name, *operands)
        return _function(node.name, *operands)

    return bounds


def may_vary(formula: Expr, bounds: Bounds) -> Expr:
    """A condition that is false only if the bounds show the formula to be constant."""
    low, high = bounds
    if low == high:
        return ZERO
    return _not(call("or", low, _not(high))) if is_condition(formula) else call("neq", low, high)


def _not(condition: Expr) -> Expr:
    return condition.operands[0] if is_call(condition, "not") else call("not", condition)


def _hull(values: Iterable[Expr]) -> Bounds:
    """The least and the greatest of the values."""
    first, *others = dict.fromkeys(values)
    return (call("min", first, *others), call("max", first, *others)) if others else (first, first)


def _unless(condition: Expr, bounds: Bounds, instead: Bounds = (-_INFINITY, _INFINITY)) -> Bounds:
    """Bounds that are `instead` where the condition holds, and `bounds` elsewhere."""
    if condition.is_Number:
        return instead if condition else bounds
    low, high = (call("piecewise", instead[end], condition, bounds[end]) for end in (0, 1))
    return low, high


def _crosses(point: Expr, bounds: Bounds) -> Expr:
    """The condition that low < point <= high."""
    low, high = bounds
    return ZERO if low == high else call("and", call("lt", low, point), call("leq", point, high))


def _multiply(left: Bounds, right: Bounds) -> Bounds:
    if left[0] == left[1] and left[0].is_Number:
        low, high = (left[0] * end for end in right)
        return (low, high) if float(left[0]) >= 0 else (high, low)
    return _hull(a * b for a, b in product(left, right))


def _divide(above: Bounds, below: Bounds) -> Bounds:
    return _unless(_crosses(ZERO, below), _hull(divide(a, b) for a, b in product(above, below)))


def _power(base: Bounds, exponent: Bounds) -> Bounds:
    """Bounds on a power. On each side of zero it is monotonic in its base and its exponent."""
    corners = [power(b, e) for b, e in product(base, exponent)]
    at_zero = _crosses(ZERO, base)
    if exponent[0] != exponent[1]:
        may_be_nan = call("and", call("lt", base[0], ZERO), call("neq", *exponent))
        return _unless(call("or", may_be_nan, at_zero), _hull(corners))
    low, high = _hull(corners)
    with_zero = _unless(call("lt", exponent[0], ZERO), (call("min", low, ZERO), high))
    return _unless(at_zero, (low, high), with_zero)


def _relation(name: str, left: Bounds, right: Bounds) -> Bounds:
    """Bounds on a comparison: whether it must be true, and whether it can be."""
    if name in ("lt", "leq"):
        opposite = "leq" if name == "lt" else "lt"
        return call(name, left[1], right[0]), _not(call(opposite, right[1], left[0]))
    equal = _connective("and", [_relation("leq", left, right), _relation("leq", right, left)])
    return equal if name == "eq" else _connective("not", [equal])


def _connective(name: str, operands: list[Bounds]) -> Bounds:
    """Bounds on and, or, xor or not: whether it must be true, and whether it can be."""
    lows, highs = zip(*operands, strict=True)
    if name == "not":
        return _not(highs[0]), _not(lows[0])
    if name != "xor":
        return call(name, *lows), call(name, *highs)
    is_open = call("or", *(call("neq", *operand) for operand in operands))
    return call("and", _not(is_open), call(name, *lows)), call("or", is_open, call(name, *lows))


def _choice(value: Bounds, condition: Bounds, otherwise: Bounds) -> Bounds:
    """Bounds on `value if condition else otherwise`. They span both while either is possible."""
    either = call("min", value[0], otherwise[0]), call("max", value[1], otherwise[1])
    return _unless(condition[0], _unless(condition[1], otherwise, either), value)


def _function(name: str, first: Bounds, *others: Bounds) -> Bounds:
    """Bounds on a function of `FUNCTIONS`, or on `delay`, from the bounds on its operands."""
    low, high = first
    if name == "delay":
        return first
    if name in ("min", "max"):
        lows, highs = zip(first, *others, strict=True)
        return call(name, *lows), call(name, *highs)
    if name in ("quotient", "rem"):
        return _quotient_or_rem(name, first, others[0])
    if name in _DOMAINS:
        least, most = map(number, _DOMAINS[name])
        low, high = (call("min", call("max", end, least), most) for end in first)
    ends = call(name, low), call(name, high)

    def reaches(phase: float, period: float) -> Expr:
        turns = (call("floor", (end - number(phase)) / number(period)) for end in first)
        return call("neq", *turns)

    if name in ("sin", "cos"):
        peak, (low, high) = math.pi / 2 if name == "sin" else 0.0, _hull(ends)
        return (
            call("piecewise", -ONE, reaches(peak + math.pi, 2 * math.pi), low),
            call("piecewise", ONE, reaches(peak, 2 * math.pi), high),
        )
    if name == "tan":
        return _unless(reaches(math.pi / 2, math.pi), ends)
    if name in _MINIMA:
        lowest = call("min", call("max", low, number(_MINIMA[name])), high)
        has_poles = call("leq", low, -ONE) if name == "factorial" else ZERO
        return _unless(has_poles, (call(name, lowest), _hull(ends)[1]))
    return ends[::-1] if name == "arccos" else ends  # all others rise


def _recalled(now: Bounds, trace: Bounds, time: Bounds, when: Bounds) -> Bounds:
    """Bounds on a flowing state's past, from its values at the two ends and its steepest slope."""
    early, late = (call("recall", now[0], trace[0], time[end], when[end]) for end in (0, 1))
    others = (call("recall", now[1], trace[0], time[end], when[end]) for end in (0, 1))
    reach = call("steepest", trace[0], *when) * (when[1] - when[0])
    return _hull([early, late, *others, (early + late - reach) / 2, (early + late + reach) / 2])


def _quotient_or_rem(name: str, dividend: Bounds, divisor: Bounds) -> Bounds:
    """Bounds on a truncated quotient or a remainder, which is linear between its jumps."""
    fewest, most = (call("quotient", end, ONE) for end in _divide(dividend, divisor))
    if name == "quotient":
        return fewest, most
    taken, size = _multiply((fewest, fewest), divisor), _function("abs", divisor)[1]
    anything = (
        call("max", -size, call("min", dividend[0], ZERO)),
        call("min", size, call("max", dividend[1], ZERO)),
    )
    rest = dividend[0] - taken[1], dividend[1] - taken[0]
    return _unless(call("neq", fewest, most), rest, anything)
