"""The check `under noise`: do the simulated cells still behave as the source's ODE does?

Where they do not, the model is converted and run again with faster promoters and with more
molecules. What closes the gap tells its cause.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..._conversion.conversion import Conversion
from ..._conversion.convert import convert_network
from ..._network.expressions import identifiers
from ..._network.firings import jumping_species
from ..._network.values import rule_inliner
from ..._simulation.methods.automatic import MethodChoice, MethodCosts
from ..._simulation.problem import Problem
from ..._simulation.settings import Settings
from ..._support.errors import SbmlMarkovError, listing
from ..measuring.behaviour import Behaviour
from ..measuring.departures import (
    LEVEL_LIMIT,
    PERIOD_LIMIT,
    Departure,
    NoiseVerdict,
    compare_with_source,
    needs_more_runs,
    verdict_of,
)
from ..report import UNDER_NOISE, Check
from ..running.budget import NotRunError
from ..running.plot_data import SingleRuns
from ..running.runner import LANES, Runner, require_finite
from .remedies import Remedy, faster_promoters, more_molecules

_POINTS = 1001
_MOST_PRODUCTS = 100
_TRIAL_RUNS = 16
_NEGLIGIBLE_COUNT = 1e-4  # molecules, on average
_SHOWN_VARIABLES, _SHOWN_CELLS = 4, 3
_IDLE = "no gene makes anything, and none does in the source"
_CAUSES = {
    "promoters": "Promoter noise causes it",
    "molecules": "Scarce molecules cause it",
    "both": "Promoter noise and scarce molecules cause it together",
}


@dataclass(frozen=True, kw_only=True)
class WorkLimit:
    """How much work the check may do. Nominal seconds are those of `MethodCosts`."""

    runs: int
    nominal_seconds: float  # for the first runs, and again for each trial; thrice for extra runs
    seconds: float  # of real time, for each ensemble
    shares_kernel: bool = False  # with `multiscale`, which is compiled for another check anyway


@dataclass(frozen=True)
class _RemedyTrial:
    """A remedy that was simulated, and the departure from the source that it left."""

    remedy: Remedy
    gap: float  # the largest `Departure.gap`; up to 1 is within the limits


def check_under_noise(
    runner: Runner, behaviour: Behaviour, t_end: float, limit: WorkLimit
) -> tuple[Check, SingleRuns]:
    """Check whether stochastic runs keep the source's behaviour. Also returns runs to plot."""
    comparison = _NoiseComparison(runner, behaviour, t_end, limit)
    choice = comparison.choice()
    runs, departures = comparison.sample(runner.problem, choice, UNDER_NOISE, limit.runs)
    made = len(next(iter(runs.values())))
    verdict, worst = verdict_of(departures), sorted(departures, key=lambda entry: -entry.gap)
    trials = comparison.try_remedies(choice) if verdict == "lost" else []
    cause = _cause(trials, worst[0].gap)
    is_idle = not any(own.any() for own in (*comparison.source.values(), *runs.values()))
    finding = _IDLE if is_idle else _describe_departures(verdict, worst)
    advice = _advice(trials, cause, runner.conversion) if verdict == "lost" else ""
    scope = f", for the first {_MOST_PRODUCTS} products" * comparison.leaves_out_products
    basis = f"In {made} runs of {choice.method} to time {t_end:g}{scope}"
    left_out_noise = "".join(f" {note}" for note in choice.setup.notes if choice.method != "ssa")
    closeness = ", which is too near the limit to tell" * (verdict == "unclear")
    check = Check(
        name=UNDER_NOISE,
        question="noise",
        status="passed" if verdict == "kept" else "finding",
        summary=f"{basis}, {finding}{closeness}.{advice}{left_out_noise}",
        values={
            "verdict": verdict,
            "finding": finding,
            "advice": advice.strip(),
            "cause": cause,
            "idle": is_idle,
            "method": choice.method,
            "averaged": list(choice.averaged),
            "runs": made,
            "t_end": t_end,
            "level_limit": LEVEL_LIMIT,
            "period_limit": PERIOD_LIMIT,
            "tried": [
                {"flags": t.remedy.flags(), "options": t.remedy.changes, "closes": t.gap <= 1}
                for t in trials
            ],
        },
        table=[_departure_row(entry, runs[entry.variable]) for entry in departures],
    )
    names = list(dict.fromkeys([*(m.variable for m in worst if m.verdict == "lost"), *runs]))
    single_runs = SingleRuns(
        method=choice.method,
        times=comparison.times,
        source={name: comparison.source[name] for name in names[:_SHOWN_VARIABLES]},
        runs={name: runs[name][:_SHOWN_CELLS].copy() for name in names[:_SHOWN_VARIABLES]},
    )
    return check, single_runs


class _NoiseComparison:
    """Holds the source's solution, and compares stochastic runs of a conversion with it."""

    def __init__(
        self, runner: Runner, behaviour: Behaviour, t_end: float, limit: WorkLimit
    ) -> None:
        conversion, pilot, self._runner = runner.conversion, runner.conversion.pilot, runner
        self._behaviour, self._limit = behaviour, limit
        self._settings = Settings(method="auto", t_end=t_end, points=_POINTS)
        self.times = self._settings.times
        made = dict.fromkeys(name for p in conversion.promoters for name in p.products)
        varying = [name for name in made if np.ndim(pilot.values[name])]
        self.products = varying[:_MOST_PRODUCTS]
        self.leaves_out_products = len(varying) > _MOST_PRODUCTS
        if not self.products:
            raise NotRunError(pilot.failure or "No gene's product changes.")
        names = [name for name in dict.fromkeys([behaviour.variable, *self.products]) if name]
        if t_end == pilot.horizon and len(pilot.times) == _POINTS and not pilot.failure:
            self.source = {name: pilot.values[name] for name in names}
        else:
            solved = runner.solve_source(t_end, limit.seconds, _POINTS)
            self.source = {name: solved[name][0] for name in names}

    def costs(self, problem: Problem) -> MethodCosts:
        self._runner.require_preparation(problem, self._limit.seconds, UNDER_NOISE)
        try:
            return MethodCosts(problem, self._settings)
        except SbmlMarkovError as error:
            raise NotRunError(str(error), element=error.element) from None

    def choice(self) -> MethodChoice:
        """That of `auto`, unless `multiscale` spares a compile, and is as exact at a like cost."""
        costs = self.costs(self._runner.problem)
        chosen = costs.choose()
        if not self._limit.shares_kernel or chosen.method != "multiscale":
            return chosen
        own = costs.as_it_will_run("multiscale")
        return own if own.flowing <= chosen.flowing and own.seconds < 2 * chosen.seconds else chosen

    def sample(
        self, problem: Problem, choice: MethodChoice, title: str, wanted: int
    ) -> tuple[dict[str, np.ndarray], list[Departure]]:
        """Simulate runs and measure their departures, adding runs if those are near a limit."""
        runs = self._run_ensemble(problem, choice, title, wanted)
        if needs_more_runs(departures := self._compare(runs)):
            with suppress(NotRunError):
                title = f"{title}, more runs"
                more = self._run_ensemble(problem, choice, title, 3 * wanted, effort=3)
                runs = {name: np.concatenate([own, more[name]]) for name, own in runs.items()}
                departures = self._compare(runs)
        return runs, departures

    def _run_ensemble(
        self, problem: Problem, choice: MethodChoice, title: str, wanted: int, effort: float = 1.0
    ) -> dict[str, np.ndarray]:
        """Each variable's (run, point) values, for as many runs as the work limit allows."""
        room = effort * self._limit.nominal_seconds / max(choice.seconds, 1e-9)
        if room < LANES / 4:
            raise NotRunError(
                f"A run to time {self.times[-1]:g} would take about {choice.seconds:.2g} s by any "
                f"method. {self._runner.budget.remedy}"
            )
        count = max(int(min(wanted, room)) // LANES, 1) * LANES
        settings = replace(self._settings, method=choice.method, runs=count)
        seconds, only = self._limit.seconds, tuple(self.source)
        ensemble = self._runner.ensemble(
            title, settings, seconds, problem=problem, setup=choice.setup, only=only
        )
        require_finite(ensemble)
        if ensemble.doubts:
            raise NotRunError(ensemble.doubts[0])
        return dict(ensemble.values)

    def _compare(self, runs: Mapping[str, np.ndarray]) -> list[Departure]:
        found = compare_with_source(self._behaviour, self.products, self.times, self.source, runs)
        # A gene that is off in the source and in every run agrees, though the ratio is 0.
        return [replace(entry, source=0.0) if self._is_off(entry) else entry for entry in found]

    def _is_off(self, entry: Departure) -> bool:
        molecule = self._runner.observables.one_molecule.get(entry.variable, 1e-300)
        is_never_made = entry.measure == "mean" and not entry.noisy
        return is_never_made and entry.source / molecule < _NEGLIGIBLE_COUNT

    def try_remedies(self, choice: MethodChoice) -> list[_RemedyTrial]:
        """Try remedies singly until one closes the gap, and failing that both kinds at once."""
        conversion, trials = self._runner.conversion, list[_RemedyTrial]()

        def closes(remedy: Remedy) -> bool:
            with suppress(SbmlMarkovError):  # it could not be run, so nothing is said of it
                trials.append(self._try_remedy(remedy, choice))
                return trials[-1].gap <= 1
            return False

        faster, more = list(faster_promoters(conversion)), list(more_molecules(conversion))
        # A burst of over one molecule is more noise than that of the molecules themselves.
        is_bursty = any(promoter.burst_size > 1 for promoter in conversion.promoters)
        singly = [*faster, *more] if is_bursty else [*more, *faster]
        if not any(map(closes, singly)) and faster and more:
            closes(faster[-1] + more[-1])
        return trials

    def _try_remedy(self, remedy: Remedy, choice: MethodChoice) -> _RemedyTrial:
        """Convert the source again with the remedy, and measure its largest departure."""
        conversion = self._runner.conversion
        self._runner.budget.require(1.0, remedy.as_typed())
        options = remedy.options(conversion.options)
        problem = Problem.converted(convert_network(conversion.source, options, conversion.pilot))
        costs = self.costs(problem)
        # A cheaper method would take away the molecules' noise too, and hide the cause.
        chosen = costs.like(choice) if remedy.cause == "promoters" else costs.choose()
        if len(chosen.averaged) > len(choice.averaged):
            raise NotRunError("It would take promoter noise away as well.")
        departures = self.sample(problem, chosen, f"a trial of {remedy.as_typed()}", _TRIAL_RUNS)[1]
        return _RemedyTrial(remedy, max(entry.gap for entry in departures))


def _describe_departures(verdict: NoiseVerdict, departures: list[Departure]) -> str:
    """A clause on the departures behind the verdict. They are given with the largest first."""
    if verdict != "kept":
        return listing((str(entry) for entry in departures if entry.verdict == verdict), 2)
    farthest = max(max(m.ratio, 1 / m.ratio) for m in departures if m.measure == "mean")
    others = (
        f"{m.measure} of {m.variable} {m.ratio - 1:+z.0%}"
        for m in departures
        if m.measure != "mean"
    )
    levels = f"every gene product's mean is within {farthest:.2f} times the source's"
    return "; ".join([levels, *others])


def _cause(trials: list[_RemedyTrial], gap: float) -> str | None:
    """The noise whose removal closed the gap, or else narrowed it most and by over 30%."""
    if closing := [trial.remedy.cause for trial in trials if trial.gap <= 1]:
        return closing[0]
    nearest = min(trials, key=lambda trial: trial.gap, default=None)
    return nearest.remedy.cause if nearest and nearest.gap < 0.7 * gap else None


def _advice(trials: list[_RemedyTrial], cause: str | None, conversion: Conversion) -> str:
    """Sentences on why the behaviour is lost, and on which options were tried against it."""
    closing = [trial.remedy.as_typed() for trial in trials if trial.gap <= 1]
    tried = " or ".join(trial.remedy.as_typed() for trial in trials)
    if cause and closing:
        return f" {_CAUSES[cause]}. This was tried and closes the gap: {' or '.join(closing)}."
    if cause:
        return (
            f" {_CAUSES[cause]}, at least in part. Nothing that was tried closes the gap: {tried}."
        )
    if trials:
        return (
            f" Neither promoters nor scarce molecules were shown to cause it, as it stays with "
            f"{tried}. {_other_cause(conversion)}"
        )
    return " Its cause is not known, as runs with faster promoters or more molecules cost too much."


def _other_cause(conversion: Conversion) -> str:
    """A sentence that suggests a cause, for a departure that no remedy narrowed."""
    network = conversion.counted.network
    inline = rule_inliner(network)
    read = identifiers(*(inline(event.trigger) for event in network.events))
    if counts := [name for name in jumping_species(network) if name in read]:
        return (
            f"Events wait for {listing(counts)} to cross a level, which a count does several times "
            "where the ODE does once."
        )
    return "The source may start at the edge between two behaviours, where any noise decides."


def _departure_row(entry: Departure, runs: np.ndarray) -> dict[str, object]:
    level = abs(runs.mean())
    return {
        "measure": entry.measure,
        "variable": entry.variable,
        "source": entry.source,
        "under_noise": entry.noisy,
        "ratio": entry.ratio,
        "standard_error": entry.standard_error,
        "CV": math.sqrt(runs.var(axis=0, ddof=1).mean()) / level if level else math.nan,
        "verdict": entry.verdict,
    }
