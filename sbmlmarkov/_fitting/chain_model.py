"""A fitted chain as a network of first-order reactions in molecule counts."""

import math
from html import escape

from .._network.network import (
    Compartment,
    Label,
    Network,
    Parameter,
    Participant,
    Reaction,
    Species,
    Units,
    claim_id,
)
from .._network.operators import ONE, number, symbol
from .._sbml.ids import as_id
from .._sbml.write.document import to_sbml
from .._support.numbers import positive
from .chains import FittedChain

_CELL, _MRNA = "cell", "mRNA"


def chain_sbml(chain: FittedChain, decay_rate: float | None, averaged: bool) -> str:
    """The chain and its mRNA as SBML. If `averaged`, mRNA is made at the mean rate instead."""
    taken = {_CELL, _MRNA}
    ids = {state: claim_id(as_id(state), taken) for state in (() if averaged else chain.states)}
    species = [
        Species(ids[state], _CELL, number(0 if at else chain.copies), True, label=Label(state))
        for at, state in enumerate(ids)
    ]
    species.append(Species(_MRNA, _CELL, number(0), True))
    parameters, reactions = [], []

    def add(name: str, reactants: list[str], products: list[str], rate: float) -> None:
        identifier = claim_id(as_id(name), taken)
        constant = claim_id(f"k_{identifier}", taken)
        parameters.append(Parameter(constant, number(rate)))
        law = math.prod(map(symbol, reactants), start=symbol(constant))
        left, right = (tuple(Participant(s, ONE) for s in side) for side in (reactants, products))
        reactions.append(Reaction(identifier, left, right, law))

    if averaged:
        add("transcription", [], [_MRNA], chain.copies * chain.mean_rate)
    else:
        for step in dict.fromkeys((*chain.transitions, chain.transcription)):
            transcript = [_MRNA] if step == chain.transcription else []
            add(step.name, [ids[step.origin]], [ids[step.target], *transcript], step.rate)
    if decay_rate is not None:
        add("decay", [_MRNA], [], positive("decay_rate", decay_rate))

    notes = f'<notes><p xmlns="http://www.w3.org/1999/xhtml">{escape(chain.remark)}</p></notes>'
    network = Network(
        as_id(chain.name),
        compartments=(Compartment(_CELL, ONE),),
        species=tuple(species),
        parameters=tuple(parameters),
        reactions=tuple(reactions),
        units=Units(substance="item", extent="item"),
        label=Label(chain.name, notes),
    )
    return to_sbml(network)
