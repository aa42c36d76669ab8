"""The ids that a model declares."""

import re
from collections.abc import Iterator

import libsbml

from .._support.errors import InvalidSbmlError
from .error_locations import add_location, describe_element

SBML_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def declared_ids(model: libsbml.Model) -> dict[str, str]:
    """The kind of each id, such as "species". An invalid, missing or duplicate id is refused."""
    kinds: dict[str, str] = {}
    for kind, element in _declarations(model):
        name = element.getId()
        if not name and kind in ("event", "stoichiometry"):
            continue
        if not SBML_ID.fullmatch(name):
            fault = f"{name!r} is not an SBML id" if name else "There is no id"
            remedy = "Give it one of letters, digits and '_' that does not start with a digit."
            raise add_location(InvalidSbmlError(f"{fault}. {remedy}"), element)
        if name in kinds:
            first = next(other for _, other in _declarations(model) if other.getId() == name)
            fault = f"The id '{name}' is a duplicate: {describe_element(first)[0]} has it too."
            raise add_location(InvalidSbmlError(f"{fault} Rename one."), element)
        kinds[name] = kind
    return kinds


def as_id(text: str) -> str:
    """The nearest SBML id to a text that is not empty."""
    identifier = re.sub(r"[^A-Za-z0-9_]", "_", text)
    return f"_{identifier}" if identifier[0].isdigit() else identifier


def _declarations(model: libsbml.Model) -> Iterator[tuple[str, libsbml.SBase]]:
    lists = {
        "compartment": model.getListOfCompartments(),
        "species": model.getListOfSpecies(),
        "parameter": model.getListOfParameters(),
        "reaction": model.getListOfReactions(),
        "event": model.getListOfEvents(),
    }
    for kind, elements in lists.items():
        for element in elements:
            yield kind, element
    for reaction in model.getListOfReactions():
        for reference in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
            yield "stoichiometry", reference
