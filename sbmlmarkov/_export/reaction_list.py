"""The reaction list for stochastic simulators."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import filterfalse

from .._conversion.conversion import Conversion
from .._network.expressions import evaluator
from .._network.infix import infix
from .._network.kinetics import mass_action_reader
from .._network.network import Participant
from .._network.values import initial_values
from .._support.files import csv_text

_COLUMNS = ("id", "reactants", "products", "rate_constant", "propensity", "kind", "elementary")


@dataclass(frozen=True, slots=True, kw_only=True)
class Reaction:
    """One reaction of a converted model, in molecule counts.

    Under mass action `2 X -> Y` has the propensity `rate_constant * X * (X - 1)`, with no 1/2.
    """

    id: str
    reactants: Mapping[str, float]  # stoichiometry by species
    products: Mapping[str, float]
    rate_constant: float | None  # None unless the law is mass action
    propensity: str
    kind: str
    elementary: bool  # mass action of order 2 or less

    def __repr__(self) -> str:
        sides = (_side_text(side) or "nothing" for side in (self.reactants, self.products))
        return f"<Reaction {self.id}: {' -> '.join(sides)} at {self.propensity}>"


def reaction_list(conversion: Conversion) -> tuple[Reaction, ...]:
    network = conversion.counted.network
    evaluate, read = evaluator(initial_values(network)), mass_action_reader(network)

    def stoichiometries(side: Iterable[Participant]) -> dict[str, float]:
        counts: dict[str, float] = {}
        for part in side:
            counts[part.species] = counts.get(part.species, 0) + evaluate(part.stoichiometry)
        return {name: float(n) if n % 1 else int(n) for name, n in counts.items()}

    def is_fixed(part: Participant) -> bool:
        return network.species_by_id[part.species].boundary

    reactions = []
    for reaction in network.reactions:
        # A firing leaves a boundary species as it is, so it stands on both sides or on none.
        form, kept = read(reaction), filter(is_fixed, reaction.reactants)
        reactions.append(
            Reaction(
                id=reaction.id,
                reactants=stoichiometries(reaction.reactants),
                products=stoichiometries([*kept, *filterfalse(is_fixed, reaction.products)]),
                rate_constant=None if form is None else float(evaluate(form.constant)),
                propensity=infix(reaction.jump_rate),
                kind=conversion.reaction_kinds[reaction.id],
                elementary=form is not None and form.is_elementary,
            )
        )
    return tuple(reactions)


def reactions_csv(reactions: Iterable[Reaction]) -> str:
    rows = []
    for r in reactions:
        sides = _side_text(r.reactants), _side_text(r.products)
        elementary = str(r.elementary).lower()
        rows.append((r.id, *sides, r.rate_constant, r.propensity, r.kind, elementary))
    return csv_text(_COLUMNS, rows)


def _side_text(counts: Mapping[str, float]) -> str:
    return " + ".join(name if count == 1 else f"{count} {name}" for name, count in counts.items())
