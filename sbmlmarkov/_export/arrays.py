"""The reactions of a converted model as matrices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._network.expressions import dependence_on
from .._network.network import Network
from .._network.values import initial_values, varying_ids
from .._support.errors import UnsupportedSbmlError, listing, warn
from .reaction_list import Reaction


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReactionArrays:
    """Rows are species and columns are reactions. Everything is in molecules.

    Under mass action, reaction j fires at `rate_constants[j]` times the product over the species
    of x (x - 1) ... with `reactants[i, j]` factors, and adds `stoichiometry[:, j]` to the counts.
    """

    species: tuple[str, ...]
    reactions: tuple[str, ...]
    stoichiometry: np.ndarray
    reactants: np.ndarray
    rate_constants: np.ndarray  # NaN where the law is not mass action
    initial_counts: np.ndarray

    def __repr__(self) -> str:
        return f"<ReactionArrays: {len(self.species)} species, {len(self.reactions)} reactions>"


def reaction_arrays(network: Network, reactions: Sequence[Reaction]) -> ReactionArrays:
    """Build the matrices, with a warning about whatever part of the model they cannot hold."""
    varying = varying_ids(network)
    varies = dependence_on(varying)
    if moving := [r.id for r in network.reactions if any(map(varies, network.changes(r).values()))]:
        raise UnsupportedSbmlError(
            f"The stoichiometry of {listing(moving)} changes with time, so no matrix holds it. "
            "Use to_sbml().",
            element=moving[0] if len(moving) == 1 else "",
        )
    rules = (*network.rate_rules, *network.assignment_rules)
    beyond = {
        "the laws of {}, whose rate constants are NaN": [
            reaction.id for reaction in reactions if reaction.rate_constant is None
        ],
        "the events {}": [event.id for event in network.events],
        "the rules for {}": [rule.variable for rule in rules if rule.variable in varying],
    }
    if missing := [text.format(listing(ids)) for text, ids in beyond.items() if ids]:
        warn(f"The arrays are not the whole model. They lack {'; '.join(missing)}.")
    rows = {name: row for row, name in enumerate(network.species_by_id)}

    def matrix(sides: Iterable[Mapping[str, float]]) -> np.ndarray:
        counts = np.zeros((len(rows), len(reactions)))
        for column, side in enumerate(sides):
            counts[[rows[name] for name in side], column] = list(side.values())
        return counts

    values, reactants = initial_values(network), matrix(r.reactants for r in reactions)
    volumes = [1.0 if s.is_amount else values[s.compartment] for s in network.species]
    return ReactionArrays(
        species=tuple(rows),
        reactions=tuple(reaction.id for reaction in reactions),
        stoichiometry=matrix(r.products for r in reactions) - reactants,
        reactants=reactants,
        rate_constants=np.array([r.rate_constant for r in reactions], dtype=float),  # None is NaN
        initial_counts=np.array([values[name] for name in rows]) * volumes,
    )
