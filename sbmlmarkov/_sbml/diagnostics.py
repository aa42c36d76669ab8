"""Telling libSBML's errors that touch the dynamics from those that do not."""

import re

import libsbml

from .._support.errors import InvalidSbmlError, listing, suggestion, warn
from .packages import PASSIVE_PACKAGES

_HARMLESS_ERRORS = {
    *range(10301, 10314),  # metaids, SBO terms, unit ids, and ids, which we check ourselves
    *range(10401, 10405),  # annotations
    *range(10501, 10806),  # units, SBO terms and notes
    *range(20401, 20422),  # unit definitions
    *range(21001, 21010),  # constraints
    *range(99401, 99410),  # RDF
    libsbml.IncorrectOrderInModel,
    libsbml.IncorrectOrderInReaction,
    libsbml.IncorrectOrderInKineticLaw,
    libsbml.IncorrectOrderInEvent,
    libsbml.OneOfEachListOf,  # they are joined
    libsbml.EmptyListElement,
    libsbml.EmptyListInReaction,
    libsbml.EmptyListInKineticLaw,
    libsbml.NoReactantsOrProducts,
    libsbml.MissingEventAssignment,
    libsbml.RequiredPackagePresent,  # screening has refused any use that matters
    libsbml.CompAttributeRequiredMissing,
    libsbml.CompAttributeRequiredMustBeBoolean,
    libsbml.CompAttributeRequiredMustBeTrue,
    libsbml.UnrequiredPackagePresent,
}
# libSBML has one error number for all the attributes of an element, so these go by the message.
_HARMLESS_MESSAGES = (
    r"required attribute '(constant|reversible|boundaryCondition|hasOnlySubstanceUnits)'",
    r"[Aa]ttribute '(sboTerm|metaid|name|charge|outside|fast|units)'",
    r"[Aa]ttribute '(substance|time|volume|area|length|extent|spatialSize)Units'",
    r"Attribute 'constant' is not part .*<(localParameter|speciesReference)>",
    r"Only one <(notes|annotation)>|Incorrect ordering of <annotation> and <notes>",
    r"required attribute '(initialValue|persistent|useValuesfromTriggerTime)'",
    r"Attribute '\w+' is not part .*<modifierSpeciesReference>",
    r"<(max|min|rem|quotient|implies)> is not valid in SBML",  # but it is read
    r"The L3 package '\w+' cannot be used",  # screening has refused any use that matters
    r"listOf\w+ cannot be empty",
    r"Element '(notes|annotations?)' is not part",
    rf"[Pp]ackage '?({'|'.join(PASSIVE_PACKAGES)})",
)
_UNKNOWN_ATTRIBUTE = re.compile(r"Attribute '([^']*)' is not part of the definition")
# An unknown attribute that is spelled much like one of these was probably meant to be it.
_DYNAMIC_ATTRIBUTES = (
    *("value", "size", "volume", "initialAmount", "initialConcentration", "hasOnlySubstanceUnits"),
    *("boundaryCondition", "constant", "stoichiometry", "denominator", "conversionFactor", "type"),
    *("initialValue", "persistent", "useValuesFromTriggerTime"),
)
_UNREADABLE_UNIT = re.compile(r" unit (exponent|scale|multiplier|offset) attribute must be")


def check_error_log(sbml: libsbml.SBMLDocument) -> None:
    """Raise the first logged error that could affect the dynamics, and warn of some others."""
    unknown: dict[str, None] = {}
    for error in logged_errors(sbml):
        where = f"Line {error.getLine()}: " if error.getLine() else ""
        if unit := _UNREADABLE_UNIT.search(error.getMessage()):
            warn(
                f"{where}The {unit[1]} of a unit cannot be read, so it is left out. That can "
                "change the system size: correct it, or give the size."
            )
        elif _is_harmless(error):
            continue
        elif attribute := _ignorable_attribute(error):
            unknown[attribute] = None
        else:
            raise InvalidSbmlError(
                f"{where}{specific_message(error.getMessage())} Correct that "
                f"(SBML rule {error.getErrorId()}), or export the model again."
            )
    if unknown:
        warn(
            f"SBML does not define the attribute {listing(unknown)} where this file has it, so it "
            "is passed over. If it was meant to set something, correct its name."
        )


def specific_message(message: str) -> str:
    """What libSBML says about this case, without the rule of the specification before it."""
    rule, _, rest = message.partition("\n")
    detail = rest.partition("\n")[2] if rest.startswith("Reference:") else rest
    return " ".join((detail.strip() or rule).split()).rstrip(".") + "."


def logged_errors(sbml: libsbml.SBMLDocument) -> list[libsbml.SBMLError]:
    logged = map(sbml.getError, range(sbml.getNumErrors()))
    return [error for error in logged if error.isError() or error.isFatal()]


def _ignorable_attribute(error: libsbml.SBMLError) -> str:
    """The unknown attribute that an error is about, unless it resembles one that matters."""
    match = _UNKNOWN_ATTRIBUTE.search(error.getMessage())
    if match is None or error.getPackage() == "comp":
        return ""
    return "" if suggestion(match[1].rpartition(":")[2], _DYNAMIC_ATTRIBUTES) else match[1]


def _is_harmless(error: libsbml.SBMLError) -> bool:
    return (
        error.getErrorId() in _HARMLESS_ERRORS
        or error.getPackage() not in ("", "core", "comp")
        or bool(re.search("|".join(_HARMLESS_MESSAGES), specific_message(error.getMessage())))
    )
