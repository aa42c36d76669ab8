"""What reactions do to whole molecules."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import accumulate, pairwise

from sympy import Expr, Rational

from .expressions import children
from .network import Network, Participant, Reaction
from .operators import ONE, ZERO, call, is_call, is_condition, number


def jumping_species(network: Network) -> list[str]:
    """The species that some reaction changes."""
    return list(dict.fromkeys(name for r in network.reactions for name in network.changes(r)))


def pools(firings: Iterable[Mapping[str, Expr]]) -> list[list[str]]:
    """Group the species that turn into each other. Each firing is its changes by species."""
    from scipy.cluster.hierarchy import DisjointSet

    linked = DisjointSet()
    for changes in firings:
        uses_up = any(change.could_extract_minus_sign() for change in changes.values())
        for name in changes:
            linked.add(name)
            linked.merge(name, next(iter(changes)) if uses_up else name)
    return [sorted(pool) for pool in linked.subsets()]


def is_whole(formula: Expr, is_known: Callable[[Expr], bool] = lambda node: False) -> bool:
    """Whether a formula's form makes it a whole number, given the parts that `is_known` accepts."""
    if is_known(formula):
        return True
    if formula.is_Add or formula.is_Mul or is_call(formula, "min", "max", "abs", "rem"):
        return all(is_whole(part, is_known) for part in children(formula))
    if is_call(formula, "piecewise"):
        return all(is_whole(value, is_known) for value in formula.operands[::2])
    is_step = is_call(formula, "floor", "ceil", "quotient") or is_condition(formula)
    return bool(formula.is_Integer) or is_step


def whole_firings(network: Network, reaction: Reaction) -> list[Reaction]:
    """Split a reaction with fractional changes into whole ones with the same id and mean effect.

    `-> 2.5 M` makes 2 or 3, each at half the rate. This is the systematic rounding of
    `_runtime.rounding`, with a reaction for each range of the one draw. So `A -> 0.3 B + 0.7 C`
    makes either B or C, and `0.5 A -> 0.5 B` moves one molecule or none.
    """
    changes = network.changes(reaction)
    split = {name: _as_decimal(change) for name, change in changes.items() if not is_whole(change)}
    if not split:
        return [reaction]
    used = {name: -change for name, change in split.items() if change.could_extract_minus_sign()}
    made = {name: change for name, change in split.items() if name not in used}
    totals = [*accumulate(used.values()), *accumulate(made.values())]
    fractions = [f for f in dict.fromkeys(map(_fractional_part, totals)) if f != 0]

    def side(
        listed: tuple[Participant, ...], amounts: dict[str, Expr], draw: Expr
    ) -> tuple[Participant, ...]:
        sums = [ZERO, *(_round_by_draw(total, draw) for total in accumulate(amounts.values()))]
        counts = zip(amounts, (after - before for before, after in pairwise(sums)), strict=True)
        kept = (part for part in listed if part.species not in split)
        return (*kept, *(Participant(name, count) for name, count in counts if count != 0))

    firings, shares = [], []
    for place, draw in enumerate([ONE, *fractions]):
        below = (
            other * (call("leq" if index < place else "lt", other, draw) if place else ONE)
            for index, other in enumerate(fractions, start=1)
            if index != place
        )
        share = draw - _largest(list(below))
        share = number(float(share)) if share.is_Number else share
        firing = replace(
            reaction,
            reactants=side(reaction.reactants, used, draw),
            products=side(reaction.products, made, draw),
            rate=share * reaction.rate,
            propensity=None if reaction.propensity is None else share * reaction.propensity,
        )
        if network.changes(firing):
            firings.append(firing)
            shares.append(share)
    # Those that are left stand for the firings that would change nothing, too.
    return (
        firings if len(firings) > len(fractions) else [f.weighted(1 / sum(shares)) for f in firings]
    )


def _as_decimal(change: Expr) -> Expr:
    """A float as the exact decimal that was written, so that 0.3 and 0.7 add up to 1."""
    return Rational(repr(float(change))) if change.is_Float else change


def _fractional_part(total: Expr) -> Expr:
    return total - call("floor", total)


def _round_by_draw(total: Expr, draw: Expr) -> Expr:
    """Round up if `draw`, which is in (0, 1], is at most the fractional part, and else down."""
    fraction = _fractional_part(total)
    is_up = ONE if fraction == draw else ZERO if draw == 1 else call("leq", draw, fraction)
    return call("floor", total) + is_up


def _largest(values: list[Expr]) -> Expr:
    if all(value.is_Number for value in values):
        return max(values, default=ZERO)
    return call("max", *values) if len(values) > 1 else values[0]
