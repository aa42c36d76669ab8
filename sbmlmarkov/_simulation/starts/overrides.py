"""The values that a user has changed, in this simulation and in those that it goes on from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._network.expressions import identifiers
from ..._network.network import Network
from ..._network.values import Values, initial_definitions, initial_values, varying_ids
from ..._support.errors import SbmlMarkovError
from ..problem import Problem
from ..settings import Settings


@dataclass(frozen=True)
class Overrides:
    """They are by id, in the source's units."""

    in_force: Values  # as if given at time 0: the constants follow from these
    inherited: Values = field(default_factory=dict)  # those constants that the state brings along
    set_now: Values = field(default_factory=dict)  # of what varies, at the time of the state
    changed: tuple[str, ...] = ()  # the ids that differ from those of the state
    is_unbroken: bool = True  # whether nothing has been changed since time 0


def overrides_of(problem: Problem, settings: Settings) -> Overrides:
    given = problem.overrides(settings.parameters)
    _require_volumes(problem.source, given)
    if settings.start is None:
        return Overrides(given)
    ending, varying = settings.start._ending, varying_ids(problem.network)
    inherited: dict[str, Any] = {
        name: value if np.size(value) > 1 else float(np.ravel(value)[0])
        for name, value in ending.in_force.items()
        if name in problem.network.quantities
    }
    before = problem.values(inherited) | initial_values(problem.source, inherited)
    changed = tuple(n for n, value in given.items() if n in varying or np.any(value != before[n]))
    constants = {name: value for name, value in given.items() if name not in varying}
    in_force = inherited | constants
    if any(name in constants for name in changed):
        in_force |= _captured_values(problem.source, before, in_force) | constants
        in_force |= _diluted_species(problem.source, before, in_force) | constants
    return Overrides(
        in_force=in_force,
        inherited={n: in_force[n] for n in inherited if n not in given and n not in varying},
        set_now={name: value for name, value in given.items() if name in varying},
        changed=changed,
        is_unbroken=ending.is_unbroken and not changed,
    )


def _captured_values(source: Network, before: Values, in_force: Values) -> dict[str, Any]:
    """Overrides that keep a constant from following an initial value that nothing ever had."""
    after, varying = initial_values(source, in_force), varying_ids(source)
    ruled, kept = {rule.variable for rule in source.assignment_rules}, {}
    for name, definition in initial_definitions(source).items():
        if name in varying:
            continue
        for read in identifiers(definition):
            if read in varying and np.any(after[read] != before[read]):
                held = name if read in ruled else read  # a rule takes no override
                kept[held] = before[held]
    return kept


def _diluted_species(source: Network, before: Values, in_force: Values) -> dict[str, Any]:
    """Overrides that keep the amount of each constant species whose volume has been changed."""
    after, varying = initial_values(source, in_force), varying_ids(source)
    volumes = {c.id: before[c.id] for c in source.compartments if c.id not in varying}
    volumes = {name: old for name, old in volumes.items() if np.any(old != after[name])}
    if not volumes:
        return {}
    undiluted, kept = initial_values(source, {**in_force, **volumes}), dict[str, Any]()
    for species in source.species:
        name, home = species.id, species.compartment
        if home in volumes and name not in varying and species.initial is not None:
            level = undiluted[name] * (1.0 if species.is_amount else volumes[home] / after[home])
            if np.any(level != after[name]):
                kept[name] = level
    return kept


def _require_volumes(network: Network, overrides: Values) -> None:
    for name in (c.id for c in network.compartments if c.id in overrides):
        inside = (s.id for s in network.species if s.compartment == name and not s.is_amount)
        if np.min(overrides[name]) <= 0 and (species := next(inside, None)):
            raise SbmlMarkovError(
                f"The value {np.min(overrides[name]):g} for compartment {name!r} leaves "
                f"{species!r} without a concentration. Give a size above 0.",
                element=name,
            )
