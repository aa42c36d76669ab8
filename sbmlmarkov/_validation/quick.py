"""The check that follows every conversion.

Its work is bounded by counts of steps and jumps, so it says the same on every machine.
"""

import math
from dataclasses import replace

from .._simulation.problem import Problem
from .._simulation.settings import Settings
from .._support.numbers import significant
from .._support.progress import task
from .checks.ensembles import check_method
from .checks.under_noise import WorkLimit
from .collector import MEAN_FIELD, CheckCollector
from .measuring.behaviour import Behaviour, behaviour_in_pilot
from .report import Check, Report
from .running.budget import Budget, NotRunError
from .running.runner import LANES, POINTS, Runner
from .running.workload import Workload

_SEED = 1
_CYCLES = 2.5  # after the first, or after the approach to the cycle
_FEWEST_RUNS, _MOST_RUNS = 64, 256
# Nominal seconds, as `Workload` and `nominal_clock` count them.
_USUAL_SSA, _LONGEST_SSA, _LONGEST_SOLUTION = 0.25, 3.0, 3.0
_RUNAWAY = 20.0  # seconds of processor time, for runs that do far more than the mean field
_NOISE_LIMIT = WorkLimit(runs=32, nominal_seconds=5.0, seconds=3 * _RUNAWAY)
_MOST_REACTIONS = 1500  # beyond these, not even the ODE is solved in that time
_REMEDY = "The command `validate` allows more."


def quick_check(problem: Problem) -> Report:
    """Check a conversion in seconds. A miss by the user's own design is only a finding."""
    runner = Runner(problem, Budget(math.inf, _REMEDY), _SEED, is_reproducible=True)
    collector = CheckCollector(runner, _MOST_REACTIONS)
    runner = collector.runner
    behaviour = behaviour_in_pilot(runner.conversion, runner.observables)
    t_end = _short_horizon(behaviour)
    with task("Checking"):
        collector.add_conversion_checks(t_end, 2 * _LONGEST_SOLUTION, by_design="finding")
        collector.add_mean_field_check(behaviour, t_end, _LONGEST_SOLUTION)
        collector.add_noise_check(behaviour, runner.conversion.pilot.horizon, _NOISE_LIMIT)
        with collector.or_not_run("hybrid", "methods"):
            collector.add(_hybrid_against_ssa(collector, t_end))
        return collector.report(behaviour, t_end)


def _short_horizon(behaviour: Behaviour) -> float:
    """The behaviour's end time, cut to a few cycles if the model oscillates."""
    if not behaviour.period:
        return behaviour.t_end
    enough = max(behaviour.settled_at, behaviour.period) + _CYCLES * behaviour.period
    return min(significant(enough, 2), behaviour.t_end)


def _hybrid_against_ssa(collector: CheckCollector, t_end: float) -> Check:
    """Compare hybrid with SSA, over as long a time and as many runs as are cheap."""
    runner, ensembles = collector.runner, collector.ensembles
    workload = Workload(runner.problem, collector.solutions[MEAN_FIELD], _REMEDY)
    try:
        t_end = workload.longest_horizon(t_end, _USUAL_SSA / _FEWEST_RUNS, shortest=t_end / 2)
    except NotRunError:
        t_end = workload.longest_horizon(t_end / 2, _LONGEST_SSA / _FEWEST_RUNS, shortest=t_end / 5)
    runs = min(max(_USUAL_SSA / workload.seconds(t_end), _FEWEST_RUNS), _MOST_RUNS)
    half = LANES * int(runs / (2 * LANES))
    for method, count in (("ssa", 2 * half), ("hybrid", half)):
        settings = Settings(method=method, t_end=t_end, points=POINTS, runs=count)
        ensembles[method] = runner.ensemble(method, settings, _RUNAWAY)
    hybrid, ssa = ensembles["hybrid"], ensembles["ssa"]
    check = check_method("hybrid", hybrid, ssa, runner.observables, is_timed=False)
    advice = " Simulate with ssa, or let `validate` look for a cheaper method that agrees."
    return replace(check, summary=check.summary + advice * (check.values["verdict"] == "differs"))
