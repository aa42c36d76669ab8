"""The full validation: every check that fits in a budget of time."""

from typing import Any

from .._simulation.problem import Problem
from .._simulation.settings import Settings
from .._support.display import option
from .._support.progress import task
from .checks.ensembles import (
    FEWEST_REFERENCE_RUNS,
    check_behaviour,
    check_method,
    check_promoter_noise,
    check_without_ssa,
)
from .checks.under_noise import WorkLimit
from .collector import MEAN_FIELD, SOURCE, SOURCE_SSA, CheckCollector
from .measuring.behaviour import Behaviour
from .measuring.bistability import behaviour_of
from .report import Check, Report
from .running.budget import NotRunError
from .running.effort import ValidationOptions
from .running.runner import POINTS, Ensemble
from .running.workload import Workload

_CHEAP_METHODS = ("hybrid", "multiscale", "stepped")
_MOST_RUNS = 512  # on each side of a comparison
_WANTED_SSA_RUNS = 192
_RUNS_UNDER_NOISE, _SHARE_UNDER_NOISE = 128, 0.1
# Each ensemble in turn may take this share of the time that is left.
_SHARES = {"ssa": 0.25, "hybrid": 0.2, SOURCE_SSA: 0.25, "multiscale": 0.4, "stepped": 0.7}


def validate(problem: Problem, **options: Any) -> Report:
    """Compare a model with its source, and the cheap methods with SSA. See `ValidationOptions`."""
    effort = ValidationOptions(**options)
    runner, t_end, runs = effort.runner(problem), effort.t_end, effort.runs
    collector, clock = CheckCollector(runner), runner.budget
    ensembles = collector.ensembles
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
        )
        collector.add_noise_check(behaviour, horizon, limit)
        t_end = _stochastic_horizon(collector, behaviour, t_end)
        for title in _SHARES:
            progress.update(1 - max(clock.left, 0) / clock.seconds)
            if title not in ensembles.reasons:
                ensembles.attempt(title, _run_ensemble, collector, title, t_end, runs or _MOST_RUNS)
                if title in _CHEAP_METHODS and "ssa" in ensembles:
                    with collector.or_not_run(title, "methods"):
                        collector.add(_check_method(collector, title))
        for method in _CHEAP_METHODS if "ssa" not in ensembles else ():
            with collector.or_not_run(method, "methods"):
                collector.add(_check_method(collector, method))
        with collector.or_not_run("promoter noise", "switching"):
            ssa, source_ssa = ensembles["ssa"], ensembles[SOURCE_SSA]
            collector.add(check_promoter_noise(ssa, source_ssa, runner.observables))
        with collector.or_not_run("behaviour", "switching"):
            collector.add(_check_behaviour(collector, behaviour))
        return collector.report(behaviour, t_end, _fastest_passing_method(collector))


def _stochastic_horizon(
    collector: CheckCollector, behaviour: Behaviour, given: float | None
) -> float:
    """The end time for the ensembles: shorter if SSA is slow, longer to see a switch flip.

    If no end time is affordable, SSA is recorded as not run, with the reason.
    """
    runner, t_end = collector.runner, given or behaviour.t_end
    if MEAN_FIELD not in collector.solutions:
        return t_end
    remedy = f"Lower {option('system_size')} or {option('t_end')}, or raise {option('budget')}."
    workload = Workload(runner.problem, collector.solutions[MEAN_FIELD], remedy)
    seconds = 0.7 * _SHARES["ssa"] * runner.budget.seconds * (runner.threads or 1)
    reason = ""
    for runs, first, last in (
        (_WANTED_SSA_RUNS, given or behaviour.stochastic_t_end, given or t_end / 2),
        (FEWEST_REFERENCE_RUNS, given or t_end / 2, given or t_end / 5),
    ):
        try:
            return workload.longest_horizon(first, seconds / runs, shortest=last)
        except NotRunError as error:
            reason = reason or str(error)
    collector.ensembles.reasons.update({"ssa": reason, SOURCE_SSA: reason})
    return t_end


def _run_ensemble(collector: CheckCollector, title: str, t_end: float, runs: int) -> Ensemble:
    """Simulate the ensemble that has this title in `_SHARES`, within its share of the time."""
    runner, problem = collector.runner, collector.runner.problem
    conversion, ssa = runner.conversion, collector.ensembles.get("ssa")
    if title == SOURCE_SSA:
        collector.ensembles.require("ssa")
        runner.budget.require(1.0, title)
        problem = Problem.in_counts(conversion.source, conversion.sizes, conversion.pilot)
    method = "ssa" if title == SOURCE_SSA else title
    # A reference is split in two, and runs beyond a half of it would not be used.
    if method == "ssa" or (title == "multiscale" and not ssa):
        runs *= 2
    elif ssa:
        runs = min(runs, ssa.runs // 2)
    settings = Settings(method=method, t_end=t_end, points=POINTS, runs=runs)
    budget, to_compile = runner.budget, len(_SHARES) - list(_SHARES).index(title)
    left = max(budget.left - to_compile * budget.longest_compile, 0.3 * budget.left)
    return runner.ensemble(title, settings, _SHARES[title] * left, problem=problem)


def _check_method(collector: CheckCollector, method: str) -> Check:
    """Compare a cheap method with SSA, or with multiscale if SSA could not be run."""
    ensembles, observables = collector.ensembles, collector.runner.observables
    if "ssa" not in ensembles and method != "multiscale" and method in ensembles:
        multiscale, reason = ensembles.get("multiscale"), ensembles.reasons["ssa"]
        if multiscale and multiscale.runs >= FEWEST_REFERENCE_RUNS:
            return check_without_ssa(method, ensembles[method], multiscale, observables, reason)
    ssa = ensembles["ssa"]
    return check_method(method, ensembles[method], ssa, observables, is_timed=True)


def _check_behaviour(collector: CheckCollector, behaviour: Behaviour) -> Check:
    name, solutions, ensembles = behaviour.variable, collector.solutions, collector.ensembles
    solutions.require(SOURCE)
    if not name:
        raise NotRunError("No variable of the model changes.")
    courses = {title: (own.time, own[name]) for title, own in solutions.items()}
    courses |= {title: (own.times, own.values[name]) for title, own in ensembles.items()}
    return check_behaviour(behaviour, courses)


def _fastest_passing_method(collector: CheckCollector) -> str | None:
    compared = [c for c in collector.checks if c.question == "methods" and c.status != "not run"]
    speeds = {"ssa": 1.0} | {c.name: c.values["speed_up"] for c in compared if c.passed}
    return max(speeds, key=speeds.__getitem__) if compared else None
