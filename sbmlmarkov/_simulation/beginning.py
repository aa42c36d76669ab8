"""What every method settles first: the values that the runs start with, and their empty record."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._network.values import Values
from .problem import Problem
from .recorded import recorded_ids
from .results.recording import Recording
from .scenarios import Scenario, scenarios_of
from .settings import Settings
from .starts.going_on import going_on_notes, idle_change_warnings
from .starts.levels import values_after
from .starts.overrides import Overrides, overrides_of
from .starts.same_model import other_conversion_warnings


@dataclass(frozen=True, kw_only=True)
class Beginning:
    overrides: Overrides
    values: Values  # of every quantity at the start, as the network holds them
    typical: Mapping[str, float]  # the same at time 0, for a run in the middle
    scenarios: list[Scenario]
    header: Recording  # without data


def begin(problem: Problem, settings: Settings) -> Beginning:
    overrides, scenarios = overrides_of(problem, settings), scenarios_of(problem, settings)
    problem.check_overrides(overrides.in_force, (scenario.overrides for scenario in scenarios))
    values = usual = problem.values(overrides.in_force)
    if any(map(np.ndim, overrides.in_force.values())):
        usual = problem.values(scenarios[0].overrides)
    given, inherited = problem.overrides(settings.parameters), dict(overrides.inherited)
    if settings.start:
        state = settings.start._recording
        values = values_after(problem, state, settings.runs, values, overrides.set_now)
    by_run = [name for name, value in (inherited | given).items() if np.ndim(value)]
    rates = problem.source.reactions_by_id if settings.rates else ()
    ids = tuple(recorded_ids(problem, settings.record)) if settings.record else problem.ids
    header = Recording(
        method=settings.method,
        runs=settings.runs,
        seed=None if settings.is_deterministic else settings.seed,
        time=settings.times,
        sizes=problem.sizes,
        parameters=inherited | dict(settings.parameters),
        notes=(*problem.assumptions, *going_on_notes(problem, settings, inherited)),
        ids=tuple(dict.fromkeys((*ids, *by_run, *rates))) if by_run or rates else ids,
        units=problem.units,
        promoters=problem.promoters,
        names=problem.source.names,
    ).with_warnings(
        [*idle_change_warnings(problem, overrides), *other_conversion_warnings(problem, settings)]
    )
    return Beginning(
        overrides=overrides, values=values, typical=usual, scenarios=scenarios, header=header
    )
