"""The ids that a model declares."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._support.errors import InvalidSbmlError
from .error_locations import add_location, describe_element

SBML_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")

_VARIABLES = ("compartment", "species", "parameter", "stoichiometry")


@dataclass(frozen=True)
class Ids:
    kinds: dict[str, str]

    def of_kind(self, *kinds: str) -> set[str]:
        return {name for name, kind in self.kinds.items() if kind in kinds}

    def variables(self) -> set[str]:
        """What a rule or an event can set."""
        return self.of_kind(*_VARIABLES)


def declared_ids(model: Any) -> Ids:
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
            fault = (
                f"The id '{name}' is a duplicate: {describe_element(first)} has it too. Rename one."
            )
            raise add_location(InvalidSbmlError(fault), element)
        kinds[name] = kind
    return Ids(kinds)


def as_id(text: str) -> str:
    """The nearest SBML id to a text that is not empty."""
    identifier = re.sub(r"[^A-Za-z0-9_]", "_", text)
    return f"_{identifier}" if identifier[0].isdigit() else identifier


def _declarations(model: Any) -> Iterator[tuple[str, Any]]:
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
