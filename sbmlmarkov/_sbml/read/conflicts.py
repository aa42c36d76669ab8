"""Refusing a network whose parts contradict each other or leave its dynamics undefined."""

from collections.abc import Collection
from dataclasses import replace

from ..._network.expressions import identifiers
from ..._network.network import Network
from ..._network.values import initial_definitions, varying_ids
from ..._support.errors import InvalidSbmlError, listing
from ..._support.graphs import reachable


def check_event_assignments(network: Network) -> None:
    """Refuse an event that assigns the variable of an assignment rule."""
    assigned = {rule.variable for rule in network.assignment_rules}
    for event in network.events:
        for assignment in event.assignments:
            if assignment.variable in assigned:
                raise InvalidSbmlError(
                    f"Event '{event.id}' assigns '{assignment.variable}', which an assignment "
                    "rule sets at all times. Remove the rule or the event's assignment.",
                    element=event.id,
                )


def check_compartment_sizes(network: Network) -> None:
    """Refuse a concentration that reactions change in a compartment that never has a size."""
    empty = {c.id for c in network.compartments if c.initial is not None and c.initial.is_zero}
    if not empty:
        return
    empty -= varying_ids(network)
    for reaction in network.reactions:
        for name in network.changes(reaction):
            species = network.species_by_id[name]
            if species.compartment in empty and not species.is_amount:
                raise InvalidSbmlError(
                    f"Compartment '{species.compartment}' has size 0, so the concentration of "
                    f"'{name}' in it, which reaction '{reaction.id}' changes, has no value. Give "
                    "the compartment its size.",
                    element=species.compartment,
                )


def check_parameter_values(network: Network, valueless: Collection[str]) -> None:
    """Refuse a parameter without a value, unless only an output or nothing reads it."""
    if not valueless:
        return
    needed = _read_by_dynamics(network)
    missing = [
        parameter.local_name or parameter.id
        for parameter in network.parameters
        if parameter.id in needed and parameter.id in valueless
    ]
    if missing:
        raise InvalidSbmlError(
            f"No value is given for parameter {listing(missing)}, which the dynamics depend on. "
            "Add a value or an initial assignment.",
            element=missing[0] if len(missing) == 1 else "",
        )


def _read_by_dynamics(network: Network) -> set[str]:
    """The ids on which any species, compartment, rate or event depends, directly or not."""
    reads = {name: identifiers(formula) for name, formula in initial_definitions(network).items()}
    direct = identifiers(*replace(network, parameters=(), assignment_rules=()).formulas())
    direct += [compartment.id for compartment in network.compartments]
    direct += network.species_by_id
    direct += [rule.variable for rule in network.rate_rules]
    return set(reachable(direct, lambda name: reads.get(name, ())))
