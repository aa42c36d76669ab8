"""Reading a law as a sum of terms `constant * monomial / (a_0 + a_1 X_1 + a_2 X_2 + ...)`."""

import itertools
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from sympy import Add, Expr

from ..._network.expressions import Evaluate
from ..._network.operators import ONE
from ..._network.products import product

_MOST_TERMS = 16

LinearDenominator = tuple[tuple[str, Expr], ...]  # each species and its coefficient; "" for a_0


@dataclass(frozen=True, slots=True)
class SaturatingTerm:
    """A constant times a product of species, over a linear denominator if it has one."""

    constant: Expr
    species: tuple[str, ...] = ()  # each as often as its power
    denominator: LinearDenominator = ()


class _OtherFormError(Exception):
    """The law is not a sum of saturating terms."""


def saturating_terms(
    law: Expr, amounts: Collection[str], varies: Callable[[Expr], bool], evaluate: Evaluate
) -> list[SaturatingTerm]:
    """Read a law as saturating terms with no negative constant; empty if it has another form."""

    def read(node: Expr) -> list[SaturatingTerm]:
        if not varies(node) and 0 <= evaluate(node) < math.inf:
            return [SaturatingTerm(node)]
        if node.is_Symbol and varies(node) and node.name in amounts:
            return [SaturatingTerm(ONE, (node.name,))]
        if node.is_Add and varies(node):
            return _collect_like_terms([term for part in node.args for term in read(part)])
        if node.is_Mul and varies(node):
            return _multiply_out([read(factor) for factor in node.args])
        if node.is_Pow and node.exp in (2, -1):
            base = read(node.base)
            return _multiply_out([base, base]) if node.exp == 2 else [reciprocal(base)]
        raise _OtherFormError

    def reciprocal(terms: list[SaturatingTerm]) -> SaturatingTerm:
        coefficients = {"".join(term.species): term.constant for term in terms}
        is_linear = all(len(term.species) <= 1 and not term.denominator for term in terms)
        if not (is_linear and "" in coefficients and evaluate(coefficients[""]) > 0):
            raise _OtherFormError
        return SaturatingTerm(ONE, (), tuple(sorted(coefficients.items())))

    try:
        return read(law)
    except _OtherFormError:
        return []


def _multiply_out(factors: list[list[SaturatingTerm]]) -> list[SaturatingTerm]:
    """The terms of a product of sums. No term may come to have two denominators."""
    if math.prod(map(len, factors)) > _MOST_TERMS:
        raise _OtherFormError
    terms = []
    for choice in itertools.product(*factors):
        denominators = [term.denominator for term in choice if term.denominator]
        if len(denominators) > 1:
            raise _OtherFormError
        species = tuple(sorted(name for term in choice for name in term.species))
        constant = product(*(term.constant for term in choice))
        terms.append(SaturatingTerm(constant, species, *denominators))
    return _collect_like_terms(terms)


def _collect_like_terms(terms: list[SaturatingTerm]) -> list[SaturatingTerm]:
    alike: dict[tuple[tuple[str, ...], LinearDenominator], list[Expr]] = {}
    for term in terms:
        alike.setdefault((term.species, term.denominator), []).append(term.constant)
    return [SaturatingTerm(Add(*constants), *key) for key, constants in alike.items()]
