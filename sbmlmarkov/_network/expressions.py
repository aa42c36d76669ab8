"""Walking, rewriting and evaluating expressions.

Inlined rules share subexpressions, so each walk visits a node once, which sympy's own do not.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from functools import cache
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from .operators import FUNCTIONS, ONE, ZERO, Call, call, is_call, power

Evaluate = Callable[[Expr], Any]

_PAST = ("delay", "recall")  # functions whose first operand is the present value of what they read


def children(expression: Expr) -> tuple[Expr, ...]:
    return expression.operands if isinstance(expression, Call) else expression.args


def with_children(expression: Expr, new: Iterable[Expr]) -> Expr:
    """The same operation on other operands."""
    new = tuple(new)
    if new == children(expression):
        return expression
    if isinstance(expression, Call):
        return call(expression.name, *new)
    return power(*new) if expression.is_Pow else expression.func(*new)


def nodes(*expressions: Expr) -> Iterator[Expr]:
    """Each distinct subexpression, parents first, in an order that is the same on every run."""
    seen: set[Expr] = set()
    stack = list(reversed(expressions))
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            yield node
            if not node.is_Atom:
                stack += children(node)[::-1]


def identifiers(*expressions: Expr) -> list[str]:
    """The names of the symbols, in the order of `nodes`."""
    if len(expressions) == 1 and expressions[0].is_Atom:  # as most initial values are
        return [expressions[0].name] if expressions[0].is_Symbol else []
    return [node.name for node in nodes(*expressions) if node.is_Symbol]


def has_delay(*expressions: Expr) -> bool:
    return any(is_call(node, "delay") for node in nodes(*expressions))


def undelayed(expression: Expr) -> Expr:
    """The expression with each delayed value replaced by the present one."""
    rewrite: Any = rewriter(lambda n: rewrite(n.operands[0]) if is_call(n, *_PAST) else None)
    return rewrite(expression)


def rewriter(rule: Callable[[Expr], Expr | None]) -> Callable[[Expr], Expr]:
    """A function that replaces, from the top down, each node for which `rule` gives a value."""
    done: dict[Expr, Expr] = {}

    def rewrite(node: Expr) -> Expr:
        result = done.get(node)
        if result is None:
            result = rule(node)
            if result is None:
                result = with_children(node, map(rewrite, children(node)))
            done[node] = result
        return result

    return rewrite


def substituter(replacements: Mapping[str, Expr]) -> Callable[[Expr], Expr]:
    """A function that replaces symbols by name, all at once."""
    return rewriter(lambda node: replacements.get(node.name) if node.is_Symbol else None)


def substitute(expression: Expr, replacements: Mapping[str, Expr]) -> Expr:
    return substituter(replacements)(expression)


def vanishing(
    zeros: Set[str], varies: Callable[[Expr], bool], evaluate: Evaluate
) -> Callable[[Expr], bool]:
    """A function that tells whether an expression's form makes it 0 while the `zeros` are 0."""

    @cache
    def vanishes(node: Expr) -> bool:
        if not varies(node):
            return bool(evaluate(node) == 0)
        if node.is_Pow:
            return vanishes(node.base) and not varies(node.exp) and evaluate(node.exp) > 0
        if node.is_Mul or node.is_Add:
            return (any if node.is_Mul else all)(map(vanishes, node.args))
        if isinstance(node, Call) and node.name in ("max", "min", "abs", "piecewise"):
            return all(map(vanishes, node.operands[:: 2 if node.name == "piecewise" else 1]))
        return bool(node.is_Symbol) and node.name in zeros

    return vanishes


def coefficient(expression: Expr, name: str) -> Expr:
    """The factor of a symbol in those terms of an expression that are proportional to it."""
    reads = dependence_on([name])

    @cache
    def factor(node: Expr) -> Expr:
        if node.is_Symbol or not reads(node):
            return ONE if reads(node) else ZERO
        if node.is_Add:
            return sympy.Add(*map(factor, node.args))
        if node.is_Mul and sum(map(reads, node.args)) == 1:
            return sympy.Mul(*(factor(part) if reads(part) else part for part in node.args))
        if is_call(node, "piecewise"):
            parts = (part if i % 2 else factor(part) for i, part in enumerate(node.operands))
            return call("piecewise", *parts)
        return ZERO

    return factor(expression)


def dependence_on(names: Iterable[str]) -> Callable[[Expr], bool]:
    """A function that tells whether an expression reads any of the named symbols."""
    wanted = names if isinstance(names, Set) else frozenset(names)
    known: dict[Expr, bool] = {}

    def depends(node: Expr) -> bool:
        if node.is_Symbol:
            return node.name in wanted
        if node.is_Atom:
            return False
        if (answer := known.get(node)) is None:
            answer = known[node] = any(map(depends, children(node)))
        return answer

    return depends


def evaluator(values: Mapping[str, Any]) -> Evaluate:
    """A function that evaluates by IEEE rules, on numbers or on arrays that broadcast.

    `delay(x, tau)` is read as `x`, which is its value at the start and in a steady state. So is
    the `recall` that lowering puts in its place.
    """
    known: dict[Expr, Any] = {}

    def value_of(node: Expr) -> Any:
        if node.is_Symbol:
            value = values[node.name]
            return value if isinstance(value, np.ndarray) else np.float64(value)
        if (value := known.get(node)) is None:
            value = known[node] = _apply(node, value_of)
        return value

    def evaluate_quietly(expression: Expr) -> Any:
        if expression.is_Atom:
            return value_of(expression)
        with np.errstate(all="ignore"):
            return value_of(expression)

    return evaluate_quietly


def evaluate(expression: Expr, values: Mapping[str, Any]) -> Any:
    return evaluator(values)(expression)


def as_fraction(factors: Iterable[Expr]) -> tuple[list[Expr], list[Expr]]:
    """Split factors into numerator and denominator. In floats 49 * (1/49) is not 1; 49/49 is."""
    above, below = [], []
    for factor in factors:
        if factor.is_Rational and not factor.is_Integer:
            above += [sympy.Integer(factor.p)] if factor.p != 1 else []
            below.append(sympy.Integer(factor.q))
        elif factor.is_Pow and factor.exp.is_Integer and factor.exp.p < 0:
            below.append(factor.base if factor.exp.p == -1 else factor.base**-factor.exp)
        else:
            above.append(factor)
    return above, below


def _apply(node: Expr, value_of: Evaluate) -> Any:
    """Evaluate one node that is not a symbol, with `value_of` for its operands."""
    if node.is_Mul:
        above, below = as_fraction(node.args)
        product = math.prod(map(value_of, above), start=np.float64(1.0))
        return product / math.prod(map(value_of, below)) if below else product
    operands = [value_of(child) for child in children(node)]
    if node.is_Add:
        return sum(operands[1:], operands[0])
    if node.is_Pow:
        return operands[0] ** operands[1]
    if isinstance(node, Call):
        return operands[0] if node.name in _PAST else FUNCTIONS[node.name](*operands) * 1.0
    return np.float64(constant_value(node))


def constant_value(leaf: Expr) -> float:
    """The float for a leaf that is no symbol. Complex infinity is inf, and sympy's i is NaN."""
    if leaf is sympy.zoo:
        return np.inf
    return np.nan if leaf is sympy.I else float(leaf)
