"""Recording only some of a model's quantities."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from .._equations.system import System
from .._network.expressions import identifiers
from .._network.operators import symbol
from .._network.valuation import valuation_of
from .._network.values import varying_ids
from .._support.display import option
from .._support.errors import UnknownIdError, listing, suggestion
from .problem import Problem
from .results.recording import Recording


def recorded_ids(problem: Problem, wanted: Sequence[str]) -> list[str]:
    """The ids that the names and patterns stand for, and each volume that varies."""
    network, ids = problem.network, []
    for name in wanted:
        if "*" in name or "?" in name:
            matches = [known for known in problem.ids if fnmatchcase(known, name)]
            hint = f" Its ids are {listing(problem.ids)}."
        else:
            known = (network.quantities, network.reactions_by_id, problem.source.reactions_by_id)
            matches = [name] * any(name in own for own in known)
            hint = "" if matches else suggestion(name, problem.ids)
        if not matches:
            raise UnknownIdError(
                f"The model has nothing called {name!r} to record.{hint}", element=name
            )
        ids += matches
    varying = varying_ids(network)
    return list(dict.fromkeys([*ids, *(c.id for c in network.compartments if c.id in varying)]))


def sampled_states(problem: Problem, system: System, header: Recording) -> list[int]:
    """The states from which the recorded ids follow, and the regulators whose range is checked."""
    rates = [header.rates[name] for name in header.ids if name not in problem.network.quantities]
    names = [*header.ids, *_checked_regulators(problem)]
    formulas = [*rates, *(symbol(name) for name in names if name in problem.network.quantities)]
    read = identifiers(*map(system.in_samples, formulas))
    return sorted(system.index[name] for name in read if name in system.index)


def _checked_regulators(problem: Problem) -> Iterable[str]:
    if not (conversion := problem.conversion):
        return ()
    pairs = zip(conversion.promoters, conversion.regulations, strict=True)
    terms = [output.term for p, gene in pairs if p.fitted_range for output in gene.outputs]
    return valuation_of(conversion.source).leaves(terms) if terms else ()


def only_recorded(recording: Recording) -> Recording:
    """The recording with nothing but its ids, and the volumes that give them their units."""
    units = {name: recording.units[name] for name in recording.ids if name in recording.units}
    columns: dict[str, np.ndarray] = {}
    if not recording.moments:
        for name in dict.fromkeys([*recording.ids, *(unit.compartment for unit in units.values())]):
            is_held = name in recording.columns
            columns[name] = recording.columns[name] if is_held else recording.in_source_units(name)
    return replace(
        recording,
        units=units,
        columns=columns,
        rates={},
        ending=None,
        why_no_ending=f"it holds only part of each run. Simulate without {option('record')}",
    )
