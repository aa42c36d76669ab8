"""Finding the mass-action reactions that undo each other."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from sympy import Add, Expr, Mul

from ..._network.expressions import dependence_on, has_delay
from ..._network.kinetics import falling_factors
from ..._network.network import Network, Reaction
from ..._network.values import rule_inliner, varying_ids

Side = tuple[str, ...]  # species, each as often as a firing takes it


@dataclass(frozen=True)
class Pair:
    """`A <-> B`, `A + B <-> C` or `2 A <-> C`. Its constants may read anything but its species."""

    left: Side
    right: str
    forward: Expr  # the constant, summed over the reactions that run this way
    backward: Expr
    reactions: tuple[str, ...]

    @property
    def is_binding(self) -> bool:
        return len(self.left) == 2

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.left, self.right)))

    def __str__(self) -> str:
        is_dimer = self.is_binding and self.left[0] == self.left[1]
        return f"{f'2 {self.left[0]}' if is_dimer else ' + '.join(self.left)} <-> {self.right}"


def find_pairs(network: Network, among: Collection[str]) -> list[Pair]:
    """The pairs that the reactions named in `among` form, in the network's order."""
    inline = rule_inliner(network, varying_ids(network))
    constants: dict[tuple[Side, Side], dict[str, Expr]] = {}
    for reaction in (r for r in network.reactions if r.id in among):
        if sides := _sides(network, reaction):
            constant = _constant_of(inline(reaction.jump_rate), *sides)
            if constant is not None:
                constants.setdefault(sides, {})[reaction.id] = constant
    pairs = []
    for (left, right), forward in constants.items():
        backward = constants.get((right, left))
        if backward and (len(left), right) > (len(right), left):
            sums = Add(*forward.values()), Add(*backward.values())
            pairs.append(Pair(left, right[0], *sums, (*forward, *backward)))
    return pairs


def species_of(pairs: Iterable[Pair]) -> list[str]:
    return list(dict.fromkeys(name for pair in pairs for name in pair.species))


def _sides(network: Network, reaction: Reaction) -> tuple[Side, Side] | None:
    """What a firing takes and what it makes, if it could be one direction of a pair."""
    changes = network.changes(reaction)
    if not all(by.is_Integer and network.species_by_id[n].is_amount for n, by in changes.items()):
        return None
    if sum(map(abs, changes.values())) > 3:
        return None
    taken, made = (
        tuple(name for name in sorted(changes) for _ in range(sign * changes[name]))
        for sign in (-1, 1)
    )
    return (taken, made) if taken and made else None


def _constant_of(law: Expr, taken: Side, made: Side) -> Expr | None:
    """The law without the falling factorials of what it takes, or None if it is no such product."""
    wanted = {factor for name in taken for factor in falling_factors(name, taken.count(name))}
    factors = Mul.make_args(law)
    rest = [factor for factor in factors if factor not in wanted]
    if len(rest) + len(taken) != len(factors) or any(map(dependence_on((*taken, *made)), rest)):
        return None
    return None if has_delay(*rest) else Mul(*rest)
