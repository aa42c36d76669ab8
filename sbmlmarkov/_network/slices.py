"""The part of a network on which some quantities depend. They behave in it as in the whole."""

from collections.abc import Iterable, Set
from dataclasses import replace

from .._support.graphs import reachable
from .expressions import identifiers
from .network import Network, once_per_network
from .operators import ZERO
from .values import varying_ids


@once_per_network
def influences(network: Network) -> dict[str, list[str]]:
    """For each quantity that varies, the varying ids that its changes read. Time is one."""
    varying = varying_ids(network)
    read: dict[str, list[str]] = {name: [] for name in varying}
    for reaction in network.reactions:
        in_laws = identifiers(reaction.rate, reaction.jump_rate)
        for name, change in network.changes(reaction).items():
            read[name] += (*in_laws, *identifiers(change))
    for rule in (*network.assignment_rules, *network.rate_rules):
        read.get(rule.variable, []).extend(identifiers(rule.expression))
    for event in network.events:
        timing = identifiers(*filter(None, (event.trigger, event.delay, event.priority)))
        for rule in event.assignments:
            read[rule.variable] += (*timing, *identifiers(rule.expression))
    for species in network.species:
        if not species.is_amount:
            read.get(species.id, []).append(species.compartment)
    for chain in network.chains:
        for state, following in zip(
            chain.states, (*chain.states[1:], chain.states[0]), strict=True
        ):
            read.get(state, []).append(following)
    return {name: [n for n in dict.fromkeys(own) if n in varying] for name, own in read.items()}


def upstream_of(network: Network, ids: Iterable[str]) -> frozenset[str]:
    """Those of the ids that vary, and all that varies and acts on them, directly or not."""
    read = influences(network)
    return frozenset(reachable(filter(read.__contains__, ids), read.__getitem__))


def sliced(network: Network, upstream: Set[str]) -> Network:
    """The network in which nothing but `upstream` changes. Its other values mean nothing."""
    still = varying_ids(network) - upstream

    def is_kept(name: str) -> bool:
        return name not in still

    events = (
        replace(event, assignments=tuple(r for r in event.assignments if is_kept(r.variable)))
        for event in network.events
    )
    return replace(
        network,
        compartments=tuple(
            c if is_kept(c.id) else replace(c, initial=ZERO) for c in network.compartments
        ),
        species=tuple(
            s if is_kept(s.id) else replace(s, initial=ZERO, boundary=True, is_amount=True)
            for s in network.species
        ),
        parameters=tuple(
            p if is_kept(p.id) else replace(p, initial=ZERO) for p in network.parameters
        ),
        reactions=tuple(r for r in network.reactions if any(map(is_kept, network.changes(r)))),
        assignment_rules=tuple(r for r in network.assignment_rules if is_kept(r.variable)),
        rate_rules=tuple(r for r in network.rate_rules if is_kept(r.variable)),
        events=tuple(event for event in events if event.assignments),
        chains=tuple(chain for chain in network.chains if chain.states[0] in upstream),
    )
