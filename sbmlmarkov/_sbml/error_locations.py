"""Naming the place of a fault in messages."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._support.errors import SbmlMarkovError

_REFERENCE_GETTERS = {
    "assignmentRule": "getVariable",
    "rateRule": "getVariable",
    "eventAssignment": "getVariable",
    "initialAssignment": "getSymbol",
    "speciesReference": "getSpecies",
}


def describe_element(element: Any) -> str:
    """For example "the kinetic law of reaction 'R1'"."""
    tag = element.getElementName()
    kind = re.sub(r"[A-Z]", lambda capital: f" {capital[0].lower()}", tag)
    if tag in _REFERENCE_GETTERS or (tag.endswith("Rule") and tag != "algebraicRule"):
        own = f"the {kind} for '{getattr(element, _REFERENCE_GETTERS.get(tag, 'getVariable'))()}'"
    elif element.getId():
        own = f"{kind} '{element.getId()}'"
    else:
        own = f"the {kind}"
    parent = element.getParentSBMLObject()
    if parent is not None and parent.getElementName().startswith("listOf"):
        parent = parent.getParentSBMLObject()
    if parent is None or parent.getElementName() in ("model", "modelDefinition", "sbml"):
        return own
    return f"{own} of {describe_element(parent)}"


def add_location(error: SbmlMarkovError, element: Any) -> SbmlMarkovError:
    line = f" (line {element.getLine()})" if element.getLine() else ""
    return type(error)(f"In {describe_element(element)}{line}: {error}")


@contextmanager
def without_line_numbers() -> Iterator[None]:
    """Leave out of any error the line numbers of SBML that the user has never seen."""
    try:
        yield
    except SbmlMarkovError as error:
        raise type(error)(re.sub(r"^Line \d+: | \(line \d+\)", "", str(error))) from None
