"""From libSBML's model to the records of a network, element by element."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial

import libsbml
from sympy import Expr

from ..._network.expressions import has_delay
from ..._network.network import (
    Compartment,
    Event,
    Network,
    Parameter,
    Participant,
    Reaction,
    Rule,
    Species,
    claim_id,
)
from ..._network.operators import ONE, ZERO, divide, number, symbol
from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError, suggestion
from ..error_locations import add_location
from ..ids import as_id, declared_ids
from ..packages import has_flux_balance, unsupported_package_error
from ..screening.screen import fast_reaction_error
from .annotations import bioscrape_settings, is_from_genenetweaver
from .assumptions import Assumed, Assumptions
from .formulas import FormulaReader
from .labels import read_label
from .units import UnitReader


def read_elements(model: libsbml.Model, prefixes: Mapping[str, str]) -> tuple[Network, Assumptions]:
    """Translate a flat libSBML model. Algebraic rules and fast reactions are refused.

    The formulas may still hold reaction ids and `rateOf`, and the rules are unsorted.
    """
    for rule in model.getListOfRules():
        if rule.isAlgebraic() and rule.isSetMath():
            fault = "Algebraic rules are not supported. Solve it, and write an assignment rule."
            raise add_location(UnsupportedSbmlError(fault), rule)
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            raise fast_reaction_error(reaction.getId())
    return _ModelReader(model, prefixes).draft()


class _ModelReader:
    """Translates the elements of one model, and notes what it assumes where they have gaps."""

    def __init__(self, model: libsbml.Model, prefixes: Mapping[str, str]) -> None:
        kinds = declared_ids(model)
        self._model = model
        self._label = partial(read_label, prefixes=prefixes)
        self._variables = {name for name in kinds if kinds[name] not in ("reaction", "event")}
        self._species_ids = {name for name in kinds if kinds[name] == "species"}
        self._parameter_ids = {name for name in kinds if kinds[name] == "parameter"}
        self._taken = {model.getId(), *kinds}
        self._formulas = FormulaReader(model, {name for name in kinds if kinds[name] != "event"})
        self._units = UnitReader(model, prefixes)
        self._assumptions = Assumptions()
        self._constant_species: set[str] = set()  # constant, but not declared boundary
        self._added_parameters: list[Parameter] = []  # local ones, and variable stoichiometries
        self._initial = self._rules(model.getListOfInitialAssignments())
        self._all_rules = self._rules(r for r in model.getListOfRules() if not r.isAlgebraic())
        self._ruled = {  # the variables of assignment rules
            rule.getVariable()
            for rule in model.getListOfRules()
            if rule.isAssignment() and rule.isSetMath() and rule.getVariable() in self._all_rules
        }

    def draft(self) -> tuple[Network, Assumptions]:
        model = self._model
        compartments = {c.getId(): self._compartment(c) for c in model.getListOfCompartments()}
        species = tuple(self._species(s, compartments) for s in model.getListOfSpecies())
        parameters = [self._parameter(p, p.getId()) for p in model.getListOfParameters()]
        events = tuple(filter(None, map(self._event, model.getListOfEvents())))
        reactions = self._reactions(events)
        if model.getNumConstraints():
            self._assumptions.note(Assumed.CONSTRAINT, str(model.getNumConstraints()))
        for name in self._formulas.random_functions:
            self._assumptions.note(Assumed.RANDOM, name)
        rules = self._all_rules.values()
        network = Network(
            id=as_id(model.getId()) if model.getId() else claim_id("model", self._taken),
            compartments=tuple(compartments.values()),
            species=species,
            parameters=(*parameters, *self._added_parameters),
            reactions=reactions,
            assignment_rules=tuple(rule for rule in rules if rule.variable in self._ruled),
            rate_rules=tuple(rule for rule in rules if rule.variable not in self._ruled),
            events=events,
            units=self._units.units(),
            label=self._label(model),
        )
        if has_delay(*network.formulas()):
            for owner, formula in network.owned_formulas():
                if has_delay(formula):
                    self._assumptions.note(Assumed.PAST, owner)
        network = replace(network, species=self._mark_ruled_as_boundary(network))
        return replace(network, assumptions=self._assumptions.sentences()), self._assumptions

    def _mark_ruled_as_boundary(self, network: Network) -> tuple[Species, ...]:
        """The species, with those that both a rule and a reaction change made boundary species.

        SBML forbids that conflict, but other simulators accept it and let the rule win.
        """
        listed = {part.species for r in network.reactions for part in (*r.reactants, *r.products)}
        contested: set[str] = set()
        if not listed.isdisjoint(self._all_rules):
            changed = {name for reaction in network.reactions for name in network.changes(reaction)}
            contested = changed & self._all_rules.keys()
        for name in sorted(contested):
            self._assumptions.note(Assumed.RULED, name)
        return tuple(replace(s, boundary=True) if s.id in contested else s for s in network.species)

    def _rules(self, elements: Iterable[libsbml.SBase]) -> dict[str, Rule]:
        """Read rules, initial assignments or the assignments of one event, by variable."""
        rules: dict[str, Rule] = {}
        for element in elements:
            is_initial = element.getElementName() == "initialAssignment"
            variable = element.getSymbol() if is_initial else element.getVariable()
            expression = self._formulas.read(element)
            if expression is None:
                self._assumptions.note(Assumed.FORMULA, variable)
                continue
            if variable not in self._taken and not suggestion(variable, self._variables):
                self._assumptions.note(Assumed.NO_TARGET, variable)
                continue
            _require(variable, self._variables, "species, parameter or compartment", element)
            if variable in rules:
                fault = f"There are two such formulas for '{variable}'. Remove one."
                raise add_location(InvalidSbmlError(fault), element)
            rules[variable] = Rule(variable, expression, self._label(element))
        return rules

    def _initial_value(
        self, name: str, stated: Expr | None, default: Assumed, reported_id: str = ""
    ) -> Expr | None:
        """A quantity's initial assignment, or else its stated value, or else the default.

        It is None under an assignment rule. A default is noted under `reported_id`, if given.
        """
        if name in self._ruled:
            if name in self._initial:
                self._assumptions.note(Assumed.OVERRULED, name)
            return None
        if name in self._initial:
            return self._initial[name].expression
        if stated is not None:
            return stated
        self._assumptions.note(default, reported_id or name)
        if default is Assumed.VALUE:
            return number(math.nan)
        return ZERO if default in (Assumed.AMOUNT, Assumed.FIRST_VALUE) else ONE

    def _compartment(self, element: libsbml.Compartment) -> Compartment:
        has_dimensions = element.getLevel() < 3 or element.isSetSpatialDimensions()
        dimensions = element.getSpatialDimensionsAsDouble() if has_dimensions else None
        # Some tools write NaN for a size or a stoichiometry that they do not have.
        if not math.isnan(element.getSize()) and (element.isSetSize() or element.getLevel() == 1):
            size = number(element.getSize())
        else:
            size = ONE if dimensions == 0 else None  # a point has no size to leave out
        name, units = element.getId(), self._units.name_for(element.getUnits())
        initial = self._initial_value(name, size, Assumed.SIZE)
        return Compartment(name, initial, dimensions, units, self._label(element))

    def _species(self, element: libsbml.Species, compartments: dict[str, Compartment]) -> Species:
        home = element.getCompartment()
        _require(home, compartments, "compartment", element)
        # Only before Level 3 does a compartment of no dimensions rule out concentrations.
        in_point = element.getLevel() < 3 and compartments[home].dimensions == 0
        is_amount = element.getHasOnlySubstanceUnits() or in_point
        if element.getLevel() == 3 and not element.isSetHasOnlySubstanceUnits():
            self._assumptions.note(Assumed.IS_AMOUNT, element.getId())
        if element.getLevel() == 3 and not element.isSetBoundaryCondition():
            self._assumptions.note(Assumed.BOUNDARY, element.getId())
        if element.getConstant() and not element.getBoundaryCondition():
            self._constant_species.add(element.getId())
        stated = None
        if element.isSetInitialAmount() and element.isSetInitialConcentration():
            self._assumptions.note(Assumed.TWO_STARTS, element.getId())
        if element.isSetInitialConcentration():
            concentration = number(element.getInitialConcentration())
            stated = concentration * symbol(home) if is_amount else concentration
        elif element.isSetInitialAmount():
            amount = number(element.getInitialAmount())
            stated = amount if is_amount else divide(amount, symbol(home))
        return Species(
            id=element.getId(),
            compartment=home,
            initial=self._initial_value(element.getId(), stated, Assumed.AMOUNT),
            is_amount=is_amount,
            boundary=element.getBoundaryCondition() or element.getConstant(),
            units=self._units.name_for(element.getSubstanceUnits()),
            label=self._label(element),
        )

    def _parameter(self, element: libsbml.Parameter, name: str, local_name: str = "") -> Parameter:
        stated = number(element.getValue()) if element.isSetValue() else None
        default = Assumed.FIRST_VALUE if name in self._all_rules else Assumed.VALUE
        initial = self._initial_value(name, stated, default)
        units = self._units.name_for(element.getUnits())
        return Parameter(name, initial, units, self._label(element), local_name)

    def _event(self, element: libsbml.Event) -> Event | None:
        name = element.getId() or claim_id("event", self._taken)
        trigger_element = element.getTrigger()
        trigger = self._formulas.read(trigger_element)
        if trigger is None:
            self._assumptions.note(Assumed.TRIGGER, name)
            return None
        given = trigger_element.isSetInitialValue(), trigger_element.isSetPersistent()
        if element.getLevel() == 3 and not (all(given) and element.isSetUseValuesFromTriggerTime()):
            self._assumptions.note(Assumed.EVENT, name)
        return Event(
            id=name,
            trigger=trigger,
            assignments=tuple(self._rules(element.getListOfEventAssignments()).values()),
            delay=self._formulas.read(element.getDelay()),
            priority=self._formulas.read(element.getPriority()),
            initially_true=trigger_element.getInitialValue(),
            persistent=trigger_element.getPersistent(),
            values_from_trigger_time=element.getUseValuesFromTriggerTime(),
            label=self._label(element),
        )

    def _reactions(self, events: Iterable[Event]) -> tuple[Reaction, ...]:
        elements = list(self._model.getListOfReactions())
        laws = [self._rate_law(element) for element in elements]
        if has_flux_balance(self._model):
            if any(law is None for law in laws):
                raise unsupported_package_error("fbc")
            self._assumptions.note(Assumed.FLUX_BALANCE, "package fbc")
        if laws and all(law is None for law in laws) and len(self._all_rules) == len(self._ruled):
            if any(map(is_from_genenetweaver, elements)):
                raise UnsupportedSbmlError(
                    "This file from GeneNetWeaver has the constants of each rate law but no "
                    "formula, so only that program can run it. Add the formulas."
                )
            raise UnsupportedSbmlError(
                "No reaction has a rate law (<kineticLaw>), so this is a map of reactions with no "
                "dynamics. Add the rate laws, or use a kinetic version of the model."
            )
        factors = self._conversion_factors()
        used = {*self._formulas.symbols, *self._initial, *self._all_rules}
        used.update(rule.variable for event in events for rule in event.assignments)

        def side(references: Iterable[libsbml.SBase], reaction: str) -> tuple[Participant, ...]:
            participants = []
            for reference in references:
                species = reference.getSpecies()
                _require(species, self._species_ids, "species", reference)
                if species in self._constant_species:
                    self._assumptions.note(Assumed.CONSTANT, species)
                count = self._stoichiometry(reference, reaction, reference.getId() in used)
                participants.append(Participant(species, count * factors.get(species, ONE)))
            return tuple(participants)

        return tuple(
            Reaction(
                id=element.getId(),
                reactants=side(element.getListOfReactants(), element.getId()),
                products=side(element.getListOfProducts(), element.getId()),
                rate=ZERO if law is None else law,
                reversible=element.getReversible(),
                modifiers=self._modifiers(element),
                label=self._label(element),
            )
            for element, law in zip(elements, laws, strict=True)
        )

    def _rate_law(self, reaction: libsbml.Reaction) -> Expr | None:
        """A reaction's law, or None. Its local parameters are added to the model as global ones."""
        law, local = reaction.getKineticLaw(), {}
        for index in range(0 if law is None else law.getNumParameters()):
            element = law.getParameter(index)
            name = element.getId()
            if name in local:
                raise add_location(InvalidSbmlError("The id is a duplicate. Remove one."), element)
            global_id = claim_id(as_id(f"{reaction.getId()}_{name}"), self._taken)
            parameter = self._parameter(element, global_id, f"{reaction.getId()}.{name}")
            self._added_parameters.append(parameter)
            local[name] = symbol(global_id)
        rate = self._formulas.read(law, self._aliases(reaction, local) | local)
        if rate is None:
            self._assumptions.note(Assumed.LAW, reaction.getId())
        return rate

    def _aliases(self, reaction: libsbml.Reaction, local: Collection[str]) -> dict[str, Expr]:
        """The parameters that a law's undefined names stand for, by its bioscrape annotation."""
        law, aliases = reaction.getKineticLaw(), {}
        settings = bioscrape_settings(reaction.getAnnotationString(), "PropensityType")
        for name, meant in settings.items():
            is_alias = meant in self._variables and name not in self._taken and name not in local
            if is_alias and law is not None and name in re.findall(r"\w+", law.getFormula()):
                self._assumptions.note(Assumed.ALIAS, f"{meant} for {name} in {reaction.getId()}")
                aliases[name] = symbol(meant)
        return aliases

    def _modifiers(self, reaction: libsbml.Reaction) -> tuple[str, ...]:
        names = dict.fromkeys(modifier.getSpecies() for modifier in reaction.getListOfModifiers())
        for name in names:
            if name not in self._species_ids:
                self._assumptions.note(Assumed.MODIFIER, name)
        return tuple(name for name in names if name in self._species_ids)

    def _conversion_factors(self) -> dict[str, Expr]:
        factors = {}
        for species in self._model.getListOfSpecies():
            owner = species if species.isSetConversionFactor() else self._model
            if owner.isSetConversionFactor():
                _require(owner.getConversionFactor(), self._parameter_ids, "parameter", owner)
                factors[species.getId()] = symbol(owner.getConversionFactor())
        return factors

    def _stoichiometry(self, reference: libsbml.SBase, reaction: str, is_variable: bool) -> Expr:
        """A species reference's stoichiometry. If its id is read or set, it becomes a parameter."""
        name = reference.getId()
        stated = self._formulas.read(reference.getStoichiometryMath())
        if stated is not None and is_variable:
            self._all_rules[name] = Rule(name, stated)
            self._ruled.add(name)
        if stated is None and not math.isnan(reference.getStoichiometry()):
            numerator = number(reference.getStoichiometry())
            stated = divide(numerator, number(reference.getDenominator()))
        initial = self._initial_value(name, stated, Assumed.STOICHIOMETRY, reaction)
        if initial is not None and not is_variable:
            return initial
        self._added_parameters.append(Parameter(name, initial, label=self._label(reference)))
        return symbol(name)


def _require(name: str, known: Collection[str], kind: str, element: libsbml.SBase) -> None:
    """Refuse an element that refers to an id which is not among the `known` ones."""
    if name not in known:
        hint = suggestion(name, known) or " Add it, or correct the id."
        raise add_location(InvalidSbmlError(f"The model has no {kind} '{name}'.{hint}"), element)
