"""Making every reaction run one way."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from sympy import Expr, Mul

from ..._network.chains import transition_ids
from ..._network.expressions import identifiers
from ..._network.network import Label, Network, Reaction, claim_id
from ..._network.operators import ONE, ZERO, call
from ..._network.values import rule_inliner
from ..notes import notes_on
from .rate_rules import transfer_name
from .signs import ForwardReverse, Signs, split_by_sign


def split_directions(
    network: Network, signs: Signs, balances: Collection[str]
) -> tuple[Network, list[str]]:
    """Split each law that can be negative into one-way reactions, and give notes on that.

    The reactions in `balances` stand for rate rules, and become a reaction for each term.
    """
    taken = network.taken_ids()
    inline = rule_inliner(network)
    reactions: list[Reaction] = []
    by_terms, by_value = [], []
    transitions = transition_ids(network)
    for reaction in network.reactions:
        if reaction.id in transitions:
            reactions.append(reaction)
            continue
        parts = signs.split(reaction.rate)
        if parts is None and reaction.reversible:
            parts = signs.split_relaxation(reaction.rate)
        changes = network.changes(reaction)
        if parts is None or not _are_two_reactions(parts, changes, inline, signs):
            parts = split_by_sign(reaction.rate)
            by_value.append(reaction.id)
        elif 0 not in parts and reaction.id not in balances:
            by_terms.append(reaction.id)

        split = _reactions_by_term if reaction.id in balances else _reactions_by_direction
        for part in split(reaction, parts, taken, signs):
            if signs.may_round_below_zero(part.rate):
                part = replace(part, propensity=call("max", part.rate, ZERO))
            reactions.append(part)

    sentences = {
        "Laws that are a difference were split into a forward and a reverse reaction: "
        "{}.": by_terms,
        "Laws that may be negative and have no separate forward and reverse terms run in the "
        "direction of their sign, with no noise from an opposed flux: {}.": by_value,
    }
    return replace(network, reactions=tuple(reactions)), notes_on(sentences)


def _are_two_reactions(
    parts: ForwardReverse, changes: dict[str, Expr], inline: Callable[[Expr], Expr], signs: Signs
) -> bool:
    """Whether the forward and the reverse term each read what they use up, as real rates do."""
    if 0 in parts:
        return True
    used = [name for name, change in changes.items() if change.could_extract_minus_sign()]
    made = [name for name in changes if name not in used]
    # The reverse of a loss cannot need what it brings back: `X (f - g)` is one loss.
    if not made and all(signs.vanishes_without(inline(parts[1]), name) for name in used):
        return False
    return all(
        not consumed or not set(consumed).isdisjoint(identifiers(inline(term)))
        for term, consumed in zip(parts, (used, made), strict=True)
    )


def _reactions_by_direction(
    reaction: Reaction, parts: ForwardReverse, taken: set[str], signs: Signs
) -> Iterable[Reaction]:
    """Yield a reaction's forward and reverse parts, leaving out one whose rate is 0."""
    forward, reverse = parts
    # A law is kept as it is written, unless only its regrouped form shows that it needs a clamp.
    is_regrouped = signs.may_round_below_zero(forward) > signs.may_round_below_zero(reaction.rate)
    if reverse == 0:
        yield replace(reaction, rate=forward if is_regrouped else reaction.rate, reversible=False)
    elif forward == 0:
        yield _reversed(reaction, reverse)
    else:
        yield replace(reaction, rate=forward, reversible=False)
        name = reaction.label.name and f"{reaction.label.name} (reverse)"
        identifier = claim_id(f"{reaction.id}_reverse", taken)
        yield replace(_reversed(reaction, reverse), id=identifier, label=Label(name))


def _reactions_by_term(
    reaction: Reaction, parts: ForwardReverse, taken: set[str], signs: Signs
) -> Iterable[Reaction]:
    """Yield a one-way reaction, with a new id, for each term of either direction."""
    forward = replace(reaction, reversible=False, label=Label())
    for way, rate in zip((forward, _reversed(forward, ZERO)), parts, strict=True):
        for term in _separate_terms(rate, signs):
            identifier = claim_id(transfer_name(way.reactants, way.products), taken)
            yield replace(way, id=identifier, rate=term)


def _separate_terms(rate: Expr, signs: Signs) -> list[Expr]:
    """A rate multiplied out into terms if none can be negative, and otherwise the whole rate."""
    sums = [factor for factor in Mul.make_args(rate) if factor.is_Add]
    if len(sums) == 1 and signs.varies(sums[0]):
        terms = [term * (rate / sums[0]) for term in sums[0].args]
        if all(map(signs.is_never_negative, terms)):
            return terms
    return [] if rate == 0 else [rate]


def _reversed(reaction: Reaction, rate: Expr) -> Reaction:
    products, reactants = reaction.reactants, reaction.products
    turned = replace(reaction, reactants=reactants, products=products, rate=rate, reversible=False)
    return turned.weighted(-ONE)
