"""The steps that the quick check and the full validation share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from .._simulation.results.result import Result
from .checks.curves import check_curves
from .checks.equations import check_equations
from .checks.solutions import check_fast_limit, check_mean_field
from .checks.under_noise import Allowance, check_under_noise
from .measuring.behaviour import Behaviour
from .report import QUESTIONS, UNDER_NOISE, Check, Question, Report, Status
from .running.budget import NotRunError
from .running.exhibits import Cells, Exhibits, course_of, shown_variables
from .running.runner import Ensemble, Runner

SOURCE, MEAN_FIELD, SOURCE_SSA = "source ODE", "mean-field", "source SSA"

Found = TypeVar("Found", Result, Ensemble)


@dataclass(frozen=True)
class Inquiry:
    """Collects checks, and the simulations behind them or the reasons why there are none."""

    runner: Runner
    checks: list[Check] = field(default_factory=list)
    solutions: dict[str, Result] = field(default_factory=dict)
    ensembles: dict[str, Ensemble] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    cells: list[Cells] = field(default_factory=list)

    def attempt(self, name: str, question: Question, check: Callable[[], Check]) -> None:
        try:
            self.checks.append(check())
        except NotRunError as error:
            skipped = Check(name=name, question=question, status="not run", summary=str(error))
            self.checks.append(skipped)

    def keep(self, title: str, store: dict[str, Found], simulation: Callable[[], Found]) -> None:
        store.pop(title, None)
        try:
            store[title] = simulation()
        except NotRunError as error:
            self.reasons[title] = str(error)

    def need(self, title: str, store: dict[str, Found]) -> Found:
        if title not in store:
            raise NotRunError(self.reasons[title])
        return store[title]

    def ask_about_conversion(self, t_end: float, seconds: float, *, by_design: Status) -> None:
        runner, conversion = self.runner, self.runner.conversion
        equations = check_equations(conversion, by_design=by_design)
        self.checks.extend([check_curves(conversion, by_design=by_design), equations])
        self.solve_source(t_end, seconds / 2)
        self.attempt(
            "fast limit",
            "conversion",
            lambda: check_fast_limit(
                runner, self.need(SOURCE, self.solutions), equations, seconds, by_design=by_design
            ),
        )

    def solve_source(self, t_end: float, seconds: float) -> None:
        runner, known = self.runner, self.solutions.get(SOURCE)
        if SOURCE not in self.reasons and (known is None or known.time[-1] != t_end):
            self.keep(
                SOURCE,
                self.solutions,
                lambda: runner.solve("the source ODE", runner.source, t_end, seconds),
            )

    def ask_about_mean_field(self, behaviour: Behaviour, t_end: float, seconds: float) -> None:
        runner, solutions = self.runner, self.solutions
        self.solve_source(t_end, seconds / 2)

        def solve() -> Result:
            self.need(SOURCE, solutions)
            return runner.solve(MEAN_FIELD, runner.problem, t_end, seconds, atol=1e-8)

        def check() -> Check:
            both = (self.need(title, solutions) for title in (SOURCE, MEAN_FIELD))
            return check_mean_field(runner.conversion, next(both), next(both), behaviour)

        self.keep(MEAN_FIELD, solutions, solve)
        self.attempt(MEAN_FIELD, "switching", check)

    def ask_about_noise(self, behaviour: Behaviour, t_end: float, allowance: Allowance) -> None:
        def check() -> Check:
            found, cells = check_under_noise(self.runner, behaviour, t_end, allowance)
            self.cells.append(cells)
            return found

        self.attempt(UNDER_NOISE, "noise", check)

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
            _exhibits=self._exhibits(behaviour),
        )

    def _exhibits(self, behaviour: Behaviour) -> Exhibits:
        watched, found = self.runner.watched, self.solutions | self.ensembles
        courses = {
            name: {title: course_of(own, name) for title, own in found.items()}
            for name in shown_variables(behaviour.variable, watched.variables)
            if found
        }
        method = next((t for t in ("ssa", "multiscale", "hybrid", MEAN_FIELD) if t in found), "")
        best, end, occupancies = found.get(method), 0.0, {}
        if isinstance(best, Ensemble):
            end, occupancies = best.times[-1], dict(best.occupancies)
        elif best:
            end, occupancies = best.time[-1], {n: best.occupancy(n) for n in watched.promoters}
        cells = next(iter(self.cells), None)
        return Exhibits(
            cells, courses, watched.molecule, method, end, occupancies, self.runner.timings
        )
