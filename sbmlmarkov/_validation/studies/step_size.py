"""How the error of `stepped` falls with its step."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._simulation.methods.partitions import default_dt
from ..._simulation.problem import Problem
from ..._support.display import option
from ..checks.curves import percent
from ..measuring.measures import MAIN_MEASURES, measure, standard_errors
from ..report import Check
from ..running.budget import NotRunError
from ..running.effort import ValidationOptions
from ..running.runner import Ensemble
from .study import Study, run_study

LIMITS = (0.01, 0.02)  # for the two main measures, such as period and amplitude

_MOST_RUNS = 4096
_FEWEST_STEPS = 20  # in a run
_DEVIATIONS = 2.0


@dataclass(frozen=True)
class _StepTrial:
    """An ensemble of `stepped` at one step size, and its errors against `hybrid`."""

    dt: float
    ensemble: Ensemble
    errors: np.ndarray  # relative, of the main measures
    uncertainties: np.ndarray
    limits: np.ndarray

    @property
    def is_within(self) -> bool:
        """Whether each error is within its limit, or too small for the runs to tell from 0."""
        allowed = np.fmax(self.limits, _DEVIATIONS * self.uncertainties)
        return bool((np.abs(self.errors) <= allowed).all())


def study_step_size(problem: Problem, species: str | None, effort: ValidationOptions) -> Check:
    return run_study("step size", problem, species, effort, _MOST_RUNS, _try_steps)


def _try_steps(study: Study) -> Check:
    """Run `stepped` with ever smaller steps, until two in a row agree with `hybrid`."""
    exact = study.ensemble("hybrid", 0.2, method="hybrid")
    wanted, spread = _main_measures(study, exact)
    usable = np.isfinite(wanted) & (wanted != 0)
    names = np.array(MAIN_MEASURES[study.behaviour.kind])[usable].tolist()
    if not names:
        raise NotRunError(
            f"Under hybrid, {study.variable} shows nothing to measure. Raise {option('t_end')}."
        )
    trials, limits, cut = list[_StepTrial](), np.array(LIMITS)[usable], ""
    for dt in _candidate_steps(study):
        try:
            ensemble = study.ensemble(f"stepped at dt = {dt:g}", 0.25, method="stepped", dt=dt)
        except NotRunError as error:
            if not trials:
                raise
            cut = f" {error}"
            break
        found, own_spread = _main_measures(study, ensemble)
        errors = found[usable] / wanted[usable] - 1
        uncertainties = np.hypot(spread, own_spread)[usable] / np.abs(wanted[usable])
        trials.append(_StepTrial(dt, ensemble, errors, uncertainties, limits))
        # Errors of opposite sign can cancel at one step, so a second one has to confirm it.
        if len(trials) > 1 and trials[-1].is_within and trials[-2].is_within:
            break
    settled = [t for i, t in enumerate(trials) if all(finer.is_within for finer in trials[i:])]
    best = settled[0] if settled else None
    summary = _summary(study, names, trials, best) + cut
    table = [_trial_row(trial, names, exact) for trial in trials]
    named_limits = dict(zip(names, limits, strict=True))
    return study.finding(summary, table, recommended_dt=best and best.dt, limits=named_limits)


def _candidate_steps(study: Study) -> Iterator[float]:
    """Falling steps of 3 and 1 times the powers of ten, to a tenth of the default or less."""
    problem = study.runner.problem
    coarsest = study.t_end / _FEWEST_STEPS
    finest = min(default_dt(problem, problem.values({})) / 10, coarsest / 100)
    for exponent in range(math.floor(math.log10(coarsest)), math.floor(math.log10(finest)) - 1, -1):
        steps = (float(f"{lead}e{exponent}") for lead in (3, 1))
        yield from (dt for dt in steps if finest <= dt <= coarsest)


def _main_measures(study: Study, ensemble: Ensemble) -> tuple[np.ndarray, np.ndarray]:
    """The values of the behaviour's two main measures, and their standard errors."""
    given = study.behaviour, ensemble.times, ensemble.values[study.variable]
    values, errors = measure(*given), standard_errors(*given)
    names = MAIN_MEASURES[study.behaviour.kind]
    return np.array([values[name] for name in names]), np.array([errors[name] for name in names])


def _summary(
    study: Study, names: list[str], trials: list[_StepTrial], best: _StepTrial | None
) -> str:
    pairs = zip(names, trials[0].limits, strict=True)
    goal = " and ".join(f"the {name} within {percent(limit)}" for name, limit in pairs)
    goal = f"{goal} of hybrid's, for {study.variable}"
    if best is None:
        return f"No dt down to {trials[-1].dt:g} keeps {goal}. Use hybrid, which has no step."
    coarse = [
        f"the {name} only to {percent(_DEVIATIONS * uncertainty)}"
        for name, uncertainty, limit in zip(names, best.uncertainties, best.limits, strict=True)
        if not _DEVIATIONS * uncertainty <= limit
    ]
    doubt = f" The runs resolve {' and '.join(coarse)}." if coarse else ""
    return f"dt = {best.dt:g} is the largest step tried that keeps {goal}.{doubt}"


def _trial_row(trial: _StepTrial, names: list[str], exact: Ensemble) -> dict[str, object]:
    row: dict[str, object] = {"dt": trial.dt, "runs": trial.ensemble.runs}
    for name, error, uncertainty in zip(names, trial.errors, trial.uncertainties, strict=True):
        row |= {f"{name} error": error, f"{name} standard error": uncertainty}
    cost = trial.ensemble.seconds_per_run / max(exact.seconds_per_run, 1e-9)
    return row | {"cost over hybrid": cost, "within limits": trial.is_within}
