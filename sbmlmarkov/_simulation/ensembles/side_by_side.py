"""Running small ensembles that differ only in some values as one, so that they fill the lanes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..._runtime.driver.ensemble import Finished
from ..._runtime.driver.states import RunStates
from ..._support.errors import SimulationError
from ..results.recording import Recording
from .execution import run_plan
from .stochastic import PlannedRuns


def run_side_by_side(ensembles: list[PlannedRuns]) -> Iterator[Recording]:
    """Yield each ensemble's recording, in order. Its runs are those that it would make alone."""
    groups: dict[Any, list[PlannedRuns]] = {}
    for ensemble in ensembles:
        setup = ensemble.plan.setup
        tolerances = ensemble.plan.simulator(ensemble.program, None).atols.tobytes()
        key = setup.partition, setup.dt, setup.is_stiff, tolerances
        groups.setdefault(key, []).append(ensemble)
    finished: dict[PlannedRuns, Finished] = {}
    for group in groups.values():
        # Alone, the ensemble at fault numbers its failed run in its own way.
        with suppress(SimulationError):
            finished.update(zip(group, _run_as_one(group), strict=True))
    for ensemble in ensembles:
        part = finished.get(ensemble)
        yield ensemble.recording(part.samples, [part]) if part else ensemble.run()


def _run_as_one(group: list[PlannedRuns]) -> list[Finished]:
    first, runs = group[0], group[0].settings.runs
    values = dict(first.plan.values)
    for name, value in first.plan.values.items():
        if any(other.plan.values[name] is not value for other in group):
            values[name] = np.repeat([other.plan.values[name] for other in group], runs)
    settings = replace(first.settings, runs=runs * len(group))
    plan = replace(
        first.plan, settings=settings.for_workers(), values=values, distinct_streams=runs
    )
    samples = np.empty((settings.runs, settings.points, len(first.sampled)))
    chunks = list(run_plan(plan, first.program, settings, samples))
    states = RunStates.joined([part for chunk in chunks for part in chunk.states])
    parts = (slice(at, at + runs) for at in range(0, settings.runs, runs))
    return [Finished(samples[part], chunks[0].log, (states.of_runs(part),)) for part in parts]
