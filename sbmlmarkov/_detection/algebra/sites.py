"""Reading the denominators of one law as independent site groups.

A group is a polynomial with one term for each state: the monomial says what is bound, and the term
is the state's weight. `1 + a x + b y + a b x y` gives the two groups `1 + a x` and `1 + b y`,
whereas in `1 + a x + b y` the regulators compete within one group of three states.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations

from sympy import Add, Expr, Mul

from ..._network.expressions import identifiers
from ..._network.operators import ONE, call, divide, is_call, number, power
from ..._support.errors import listing
from ..regulation import Regulator, RegulatorKind, SiteGroup, Weight
from .polynomials import Algebra, Exponent, Monomial, Polynomial, atoms_of, degree_of, times

MOST_IDENTICAL_SITES = 12
_MOST_ATOMS_IN_A_FACTOR = 4
_MOST_ATOMS_TO_FACTOR = 14


@dataclass(frozen=True, slots=True)
class Denominator:
    """A sum, factorised as coefficient * monomial * the product of the site groups."""

    coefficient: Expr
    monomial: Monomial
    groups: tuple[int, ...]


class Sites:
    """The site groups found so far in one law. Others refer to them by index in `groups`."""

    def __init__(self, algebra: Algebra, *, drops_zeros: bool = False) -> None:
        """With `drops_zeros`, a term of a denominator whose constant is 0 gives no state."""
        self.algebra = algebra
        self._drops_zeros = drops_zeros
        self.groups: list[Polynomial] = []
        self.obstacles: list[str] = []  # why a sum is not a denominator of a partition function
        self.denominator = cache(self._factorise)

    def two_state_group(self, group: int, exponent: Exponent, state: Monomial) -> tuple[Expr, int]:
        """Read `group^exponent` as two states: `state^exponent`, and all the rest lumped together.

        This serves a fractional or high exponent. Returns a constant factor and the new group.
        """
        algebra, weights, n = self.algebra, self.groups[group], number(float(exponent))
        whole = Add(*(value * algebra.formula(monomial) for monomial, value in weights.items()))
        coefficient, chosen = power(weights[state], n), times((), state, exponent)
        _, others = algebra.atom(power(whole, n) - coefficient * algebra.formula(chosen))
        polynomial = self.sort_states({chosen: coefficient, others: ONE})
        return next(iter(polynomial.values())), self._group_index(polynomial)

    def sort_states(self, polynomial: Polynomial) -> Polynomial:
        """Order the states by how much is bound and then by name, however the law was written."""
        return {state: polynomial[state] for state in sorted(polynomial, key=self._state_key)}

    def sort_key(self, group: int) -> tuple[list[str], int]:
        return sorted(map(self._name, atoms_of(self.groups[group]))), group

    def site_group(self, group: Polynomial) -> SiteGroup:
        """The record of a group, with regulators in place of atoms."""
        return SiteGroup(tuple(Weight(group[state], self._regulators(state)) for state in group))

    def _state_key(self, monomial: Monomial) -> tuple[Exponent, list[tuple[str, Exponent]]]:
        return degree_of(monomial), sorted((self._name(atom), -n) for atom, n in monomial)

    def _factorise(self, atom: int) -> Denominator | None:
        """Factorise the sum that an atom stands for. None if it is no partition function."""
        content, polynomial = self._primitive(self.algebra.sums[atom])
        if len(polynomial) < 2:
            return None
        polynomial = self.sort_states(polynomial)
        if obstacle := self._obstacle(polynomial):
            self.obstacles.append(obstacle)
            return None
        if not self._is_regulated(polynomial):
            return None
        factors = self._factors(polynomial)
        if not all(map(self._is_regulated, factors)):
            factors = [polynomial]
        scale = next(iter(polynomial.values()))
        return Denominator(scale, content, tuple(map(self._group_index, factors)))

    def _primitive(self, polynomial: Polynomial) -> tuple[Monomial, Polynomial]:
        """Split a sum into the monomial that its terms share and the rest, multiplied out."""
        content: Monomial = ()
        while True:
            if self._drops_zeros:
                polynomial = self._without_zeros(polynomial)
            shared = self._common_factor(polynomial)
            content = times(content, shared)
            cleared = {times(m, shared, -1): c for m, c in polynomial.items()}
            opened = self.algebra.expand(cleared, self._should_expand)
            if len(opened) < 2 or (not shared and opened.keys() == polynomial.keys()):
                return content, opened
            polynomial = opened

    def _without_zeros(self, polynomial: Polynomial) -> Polynomial:
        """Drop the terms whose coefficient is 0, noting that the reading rests on those values."""
        algebra = self.algebra
        zeros = [c for c in polynomial.values() if algebra.sign(c) == 0]
        algebra.fixed_ids.update(algebra.scope.zeros_in(*zeros) or identifiers(*zeros))
        return {monomial: c for monomial, c in polynomial.items() if c not in zeros}

    def _common_factor(self, polynomial: Polynomial) -> Monomial:
        """The monomial with each atom's lowest power. Dividing by it also clears fractions."""
        shared = []
        for atom in atoms_of(polynomial):
            degrees = [dict(monomial).get(atom, 0) for monomial in polynomial]
            least = min(degrees)
            # The divisor of a nested Hill term, or a volume, is part of the regulator.
            nested = atom in self.algebra.sums and least != -1
            if least < 0 and max(degrees) >= 0 and (nested or not self._can_regulate(atom)):
                continue
            if least:
                shared.append((atom, least))
        return tuple(shared)

    def _should_expand(self, atom: int, exponent: int) -> bool:
        """Whether to multiply out an inner sum: `(1 + a x)^2` is, but a pool `(x + y)^2` is not."""
        terms = self.algebra.sums[atom]
        if self.algebra.is_signed(atom):
            return False
        is_binding_polynomial = () in terms and all(d > 0 for m in terms for _, d in m)
        return exponent == 1 or (is_binding_polynomial and exponent <= MOST_IDENTICAL_SITES)

    def _obstacle(self, polynomial: Polynomial) -> str:
        """A clause that says why the terms cannot be the weights of states; empty if they can."""
        algebra = self.algebra
        first, *others = map(algebra.sign, polynomial.values())
        regulators = listing(dict.fromkeys(map(self._name, atoms_of(polynomial))))
        if 2 in (first, *others):
            remedy = algebra.remedy(c for c in polynomial.values() if algebra.sign(c) == 2)
            return f"a constant in its denominator is not a finite number{remedy}"
        if first == 0 or not any(others):
            remedy = algebra.remedy(c for c in polynomial.values() if algebra.sign(c) == 0)
            return (
                f"a constant in its denominator is zero, so it does not saturate in {regulators}"
                f"{remedy}"
            )
        if -first in others:
            return (
                f"its denominator in {regulators} has a negative term, which no state of a "
                "promoter can have"
            )
        for monomial in polynomial:
            for atom, degree in monomial:
                if degree % 2 and algebra.scope.initial(algebra.atoms[atom]) < 0:
                    return f"its regulator {self._name(atom)} is negative at the start"
        return ""

    def _factors(self, polynomial: Polynomial) -> list[Polynomial]:
        """Split a polynomial into factors with no atom in common, each up to a constant.

        Subsets of the atoms are tried in turn, which limits this to about a dozen atoms.
        """
        atoms = atoms_of(polynomial)
        if len(polynomial) < 4 or len(atoms) > _MOST_ATOMS_TO_FACTOR:
            return [polynomial]
        for size in range(1, min(len(atoms) // 2, _MOST_ATOMS_IN_A_FACTOR) + 1):
            for chosen in combinations(atoms, size):
                rows: dict[Monomial, Polynomial] = {}
                for monomial, coefficient in polynomial.items():
                    inside = tuple(item for item in monomial if item[0] in chosen)
                    outside = tuple(item for item in monomial if item[0] not in chosen)
                    rows.setdefault(inside, {})[outside] = coefficient
                first, *others = rows.values()
                if all(self.algebra.ratio(row, first) is not None for row in others):
                    pivot = next(iter(first))
                    column = {inside: row[pivot] for inside, row in rows.items()}
                    return [column, *self._factors(first)]
        return [polynomial]

    def _group_index(self, factor: Polynomial) -> int:
        """Scale a factor so that its first weight is 1, and find it in `groups` or add it."""
        first = next(iter(factor))
        group = {monomial: divide(value, factor[first]) for monomial, value in factor.items()}
        group[first] = ONE
        for index, known in enumerate(self.groups):
            if known.keys() == group.keys() and all(
                self.algebra.equal(known[monomial], group[monomial]) for monomial in group
            ):
                return index
        self.groups.append(group)
        return len(self.groups) - 1

    def _is_regulated(self, factor: Polynomial) -> bool:
        return any(map(self._can_regulate, atoms_of(factor)))

    def _can_regulate(self, atom: int) -> bool:
        scope, expression = self.algebra.scope, self.algebra.atoms[atom]
        return scope.can_regulate(expression) and not scope.is_exponential_in_time(expression)

    def _name(self, atom: int) -> str:
        """The ids of the variables in an atom, joined by "+", for sorting and for messages."""
        return "+".join(self.algebra.scope.variables_in(self.algebra.atoms[atom]))

    def _regulators(self, state: Monomial) -> tuple[tuple[Regulator, float], ...]:
        """A state's regulators and their exponents. A ratio such as x / y is one regulator."""
        algebra = self.algebra
        if any(degree < 0 for _, degree in state):
            positive = [degree for _, degree in state if degree > 0]
            exponent = min(positive or [-degree for _, degree in state])
            if any(algebra.is_signed(atom) and degree % exponent for atom, degree in state):
                exponent = 1
            root = tuple((atom, Fraction(degree) / exponent) for atom, degree in state)
            return (self._regulator(algebra.formula(root), RegulatorKind.OPAQUE, exponent),)
        by_name = sorted(state, key=lambda item: self._name(item[0]))
        return tuple(
            self._regulator(algebra.atoms[atom], self._kind(atom), degree)
            for atom, degree in by_name
        )

    def _regulator(
        self, expression: Expr, kind: RegulatorKind, exponent: Exponent
    ) -> tuple[Regulator, float]:
        """A regulator and its exponent. A signed formula under an even power is put in abs()."""
        scope = self.algebra.scope
        is_plain = expression.is_Symbol and scope.initial(expression) >= 0
        if exponent % 2 == 0 and not (is_plain or scope.is_nonnegative(expression)):
            expression, kind = call("abs", expression), RegulatorKind.OPAQUE
        ids = [name for name in scope.variables_in(expression) if name in scope.network.quantities]
        is_signed = not scope.is_nonnegative(expression)
        return Regulator(expression, kind, tuple(ids), is_signed), float(exponent)

    def _kind(self, atom: int) -> RegulatorKind:
        expression = self.algebra.atoms[atom]
        if expression.is_Symbol and expression.name in self.algebra.scope.network.species_by_id:
            return RegulatorKind.SPECIES
        if is_call(expression, "delay") or (expression.is_Symbol and self._can_regulate(atom)):
            return RegulatorKind.SIGNAL
        if is_call(expression, "exp"):
            return RegulatorKind.EXPONENTIAL
        if expression.is_Add and all(map(self._is_pooled, expression.args)):
            return RegulatorKind.POOL
        return RegulatorKind.OPAQUE

    def _is_pooled(self, part: Expr) -> bool:
        """Whether a term of a sum is a positive constant times one species."""
        scope = self.algebra.scope
        variable = list(filter(scope.is_variable, Mul.make_args(part)))
        if len(variable) != 1 or not variable[0].is_Symbol:
            return False
        coefficient = ONE if part.is_Symbol else self.algebra.term(part)[0]
        is_species = variable[0].name in scope.network.species_by_id
        return is_species and self.algebra.sign(coefficient) == 1
