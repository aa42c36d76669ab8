"""The network of the slow scale, in which every law reads only what the fast pairs conserve."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import groupby

from sympy import Add, Expr, Integer, Mul

from ..._network.expressions import dependence_on, rewriter
from ..._network.network import Network, Participant, Reaction
from ..._network.operators import ZERO
from ..._network.values import rule_inliner, varying_ids
from .groups import Group, group_of, linked
from .pairs import find_pairs
from .polynomials import polynomial_reader


def held_groups(network: Network, held: Collection[str]) -> list[Group]:
    """The groups that the reactions named in `held` form."""
    return [group_of(pairs) for pairs in linked(find_pairs(network, held))] if held else []


def with_pairs_held(network: Network, held: Collection[str]) -> Network:
    """The network in which the pairs of the `held` reactions are always at equilibrium.

    The other reactions change one species for each total, and the rest keep their first counts. So
    only the totals have a meaning in a run's state, until `draws` splits them again.
    """
    if not (groups := held_groups(network, held)):
        return network
    owners = {name: group for group in groups for name in group.forms_of}
    inline, reads = rule_inliner(network, varying_ids(network)), dependence_on(owners.keys())
    expectation = _expectation(owners)

    def averaged(law: Expr) -> Expr:
        return expectation(inlined) if reads(inlined := inline(law)) else law

    # One reaction of each pair stays, and never fires. Its species are thereby still counts whose
    # first values are rounded together, as they are for `ssa`.
    idle = {pair.reactions[0] for group in groups for pair in group.pairs}
    reactions = []
    for reaction in network.reactions:
        if reaction.id in idle:
            reactions.append(replace(reaction, rate=ZERO, propensity=None))
        elif reaction.id not in held:
            law = None if reaction.propensity is None else averaged(reaction.propensity)
            slow = replace(reaction, rate=averaged(reaction.rate), propensity=law)
            reactions.append(_on_totals(slow, owners))
    rules = (replace(rule, expression=averaged(rule.expression)) for rule in network.rate_rules)
    return replace(network, reactions=tuple(reactions), rate_rules=tuple(rules))


def _expectation(owners: Mapping[str, Group]) -> Callable[[Expr], Expr]:
    """A function that gives a law's mean. What is no polynomial is taken at the mean counts."""
    read = polynomial_reader(owners.keys())
    at_means = rewriter(
        lambda n: owners[n.name].moment([n.name]) if n.is_Symbol and n.name in owners else None
    )

    def group_name(name: str) -> str:
        return owners[name].free[0].first

    def moment(molecules: tuple[str, ...]) -> Expr:
        # Given their totals, the groups are independent.
        by_group = groupby(sorted(molecules, key=group_name), group_name)
        return Mul(*(owners[first].moment(own) for first, own in by_group))

    return lambda law: Add(*(at_means(c) * moment(key) for key, c in read(law).items()))


def _on_totals(reaction: Reaction, owners: Mapping[str, Group]) -> Reaction:
    """The reaction with each change of a fast species made to the first species of its totals."""
    if not any(part.species in owners for part in (*reaction.reactants, *reaction.products)):
        return reaction
    changes: dict[str, int] = {}
    for name, by in reaction.net_stoichiometry().items():
        if group := owners.get(name):
            for forms, content in zip(group.free, group.content(name), strict=True):
                changes[forms.first] = changes.get(forms.first, 0) + content * int(by)

    def side(listed: tuple[Participant, ...], sign: int) -> tuple[Participant, ...]:
        totals = (Participant(n, Integer(sign * by)) for n, by in changes.items() if sign * by > 0)
        return (*(part for part in listed if part.species not in owners), *totals)

    return replace(
        reaction, reactants=side(reaction.reactants, -1), products=side(reaction.products, 1)
    )
