"""The transitions of a network's promoters."""

from dataclasses import dataclass

from sympy import Expr, Mul

from .expressions import substitute
from .network import Chain, Network, once_per_network
from .operators import ONE, symbol

BINDING_TERMS = {"binding": 177, "unbinding": 180}  # of the Systems Biology Ontology


@dataclass(frozen=True, slots=True)
class Transition:
    reaction: str
    origin: int  # among the chain's states
    target: int
    rate: Expr  # for one copy of the gene


@once_per_network
def chain_transitions(network: Network) -> dict[str, list[Transition]]:
    """The transitions of each chain, by the chain's id."""
    places = {
        state: (chain.id, index)
        for chain in network.chains
        for index, state in enumerate(chain.states)
    }
    found: dict[str, list[Transition]] = {chain.id: [] for chain in network.chains}
    for reaction in network.reactions:
        origin = next((p.species for p in reaction.reactants if p.species in places), None)
        target = next((p.species for p in reaction.products if p.species in places), None)
        if origin and target and origin != target:
            chain, index = places[origin]
            rate = _for_one_copy(reaction.rate, origin)
            found[chain].append(Transition(reaction.id, index, places[target][1], rate))
    return found


def _for_one_copy(rate: Expr, state: str) -> Expr:
    """The rate with the count of the origin `state` set to 1, and its other factors as written."""
    others = [factor for factor in Mul.make_args(rate) if factor != symbol(state)]
    if len(others) == 1 and others[0] != rate:
        return others[0]
    if rate.is_Mul and len(others) < len(rate.args):
        return Mul(*others, evaluate=False)
    return substitute(rate, {state: ONE})


def chain_of_states(network: Network) -> dict[str, str]:
    return {state: chain.id for chain in network.chains for state in chain.states}


def promoter_of_states(network: Network) -> dict[str, str]:
    return {state: chain.promoter for chain in network.chains for state in chain.states}


def chains_by_promoter(network: Network) -> dict[str, list[Chain]]:
    chains: dict[str, list[Chain]] = {}
    for chain in network.chains:
        chains.setdefault(chain.promoter, []).append(chain)
    return chains


def promoter_transitions(network: Network) -> dict[str, list[Transition]]:
    """The transitions of each promoter, between its states as numbered through all its chains."""
    by_chain, found = chain_transitions(network), dict[str, list[Transition]]()
    for name, chains in chains_by_promoter(network).items():
        found[name], first = [], 0
        for chain in chains:
            found[name] += (
                Transition(t.reaction, first + t.origin, first + t.target, t.rate)
                for t in by_chain[chain.id]
            )
            first += len(chain.states)
    return found


def transition_ids(network: Network) -> set[str]:
    """The reactions that change the state of a chain, which is then their first reactant."""
    states = chain_of_states(network)
    return {
        r.id
        for r in network.reactions
        if r.reactants and r.reactants[0].species in states and r.reactants[0] not in r.products
    }
