"""Finding activities, by giving each term of a summand's numerator to a state of its denominator.

In `(b + V x^2) / (K^2 + x^2)` the states have the weights 1 and x^2 / K^2. The term b goes to the
first, whose activity is then b / K^2, and `V x^2` goes to the second, whose activity is V.
"""

from collections import Counter
from dataclasses import dataclass
from functools import reduce
from itertools import product
from math import prod

from sympy import Expr, Mul

from ..._network.expressions import nodes
from ..._network.operators import ONE, ZERO, divide, number, power
from ..scope import NoMatchError
from .polynomials import Algebra, Monomial, Polynomial, atoms_of, degree_of, divides, times
from .sites import MOST_IDENTICAL_SITES, Sites

MOST_JOINT_STATES = 4096
_NO_STATE = "its numerator has a term that is in none of its states"

Weights = dict[int, Polynomial]  # by index in `Sites.groups`: the weight of each of its states


@dataclass(frozen=True, slots=True)
class StateTerm:
    """One term of a numerator, as prefactor * activity * the probability of a joint state."""

    prefactor: Monomial
    states: tuple[Monomial, ...]  # one for each group of the quotient
    activity: Expr


@dataclass(frozen=True, slots=True, eq=False)
class Quotient:
    """A summand, as its state terms plus any decay that was written over the same denominator."""

    expression: Expr
    groups: tuple[int, ...]
    terms: tuple[StateTerm, ...]
    is_negative: bool  # some term is negative
    vanishes_with_product: bool  # each term has a product of the law as a factor, as decay does
    decay: Expr = ZERO


def read_quotients(
    parts: list[Expr], sites: Sites, products: frozenset[Expr]
) -> tuple[list[Quotient], Weights]:
    """Read each summand as a quotient, and return also the weights of the groups that they use.

    A group that divides a summand n times is multiplied out as n identical sites. Where a numerator
    fits no state of a group, it is read again with that denominator as part of the prefactor.
    """
    algebra = sites.algebra
    refused: list[set[int]] = [set() for _ in parts]
    while True:
        fractions = [_factor(part, sites, out) for part, out in zip(parts, refused, strict=True)]
        most: Counter[int] = Counter()
        for _, counts in fractions:
            most |= counts
        weights = {
            group: sites.sort_states(algebra.power_of(sites.groups[group], most[group]))
            for group in sorted(most)
        }
        quotients = []
        for part, (numerator, counts), out in zip(parts, fractions, refused, strict=True):
            for group, count in counts.items():
                missing = algebra.power_of(sites.groups[group], most[group] - count)
                numerator = algebra.product(numerator, missing)
            own = {group: weights[group] for group in sorted(counts)}
            try:
                quotients.append(_quotient(part, numerator, own, algebra, products))
            except _NoStateError as error:
                sites.obstacles.append(_NO_STATE)
                if error.group in out:
                    raise NoMatchError(_NO_STATE) from None
                out.add(error.group)
        if len(quotients) == len(parts):
            return quotients, weights


class _NoStateError(Exception):
    """A term of a numerator fits no state of the group."""

    def __init__(self, group: int) -> None:
        self.group = group


def _factor(part: Expr, sites: Sites, refused: set[int]) -> tuple[Polynomial, Counter[int]]:
    """A summand's numerator, and how many times each site group divides it, unless `refused`."""
    algebra = sites.algebra
    coefficient, monomial = algebra.term(part)
    counts: Counter[int] = Counter()
    inputs: set[int] = set()
    # A sum comes after the sums inside it, so this takes the outer one of a nested pair first.
    for atom in reversed(algebra.sums):
        count = -dict(monomial).get(atom, 0)
        denominator = sites.denominator(atom) if count > 0 and atom not in inputs else None
        if denominator is None or refused.intersection(denominator.groups):
            continue
        coefficient *= power(denominator.coefficient, number(-float(count)))
        monomial = times(times(monomial, ((atom, count),)), denominator.monomial, -count)
        for group in denominator.groups:
            inputs.update(atoms_of(sites.groups[group]))
            if count % 1 == 0 and count <= MOST_IDENTICAL_SITES:
                counts[group] += int(count)
                continue
            states = [s for s in sites.groups[group] if divides(times((), s, count), monomial)]
            if not states:
                raise NoMatchError(_NO_STATE)
            scale, pair = sites.two_state_group(group, count, max(states, key=degree_of))
            coefficient = divide(coefficient, scale)
            counts[pair] += 1
    return {monomial: coefficient}, counts


def _quotient(
    part: Expr, numerator: Polynomial, groups: Weights, algebra: Algebra, products: frozenset[Expr]
) -> Quotient:
    """Multiply out the numerator of the summand `part`, and give each term to a joint state."""
    if prod(map(len, groups.values())) > MOST_JOINT_STATES:
        raise NoMatchError(f"it has more than {MOST_JOINT_STATES} states")
    regulators = set(atoms_of(state for group in groups.values() for state in group))

    def holds_regulator(atom: int) -> bool:
        return atom in regulators or any(map(holds_regulator, atoms_of(algebra.sums.get(atom, ()))))

    def opens(atom: int, exponent: int) -> bool:
        return atom not in regulators and exponent <= MOST_IDENTICAL_SITES and holds_regulator(atom)

    def has_product(monomial: Monomial) -> bool:
        return any(algebra.atoms[atom] in products and degree > 0 for atom, degree in monomial)

    terms, decay = algebra.expand(numerator, opens), ZERO
    losses = {m: c for m, c in terms.items() if algebra.is_negative(c)}
    if 0 < len(losses) < len(terms):
        is_decay = all(map(has_product, losses))
        found = _cancel_denominator(losses, groups, algebra) if is_decay else None
        if found is None:
            terms = algebra.expand(numerator, lambda a, e: opens(a, e) and not algebra.is_signed(a))
        else:
            terms, decay = {m: c for m, c in terms.items() if m not in losses}, found
    return Quotient(
        expression=part,
        groups=tuple(groups),
        terms=tuple(_state_term(c, m, groups, algebra) for m, c in terms.items()),
        is_negative=any(map(algebra.is_negative, terms.values())),
        vanishes_with_product=all(map(has_product, terms)),
        decay=decay,
    )


def _cancel_denominator(terms: Polynomial, groups: Weights, algebra: Algebra) -> Expr | None:
    """The terms divided by the product of the groups, if that leaves one term, or else None."""
    denominator: Polynomial = reduce(algebra.product, groups.values(), {(): ONE})
    lowest = min(terms, key=degree_of)
    ratio = algebra.ratio({times(m, lowest, -1): c for m, c in terms.items()}, denominator)
    return None if ratio is None else ratio * algebra.formula(lowest)


def _state_term(
    coefficient: Expr, monomial: Monomial, groups: Weights, algebra: Algebra
) -> StateTerm:
    """Give a term of the numerator to the largest joint state that divides it."""
    options = []
    for index, group in groups.items():
        options.append([state for state in group if divides(state, monomial)])
        if not options[-1]:
            raise _NoStateError(index)
    leftovers: dict[tuple[Monomial, ...], Monomial] = {}
    for states in product(*options):
        leftover = monomial
        for state in states:
            if not divides(state, leftover):
                break
            leftover = times(leftover, state, -1)
        else:
            leftovers[states] = leftover
    if not leftovers:
        raise _NoStateError(max(groups))

    least = min(map(degree_of, leftovers.values()))
    terms = []
    for states, leftover in leftovers.items():
        if degree_of(leftover) == least:
            weight = Mul(*(g[state] for g, state in zip(groups.values(), states, strict=True)))
            terms.append(StateTerm(leftover, states, divide(coefficient, weight)))
    # Where two groups bind the same regulator, the author's reading is the one whose K cancels.
    return min(terms, key=lambda term: sum(1 for _ in nodes(term.activity)))
