"""How much hangs on the switching rate, which the source model does not state."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from ..._simulation.problem import Problem
from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing
from ..._support.numbers import positive
from ..measuring.measures import late_moments, measure
from ..report import Check, as_text
from ..running.budget import NotRunError
from ..running.effort import FEWEST_RUNS, ValidationOptions
from ..running.workload import Workload
from .study import Study, run_study

_FACTORS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0)
_MOST_RUNS = 1024


def sweep_switching_rate(
    problem: Problem,
    species: str | None,
    factors: Iterable[float] | None,
    effort: ValidationOptions,
) -> Check:
    given = _FACTORS if factors is None else factors
    try:
        checked = {positive("A factor", f) for f in given} if isinstance(given, Iterable) else set()
    except SbmlMarkovError as error:
        raise SbmlMarkovError(str(error), element="factors") from None
    if len(checked) < 2:
        raise SbmlMarkovError(
            f"{option('factors')} is {factors!r}. Give two or more, such as [0.1, 1, 10].",
            element="factors",
        )
    sweep = partial(_sweep, sorted(checked))
    return run_study("switching rate", problem, species, effort, _MOST_RUNS, sweep)


def _sweep(factors: list[float], study: Study) -> Check:
    """Measure the studied variable with all switching rates multiplied by each factor."""
    promoters = study.runner.conversion.promoters
    rates = {p.switching_rate_id: p.switching_rate for p in promoters if p.switching_rate}
    if not rates:
        raise NotRunError("No promoter has a switching rate: their settings state every rate.")
    method, table, missing = _affordable_method(study, len(factors)), list[dict[str, float]](), ""
    for index, factor in enumerate(factors):
        title, share = f"{method} at {factor:g} times the rate", 0.9 / (len(factors) - index)
        parameters = {name: factor * rate for name, rate in rates.items()}
        try:
            ensemble = study.ensemble(title, share, method=method, parameters=parameters)
        except NotRunError as error:
            if len(table) < 2:
                raise
            missing = f" This leaves out {listing(f'{f:g}' for f in factors[index:])}. {error}"
            break
        runs = ensemble.values[study.variable]
        mean, variance = late_moments(runs)
        row = {"factor": factor, "runs": ensemble.runs, "mean": mean}
        row["CV"] = float(np.sqrt(variance) / abs(mean)) if mean else np.nan
        is_new = study.behaviour.kind != "settling"
        table.append(row | (measure(study.behaviour, ensemble.times, runs) if is_new else {}))
    slow, fast = table[0], table[-1]
    summary = (
        f"From {slow['factor']:g} to {fast['factor']:g} times the switching rate, the mean of "
        f"{study.variable} goes from {as_text(slow['mean'])} to {as_text(fast['mean'])} and its CV "
        f"from {as_text(slow['CV'])} to {as_text(fast['CV'])}, by {method}."
    )
    return study.finding(summary + missing, table, method=method)


def _affordable_method(study: Study, ensembles: int) -> str:
    """The method to use: ssa if there is time for that many ensembles, or else multiscale."""
    runner = study.runner
    left, horizon = runner.budget.left, min(study.t_end, study.behaviour.t_end)
    mean_field = runner.solve_mean_field(horizon, 0.2 * left)
    seconds = Workload(runner.problem, mean_field, "").seconds(study.t_end)
    return "ssa" if 4 * FEWEST_RUNS * ensembles * seconds < 0.5 * left else "multiscale"
