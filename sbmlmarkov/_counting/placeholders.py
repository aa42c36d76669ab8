"""Species that a model lists only to give a synthesis a reactant.

Where such a species is not a boundary species, the ODE takes it below zero and nothing minds. As a
count it would stop the synthesis.
"""

from dataclasses import replace

from .._detection.judging.vocabulary import DUMMY, GENE, describe
from .._detection.regulated_model import RegulatedModel
from .._equations.courses import goes_negative
from .._network.expressions import identifiers
from .._network.network import Species
from .._support.errors import listing


def hold_placeholders(model: RegulatedModel) -> RegulatedModel:
    """The model with its placeholder reactants held constant, in network and pilot run alike."""
    network, pilot = model.network, model.pilot
    regulated = {name for gene in model.regulations for name in gene.producers}
    negative = [s for s in network.species if not s.boundary and goes_negative(pilot.values[s.id])]
    if not negative:
        return model
    read = set(identifiers(*network.formulas()))

    def is_placeholder(species: Species) -> bool:
        users = [r for r in network.reactions if species.id in {p.species for p in r.reactants}]
        if species.id in read or not users:
            return False
        description = describe(species.id, species.label)
        is_marked = DUMMY.declared(description) or GENE.declared(description)
        return all(
            r.id in regulated
            or ((is_marked or species.initial == 0) and any(p.species in read for p in r.products))
            for r in users
        )

    held = [species.id for species in negative if is_placeholder(species)]
    if not held:
        return model
    note = (
        f"The source uses up {listing(held)} beyond zero, and no rate reads them. They are taken "
        "for placeholders and held constant, so that what they supply goes on."
    )
    species = tuple(replace(s, boundary=True) if s.id in held else s for s in network.species)
    values = pilot.values | {name: pilot.values[name][0] for name in held}
    network = replace(network, species=species, assumptions=(*network.assumptions, note))
    return replace(model, network=network, pilot=replace(pilot, values=values))
