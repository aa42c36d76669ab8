"""What detection finds. Every expression is in the source network's ids and units.

The law of a producer, which is a reaction or a rate rule, is its remainder plus its outputs, and

    output = prefactor * sum over joint states of (activity * product of the states' probabilities)

where a state's probability is its weight over the sum of the weights in its group. For example, `V
x^2 / (K^2 + x^2) - d P` has one group with the weights 1 and `K^-2 x^2`, one output with the
prefactor 1 and the activities `{(1,): V}`, and the remainder `-d P`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from sympy import Expr


class RegulatorKind(StrEnum):
    SPECIES = "species"  # one species, boundary and constant ones too
    POOL = "pool"  # a sum of species with positive constant coefficients
    SIGNAL = "signal"  # a parameter that varies, or a delayed value
    OPAQUE = "opaque"  # any other formula
    EXPONENTIAL = "exponential"  # exp(...), from a logistic or tanh sigmoid


@dataclass(frozen=True, slots=True)
class Regulator:
    """What binds at a site: a species, or a formula that stands where one would."""

    expression: Expr
    kind: RegulatorKind
    ids: tuple[str, ...]  # the species and varying parameters that a person would name
    is_signed: bool = False  # whether its form allows a negative value


@dataclass(frozen=True, slots=True)
class Weight:
    """One state of a group of sites: `coefficient * product of regulator^exponent`."""

    coefficient: Expr  # constant and symbolic, with the exponents' values put in
    powers: tuple[tuple[Regulator, float], ...]  # exponents are positive


@dataclass(frozen=True, slots=True)
class SiteGroup:
    """One factor of a denominator. If a weight has no regulator, it is the first and it is 1."""

    weights: tuple[Weight, ...]

    @property
    def regulators(self) -> tuple[Regulator, ...]:
        return tuple(dict.fromkeys(r for weight in self.weights for r, _ in weight.powers))


@dataclass(frozen=True, slots=True)
class Output:
    """One regulated term of one producer's law."""

    producer: str
    groups: tuple[int, ...]  # which of the promoter's groups it reads
    prefactor: Expr  # may vary: light, time, a gene species, a volume
    activities: Mapping[tuple[int, ...], Expr]  # constants, by state of those groups; 0 if absent
    term: Expr  # its rate as one formula, in the author's own arithmetic where possible
    backward: bool = False  # the term is subtracted in the producer's law


@dataclass(frozen=True, slots=True)
class Reading:
    """One law, read as outputs plus a remainder. The outputs' `producer` is still empty."""

    groups: tuple[SiteGroup, ...]
    outputs: tuple[Output, ...]
    remainder: Expr
    regulated_terms: tuple[Expr, ...]  # the positive summands that have a denominator
    exponent_ids: frozenset[str]
    signs: tuple[tuple[Expr, int], ...]  # the reading holds while these constants keep these signs


@dataclass(frozen=True, slots=True)
class Regulation:
    """What was found for one gene's promoter. A producer belongs to one promoter at most."""

    id: str  # unique among promoters and a valid SBML id; the gene's main product where possible
    producers: tuple[str, ...]  # ids of reactions, or variables of rate rules
    products: tuple[str, ...]  # the species or variables that the outputs make
    groups: tuple[SiteGroup, ...]
    outputs: tuple[Output, ...]
    remainders: Mapping[str, Expr]  # by producer: what stays of its law, such as decay; may be 0
    logic: str  # activator, repressor, AND, OR, AND-NOT, competitive, ...
    effects: Mapping[str, str]  # by regulator id: "activates", "represses" or "mixed"
    exponent_ids: frozenset[str]  # quantities whose values fixed the structure
    evidence: tuple[str, ...]  # sentences: why this is taken for gene regulation
    notes: tuple[str, ...] = ()  # sentences: decisions made, such as a shared promoter

    @property
    def main_product(self) -> str:
        """The product whose noise and abundance are reported for the gene."""
        return self.id if self.id in self.products else self.products[0]


@dataclass(frozen=True, slots=True)
class Skipped:
    """A term that looks like a promoter and is left as it is."""

    sources: tuple[str, ...]
    reason: str
    can_force: bool  # whether `--only` would convert it


@dataclass(frozen=True, slots=True)
class Detection:
    promoters: tuple[Regulation, ...]
    skipped: tuple[Skipped, ...]


def regulator_name(regulator: Regulator) -> str:
    """What reports call a regulator."""
    return "+".join(regulator.ids) or "time"


def regulators_of(groups: Sequence[SiteGroup]) -> list[Regulator]:
    return list(dict.fromkeys(regulator for group in groups for regulator in group.regulators))


def regulator_ids(groups: Sequence[SiteGroup]) -> list[str]:
    return list(dict.fromkeys(name for r in regulators_of(groups) for name in r.ids))
