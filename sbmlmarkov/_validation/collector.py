"""The steps that the quick check and the full validation share."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from .._simulation.results.result import Result
from .._simulation.settings import SLOW_SCALE
from .checks.curves import check_curves
from .checks.equations import check_equations
from .checks.solutions import check_fast_limit, check_mean_field
from .checks.under_noise import WorkLimit, check_under_noise
from .measuring.behaviour import Behaviour
from .report import QUESTIONS, UNDER_NOISE, Check, CheckStatus, Question, Report
from .running.budget import NotRunError
from .running.plot_data import PlotData, SingleRuns, summarise_course
from .running.runner import Ensemble, Runner
from .running.sample import sample_of

SOURCE, MEAN_FIELD, SOURCE_SSA = "source ODE", "mean-field", "source SSA"
_MOST_PLOTTED = 8  # variables

Simulation = TypeVar("Simulation", Result, Ensemble)


class Simulations(dict[str, Simulation]):
    """Results by title. Looking up one that failed raises `NotRunError` with the reason."""

    def __init__(self) -> None:
        self.reasons: dict[str, str] = {}

    def __missing__(self, title: str) -> Simulation:
        raise NotRunError(self.reasons[title])

    def require(self, title: str) -> None:
        if title not in self:
            raise NotRunError(self.reasons[title])

    def attempt(self, title: str, simulate: Callable[..., Simulation], *arguments: object) -> None:
        """Store `simulate(*arguments)` under the title, or else why it could not be run."""
        self.pop(title, None)
        try:
            self[title] = simulate(*arguments)
        except NotRunError as error:
            self.reasons[title] = str(error)


class CheckCollector:
    """Gathers the checks of one report, and the simulations that they share."""

    def __init__(self, runner: Runner, most_reactions: float = math.inf) -> None:
        """A model of more reactions is simulated in a sample, and only compared as a whole."""
        self._whole = runner.conversion
        self.runner = replace(runner, problem=sample_of(runner.problem, most_reactions))
        self.checks: list[Check] = []
        self.solutions, self.ensembles = Simulations[Result](), Simulations[Ensemble]()
        self._single_runs: SingleRuns | None = None

    @contextmanager
    def or_not_run(self, name: str, question: Question) -> Iterator[None]:
        """Record the named check as "not run" if the block raises `NotRunError`."""
        try:
            yield
        except NotRunError as error:
            self.add(Check(name=name, question=question, status="not run", summary=str(error)))

    def add(self, *checks: Check) -> None:
        self.checks += checks

    def add_conversion_checks(self, t_end: float, seconds: float, by_design: CheckStatus) -> None:
        """Add "curves", "equations" and "fast limit". See `check_curves` for `by_design`."""
        equations = check_equations(self._whole, by_design=by_design)
        self.add(check_curves(self._whole, by_design=by_design), equations)
        self._solve_source(t_end, seconds / 2)
        with self.or_not_run("fast limit", "conversion"):
            source = self.solutions[SOURCE]
            self.add(check_fast_limit(self.runner, source, equations, seconds, by_design=by_design))

    def _solve_source(self, t_end: float, seconds: float) -> None:
        known = self.solutions.get(SOURCE)
        if SOURCE not in self.solutions.reasons and (known is None or known.time[-1] != t_end):
            self.solutions.attempt(SOURCE, self.runner.solve_source, t_end, seconds)

    def add_mean_field_check(self, behaviour: Behaviour, t_end: float, seconds: float) -> None:
        self._solve_source(t_end, seconds / 2)
        if SOURCE in self.solutions:
            self.solutions.attempt(MEAN_FIELD, self.runner.solve_mean_field, t_end, seconds)
        else:
            self.solutions.reasons[MEAN_FIELD] = self.solutions.reasons[SOURCE]
        with self.or_not_run(MEAN_FIELD, "switching"):
            source, mean_field = self.solutions[SOURCE], self.solutions[MEAN_FIELD]
            self.add(check_mean_field(self.runner.conversion, source, mean_field, behaviour))

    def add_noise_check(self, behaviour: Behaviour, t_end: float, limit: WorkLimit) -> None:
        with self.or_not_run(UNDER_NOISE, "noise"):
            check, self._single_runs = check_under_noise(self.runner, behaviour, t_end, limit)
            self.add(check)

    def report(
        self,
        behaviour: Behaviour,
        t_end: float,
        recommended: str | None = None,
        reference: str = "ssa",
    ) -> Report:
        order, conversion = list(QUESTIONS), self.runner.conversion
        sampled = (promoter.id for promoter in conversion.promoters)
        return Report(
            checks=tuple(sorted(self.checks, key=lambda check: order.index(check.question))),
            seed=self.runner.seed,
            t_end=t_end,
            recommended_method=recommended,
            reference_method=reference,
            sampled_promoters=() if conversion is self._whole else tuple(sampled),
            _plot_data=self._plot_data(behaviour),
        )

    def _plot_data(self, behaviour: Behaviour) -> PlotData:
        observables, found = self.runner.observables, self.solutions | self.ensembles
        names = [n for n in dict.fromkeys([behaviour.variable, *observables.variables]) if n]
        courses = {
            name: {title: summarise_course(own, name) for title, own in found.items()}
            for name in names[:_MOST_PLOTTED]
            if found
        }
        by_exactness = ("ssa", SLOW_SCALE, "multiscale", "hybrid", MEAN_FIELD)
        method = next((title for title in by_exactness if title in found), "")
        best, end, occupancies = found.get(method), 0.0, {}
        if isinstance(best, Ensemble):
            end, occupancies = best.times[-1], dict(best.occupancies)
        elif best:
            end, occupancies = best.time[-1], {n: best.occupancy(n) for n in observables.promoters}
        molecules, timings = observables.one_molecule, self.runner.timings
        return PlotData(self._single_runs, courses, molecules, method, end, occupancies, timings)
