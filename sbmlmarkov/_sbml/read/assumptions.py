"""The gaps in a file that reading fills, and what the user is told about each."""

from collections.abc import Iterable
from enum import Enum

from ..._support.errors import listing


class Assumed(Enum):
    """A kind of assumption. Its value is the sentence for the user, with {} for the ids."""

    SIZE = "No size is given for compartment {}, so it is taken to be 1."
    AMOUNT = "No initial amount is given for species {}, so it is taken to be 0."
    IS_AMOUNT = "No hasOnlySubstanceUnits is given for species {}, so it is taken to be false."
    BOUNDARY = "No boundaryCondition is given for species {}, so it is taken to be false."
    CONSTANT = "Species {} is declared constant, so the reactions that list it do not change it."
    VALUE = "No value is given for parameter {}, which the dynamics do not read, so it is NaN."
    STOICHIOMETRY = "A stoichiometry is missing in reaction {}, so it is taken to be 1."
    LAW = "No rate law is given for reaction {}, so it never fires."
    TRIGGER = "No trigger is given for event {}, so it never fires."
    EVENT = (
        "Event {} does not give its initialValue, persistent or useValuesFromTriggerTime, so that "
        "is taken to be true."
    )
    FORMULA = "A rule or assignment for {} has no formula, so it has no effect."
    OVERRULED = "The initial assignment to {} is ignored, because an assignment rule also sets it."
    MODIFIER = "The modifier {} is not a species, so it is left out."
    FLUX_BALANCE = "Flux bounds and objectives ({}) are not applied: every reaction has a rate law."
    CONSTRAINT = "The model's constraints ({}) are not checked."
    PAST = (
        "Where the delay in {} reads a time before 0, each quantity is taken to have had its "
        "initial value, or what its initial assignment gives for that time."
    )
    FIRST_VALUE = (
        "No value is given for parameter {}, which a rate rule changes, so it is taken to start "
        "at 0. Give it a value."
    )
    RULED = (
        "Species {} is set by a rule and also listed in a reaction, so only the rule counts. If "
        "the reaction should change it, remove the rule."
    )
    TWO_STARTS = (
        "Species {} has both an initial amount and an initial concentration, so the concentration "
        "is used. Remove the one that is wrong."
    )
    NO_TARGET = (
        "A rule or assignment sets {}, which the model does not have, so it has no effect. Add "
        "that id, or correct it."
    )
    RANDOM = (
        "The function {} stands for a random draw, by its annotation, but its formula is used, so "
        "every run gets the same value. To vary it, set the parameters of each run."
    )
    ALIAS = (
        "A rate law reads an id that is not defined, so what its bioscrape annotation gives under "
        "that name is used: {}. Check the law."
    )


# These may well not be what the author meant, so they are warnings too.
DOUBTFUL = (
    Assumed.FIRST_VALUE,
    Assumed.RULED,
    Assumed.TWO_STARTS,
    Assumed.NO_TARGET,
    Assumed.RANDOM,
    Assumed.ALIAS,
)


class Assumptions:
    """The assumptions made in reading one model, with the ids that each applies to."""

    def __init__(self) -> None:
        self.ids: dict[Assumed, dict[str, None]] = {kind: {} for kind in Assumed}

    def note(self, kind: Assumed, identifier: str) -> None:
        self.ids[kind][identifier] = None

    def sentences(self, kinds: Iterable[Assumed] = Assumed) -> tuple[str, ...]:
        return tuple(kind.value.format(listing(self.ids[kind])) for kind in kinds if self.ids[kind])
