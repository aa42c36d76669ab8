"""Pairs that share species, with the totals that they conserve and their equilibrium."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Expr, Mul

from ..._network.expressions import identifiers
from ..._network.operators import ONE, divide, number, symbol
from .binding import Binding, at_least_zero, binding_of
from .pairs import Pair, species_of

MOST_PAIRS = 12  # in a group, whose formulas grow with the square of this
# Added to divisors, so that a constant of 0 gives the limit. The affinity is later squared.
_LEAST_WEIGHT, _LEAST_RELEASE = number(1e-200), number(1e-60)


class IrreducibleError(Exception):
    """No equilibrium of these pairs is known. The message is a clause that says why."""


@dataclass(frozen=True)
class Forms:
    """Species that first-order pairs turn into each other. Each molecule moves on its own."""

    weights: Mapping[str, Expr]  # in proportion to the time that it spends as each species

    @property
    def first(self) -> str:
        return next(iter(self.weights))

    @cached_property
    def count(self) -> Expr:
        return Add(*map(symbol, self.weights))

    def share(self, name: str) -> Expr:
        if len(self.weights) == 1:
            return ONE
        return divide(self.weights[name], Add(*self.weights.values(), _LEAST_WEIGHT))


@dataclass(frozen=True)
class Group:
    """Linked pairs, of which at most one is a binding."""

    pairs: tuple[Pair, ...]
    closing: tuple[Pair, ...]  # those that close a cycle, and that the weights take to be balanced
    free: tuple[Forms, ...]  # one for each conserved total
    bound: Forms | None  # the complex
    affinity: Expr  # of the binding, between whole sets of forms

    @cached_property
    def forms_of(self) -> dict[str, Forms]:
        every = (*self.free, self.bound) if self.bound else self.free
        return {name: forms for forms in every for name in forms.weights}

    @property
    def tree(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair not in self.closing]

    @property
    def reactions(self) -> list[str]:
        return [name for pair in self.pairs for name in pair.reactions]

    @cached_property
    def inputs(self) -> list[str]:
        """The ids that the pairs' constants read."""
        return identifiers(*(c for pair in self.pairs for c in (pair.forward, pair.backward)))

    @cached_property
    def totals(self) -> tuple[Expr, ...]:
        return tuple(
            Add(*(self.content(name)[place] * symbol(name) for name in self.forms_of))
            for place in range(len(self.free))
        )

    def content(self, name: str) -> tuple[int, ...]:
        """What one molecule of a species adds to each total."""
        if (own := self.forms_of[name]) is self.bound:
            return (2,) if len(self.free) == 1 else (1, 1)
        return tuple(int(forms is own) for forms in self.free)

    def binding(self, taken: Sequence[int] = (0, 0)) -> Binding:
        return binding_of(self._totals_less(taken), self.affinity)

    def moment(self, molecules: Iterable[str]) -> Expr:
        """The mean, given the totals, of the ways to pick these molecules one after another.

        Each is picked from the equilibrium of what the earlier ones have left.
        """
        taken, factors = [0] * len(self.free), []
        for name in molecules:
            forms = self.forms_of[name]
            if self.bound is None:
                (mean,) = self._totals_less(taken)
            else:
                free, bound = self._means(tuple(taken))
                mean = bound if forms is self.bound else free[self.free.index(forms)]
            factors += [forms.share(name), mean]
            taken = [old + new for old, new in zip(taken, self.content(name), strict=True)]
        return Mul(*factors)

    def _totals_less(self, taken: Sequence[int]) -> tuple[Expr, ...]:
        parts = zip(self.totals, taken, strict=False)
        return tuple(at_least_zero(total - count) if count else total for total, count in parts)

    def _means(self, taken: tuple[int, ...]) -> tuple[tuple[Expr, ...], Expr]:
        if taken not in self._known_means:
            self._known_means[taken] = self.binding(taken).means()
        return self._known_means[taken]

    @cached_property
    def _known_means(self) -> dict[tuple[int, ...], tuple[tuple[Expr, ...], Expr]]:
        return {}


def linked(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """The pairs in sets that share no species, each in the order given."""
    from scipy.cluster.hierarchy import DisjointSet

    joined = DisjointSet(species_of(pairs))
    for pair in pairs:
        for name in pair.left:
            joined.merge(name, pair.right)
    sets: dict[str, list[Pair]] = {}
    for pair in pairs:
        sets.setdefault(joined[pair.right], []).append(pair)
    return list(sets.values())


def group_of(pairs: Sequence[Pair]) -> Group:
    """The group of some linked pairs. Raises `IrreducibleError` if they form none."""
    bindings = [pair for pair in pairs if pair.is_binding]
    if len(bindings) > 1:
        raise IrreducibleError("it shares a species with another fast binding")
    if len(pairs) > MOST_PAIRS:
        raise IrreducibleError(f"over {MOST_PAIRS} fast pairs are linked")
    moves, closing = [pair for pair in pairs if not pair.is_binding], list[Pair]()
    weights = {name: {name: ONE} for name in species_of(pairs)}
    for pair in moves:
        origin, target = pair.left[0], pair.right
        near, far = weights[origin], weights[target]
        if near is far:
            closing.append(pair)
            continue
        # Products in place of ratios stay finite where a constant is 0.
        joined = {name: weight * far[target] * pair.backward for name, weight in near.items()}
        joined |= {name: weight * near[origin] * pair.forward for name, weight in far.items()}
        weights |= dict.fromkeys(joined, joined)
    forms = {name: Forms(own) for name, own in weights.items()}
    if not bindings:
        group = Group(tuple(pairs), tuple(closing), (forms[moves[0].right],), None, ONE)
    else:
        (binding,) = bindings
        bound = forms[binding.right]
        free = {forms[name].first: forms[name] for name in binding.left}
        if bound.first in free:
            raise IrreducibleError("its complex turns into one of its own parts")
        capture = binding.forward * Mul(*(forms[name].share(name) for name in binding.left))
        release = binding.backward * bound.share(binding.right) + _LEAST_RELEASE
        group = Group(
            tuple(pairs), tuple(closing), tuple(free.values()), bound, divide(capture, release)
        )
    if own := [name for name in group.inputs if name in weights]:
        raise IrreducibleError(f"a rate constant reads {own[0]}, which is itself fast")
    return group
