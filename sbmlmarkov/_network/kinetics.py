"""Recognising mass action.

The convention: `2 X -> Y` with constant `c` has the propensity `c X (X - 1)`, with no 1/2.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from sympy import Expr, Mul

from .expressions import dependence_on
from .network import Network, Reaction
from .operators import ONE, ZERO, call, symbol
from .values import varying_ids


@dataclass(frozen=True, slots=True)
class MassAction:
    """A propensity that is `constant` times the falling factorials of the listed reactants."""

    constant: Expr
    order: int

    @property
    def is_elementary(self) -> bool:
        return self.order <= 2


def mass_action_reader(network: Network) -> Callable[[Reaction], MassAction | None]:
    """A function that gives a reaction's mass-action form, or None if its law is general."""
    varies = dependence_on(varying_ids(network))

    def read(reaction: Reaction) -> MassAction | None:
        orders: dict[str, int] = {}
        for reactant in reaction.reactants:
            if not (reactant.stoichiometry.is_Integer and reactant.stoichiometry > 0):
                return None
            orders[reactant.species] = orders.get(reactant.species, 0) + int(reactant.stoichiometry)
        order = sum(orders.values())
        if reaction.jump_rate == 0:
            return MassAction(reaction.jump_rate, order)
        factors = Mul.make_args(reaction.jump_rate)
        if order > len(factors):
            return None
        wanted = {factor for name, n in orders.items() for factor in falling_factors(name, n)}
        rest = [factor for factor in factors if factor not in wanted]
        if len(rest) + order != len(factors) or any(map(varies, rest)):
            return None
        return MassAction(Mul(*rest, evaluate=False), order)

    return read


def is_monomial(law: Expr, species: str) -> bool:
    """Whether the law reads the species only as a factor with a whole, positive power."""
    reads, count = dependence_on([species]), symbol(species)
    powers = (factor.as_base_exp() for factor in Mul.make_args(law) if reads(factor))
    return all(base == count and order.is_Integer and order > 0 for base, order in powers)


def falling_factors(species: str, order: int) -> list[Expr]:
    """The factors X, X - 1, ..., X - order + 1 of a falling factorial."""
    count = symbol(species)
    return [count - taken if taken else count for taken in range(order)]


def ramp(count: Expr, needed: Expr) -> Expr:
    """A formula that is 1 if count >= needed, 0 if count <= needed - 1, and linear between."""
    return call("min", ONE, call("max", ZERO, count - needed + 1))


def completes_falling_factorial(factor: Expr, factors: Collection[Expr]) -> Expr | None:
    """The X of a factor `X - j` that stands beside X, X - 1, ..., X - j + 1, or else None."""
    if not factor.is_Add:
        return None
    offset, count = factor.as_coeff_Add()
    if not (count.is_Symbol and offset.is_Integer and 0 < -offset < len(factors)):
        return None
    return count if all(f in factors for f in falling_factors(count.name, -offset)) else None


def general_laws(network: Network) -> dict[str, Expr]:
    """The laws that are not mass action of order 2 or less, by reaction or rate rule."""
    read = mass_action_reader(network)
    laws = {r.id: r.rate for r in network.reactions if not ((f := read(r)) and f.is_elementary)}
    return laws | {rule.variable: rule.expression for rule in network.rate_rules}
