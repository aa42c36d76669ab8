"""The full validation: every check that fits in a budget of time."""

import math
from collections.abc import Mapping
from typing import Any

from .._analysis.results.first_passage import FirstPassage
from .._simulation.problem import Problem
from .._support.progress import task
from .checks.ensembles import (
    check_behaviour,
    check_promoter_noise,
)
from .checks.master_equation import check_master_equation, residence_times
from .checks.under_noise import WorkLimit
from .collector import SOURCE, SOURCE_SSA, CheckCollector
from .measuring.behaviour import Behaviour
from .measuring.bistability import behaviour_of
from .measuring.measures import measure
from .method_comparison import MethodComparison
from .report import Check, Report
from .running.budget import NotRunError
from .running.effort import ValidationOptions
from .running.runner import Ensemble

_ENOUGH_FLIPS = 20
_SHARE_FOR_EXACT, _SHARE_FOR_STAYS = 0.1, 0.5  # of the budget, and of what is left of it
_RUNS_UNDER_NOISE, _SHARE_UNDER_NOISE = 128, 0.1
_REACTIONS_PER_SECOND, _NEVER_SAMPLED = 25, 1500  # a larger model is checked on a sample


def validate(problem: Problem, **options: Any) -> Report:
    """Compare a model with its source, and the cheap methods with SSA. See `ValidationOptions`."""
    effort = ValidationOptions(**options)
    most_reactions = max(int(_REACTIONS_PER_SECOND * effort.budget), _NEVER_SAMPLED)
    collector = CheckCollector(effort.runner(problem), most_reactions)
    runner, t_end, runs = collector.runner, effort.t_end, effort.runs
    ensembles, clock = collector.ensembles, runner.budget
    with task("Validating") as progress:
        horizon = t_end or runner.conversion.pilot.horizon
        collector.add_conversion_checks(horizon, 0.5 * clock.left, by_design="failed")
        behaviour = behaviour_of(runner, 0.1 * clock.left)
        collector.add_mean_field_check(behaviour, t_end or behaviour.t_end, 0.25 * clock.left)
        share = _SHARE_UNDER_NOISE * clock.left
        limit = WorkLimit(
            runs=runs or _RUNS_UNDER_NOISE,
            nominal_seconds=share * (runner.threads or 1),
            seconds=2 * share,
            shares_kernel=True,
        )
        collector.add_noise_check(behaviour, horizon, limit)
        comparison = MethodComparison(collector, behaviour, t_end, runs)
        comparison.run_reference()
        stays = _rare_stays(collector, behaviour, ensembles.get(comparison.reference))
        comparison.run_others(lambda: progress.update(1 - max(clock.left, 0) / clock.seconds))
        methods = {title: own for title, own in ensembles.items() if title != SOURCE_SSA}
        seconds = min(_SHARE_FOR_EXACT * clock.seconds, clock.left)
        collector.add(*filter(None, [check_master_equation(runner, methods, seconds)]))
        with collector.or_not_run("promoter noise", "switching"):
            ssa, source_ssa = ensembles["ssa"], ensembles[SOURCE_SSA]
            collector.add(check_promoter_noise(ssa, source_ssa, runner.observables))
        with collector.or_not_run("behaviour", "switching"):
            collector.add(_check_behaviour(collector, behaviour, stays))
        return collector.report(
            behaviour, comparison.t_end, comparison.fastest_passing_method(), comparison.reference
        )


def _rare_stays(
    collector: CheckCollector, behaviour: Behaviour, reference: Ensemble | None
) -> dict[str, FirstPassage]:
    """The residence times of a switch, unless the reference's runs flip often, both ways."""
    if behaviour.kind != "bistability":
        return {}
    if reference:
        found = measure(behaviour, reference.times, reference.values[behaviour.variable])
        flips = found["switching rate"] * reference.runs * reference.times[-1]
        stays = found["residence time, high"] + found["residence time, low"]
        if flips >= _ENOUGH_FLIPS and math.isfinite(stays):
            return {}
    runner = collector.runner
    return residence_times(runner, behaviour, _SHARE_FOR_STAYS * runner.budget.left)


def _check_behaviour(
    collector: CheckCollector, behaviour: Behaviour, stays: Mapping[str, FirstPassage]
) -> Check:
    name, solutions, ensembles = behaviour.variable, collector.solutions, collector.ensembles
    solutions.require(SOURCE)
    if not name:
        raise NotRunError("No variable of the model changes.")
    courses = {title: (own.time, own[name]) for title, own in solutions.items()}
    courses |= {title: (own.times, own.values[name]) for title, own in ensembles.items()}
    return check_behaviour(behaviour, courses, stays)
