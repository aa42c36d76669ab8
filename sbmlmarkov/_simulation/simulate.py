"""From a problem and settings to a result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._support.computer import usable_cores
from .ensembles.side_by_side import run_side_by_side
from .ensembles.stochastic import PlannedRuns
from .methods.automatic import MethodCosts
from .methods.partitions import MethodSetup
from .problem import Problem
from .results.recording import require_memory
from .results.result import Result
from .settings import Settings
from .solutions import solve_runs
from .starts.same_model import require_same_model

_FEWEST_VARIANTS = 8
_MOST_LANES = 16  # of one thread


def simulate(problem: Problem, settings: Settings, setup: MethodSetup | None = None) -> Result:
    """A `setup` that is given takes the place of the one that the method would make."""
    if settings.start:
        require_same_model(problem, settings.start)
    require_memory(1, settings.points, len(settings.record or problem.ids))
    if settings.is_deterministic:
        return Result(solve_runs(problem, settings))
    return Result(_planned(problem, settings, setup).run())


def fits_side_by_side(settings: Settings, count: int) -> bool:
    """Whether so many variants of a simulation gain by `simulate_each`, which needs a compile."""
    if (
        settings.is_deterministic
        or settings.start
        or settings.log_jumps
        or settings.statistics_only
    ):
        return False
    lanes = _MOST_LANES * (settings.threads or usable_cores())
    has_arrays = any(map(np.ndim, settings.parameters.values()))
    return count >= _FEWEST_VARIANTS and settings.runs < lanes and not has_arrays


def simulate_each(problem: Problem, each: list[Settings]) -> Iterator[Result]:
    """Yield what `simulate` gives for each of some settings that differ only in `parameters`."""
    require_memory(len(each) * each[0].runs, each[0].points, len(each[0].record or problem.ids))
    return map(Result, run_side_by_side([_planned(problem, settings) for settings in each]))


def _planned(problem: Problem, settings: Settings, setup: MethodSetup | None = None) -> PlannedRuns:
    if settings.method == "auto":
        choice = MethodCosts(problem, settings).choose()
        settings, setup = replace(settings, method=choice.method), choice.setup
    return PlannedRuns(problem, settings, setup)
