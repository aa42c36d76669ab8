"""Naming the place of a fault in messages."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import libsbml

from .._support.errors import SbmlMarkovError

_REFERENCE_GETTERS = {
    "assignmentRule": "getVariable",
    "rateRule": "getVariable",
    "eventAssignment": "getVariable",
    "initialAssignment": "getSymbol",
    "speciesReference": "getSpecies",
}


def describe_element(element: libsbml.SBase) -> str:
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


def add_location(error: SbmlMarkovError, where: libsbml.SBase | str) -> SbmlMarkovError:
    if not isinstance(where, str):
        line = f" (line {where.getLine()})" if where.getLine() else ""
        where = f"In {describe_element(where)}{line}"
    return type(error)(f"{where}: {error}")


@contextmanager
def errors_at(where: libsbml.SBase | str) -> Iterator[None]:
    try:
        yield
    except SbmlMarkovError as error:
        raise add_location(error, where) from None


@contextmanager
def without_line_numbers() -> Iterator[None]:
    """Leave out of any error the line numbers of SBML that the user has never seen."""
    try:
        yield
    except SbmlMarkovError as error:
        raise type(error)(re.sub(r"^Line \d+: | \(line \d+\)", "", str(error))) from None
