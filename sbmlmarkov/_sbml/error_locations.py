"""Saying in an error's message where in the model the fault is."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import libsbml

from .._support.errors import SbmlMarkovError

_REFERENCE_GETTERS = {
    "eventAssignment": "getVariable",
    "initialAssignment": "getSymbol",
    "speciesReference": "getSpecies",
}


def describe_element(element: libsbml.SBase) -> tuple[str, str]:
    """Words for an element, as in "the kinetic law of reaction 'R1'", and the first id in them."""
    tag, name = element.getElementName(), element.getId()
    kind = re.sub(r"[A-Z]", lambda capital: f" {capital[0].lower()}", tag)
    if tag in _REFERENCE_GETTERS or (tag.endswith("Rule") and tag != "algebraicRule"):
        name = getattr(element, _REFERENCE_GETTERS.get(tag, "getVariable"))()
        words = f"the {kind} for '{name}'"
    else:
        words = f"{kind} '{name}'" if name else f"the {kind}"
    parent = element.getParentSBMLObject()
    if parent is not None and parent.getElementName().startswith("listOf"):
        parent = parent.getParentSBMLObject()
    if parent is None or parent.getElementName() in ("model", "modelDefinition", "sbml"):
        return words, name
    parent_words, parent_name = describe_element(parent)
    return f"{words} of {parent_words}", name or parent_name


def add_location(error: SbmlMarkovError, where: libsbml.SBase | str) -> SbmlMarkovError:
    """A copy of the error that starts with where it is: an element, or words such as "Line 3"."""
    if isinstance(where, str):
        return type(error)(f"{where}: {error}", element=error.element)
    words, name = describe_element(where)
    line = f" (line {where.getLine()})" if where.getLine() else ""
    return type(error)(f"In {words}{line}: {error}", element=error.element or name)


@contextmanager
def errors_at(where: libsbml.SBase | str) -> Iterator[None]:
    """Apply `add_location` to any error from inside the block."""
    try:
        yield
    except SbmlMarkovError as error:
        raise add_location(error, where) from None


@contextmanager
def without_line_numbers() -> Iterator[None]:
    """Remove line numbers from errors in the block, for generated SBML that the user never sees."""
    try:
        yield
    except SbmlMarkovError as error:
        message = re.sub(r"^Line \d+: | \(line \d+\)", "", str(error))
        raise type(error)(message, element=error.element) from None
