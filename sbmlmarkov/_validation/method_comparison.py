"""The ensembles of a full validation, and how each cheap method fares against the reference.

The reference is SSA. Where that is too slow it is `slow-scale`, if that is not too slow as well.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from .._simulation.methods.automatic import MethodCosts
from .._simulation.methods.partitions import MethodSetup, exact_partition
from .._simulation.problem import Problem
from .._simulation.settings import SLOW_SCALE, Settings
from .._support.display import option
from .._support.errors import SbmlMarkovError
from .checks.ensembles import (
    FEWEST_REFERENCE_RUNS,
    check_method,
    check_reference,
    check_without_ssa,
)
from .collector import MEAN_FIELD, SOURCE_SSA, CheckCollector
from .measuring.behaviour import Behaviour
from .report import Check
from .running.budget import NotRunError
from .running.runner import POINTS, Ensemble
from .running.workload import Workload

_CHEAP_METHODS = ("hybrid", "multiscale", "stepped")
_MOST_RUNS = 512  # on each side of a comparison
_WANTED_REFERENCE_RUNS = 192
# Each ensemble in turn may take this share of the time that is left.
_SHARES = {
    "ssa": 0.25,
    SLOW_SCALE: 0.2,
    "hybrid": 0.2,
    SOURCE_SSA: 0.25,
    "multiscale": 0.4,
    "stepped": 0.7,
}
_SHARE_OF_A_SLOW_SCALE_REFERENCE = 0.7  # of the time that is left after the compiles


class MethodComparison:
    """Chooses the reference and the end time, runs the ensembles and adds their checks."""

    def __init__(
        self, collector: CheckCollector, behaviour: Behaviour, t_end: float | None, runs: int | None
    ) -> None:
        self._collector, self._runner = collector, collector.runner
        self._ensembles, self._runs = collector.ensembles, runs or _MOST_RUNS
        self._behaviour, self._given_t_end = behaviour, t_end
        self._setups: dict[tuple[str, float], MethodSetup | None] = {}
        self._costs: dict[float, MethodCosts] = {}
        self.reference, self.t_end = "ssa", t_end or behaviour.t_end
        if MEAN_FIELD in collector.solutions:
            self._choose_reference()

    def run_reference(self) -> None:
        if self.reference == SLOW_SCALE:
            self._run_slow_scale_reference()
        if "ssa" not in self._ensembles.reasons:
            self._ensembles.attempt("ssa", self._ensemble, "ssa", self._seconds_for("ssa"))

    def run_others(self, show_progress: Callable[[], None]) -> None:
        for title in self._titles[1:]:
            show_progress()
            if title not in self._ensembles.reasons:
                self._ensembles.attempt(title, self._ensemble, title, self._seconds_for(title))
                if title != SOURCE_SSA and self.reference in self._ensembles:
                    self._add_check(title)
        for method in _CHEAP_METHODS if self.reference not in self._ensembles else ():
            self._add_check(method)

    def fastest_passing_method(self) -> str | None:
        timed = [check for check in self._collector.checks if "speed_up" in check.values]
        speeds = {self.reference: 1.0} | {c.name: c.values["speed_up"] for c in timed if c.passed}
        return max(speeds, key=speeds.__getitem__) if timed else None

    @cached_property
    def _titles(self) -> list[str]:
        """Beside SSA, `slow-scale` is one more cheap method, if it reduces anything."""
        is_compared = "ssa" not in self._ensembles.reasons and self._reduced(self.t_end)
        return [title for title in _SHARES if title != SLOW_SCALE or is_compared]

    def _choose_reference(self) -> None:
        """Set the end time too: shorter if the reference is slow, longer to see a switch flip."""
        try:
            self.t_end = self._affordable_horizon(None)
        except NotRunError as error:
            self._ensembles.reasons |= dict.fromkeys(("ssa", SOURCE_SSA), str(error))
            with suppress(NotRunError):
                # What is fast depends on the end time, so the reduction is made again for that.
                t_end = self._affordable_horizon(self._reduced(self.t_end))
                t_end = min(t_end, self._affordable_horizon(self._reduced(t_end)))
                if self._reduced(t_end):
                    self.reference, self.t_end = SLOW_SCALE, t_end

    def _affordable_horizon(self, reduced: MethodSetup | None) -> float:
        """The end time for an ensemble of SSA, or of its `reduced` form. Raises if none is."""
        runner, given = self._runner, self._given_t_end
        remedy = f"Lower {option('system_size')} or {option('t_end')}, or raise {option('budget')}."
        mean_field = self._collector.solutions[MEAN_FIELD]
        partition = reduced.partition if reduced else None
        workload = Workload(runner.problem, mean_field, remedy, partition)
        seconds = 0.7 * _SHARES["ssa"] * runner.budget.seconds * (runner.threads or 1)
        t_end, longest, errors = self._behaviour.t_end, self._behaviour.stochastic_t_end, []
        # A model that needs the reduction is large, and few runs tell little of many variables.
        for runs, first, last in (
            (_WANTED_REFERENCE_RUNS, longest, t_end / (5 if reduced else 2)),
            (FEWEST_REFERENCE_RUNS, t_end / 2, t_end / 5),
        ):
            try:
                return workload.longest_horizon(
                    given or first, seconds / runs, shortest=given or last
                )
            except NotRunError as error:
                errors.append(error)
        raise errors[0]

    def _setup(self, method: str, t_end: float) -> MethodSetup | None:
        """None where it cannot be made now. The ensemble then tries again, and reports why."""
        runner = self._runner
        if (method, t_end) not in self._setups:
            self._setups[method, t_end] = None
            with suppress(SbmlMarkovError):
                runner.require_preparation(runner.problem, 0.1 * runner.budget.left, method)
                if t_end not in self._costs:
                    settings = Settings(method="auto", t_end=t_end)
                    self._costs[t_end] = MethodCosts(runner.problem, settings)
                self._setups[method, t_end] = self._costs[t_end].as_it_will_run(method).setup
        return self._setups[method, t_end]

    def _reduced(self, t_end: float) -> MethodSetup | None:
        """The setup of `slow-scale`, unless that is SSA itself."""
        setup, exact = self._setup(SLOW_SCALE, t_end), exact_partition(self._runner.problem, "ssa")
        return setup if setup and setup.partition != exact else None

    def _run_slow_scale_reference(self) -> None:
        """Compiles take most of a budget, so they come first, and the runs have what they leave."""
        ensembles, reasons = self._ensembles, self._ensembles.reasons
        for method in (SLOW_SCALE, "multiscale", "hybrid"):
            with suppress(NotRunError):  # the ensemble will give the reason
                if setup := self._setup(method, self.t_end):
                    self._runner.compile_ahead(method, self._settings(method), setup)
        seconds = _SHARE_OF_A_SLOW_SCALE_REFERENCE * self._runner.budget.left
        ensembles.attempt(SLOW_SCALE, self._ensemble, SLOW_SCALE, seconds)
        found = ensembles.get(SLOW_SCALE)
        if found and not found.doubts and (setup := self._reduced(self.t_end)):
            self._collector.add(check_reference(reasons["ssa"], setup.notes))
        else:
            fault = found.doubts[0] if found else reasons[SLOW_SCALE]
            reasons["ssa"] += f" Nor can {SLOW_SCALE} take its place. {fault}"
            ensembles.pop(SLOW_SCALE, None)
            self.reference = "ssa"

    def _seconds_for(self, title: str) -> float:
        budget, to_compile = self._runner.budget, len(self._titles) - self._titles.index(title)
        if self.reference == SLOW_SCALE:  # only `stepped` is not compiled yet
            return max(_SHARES[title], 0.5) * budget.left
        left = max(budget.left - to_compile * budget.longest_compile, 0.3 * budget.left)
        return _SHARES[title] * left

    def _settings(self, method: str) -> Settings:
        runs, reference = self._runs, self._ensembles.get(self.reference)
        # A reference is split in two, and runs beyond a half of it would not be used.
        if method == self.reference or (method == "multiscale" and not reference):
            runs *= 2
        elif reference:
            runs = min(runs, reference.runs // 2)
        return Settings(method=method, t_end=self.t_end, points=POINTS, runs=runs)

    def _ensemble(self, title: str, seconds: float) -> Ensemble:
        """Simulate the ensemble that has this title in `_SHARES`."""
        runner, conversion = self._runner, self._runner.conversion
        if title == SOURCE_SSA:
            self._ensembles.require("ssa")
            runner.budget.require(1.0, title)
            source = Problem.in_counts(conversion.source, conversion.sizes, conversion.pilot)
            return runner.ensemble(title, self._settings("ssa"), seconds, problem=source)
        setup = None if title in ("ssa", "stepped") else self._setup(title, self.t_end)
        return runner.ensemble(title, self._settings(title), seconds, setup=setup)

    def _add_check(self, method: str) -> None:
        with self._collector.or_not_run(method, "methods"):
            self._collector.add(self._check(method))

    def _check(self, method: str) -> Check:
        """Compare a cheap method with the reference, or with multiscale if there is none."""
        ensembles, observables = self._ensembles, self._runner.observables
        if self.reference not in ensembles and method != "multiscale" and method in ensembles:
            multiscale, reason = ensembles.get("multiscale"), ensembles.reasons["ssa"]
            if multiscale and multiscale.runs >= FEWEST_REFERENCE_RUNS:
                return check_without_ssa(method, ensembles[method], multiscale, observables, reason)
        reference = ensembles[self.reference]
        return check_method(
            method,
            ensembles[method],
            reference,
            observables,
            is_timed=True,
            reference_method=self.reference,
        )
