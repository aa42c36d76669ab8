"""A law as a sum of products, multiplied out only where a sum hides a denominator."""

from itertools import product
from math import prod

from sympy import Expr, Mul

from ..._network.expressions import children, nodes
from ..._network.operators import ONE, ZERO, call, divide, is_call
from ..scope import NoMatchError, Scope

MOST_SUMMANDS = 256
_HIGHEST_POWER = 4


def summands(law: Expr, scope: Scope, *, unopened: frozenset[Expr] = frozenset()) -> list[Expr]:
    """Terms that add up to the law: `V (b + x / (K + x))` gives `V b` and `V x / (K + x)`.

    tanh is written as a logistic function, and a piecewise as its branches times indicators.
    Subexpressions in `unopened` are kept whole.
    """
    inputs = set(nodes(*scope.inputs(law)))

    def split(node: Expr) -> list[Expr]:
        if node in unopened or not scope.saturates(node):
            return [node]
        if node.is_Add:
            return [part for argument in node.args for part in split(argument)]
        if node.is_Mul:
            return _multiply_out([split(factor) for factor in node.args])
        if scope.is_sigmoid(node):
            growth = call("exp", 2 * children(node)[0])
            return [ONE, divide(-2 * ONE, 1 + growth)]
        if is_call(node, "piecewise"):
            return [
                part
                for value, gate in _branches(node)
                for part in _multiply_out([[gate], split(value)])
            ]
        exponent = scope.initial(node.exp)
        is_input = any(part in inputs for part in (node.base, *Mul.make_args(node.base)))
        if exponent in range(1, _HIGHEST_POWER + 1) and not is_input:
            parts = split(node.base)
            return _multiply_out([parts] * int(exponent)) if len(parts) > 1 else [node]
        return [node]

    return split(law)


def without_opposites(parts: list[Expr], scope: Scope) -> list[Expr]:
    """Drop constants that cancel, as in `1 - (1 - a) (1 - b)`. They are no gain and no loss."""
    kept: list[Expr] = []
    for part in parts:
        if not scope.saturates(part) and -part in kept:
            kept.remove(-part)
        else:
            kept.append(part)
    return kept


def _multiply_out(factors: list[list[Expr]]) -> list[Expr]:
    """The terms of a product of sums, each of which is given as a list of its terms."""
    if prod(map(len, factors)) > MOST_SUMMANDS:
        raise NoMatchError(f"multiplied out, it has more than {MOST_SUMMANDS} terms")
    return [Mul(*choice) for choice in product(*factors)]


def _branches(piecewise: Expr) -> list[tuple[Expr, Expr]]:
    """Each value that is not zero, with an indicator: 1 where it applies and 0 elsewhere."""
    operands = children(piecewise)
    branches = []
    for index in range(0, len(operands), 2):
        gate = [ZERO if place % 2 == 0 else operand for place, operand in enumerate(operands)]
        gate[index] = ONE
        if operands[index] != 0:
            branches.append((operands[index], call("piecewise", *gate)))
    return branches
