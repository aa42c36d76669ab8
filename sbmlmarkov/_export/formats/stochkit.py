"""A StochKit model, as StochKit 2 and GillesPy2 read it."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .plain_network import PlainNetwork, PlainReaction


def stochkit_text(network: PlainNetwork, remarks: Sequence[str]) -> str:
    model = _filled(
        Element("Model"),
        Description="\n".join(remarks),
        NumberOfReactions=len(network.steps),
        NumberOfSpecies=len(network.counts),
    )
    parameters = SubElement(model, "ParametersList")
    for name, value in network.constants.items():
        _filled(SubElement(parameters, "Parameter"), Id=name, Expression=value)
    reactions = SubElement(model, "ReactionsList")
    for step in network.steps:
        reaction = _filled(SubElement(reactions, "Reaction"), Id=step.id, **_law(step))
        for title, counts in (("Reactants", step.reactants), ("Products", step.products)):
            side = SubElement(reaction, title)
            for name, count in counts.items():
                SubElement(side, "SpeciesReference", id=name, stoichiometry=str(count))
    species = SubElement(model, "SpeciesList")
    for name, count in network.counts.items():
        _filled(SubElement(species, "Species"), Id=name, InitialPopulation=count)
    indent(model)
    return tostring(model, encoding="unicode") + "\n"


def _law(step: PlainReaction) -> dict[str, str]:
    """Readers differ on whether the rate of `2 X -> Y` is halved, so that law is spelt out."""
    if sum(step.reactants.values()) == len(step.reactants) <= 2:
        return {"Type": "mass-action", "Rate": step.rate}
    factors = [
        f"({name}-{taken})" if taken else name
        for name, count in step.reactants.items()
        for taken in range(count)
    ]
    return {"Type": "customized", "PropensityFunction": "*".join([step.rate, *factors])}


def _filled(element: Element, **children: object) -> Element:
    for name, value in children.items():
        SubElement(element, name).text = str(value)
    return element
