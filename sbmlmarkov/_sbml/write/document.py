"""From a network to SBML Level 3 Version 2."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict

from sympy import Expr

from ..._network.expressions import constant_value, dependence_on, evaluator, identifiers
from ..._network.network import (
    NO_LABEL,
    Compartment,
    Event,
    Label,
    Network,
    Parameter,
    Participant,
    Quantity,
    Reaction,
    Rule,
    Species,
    UnitDefinition,
    claim_id,
)
from ..._network.operators import ONE, divide, symbol
from ..._network.values import initial_values, varying_ids
from ..ids import as_id
from ..markup import Element, Value, list_of, sbml_document
from .mathml import MathWriter
from .vetting import is_base_unit, valid_labels, valid_unit_definitions


def to_sbml(network: Network) -> str:
    """The network as valid SBML, with each reaction's `jump_rate` as its kinetic law."""
    return sbml_document(_ModelWriter(network).model())


class _ModelWriter:
    """Builds the <model> element of one network."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._taken = {*network.quantities, *(reaction.id for reaction in network.reactions)}
        self._taken.update(event.id for event in network.events)
        self._values = initial_values(network)
        self._evaluate = evaluator(self._values)
        self._varying = varying_ids(network)
        self._varies = dependence_on(self._varying)
        volumes = {compartment.id for compartment in network.compartments}
        goes_last = dependence_on(self._varying | network.species_by_id.keys())
        self._math = MathWriter(goes_last, volumes)
        ruled = {rule.variable for rule in (*network.assignment_rules, *network.rate_rules)}
        self._assigned = ruled | {r.variable for e in network.events for r in e.assignments}
        sides = (side for r in network.reactions for side in (r.reactants, r.products))
        # SBML lets a species with a rule take part in reactions only as a boundary species.
        self._ruled_participants = {part.species for side in sides for part in side} & ruled
        self._definitions = valid_unit_definitions(network.units)
        self._defined_units = {definition.id for definition in self._definitions}
        self._initial_assignments: list[Rule] = []
        self._stoichiometry_rules: list[Rule] = []
        self._labelled: list[tuple[Label, dict[str, Value], list[Element | str]]] = []

    def model(self) -> Element:
        network, units = self._network, self._network.units
        attributes: dict[str, Value] = {"id": claim_id(as_id(network.id or "model"), self._taken)}
        for kind in ("substance", "time", "volume", "area", "length", "extent"):
            attributes[f"{kind}Units"] = self._unit(getattr(units, kind))
        model = self._element("model", network.label, attributes, self._lists())
        self._apply_labels()
        return model

    def _lists(self) -> Iterator[Element]:
        network = self._network
        yield from list_of("UnitDefinitions", map(self._unit_definition, self._definitions))
        yield from list_of("Compartments", map(self._compartment, network.compartments))
        yield from list_of("Species", map(self._species, network.species))
        yield from list_of("Parameters", map(self._parameter, network.parameters))
        # Reactions are built early, as their stoichiometries add initial assignments and rules.
        reactions = list_of("Reactions", map(self._reaction, network.reactions))
        starts = self._rules("initialAssignment", self._initial_assignments, "symbol")
        yield from list_of("InitialAssignments", starts)
        rules = self._rules("assignmentRule", network.assignment_rules)
        rules += self._rules("assignmentRule", self._stoichiometry_rules)
        yield from list_of("Rules", rules + self._rules("rateRule", network.rate_rules))
        yield from reactions
        yield from list_of("Events", map(self._event, network.events))

    def _element(
        self, tag: str, label: Label, attributes: dict[str, Value], children: Iterable[Element] = ()
    ) -> Element:
        """An element whose label `_apply_labels` fills in, since labels are validated together."""
        content: list[Element | str] = []
        attributes = {"id": None, "name": None} | attributes
        if label != NO_LABEL:
            self._labelled.append((label, attributes, content))
        content.extend(children)
        return Element(tag, content, attributes)

    def _apply_labels(self) -> None:
        labels = valid_labels([label for label, _, _ in self._labelled])
        for label, (_, attributes, content) in zip(labels, self._labelled, strict=True):
            sbo = None if label.sbo is None else f"SBO:{label.sbo:07d}"
            attributes.update(name=label.name, metaid=label.meta_id, sboTerm=sbo)
            content[:0] = filter(None, (label.notes, label.annotation))

    def _unit(self, name: str) -> str:
        """The unit's name if it is a base unit or has a valid definition, and else ""."""
        return name if name and (name in self._defined_units or is_base_unit(name)) else ""

    def _unit_definition(self, definition: UnitDefinition) -> Element:
        units = list_of("Units", (Element("unit", (), asdict(f)) for f in definition.factors))
        return self._element("unitDefinition", definition.label, {"id": definition.id}, units)

    def _initial_value(self, quantity: Quantity) -> float | None:
        """The value for a quantity's attribute. A formula also gets an initial assignment."""
        value = self._values[quantity.id]
        if quantity.initial is not None and quantity.initial.is_Number:
            return value
        if quantity.initial is not None:
            self._initial_assignments.append(Rule(quantity.id, quantity.initial))
        return None if math.isnan(value) else value

    def _compartment(self, compartment: Compartment) -> Element:
        attributes: dict[str, Value] = {
            "id": compartment.id,
            "spatialDimensions": compartment.dimensions,
            "size": self._initial_value(compartment),
            "units": self._unit(compartment.units),
            "constant": compartment.id not in self._assigned,
        }
        return self._element("compartment", compartment.label, attributes)

    def _species(self, species: Species) -> Element:
        if (amount := _stated_amount(species)) is not None:
            start: dict[str, Value] = {"initialAmount": amount}
        else:
            name = "initialAmount" if species.is_amount else "initialConcentration"
            start = {name: self._initial_value(species)}
        is_fixed = species.id not in self._assigned and species.id not in self._varying
        attributes: dict[str, Value] = {
            "id": species.id,
            "compartment": species.compartment,
            **start,
            "substanceUnits": self._unit(species.units),
            "hasOnlySubstanceUnits": species.is_amount,
            "boundaryCondition": species.boundary or species.id in self._ruled_participants,
            "constant": species.boundary and is_fixed,
        }
        return self._element("species", species.label, attributes)

    def _parameter(self, parameter: Parameter) -> Element:
        attributes: dict[str, Value] = {
            "id": parameter.id,
            "value": self._initial_value(parameter),
            "units": self._unit(parameter.units),
            "constant": parameter.id not in self._assigned,
        }
        return self._element("parameter", parameter.label, attributes)

    def _rules(self, tag: str, rules: Iterable[Rule], target: str = "variable") -> list[Element]:
        return [
            self._element(tag, r.label, {target: r.variable}, [self._math.number(r.expression)])
            for r in rules
        ]

    def _reaction(self, reaction: Reaction) -> Element:
        law = reaction.jump_rate
        listed = {part.species for part in (*reaction.reactants, *reaction.products)}
        read = sorted(name for name in identifiers(law) if name not in listed)
        modifiers = [
            Element("modifierSpeciesReference", attributes={"species": name})
            for name in dict.fromkeys((*reaction.modifiers, *read))
            if name in self._network.species_by_id
        ]
        children = [
            *list_of("Reactants", (self._participant(p, reaction) for p in reaction.reactants)),
            *list_of("Products", (self._participant(p, reaction) for p in reaction.products)),
            *list_of("Modifiers", modifiers),
            Element("kineticLaw", [self._math.number(law)]),
        ]
        attributes: dict[str, Value] = {"id": reaction.id, "reversible": reaction.reversible}
        return self._element("reaction", reaction.label, attributes, children)

    def _participant(self, participant: Participant, reaction: Reaction) -> Element:
        """A <speciesReference>. A stoichiometry that is a formula gets an id and an assignment."""
        count, name = participant.stoichiometry, None
        varies = self._varies(count)
        if not count.is_Number:
            name = claim_id(f"{reaction.id}_{participant.species}_stoichiometry", self._taken)
            rules = self._stoichiometry_rules if varies else self._initial_assignments
            rules.append(Rule(name, count))
        attributes: dict[str, Value] = {
            "id": name,
            "species": participant.species,
            "stoichiometry": float(self._evaluate(count)),
            "constant": not varies,
        }
        return Element("speciesReference", attributes=attributes)

    def _event(self, event: Event) -> Element:
        flags = {"initialValue": event.initially_true, "persistent": event.persistent}
        children = [Element("trigger", [self._math.condition(event.trigger)], flags)]
        for tag, expression in (("priority", event.priority), ("delay", event.delay)):
            if expression is not None:
                children.append(Element(tag, [self._math.number(expression)]))
        children += list_of("EventAssignments", self._rules("eventAssignment", event.assignments))
        attributes: dict[str, Value] = {
            "id": event.id,
            "useValuesFromTriggerTime": event.values_from_trigger_time,
        }
        return self._element("event", event.label, attributes, children)


def _stated_amount(species: Species) -> float | None:
    """The amount, where a concentration starts as a number over its compartment's size."""
    initial: Expr | None = species.initial
    if species.is_amount or initial is None or initial.is_Number:
        return None
    amount, rest = initial.as_coeff_Mul()
    return constant_value(amount) if rest == divide(ONE, symbol(species.compartment)) else None
