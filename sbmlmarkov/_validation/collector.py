"""The steps that the quick check and the full validation share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from .._simulation.results.result import Result
from .checks.curves import check_curves
from .checks.equations import check_equations
from .checks.solutions import check_fast_limit, check_mean_field
from .checks.under_noise import WorkLimit, check_under_noise
from .measuring.behaviour import Behaviour
from .report import QUESTIONS, UNDER_NOISE, Check, CheckStatus, Question, Report
from .running.budget import NotRunError
from .running.plot_data import PlotData, SingleRuns, shown_variables, summarise_course
from .running.runner import Ensemble, Runner

SOURCE, MEAN_FIELD, SOURCE_SSA = "source ODE", "mean-field", "source SSA"

Simulation = TypeVar("Simulation", Result, Ensemble)


@dataclass(frozen=True)
class CheckCollector:
    """Collects checks, and the simulations behind them or the reasons why there are none."""

    runner: Runner
    checks: list[Check] = field(default_factory=list)
    solutions: dict[str, Result] = field(default_factory=dict)
    ensembles: dict[str, Ensemble] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    single_runs: list[SingleRuns] = field(default_factory=list)

    def add_check(self, name: str, question: Question, check: Callable[[], Check]) -> None:
        try:
            self.checks.append(check())
        except NotRunError as error:
            skipped = Check(name=name, question=question, status="not run", summary=str(error))
            self.checks.append(skipped)

    def try_simulation(
        self, title: str, store: dict[str, Simulation], simulation: Callable[[], Simulation]
    ) -> None:
        store.pop(title, None)
        try:
            store[title] = simulation()
        except NotRunError as error:
            self.reasons[title] = str(error)

    def require(self, title: str, store: dict[str, Simulation]) -> Simulation:
        if title not in store:
            raise NotRunError(self.reasons[title])
        return store[title]

    def add_conversion_checks(
        self, t_end: float, seconds: float, *, by_design: CheckStatus
    ) -> None:
        runner, conversion = self.runner, self.runner.conversion
        equations = check_equations(conversion, by_design=by_design)
        self.checks.extend([check_curves(conversion, by_design=by_design), equations])
        self.solve_source(t_end, seconds / 2)
        self.add_check(
            "fast limit",
            "conversion",
            lambda: check_fast_limit(
                runner,
                self.require(SOURCE, self.solutions),
                equations,
                seconds,
                by_design=by_design,
            ),
        )

    def solve_source(self, t_end: float, seconds: float) -> None:
        runner, known = self.runner, self.solutions.get(SOURCE)
        if SOURCE not in self.reasons and (known is None or known.time[-1] != t_end):
            self.try_simulation(
                SOURCE,
                self.solutions,
                lambda: runner.solve("the source ODE", runner.source, t_end, seconds),
            )

    def add_mean_field_check(self, behaviour: Behaviour, t_end: float, seconds: float) -> None:
        runner, solutions = self.runner, self.solutions
        self.solve_source(t_end, seconds / 2)

        def solve() -> Result:
            self.require(SOURCE, solutions)
            return runner.solve(MEAN_FIELD, runner.problem, t_end, seconds, atol=1e-8)

        def check() -> Check:
            both = (self.require(title, solutions) for title in (SOURCE, MEAN_FIELD))
            return check_mean_field(runner.conversion, next(both), next(both), behaviour)

        self.try_simulation(MEAN_FIELD, solutions, solve)
        self.add_check(MEAN_FIELD, "switching", check)

    def add_noise_check(self, behaviour: Behaviour, t_end: float, limit: WorkLimit) -> None:
        def check() -> Check:
            found, single_runs = check_under_noise(self.runner, behaviour, t_end, limit)
            self.single_runs.append(single_runs)
            return found

        self.add_check(UNDER_NOISE, "noise", check)

    def courses(self, name: str) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        solved = {title: (own.time, own[name]) for title, own in self.solutions.items()}
        return solved | {t: (own.times, own.values[name]) for t, own in self.ensembles.items()}

    def report(self, behaviour: Behaviour, t_end: float, recommended: str | None = None) -> Report:
        order = list(QUESTIONS)
        return Report(
            checks=tuple(sorted(self.checks, key=lambda check: order.index(check.question))),
            seed=self.runner.seed,
            t_end=t_end,
            recommended_method=recommended,
            _exhibits=self._plot_data(behaviour),
        )

    def _plot_data(self, behaviour: Behaviour) -> PlotData:
        observables, found = self.runner.observables, self.solutions | self.ensembles
        courses = {
            name: {title: summarise_course(own, name) for title, own in found.items()}
            for name in shown_variables(behaviour.variable, observables.variables)
            if found
        }
        method = next((t for t in ("ssa", "multiscale", "hybrid", MEAN_FIELD) if t in found), "")
        best, end, occupancies = found.get(method), 0.0, {}
        if isinstance(best, Ensemble):
            end, occupancies = best.times[-1], dict(best.occupancies)
        elif best:
            end, occupancies = best.time[-1], {n: best.occupancy(n) for n in observables.promoters}
        single_runs = next(iter(self.single_runs), None)
        return PlotData(
            single_runs,
            courses,
            observables.one_molecule,
            method,
            end,
            occupancies,
            self.runner.timings,
        )
