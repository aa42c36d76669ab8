"""A StochKit model, as StochKit 2 and GillesPy2 read it."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .plain_network import PlainReaction, plain_network
from .request import ExportRequest


def stochkit_text(request: ExportRequest) -> tuple[str, list[str]]:
    network = plain_network(request, has_functions=False)
    model = _with_children(
        Element("Model"),
        Description="\n".join([*request.remarks, *network.changes]),
        NumberOfReactions=len(network.reactions),
        NumberOfSpecies=len(network.counts),
    )
    parameters = SubElement(model, "ParametersList")
    for name, value in network.constants.items():
        _with_children(SubElement(parameters, "Parameter"), Id=name, Expression=value)
    reactions = SubElement(model, "ReactionsList")
    for reaction in network.reactions:
        element = SubElement(reactions, "Reaction")
        _with_children(element, Id=reaction.id, **_law_fields(reaction))
        for title, counts in (("Reactants", reaction.reactants), ("Products", reaction.products)):
            side = SubElement(element, title)
            for name, count in counts.items():
                SubElement(side, "SpeciesReference", id=name, stoichiometry=str(count))
    species = SubElement(model, "SpeciesList")
    for name, count in network.counts.items():
        _with_children(SubElement(species, "Species"), Id=name, InitialPopulation=count)
    indent(model)
    return tostring(model, encoding="unicode") + "\n", network.changes


def _law_fields(reaction: PlainReaction) -> dict[str, str]:
    """The XML fields of a rate law. `2 X -> Y` is spelt out, as some readers halve its rate."""
    if sum(reaction.reactants.values()) == len(reaction.reactants) <= 2:
        return {"Type": "mass-action", "Rate": reaction.rate}
    factors = [
        f"({name}-{taken})" if taken else name
        for name, count in reaction.reactants.items()
        for taken in range(count)
    ]
    return {"Type": "customized", "PropensityFunction": "*".join([reaction.rate, *factors])}


def _with_children(element: Element, **children: object) -> Element:
    for name, value in children.items():
        SubElement(element, name).text = str(value)
    return element
