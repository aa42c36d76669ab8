"""Polynomials with real exponents and symbolic coefficients, in the variable parts of one law.

Their unknowns are atoms, numbered as they are met: a variable, a function call or a whole sum. If x
is atom 0, `K^2 + x^2` is the polynomial `{(): K^2, ((0, 2),): 1}`. If that sum is atom 1, `V x^2 /
(K^2 + x^2)` is the term `(V, ((0, 2), (1, -1)))`. A sum is multiplied out only on request.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, reduce

import numpy as np
from numpy.typing import NDArray
from sympy import Add, Expr, Mul

from ..._network.expressions import evaluator, identifiers, nodes, rewriter, substituter
from ..._network.operators import ONE, Call, divide, number, power, symbol
from ..._support.errors import listing
from ..scope import NoMatchError, Scope

Exponent = int | Fraction
Monomial = tuple[tuple[int, Exponent], ...]  # (atom, exponent) pairs, sorted by atom
Term = tuple[Expr, Monomial]
Polynomial = dict[Monomial, Expr]

MOST_TERMS = 1024
MOST_PRODUCTS = 8 * MOST_TERMS
ROUNDING = 1e-12


def times(first: Monomial, second: Monomial, exponent: Exponent = 1) -> Monomial:
    """The monomial `first * second^exponent`."""
    merged = dict(first)
    for atom, degree in second:
        merged[atom] = merged.get(atom, 0) + degree * exponent
    return tuple(sorted(item for item in merged.items() if item[1]))


def divides(divisor: Monomial, monomial: Monomial) -> bool:
    """Whether the monomial has each power of the divisor, or a higher one of the same sign."""
    have = dict(monomial)
    return all(have.get(atom, 0) * degree >= degree * degree for atom, degree in divisor)


def degree_of(monomial: Monomial) -> Exponent:
    return sum(max(degree, -degree) for _, degree in monomial)


def atoms_of(monomials: Iterable[Monomial]) -> list[int]:
    return sorted({atom for monomial in monomials for atom, _ in monomial})


def exponent_ids(expression: Expr, scope: Scope) -> set[str]:
    """The ids in the constant exponents of variables, such as n in `x^n`."""
    return {
        name
        for node in nodes(expression)
        if node.is_Pow and scope.is_variable(node.base) and not scope.is_variable(node.exp)
        for name in identifiers(node.exp)
    }


class Algebra:
    """Arithmetic on the polynomials of one law, and the table of its atoms."""

    def __init__(self, law: Expr, scope: Scope) -> None:
        self.law, self.scope = law, scope
        self.atoms: list[Expr] = []
        self.sums: dict[int, Polynomial] = {}  # the terms of each atom that is a sum
        self.signs: dict[Expr, int] = {}  # each sign that was asked for; the reading rests on them

        self.fixed_ids = exponent_ids(law, scope)  # constants that are replaced by their values
        values = {name: number(scope.values[name]) for name in self.fixed_ids}
        self._put_values = substituter(values)
        self.term = cache(self._term)
        self._sums_by_support: dict[frozenset[Monomial], list[int]] = {}
        self._differences = [
            node
            for node in nodes(law)
            if node.is_Add and scope.is_variable(node) and not scope.is_nonnegative(node)
        ]

        self._random = np.random.default_rng(0)
        self._unknowns: dict[str, NDArray[np.float64]] = {}
        self._as_unknowns = rewriter(self._as_unknown)
        self._evaluate = evaluator(self._unknowns)

    def perturbed(self, constant: Expr) -> NDArray[np.float64]:
        """A constant's values with its ids scaled at random, to tell identity from coincidence."""
        return self._evaluate(self._as_unknowns(constant))

    def sign(self, constant: Expr) -> int:
        """1, 0 or -1 at the model's values, and 2 if the constant is not a finite number."""
        if constant not in self.signs:
            self.signs[constant] = sign_of(self.scope.initial(constant))
        return self.signs[constant]

    def is_negative(self, constant: Expr) -> bool:
        """Whether the constant is negative, or is 0 only because an id is, as -k is at k = 0."""
        sign = self.sign(constant)
        return sign < 0 if sign else bool(np.all(self.perturbed(constant) < 0))

    def remedy(self, constants: Iterable[Expr]) -> str:
        """A sentence to append to a reason, for constants that are zero or not finite."""
        culprits = list(constants)
        if zeros := self.scope.zeros_in(*culprits):
            return f". Give {listing(zeros)} a value other than 0"
        names = identifiers(*culprits)
        return f". Check the value of {listing(names)}" if names else ""

    def equal(self, first: Expr, second: Expr) -> bool:
        """Whether two constants are equal whatever the values of their ids."""
        return first == second or _are_close(self.perturbed(first), self.perturbed(second))

    def total(self, constants: list[Expr]) -> Expr | None:
        """The sum, or None if it is zero whatever the constants are."""
        if len(constants) == 1:
            return None if constants[0].is_zero else constants[0]
        values = [self.perturbed(constant) for constant in constants]
        with np.errstate(all="ignore"):
            cancels = np.all(np.abs(sum(values)) / sum(map(np.abs, values)) <= ROUNDING)
        result = Add(*constants)
        return None if cancels or result == 0 else result

    def ratio(self, first: Polynomial, second: Polynomial) -> Expr | None:
        """`first / second` if that is a constant, or else None."""
        if first.keys() != second.keys():
            return None
        pivot = next((m for m in second if self.sign(second[m])), next(iter(second)))
        scales = self.perturbed(first[pivot]), self.perturbed(second[pivot])
        for monomial, coefficient in first.items():
            other = self.perturbed(second[monomial])
            if not _are_close(self.perturbed(coefficient) * scales[1], other * scales[0]):
                return None
        return divide(first[pivot], second[pivot])

    def collect(self, terms: Iterable[Term]) -> Polynomial:
        """Add up like terms, leaving out those that cancel."""
        like: dict[Monomial, list[Expr]] = {}
        for coefficient, monomial in terms:
            like.setdefault(monomial, []).append(coefficient)
        if len(like) > MOST_TERMS:
            raise NoMatchError(f"multiplied out, it has more than {MOST_TERMS} terms")
        totals = {monomial: self.total(parts) for monomial, parts in like.items()}
        return {monomial: total for monomial, total in totals.items() if total is not None}

    def product(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if len(first) * len(second) > MOST_PRODUCTS:
            raise NoMatchError(f"multiplied out, it has more than {MOST_TERMS} terms")
        return self.collect(
            (a * b, times(m, n)) for m, a in first.items() for n, b in second.items()
        )

    def power_of(self, polynomial: Polynomial, exponent: int) -> Polynomial:
        return reduce(self.product, [polynomial] * exponent, {(): ONE})

    def expand(self, polynomial: Polynomial, opens: Callable[[int, int], bool]) -> Polynomial:
        """Multiply out each whole power of a sum for which `opens(atom, exponent)` holds."""
        terms: list[Term] = []
        for monomial, coefficient in polynomial.items():
            opened = tuple(
                (atom, degree)
                for atom, degree in monomial
                if atom in self.sums and degree > 0 and degree % 1 == 0 and opens(atom, int(degree))
            )
            part = {times(monomial, opened, -1): coefficient}
            for atom, degree in opened:
                part = self.product(part, self.power_of(self.sums[atom], int(degree)))
            terms.extend((c, m) for m, c in (self.expand(part, opens) if opened else part).items())
        return self.collect(terms)

    def formula(self, monomial: Monomial) -> Expr:
        return Mul(*(power(self.atoms[atom], number(float(degree))) for atom, degree in monomial))

    def is_signed(self, atom: int) -> bool:
        """Whether the atom's form allows a negative value."""
        return not self.scope.is_nonnegative(self.atoms[atom])

    def _as_unknown(self, node: Expr) -> Expr | None:
        """Give an id or a call random values. Scaling only the ids might not move a piecewise."""
        if not (node.is_Symbol or isinstance(node, Call)):
            return None
        name = node.name if node.is_Symbol else f"<{len(self._unknowns)}>"
        factors = self._random.uniform(0.8, 1.25, 2)
        self._unknowns[name] = (self.scope.initial(node) or 1.0) * factors
        return symbol(name)

    def _term(self, expression: Expr) -> Term:
        """Split an expression into a constant coefficient and a monomial of atoms."""
        if not self.scope.is_variable(expression):
            return self._put_values(expression), ()
        if expression.is_Mul:
            coefficients, monomials = zip(*map(self.term, expression.args), strict=True)
            return Mul(*coefficients), reduce(times, monomials)
        if expression.is_Pow and not self.scope.is_variable(expression.exp):
            return self._power(expression.base, self.scope.initial(expression.exp))
        if expression.is_Add and self.scope.can_regulate(expression):
            return self._sum(expression)
        return self.atom(expression)

    def _power(self, base: Expr, value: float) -> Term:
        """The term for `base^value`."""
        if not math.isfinite(value):
            names = listing(self.scope.variables_in(base))
            raise NoMatchError(f"the exponent of {names} is not a finite number")
        exponent = _exact_exponent(value)
        coefficient, monomial = self.term(base)
        signed = [degree for atom, degree in monomial if self.is_signed(atom)]
        # A root of a product is the product of the roots only if no factor is negative.
        if exponent % 1 and (self.sign(coefficient) < 0 or signed not in ([], [1])):
            coefficient, monomial = self.atom(base)
        raised = Mul(*(_factor_power(factor, value) for factor in Mul.make_args(coefficient)))
        if exponent % 1 and any(self.sign(f) < 0 for f in Mul.make_args(coefficient)):
            raised = power(coefficient, number(value))
        return raised, times((), monomial, exponent)

    def _sum(self, expression: Expr) -> Term:
        """The term for a sum. Sums that differ by a positive constant factor share one atom."""
        polynomial = self.collect(map(self.term, self._bracketed_terms(expression)))
        if len(polynomial) == 1:
            [(monomial, coefficient)] = polynomial.items()
            return coefficient, monomial
        similar = self._sums_by_support.setdefault(frozenset(polynomial), [])
        for atom in similar:
            ratio = self.ratio(polynomial, self.sums[atom])
            if ratio is not None and self.sign(ratio) == 1:
                return ratio, ((atom, 1),)
        term = self.atom(expression)
        if polynomial:
            similar.append(len(self.atoms) - 1)
            self.sums[len(self.atoms) - 1] = polynomial
        return term

    def _bracketed_terms(self, expression: Expr) -> list[Expr]:
        """A sum's terms, keeping `T - x` in `K + T - x` whole if the law has it elsewhere."""
        parts = list(expression.args)
        for difference in self._differences:
            if set(difference.args) < set(parts):
                parts = [part for part in parts if part not in difference.args] + [difference]
        return parts

    def atom(self, expression: Expr) -> Term:
        """The term that is the expression as one atom, which is numbered if it is new."""
        if expression not in self.atoms:
            self.atoms.append(expression)
        return ONE, ((self.atoms.index(expression), 1),)


def sign_of(value: float) -> int:
    return int(value > 0) - int(value < 0) if math.isfinite(value) else 2


def _factor_power(factor: Expr, exponent: float) -> Expr:
    """Raise a factor to a power, writing (K^-1)^n as K^-n so that it cancels against K^n."""
    if factor.is_Pow and factor.exp == -1:
        return power(factor.base, number(-exponent))
    return power(factor, number(exponent))


def _exact_exponent(value: float) -> Exponent:
    """The exponent as an integer or a fraction, so that 0.1 + 0.2 and 0.3 are equal."""
    if value % 1 == 0:
        return int(value)
    simple = Fraction(value).limit_denominator(10**6)
    return simple if math.isclose(simple, value, rel_tol=1e-15) else Fraction(value)


def _are_close(first: NDArray[np.float64], second: NDArray[np.float64]) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.all(np.abs(first / second - 1) <= ROUNDING))
