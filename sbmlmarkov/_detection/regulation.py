"""What detection finds. Every expression is in the source network's ids and units.

The law of a producer, which is a reaction or a rate rule, is its remainder plus its outputs, and

    output = prefactor * sum over joint states of (activity * product of the states' probabilities)

where a state's probability is its weight over the sum of the weights in its group. For example, `V
x^2 / (K^2 + x^2) - d P` has one group with the weights 1 and `K^-2 x^2`, one output with the
prefactor 1 and the activities `{(1,): V}`, and the remainder `-d P`.

Many groups have too many joint states to list. Their activity is then a gate: sums and products of
inputs, each of which has the activities of one group or a few.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

from sympy import Expr

from .._network.expressions import Evaluate
from .._network.operators import ZERO, symbol
from .._network.products import with_factors

MOST_STATES = 512  # of one chain
# In all chains that stand for several site groups. A model that needs more is made compact.
MOST_JOINT_REACTIONS = 30_000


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
    gate: Expr = ZERO  # the activity, if there are inputs; it reads each once, and rises with it
    inputs: tuple["Output", ...] = ()  # in place of `activities`; no two share a group

    @property
    def tables(self) -> tuple["Output", ...]:
        """The outputs that list its activities: its inputs, or else itself."""
        return self.inputs or (self,)

    def with_tables(self, change: Callable[["Output"], "Output"]) -> "Output":
        return (
            replace(self, inputs=tuple(map(change, self.inputs))) if self.inputs else change(self)
        )

    def renumbered(self, place: Callable[[int], int]) -> "Output":
        """The output with `place(index)` for the index of each group."""
        inputs = tuple(table.renumbered(place) for table in self.inputs)
        return replace(self, groups=tuple(map(place, self.groups)), inputs=inputs)

    def activity_range(self, groups: Sequence[SiteGroup], evaluate: Evaluate) -> tuple[Expr, Expr]:
        """The lowest and the highest activity. The lowest of an unregulated output is 0."""
        if self.inputs:
            ends = zip(*(t.activity_range(groups, evaluate) for t in self.inputs), strict=True)
            low, high = (through_gate(self.gate, levels) for levels in ends)
            return low, high
        activities = list(self.activities.values())
        if not self.groups or len(activities) < joint_state_count([groups[g] for g in self.groups]):
            activities.append(ZERO)
        return min(activities, key=evaluate), max(activities, key=evaluate)


@dataclass(frozen=True, slots=True)
class Reading:
    """One law, read as outputs plus a remainder. The outputs' `producer` is still empty."""

    groups: tuple[SiteGroup, ...]
    outputs: tuple[Output, ...]
    remainder: Expr
    regulated_terms: tuple[Expr, ...]  # the positive summands that have a denominator
    exponent_ids: frozenset[str]
    signs: tuple[tuple[Expr, int], ...]  # the reading holds while these constants keep these signs
    gated: "Reading | None" = None  # the same law read with gates, if this reading has none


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
    gated: "Regulation | None" = None  # the same gene with gates, for when its states are too many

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


@cache
def gate_input(index: int) -> Expr:
    """The symbol by which a gate reads one of its inputs."""
    return symbol(f"<input {index}>")


def through_gate(gate: Expr, levels: Sequence[Expr]) -> Expr:
    """The formula of a gate with these in place of its inputs."""
    return with_factors({gate_input(index): level for index, level in enumerate(levels)})(gate)


def joint_state_count(groups: Sequence[SiteGroup]) -> int:
    return math.prod(len(group.weights) for group in groups)


def joint_reaction_count(states: Sequence[int]) -> int:
    """About how many reactions one chain takes for parts with so many states each.

    It is 0 where there is no choice: for one part, and for more states than a chain may have.
    """
    joint = math.prod(states)
    is_choice = len(states) > 1 and joint <= MOST_STATES
    return is_choice * round(joint * (1 + sum(2 - 2 / count for count in states)))


def regulator_name(regulator: Regulator) -> str:
    """What reports call a regulator."""
    return "+".join(regulator.ids) or "time"


def regulators_of(groups: Sequence[SiteGroup]) -> list[Regulator]:
    return list(dict.fromkeys(regulator for group in groups for regulator in group.regulators))


def regulator_ids(groups: Sequence[SiteGroup]) -> list[str]:
    return list(dict.fromkeys(name for r in regulators_of(groups) for name in r.ids))
