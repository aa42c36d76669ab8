"""Pilot runs that stand for the runs of a simulation, from which a method makes its choices."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._equations.courses import peak_of
from .._equations.pilot import run_pilot
from .._equations.system import System, id_of
from .._network.chains import chain_transitions
from .._network.expressions import evaluator
from .._network.operators import TIME
from .._network.values import Values, initial_values, of_runs, typical
from .._runtime.stationary import stationary_distribution
from .problem import Problem
from .settings import Settings
from .starts.levels import levels_in_source, values_at
from .starts.overrides import overrides_of

_MOST_RATES = 1_000_000  # of one chain, held at once
_MOST_KEPT_BYTES = 2**25
_WIDEST = 2  # so many of the values that differ by run have their extreme runs looked at


@dataclass(frozen=True)
class Scenario:
    """One run of the source's ODE. The values are by id, in the source's units."""

    t_end: float
    overrides: Mapping[str, float] = field(default_factory=dict)
    start_time: float = 0.0
    levels: Mapping[str, float] = field(default_factory=dict)  # of what varies, after time 0

    @property
    def duration(self) -> float:
        return self.t_end - self.start_time


def scenarios_of(problem: Problem, settings: Settings) -> list[Scenario]:
    """A scenario for a typical run, then for some runs whose values are the most extreme.

    Runs that go on unchanged get the scenarios of runs that were never cut, and so their choices.
    """
    overrides = overrides_of(problem, settings)
    levels: dict[str, Any] = {}
    if settings.start and not overrides.is_unbroken:
        earlier = levels_in_source(problem.source, settings.start._recording)
        for name, level in earlier.items():
            levels[name] = overrides.set_now.get(name, float(level.mean()))
    start_time = settings.start_time if levels else 0.0
    in_force, given = overrides.in_force, {**overrides.in_force, **overrides.set_now}
    scenarios = [Scenario(settings.t_end, typical(in_force), start_time, typical(levels))]
    for run in _extreme_runs(given):
        scenarios.append(
            replace(scenarios[0], overrides=of_runs(in_force, run), levels=of_runs(levels, run))
        )
    return scenarios


def _extreme_runs(values: Values) -> list[int]:
    arrays = [array for array in values.values() if np.ndim(array) and np.ptp(array) > 0]
    arrays.sort(key=lambda array: np.abs(array).min() / np.abs(array).max())
    ends = (int(run) for array in arrays[:_WIDEST] for run in (array.argmin(), array.argmax()))
    return list(dict.fromkeys(ends))


def courses_in(problem: Problem, scenario: Scenario) -> dict[str, Any]:
    """The source's courses, as far as a pilot run gets."""
    pilot, source, t_end = problem.pilot, problem.source, scenario.t_end
    assert pilot is not None
    overrides = {n: value for n, value in scenario.overrides.items() if n in source.quantities}
    if not (overrides or scenario.levels) and 0.1 * pilot.horizon <= t_end <= pilot.horizon:
        early = pilot.times <= t_end
        return {n: v[early] if np.ndim(v) else v for n, v in pilot.values.items()}

    def solve() -> dict[str, Any]:
        values = initial_values(source, overrides)
        if scenario.levels:
            values = values_at(source, values, scenario.start_time, scenario.levels)
        return run_pilot(source, values, horizon=t_end).values

    return _kept(problem, replace(scenario, overrides=overrides), "courses", solve)


def counts_in(problem: Problem, scenario: Scenario) -> dict[str, Any]:
    """`courses_in` as molecules, with the promoters at equilibrium."""
    levels = _in_counts(problem, courses_in(problem, scenario), scenario.overrides)
    evaluate, points = evaluator(dict(levels)), len(levels[TIME.name])
    transitions = chain_transitions(problem.network)
    for chain in problem.network.chains:
        # A large chain is solved at fewer times.
        stride = 1 + len(chain.states) ** 2 * points // _MOST_RATES
        rates = np.zeros((len(chain.states), len(chain.states), -(-points // stride)))
        for step in transitions[chain.id]:
            rate = np.broadcast_to(evaluate(step.rate), points)[::stride]
            rates[step.origin, step.target] += np.where(rate > 0, rate, 0.0)
        shares = stationary_distribution(rates).repeat(stride, axis=1)[:, :points]
        levels.update(zip(chain.states, chain.copies * shares, strict=True))
    return levels


def peaks_in(problem: Problem, system: System, scenario: Scenario) -> np.ndarray:
    """About the largest magnitude of each flowing state; infinite if that is unknown or 0.

    Tolerances need only its order. So each override is rounded to a power of ten times the model's
    value, and most need no pilot run of their own.
    """
    if not system.flowing:
        return np.zeros(0)
    usual = initial_values(problem.source)
    nearest = {n: _in_decades(v, usual[n]) for n, v in scenario.overrides.items() if n in usual}
    overrides = {name: value for name, value in nearest.items() if value != usual[name]}
    scenario = Scenario(scenario.t_end if overrides else math.inf, overrides)

    def measure() -> dict[str, Any]:
        assert problem.pilot is not None
        courses = courses_in(problem, scenario) if overrides else problem.pilot.values
        evaluate = evaluator(_in_counts(problem, courses, overrides))
        return {
            state: peak_of(np.abs(evaluate(start))) if id_of(state) in usual else 0.0
            for state, start in zip(system.states[: system.flowing], system.starts, strict=False)
        }

    peaks = _kept(problem, scenario, system.states[: system.flowing], measure)
    return np.array([peak or np.inf for peak in peaks.values()])


def _in_decades(value: float, usual: float) -> float:
    unit = abs(usual) if 0 < abs(usual) < math.inf else 1.0
    decades = math.log10(abs(value)) - math.log10(unit) if value else 0.0
    return float(np.sign(value) * unit * np.float64(10.0) ** round(decades))


def _in_counts(problem: Problem, courses: Values, overrides: Values) -> dict[str, Any]:
    """The source's courses in molecules, with initial values for all other quantities."""
    levels = {**problem.values(overrides), **courses}
    evaluate = evaluator(levels)
    return levels | {name: levels[name] * evaluate(s) for name, s in problem.scales.items()}


def _kept(
    problem: Problem, scenario: Scenario, kind: Any, work_out: Callable[[], dict[str, Any]]
) -> dict[str, Any]:
    """What `work_out` gives, which the problem keeps until there is too much."""
    overrides, levels = tuple(scenario.overrides.items()), tuple(scenario.levels.items())
    key = kind, scenario.start_time, scenario.t_end, overrides, levels
    if (entry := problem.pilots.get(key)) is None:
        found = work_out()
        size = sum(100 + 8 * np.size(value) for value in found.values())
        if size + sum(taken for _, taken in list(problem.pilots.values())) > _MOST_KEPT_BYTES:
            problem.pilots.clear()
        entry = problem.pilots[key] = found, size
    return entry[0]
