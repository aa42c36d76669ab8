"""The records of a reaction network.

The meaning is SBML's, less what reading resolves: there are no function definitions, local
parameters, conversion factors, submodels or `rateOf`, and no formula names a reaction.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache, wraps
from typing import Any, TypeVar

from sympy import Expr

from .names import NamedElement, Names, names_of
from .operators import ONE, ZERO

Derived = TypeVar("Derived")


@dataclass(frozen=True, slots=True)
class Label:
    """What a file says about an element besides its mathematics."""

    name: str = ""
    notes: str = ""  # the <notes> element, as XML
    annotation: str = ""  # the <annotation> element, as XML
    sbo: int | None = None
    meta_id: str = ""


NO_LABEL = Label()


@dataclass(frozen=True, slots=True)
class Compartment:
    id: str
    initial: Expr | None  # None where an assignment rule gives the value, as in each record below
    dimensions: float | None = 3
    units: str = ""
    label: Label = NO_LABEL


@dataclass(frozen=True, slots=True)
class Species:
    id: str
    compartment: str
    initial: Expr | None  # in the units that the id has in formulas
    is_amount: bool  # whether the id stands for an amount or for a concentration
    boundary: bool = False  # reactions leave it unchanged; true of every constant species
    units: str = ""  # of substance; empty for the model's
    label: Label = NO_LABEL


@dataclass(frozen=True, slots=True)
class Parameter:
    id: str
    initial: Expr | None
    units: str = ""
    label: Label = NO_LABEL
    local_name: str = ""  # "reaction.id" for one that was local to a reaction


Quantity = Compartment | Species | Parameter


@dataclass(frozen=True, slots=True)
class Participant:
    species: str
    stoichiometry: Expr  # with any conversion factor multiplied in


@dataclass(frozen=True, slots=True)
class Reaction:
    id: str
    reactants: tuple[Participant, ...]
    products: tuple[Participant, ...]
    rate: Expr  # in substance per time
    reversible: bool = False
    modifiers: tuple[str, ...] = ()
    label: Label = NO_LABEL
    propensity: Expr | None = None  # the law for whole molecules, where it differs from `rate`
    # After counting: each reaction of the source to whose rate this one adds, with the factor.
    part_of: tuple[tuple[str, Expr], ...] = field(default=(), compare=False)

    def weighted(self, factor: Expr) -> "Reaction":
        """The reaction, counting `factor` times as much towards those that it is part of."""
        return replace(self, part_of=tuple((name, factor * old) for name, old in self.part_of))

    @property
    def jump_rate(self) -> Expr:
        """The rate at which the reaction fires when it is simulated as jumps."""
        return self.rate if self.propensity is None else self.propensity

    def net_stoichiometry(self) -> dict[str, Expr]:
        """Products less reactants, without the species that cancel. Boundary species stay."""
        net: dict[str, Expr] = {}
        for side, step in ((self.reactants, -1), (self.products, 1)):
            for part in side:
                net[part.species] = _added(net.get(part.species, ZERO), step, part.stoichiometry)
        return {species: change for species, change in net.items() if not change.is_zero}


@lru_cache(maxsize=1024, typed=True)
def _added(total: Expr, sign: int, amount: Expr) -> Expr:
    """Nearly all reactions share a few such sums, and sympy is slow to work them out."""
    return total + amount if sign > 0 else total - amount


@dataclass(frozen=True, slots=True)
class Rule:
    """An assignment rule, a rate rule or one assignment of an event."""

    variable: str
    expression: Expr
    label: Label = NO_LABEL


@dataclass(frozen=True, slots=True)
class Event:
    id: str
    trigger: Expr
    assignments: tuple[Rule, ...]
    delay: Expr | None = None
    priority: Expr | None = None
    initially_true: bool = True  # the trigger's value just before time 0
    persistent: bool = True
    values_from_trigger_time: bool = True
    label: Label = NO_LABEL


@dataclass(frozen=True, slots=True)
class Chain:
    """The species that are a promoter's states, or those of one part of a compact promoter.

    Their counts add up to `copies`.
    """

    id: str
    states: tuple[str, ...]
    copies: int = 1
    starts_stationary: bool = True  # if not, it starts from the states' initial values
    part_of: str = ""  # the id of a compact promoter

    @property
    def promoter(self) -> str:
        return self.part_of or self.id


@dataclass(frozen=True, slots=True)
class UnitFactor:
    """(multiplier * 10^scale * kind)^exponent"""

    kind: str
    exponent: float = 1.0
    scale: int = 0
    multiplier: float = 1.0


@dataclass(frozen=True, slots=True)
class UnitDefinition:
    id: str
    factors: tuple[UnitFactor, ...]
    label: Label = NO_LABEL


@dataclass(frozen=True, slots=True)
class Units:
    """The model's units: each a base unit, the id of a definition, or empty if not declared."""

    substance: str = ""
    extent: str = ""
    time: str = ""
    volume: str = ""
    area: str = ""
    length: str = ""
    definitions: tuple[UnitDefinition, ...] = ()

    def factors(self, unit: str) -> tuple[UnitFactor, ...]:
        for definition in self.definitions:
            if definition.id == unit:
                return definition.factors
        return (UnitFactor(unit),) if unit else ()


@dataclass(frozen=True)
class Network:
    """A whole model, before or after conversion."""

    id: str
    compartments: tuple[Compartment, ...] = ()
    species: tuple[Species, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    reactions: tuple[Reaction, ...] = ()
    assignment_rules: tuple[Rule, ...] = ()  # each after the rules that it reads
    rate_rules: tuple[Rule, ...] = ()
    events: tuple[Event, ...] = ()
    chains: tuple[Chain, ...] = ()
    units: Units = field(default_factory=Units)
    label: Label = NO_LABEL
    assumptions: tuple[str, ...] = ()  # a sentence for each gap in the file that reading filled

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        every: tuple[Quantity, ...] = (*self.compartments, *self.species, *self.parameters)
        return {quantity.id: quantity for quantity in every}

    @cached_property
    def species_by_id(self) -> dict[str, Species]:
        return {species.id: species for species in self.species}

    @cached_property
    def reactions_by_id(self) -> dict[str, Reaction]:
        return {reaction.id: reaction for reaction in self.reactions}

    @cached_property
    def names(self) -> Names:
        elements = [NamedElement(e.id, e.label.name) for e in self.compartments]
        elements += (NamedElement(s.id, s.label.name, s.compartment) for s in self.species)
        for p in self.parameters:
            reaction = p.local_name.partition(".")[0]
            elements.append(NamedElement(p.id, p.label.name, reaction, is_local=bool(reaction)))
        for r in self.reactions:
            sides = tuple([part.species for part in side] for side in (r.reactants, r.products))
            elements.append(NamedElement(r.id, r.label.name, sides=sides))
        elements += (NamedElement(event.id, event.label.name) for event in self.events)
        return names_of(elements, self.label.name)

    @cached_property
    def _derived(self) -> dict[Any, Any]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    def changes(self, reaction: Reaction) -> dict[str, Expr]:
        """What one firing adds to each species, leaving out boundary species."""
        net = reaction.net_stoichiometry()
        return {name: net[name] for name in net if not self.species_by_id[name].boundary}

    def taken_ids(self) -> set[str]:
        others: tuple[Reaction | Event, ...] = (*self.reactions, *self.events)
        return {self.id, *self.quantities, *(element.id for element in others)}

    def with_a_compartment(self) -> "Network":
        """The network with a compartment for new species, which is added if it has none."""
        if self.compartments:
            return self
        return replace(self, compartments=(Compartment(claim_id("cell", self.taken_ids()), ONE),))

    def formulas(self) -> Iterator[Expr]:
        """Every expression in the network."""
        found: list[Expr] = []

        def collect(expression: Expr) -> Expr:
            found.append(expression)
            return expression

        self.rewritten(collect)
        return iter(found)

    def owned_formulas(self) -> Iterator[tuple[str, Expr]]:
        """Each formula that a run reads after its start, with the id of the element that has it."""
        for rule in (*self.assignment_rules, *self.rate_rules):
            yield rule.variable, rule.expression
        for reaction in self.reactions:
            amounts = (part.stoichiometry for part in (*reaction.reactants, *reaction.products))
            for formula in (reaction.rate, reaction.jump_rate, *amounts):
                yield reaction.id, formula
        for event in self.events:
            values = (rule.expression for rule in event.assignments)
            for formula in filter(None, (event.trigger, event.delay, event.priority, *values)):
                yield event.id, formula

    def rewritten(self, rewrite: Callable[[Expr], Expr]) -> "Network":
        """The network with `rewrite` applied to every expression in it."""

        def optional(expression: Expr | None) -> Expr | None:
            return None if expression is None else rewrite(expression)

        def rules(old: tuple[Rule, ...]) -> tuple[Rule, ...]:
            return tuple(replace(rule, expression=rewrite(rule.expression)) for rule in old)

        def side(old: tuple[Participant, ...]) -> tuple[Participant, ...]:
            return tuple(Participant(part.species, rewrite(part.stoichiometry)) for part in old)

        return replace(
            self,
            compartments=tuple(replace(c, initial=optional(c.initial)) for c in self.compartments),
            species=tuple(replace(s, initial=optional(s.initial)) for s in self.species),
            parameters=tuple(replace(p, initial=optional(p.initial)) for p in self.parameters),
            reactions=tuple(
                replace(
                    reaction,
                    reactants=side(reaction.reactants),
                    products=side(reaction.products),
                    rate=rewrite(reaction.rate),
                    propensity=optional(reaction.propensity),
                )
                for reaction in self.reactions
            ),
            assignment_rules=rules(self.assignment_rules),
            rate_rules=rules(self.rate_rules),
            events=tuple(
                replace(
                    event,
                    trigger=rewrite(event.trigger),
                    assignments=rules(event.assignments),
                    delay=optional(event.delay),
                    priority=optional(event.priority),
                )
                for event in self.events
            ),
        )


def once_per_network(derive: Callable[[Network], Derived]) -> Callable[[Network], Derived]:
    """Decorate a function so that each network keeps its result, which callers must not change."""

    @wraps(derive)
    def kept(network: Network) -> Derived:
        if derive not in network._derived:
            network._derived[derive] = derive(network)
        return network._derived[derive]

    return kept


def claim_id(wanted: str, taken: set[str]) -> str:
    """Return `wanted`, numbered if need be, and add it to `taken`."""
    candidate, count = wanted, 1
    while candidate in taken:
        count += 1
        candidate = f"{wanted}_{count}"
    taken.add(candidate)
    return candidate
