"""Reading a law as a polynomial in the falling factorials of some counts."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Set
from functools import cache, reduce
from itertools import product

from sympy import Add, Expr, Mul

from ..._network.expressions import dependence_on
from ..._network.operators import ONE

Molecules = tuple[str, ...]  # in order; ("A", "A", "B") stands for A (A - 1) B
Polynomial = dict[Molecules, Expr]  # the coefficient of each term

_UNITY: Polynomial = {(): ONE}
_HIGHEST_ORDER = 6
_MOST_PRODUCTS = 400  # of two polynomials' terms


def polynomial_reader(counts: Set[str]) -> Callable[[Expr], Polynomial]:
    """A function that gives a law's terms.

    A part that is no polynomial of low order stays in a coefficient, which then reads `counts`.
    """
    reads = dependence_on(counts)

    @cache
    def read(node: Expr) -> Polynomial:
        if not reads(node):
            return {(): node}
        if node.is_Symbol:
            return {(node.name,): ONE}
        if node.is_Add:
            return _collected((key, c) for part in node.args for key, c in read(part).items())
        if node.is_Mul:
            factors = [read(part) for part in node.args]
        elif node.is_Pow and node.exp.is_Integer and 1 < node.exp <= _HIGHEST_ORDER:
            factors = [read(node.base)] * int(node.exp)
        else:
            return {(): node}
        order = sum(max(map(len, factor), default=0) for factor in factors)
        if order > _HIGHEST_ORDER or math.prod(sorted(map(len, factors))[:-1]) > _MOST_PRODUCTS:
            return {(): node}
        # The coefficients come last, so that the terms of X (X - 1) cancel as plain numbers.
        plain = Mul(*(factor[()] for factor in factors if list(factor) == [()]))
        terms = reduce(_times, (f for f in factors if list(f) != [()]), _UNITY)
        return {key: plain * coefficient for key, coefficient in terms.items()}

    return read


def _collected(terms: Iterator[tuple[Molecules, Expr]]) -> Polynomial:
    parts: dict[Molecules, list[Expr]] = {}
    for key, coefficient in terms:
        parts.setdefault(key, []).append(coefficient)
    sums = {key: Add(*own) for key, own in parts.items()}
    return {key: total for key, total in sums.items() if total != 0}


def _times(one: Polynomial, other: Polynomial) -> Polynomial:
    return _collected(
        (key, ways * first * second)
        for (left, first), (right, second) in product(one.items(), other.items())
        for key, ways in _overlaps(Counter(left), Counter(right))
    )


def _overlaps(left: Counter[str], right: Counter[str]) -> Iterator[tuple[Molecules, int]]:
    """Yield the terms of a product of falling factorials: two picks may share some molecules."""
    common = left & right
    for shared in product(*(range(most + 1) for most in common.values())):
        twice = dict(zip(common, shared, strict=True))
        ways = math.prod(math.comb(left[n], k) * math.perm(right[n], k) for n, k in twice.items())
        yield tuple(sorted((left + right - Counter(twice)).elements())), ways
