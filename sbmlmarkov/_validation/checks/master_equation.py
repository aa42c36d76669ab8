"""What the master equation adds where it is cheap: an exact reference, and rare flips."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._analysis.allowance import TooLargeError
from ..._analysis.distribution import distribution
from ..._analysis.first_passage import first_passage
from ..._analysis.moments import has_exact_moments, moments
from ..._analysis.question import Question
from ..._analysis.results.distribution import Distribution
from ..._analysis.results.first_passage import FirstPassage
from ..._analysis.results.moments import Moments
from ..._simulation.arguments import settings_from
from ..._simulation.settings import Watcher
from ..._support.errors import SbmlMarkovError, held_warnings, listing
from ..measuring.agreement import LARGEST_CV_GAP, LARGEST_MEAN_GAP
from ..measuring.behaviour import Behaviour
from ..report import Check
from ..running.runner import WINDOWS, Ensemble, Runner

MASTER_EQUATION = "master equation"
_TOLERANCE = 1e-3
_FALSE_ALARMS = 1e-4  # the chance that exact runs are said to differ in their distribution
_DEVIATIONS = 5.0
_PRECISION_OF_A_STAY, _LEAST_FOR_SAMPLING = 0.25, 4.0  # relative, and seconds


def check_master_equation(
    runner: Runner, ensembles: Mapping[str, Ensemble], seconds: float
) -> Check | None:
    """Compare the ensembles with the exact solution. None if that does not fit in `seconds`."""
    if not ensembles or seconds <= 0:
        return None
    times = next(iter(ensembles.values())).times
    points = np.arange(1, WINDOWS + 1) * (len(times) - 1) // WINDOWS
    exact, names = _exact_solution(runner, times[points], seconds)
    if exact is None:
        return None
    molecules, tests = runner.observables.one_molecule, len(ensembles) * len(names) * WINDOWS
    table = [
        {"method": method, "variable": name}
        | _compare(own.values[name][:, points], exact, name, molecules[name], tests)
        for method, own in ensembles.items()
        for name in names
    ]
    differing = list(dict.fromkeys(r["method"] for r in table if r["verdict"] == "differs"))
    agreeing = [method for method in ensembles if method not in differing]
    kind = "distribution" if isinstance(exact, Distribution) else "moments"
    verdicts = {"Within chance of it": agreeing, "Different": differing}
    summary = f"The exact {kind} of {listing(names, 3)} could be solved for at {WINDOWS} times."
    summary += "".join(f" {title}: {listing(own)}." for title, own in verdicts.items() if own)
    return Check(
        name=MASTER_EQUATION,
        question="exact",
        status="passed" if "ssa" in agreeing else "finding",
        summary=summary,
        values={"reference": kind, "agree": agreeing, "differ": differing},
        table=table,
    )


def _exact_solution(
    runner: Runner, times: np.ndarray, seconds: float
) -> tuple[Distribution | Moments | None, list[str]]:
    """The distribution if it fits, or else exact moments, and the observables that it has."""
    counted = runner.observables.one_molecule
    with suppress(SbmlMarkovError), held_warnings():
        question = Question.of(runner.problem, settings_from("ssa", times=times), seconds / 2)
        with suppress(SbmlMarkovError):
            found = distribution(question, None, _TOLERANCE)
            if names := [name for name in counted if name in found.ids]:
                return found, names
        closes = counted and has_exact_moments(question, list(counted))
        if closes and (solved := moments(question, list(counted))).method == "exact":
            return solved, list(counted)
    return None, []


def _compare(
    runs: np.ndarray, exact: Distribution | Moments, name: str, molecule: float, tests: int
) -> dict[str, Any]:
    """The measures of (run, time) values against the exact ones, and the verdict."""
    count, mean, variance = len(runs), exact.mean(name), exact.std(name) ** 2
    gaps = np.abs(runs.mean(axis=0) - mean)
    # A few molecules in all the runs may be chance, however small the exact deviation is.
    chance = _DEVIATIONS * (np.sqrt(variance / count) + molecule / count)
    differs = bool((gaps > np.maximum(chance, LARGEST_MEAN_GAP * np.abs(mean))).any())
    squares = ((runs - mean) ** 2).mean(axis=1)
    ratio = math.sqrt(squares.mean() / variance.mean()) if variance.any() else math.nan
    error = max(squares.std(), variance.mean()) / math.sqrt(count) + molecule**2 / count
    is_beyond = abs(squares.mean() - variance.mean()) > _DEVIATIONS * error
    differs |= bool(is_beyond and abs(ratio - 1) > LARGEST_CV_GAP)
    distance = math.nan
    if isinstance(exact, Distribution):
        distance = _kolmogorov_distance(runs, exact.marginal(name), mean)
    # By the inequality of Dvoretzky, Kiefer and Wolfowitz.
    differs |= distance > _TOLERANCE + math.sqrt(math.log(2 * tests / _FALSE_ALARMS) / (2 * count))
    return {
        "runs": count,
        "mean_ratio": runs.mean() / mean.mean() if mean.any() else math.nan,
        "deviation_ratio": ratio,
        "distance": distance,
        "verdict": "differs" if differs else "agrees",
    }


def _kolmogorov_distance(runs: np.ndarray, marginals: np.ndarray, means: np.ndarray) -> float:
    """The largest at any time. The `means`, in the runs' units, give the size of a molecule."""
    counts, largest = np.arange(marginals.shape[1]), 0.0
    for values, marginal, mean in zip(runs.T, marginals, means, strict=True):
        molecules = values * (marginal @ counts / marginal.sum() / mean if mean else 1.0)
        shares = np.searchsorted(np.sort(molecules), counts + 0.5) / len(values)
        largest = max(largest, np.abs(shares - np.cumsum(marginal)).max())
    return largest


def residence_times(
    runner: Runner, behaviour: Behaviour, seconds: float
) -> dict[str, FirstPassage]:
    """The mean stay at the "high" and the "low" level of a switch, where that fits in `seconds`."""
    (lower, upper), name = behaviour.thresholds, behaviour.variable
    conditions = {"high": f"'{name}' < {lower!r}", "low": f"'{name}' > {upper!r}"}
    found, end = dict[str, FirstPassage](), runner.budget.left - seconds
    for (side, condition), state in zip(conditions.items(), behaviour.states[::-1], strict=True):
        share = (runner.budget.left - end) / (1 if side == "low" else 1.5)
        with suppress(SbmlMarkovError), held_warnings() as warnings:
            passage = _passage(runner, condition, state, share, warnings)
            found |= {side: passage} if passage else {}
    return found


def _passage(
    runner: Runner, condition: str, state: Mapping[str, float], seconds: float, warnings: list[str]
) -> FirstPassage | None:
    settings = settings_from(
        "ssa",
        t_end=1.0,
        parameters=state,
        seed=runner.seed,
        threads=runner.threads,
        watcher=Watcher(lambda share: None, lambda: runner.budget.require_compile(0, "a sampler")),
    )
    end = runner.budget.left - seconds
    with suppress(TooLargeError):
        question = Question.of(runner.problem, settings, 0.4 * seconds)
        return first_passage(question, condition, "solver", _TOLERANCE)
    if (seconds := runner.budget.left - end) < _LEAST_FOR_SAMPLING:
        return None
    question = Question.of(runner.problem, settings, seconds)
    warnings.clear()
    sampled = first_passage(question, condition, "sampler", _PRECISION_OF_A_STAY)
    return None if warnings else sampled
