"""The mean time to a condition: by a solve where the states fit, and by sampling otherwise."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr

from .._network.expressions import identifiers
from .._network.operators import TIME
from .._sbml.read.condition import read_condition
from .._support import checks
from .._support.computer import one_blas_thread
from .._support.display import option
from .._support.errors import SbmlMarkovError, warn
from .._support.numbers import positive
from .._support.progress import task
from .allowance import Allowance, OverAllowanceError, TooLargeError
from .process.inputs import require_counts, require_no_inputs
from .process.jump_process import USE_SIMULATE, JumpProcess
from .process.starts import Start
from .process.steady_states import decay_rates, steady_states
from .projection.passage import solve_passage
from .projection.sizing import likely_size, require_room, too_large
from .question import Question
from .rare_events.condition import margin, tolerant
from .rare_events.estimate import deadline
from .rare_events.plain_runs import plain_runs
from .rare_events.walkers import Walkers
from .rare_events.weighted_ensemble import WeightedEnsemble
from .results.first_passage import FirstPassage, margin_profile

METHODS = ("auto", "solver", "sampler")
_TOLERANCES = {"solver": 1e-5, "sampler": 0.1}
_PLAIN_JUMPS = 5e7  # for each second of the budget
_LOOSEST = 1e-3  # for the solver, which would save little beyond it
_SHARE_BEFORE_A_FLIP = 0.4  # of the states, where a steady state lies beyond the condition
_SHARE_FOR_THE_SOLVER = 0.4  # of the budget, if the sampler may follow


def first_passage(
    question: Question, condition: Any, method: Any = "auto", tolerance: Any = None
) -> FirstPassage:
    method = checks.one_of(*METHODS)("method", method)
    tolerance = None if tolerance is None else positive("tolerance", tolerance, most=0.5)

    def id_of(word: str) -> str:
        is_time = word in ("time", "t") and word not in question.problem.network.quantities
        return TIME.name if is_time else question.id_of(word)

    formula = question.in_counts(read_condition(condition, id_of))
    with np.errstate(all="ignore"), one_blas_thread():
        passage = _Passage.of(question, condition, formula)
        if method == "sampler":
            return passage.sample(tolerance or _TOLERANCES["sampler"], question.budget)
        allowance = Allowance(question.budget * (_SHARE_FOR_THE_SOLVER if method == "auto" else 1))
        try:
            return passage.solve(min(tolerance or _TOLERANCES["solver"], _LOOSEST), allowance)
        except TooLargeError:
            if method == "solver":
                raise
        return passage.sample(
            tolerance or _TOLERANCES["sampler"], question.budget - allowance.spent
        )


@dataclass(frozen=True)
class _Passage:
    question: Question
    text: str
    condition: Expr  # in counts
    process: JumpProcess
    start: Start
    steady: np.ndarray

    @classmethod
    def of(cls, question: Question, text: str, condition: Expr) -> "_Passage":
        condition = question.without_rules(condition)
        if TIME.name in identifiers(condition):
            raise SbmlMarkovError(
                f"The condition {text!r} reads the time. Write it in species and parameters alone.",
                element="condition",
            )
        process = JumpProcess(question.problem.network, identifiers(condition), question.values)
        require_no_inputs(process, "a mean time of passage", USE_SIMULATE)
        require_counts(process, USE_SIMULATE)
        if not process.variables:
            raise SbmlMarkovError(
                f"Nothing in the condition {text!r} ever changes. Name a species that reactions "
                "change.",
                element="condition",
            )
        start = Start(process)
        steady = steady_states(process, start.likeliest).states
        return cls(question, text, condition, process, start, steady)

    def _function(self, formula: Expr) -> Callable[[np.ndarray], np.ndarray]:
        formulas = self.process.formulas([self.process.system.in_states(formula)])
        return lambda counts: formulas.values(0.0, counts.astype(float))[0]

    def solve(self, tolerance: float, allowance: Allowance) -> FirstPassage:
        holds, process = self._function(tolerant(self.condition)), self.process
        # Cells may arrive long before they have reached a steady state.
        is_beyond = holds(self.steady) != 0
        if is_beyond.all():
            log_size = likely_size(process, self.start.mean[:, None], tolerance)
        else:
            log_size = likely_size(process, self.steady, tolerance, are_steady=True)
            log_size += math.log10(_SHARE_BEFORE_A_FLIP if is_beyond.any() else 1)
        try:
            with task("Solving for the first passage"):
                require_room(self.start, log_size, allowance)
                found = solve_passage(
                    process,
                    self.start.states(),
                    lambda counts: holds(counts) != 0,
                    self.steady,
                    tolerance,
                    allowance,
                )
        except OverAllowanceError as error:
            remedy = f"Use {option('method', 'sampler')}"
            raise too_large("The first passage", process, log_size, error, remedy) from None
        mean, warnings = float(found.times.sum()), list[str]()
        if found.misses_a_well:
            warnings.append(
                "The budget did not reach a steady state in which a rare cell might wait for very "
                f"long, so the mean may be too short. Raise {option('budget')}."
            )
        if found.trap is not None:
            lost = 1 - found.arriving
            mean = math.inf if lost > _TOLERANCES["solver"] else mean
            warnings.append(self._trap_warning(found.trap, lost))
        margins = self._function(margin(self.condition))(found.counts)
        return self._result(
            warnings,
            method="solver",
            mean=mean,
            interval=(mean * (1 - found.error), mean * (1 + found.error)),
            probability=min(float(found.arriving), 1.0) if found.trap is not None else 1.0,
            states=found.counts.shape[1],
            _profile=margin_profile(margins, found.times),
        )

    def _trap_warning(self, trap: np.ndarray, lost: float) -> str:
        share, outcome = f"{100 * lost:.3g}% of the", "So the mean is infinite."
        if lost <= _TOLERANCES["solver"]:
            share, outcome = "A few", "They are under 1 in 100,000, and are left out."
        return (
            f"{'All' if lost == 1 else share} cells come to states, such as "
            f"{self.process.describe(trap)}, from which they never meet {self.text!r}, or not in "
            f"1e100 jumps. {outcome}"
        )

    def sample(self, precision: float, seconds: float) -> FirstPassage:
        settings, process, started = self.question.settings, self.process, time.monotonic()
        assert settings.seed is not None
        walkers = Walkers(process, self.condition, settings)
        firings = process.propensities.checked(0.0, self.start.likeliest[:, None]).sum() or 1.0
        memory = self._memory()
        length = float(np.clip(memory / 100, 20 / firings, 2000 / firings))  # of the first step
        seconds, found = max(seconds - (time.monotonic() - started), 0.5 * seconds), None
        with task("Sampling the first passage") as shown:
            watch, seed = deadline(seconds, shown.update), settings.seed
            with suppress(TimeoutError):
                jumps, early = (
                    _PLAIN_JUMPS * self.question.budget,
                    deadline(seconds / 2, shown.update),
                )
                found = plain_runs(walkers, precision, length, jumps, seed, early)
            found = found or WeightedEnsemble(walkers, precision, length, memory, seed).run(watch)
        if found is None:
            raise TooLargeError(
                f"Too few cells met {self.text!r} within the budget of {self.question.budget:g} s, "
                f"even of those that were helped towards it. Check that it can be met, raise "
                f"{option('budget')}, or lower {option('system_size')}.",
                element="budget",
            )
        warnings = []
        if not found.is_steady:
            warnings.append(
                "The budget ended before cells were seen to arrive at a steady rate, so the mean "
                f"may be far outside its interval, or infinite. Raise {option('budget')}."
            )
        elif found.precision > precision:
            warnings.append(
                f"The mean is known to {found.precision:.0%}, and not to {precision:.0%}. Raise "
                f"{option('budget')}."
            )
        return self._result(
            warnings,
            method="sampler",
            mean=found.mean,
            interval=found.interval,
            seed=settings.seed,
            _profile=margin_profile(found.margins, found.shares),
        )

    def _memory(self) -> float:
        """The slowest relaxation time at the steady state that the start leads to."""
        rates = decay_rates(self.process, self.steady[:, 0]) if self.steady.size else None
        speeds = np.zeros(0) if rates is None else np.abs(rates)
        return float(1 / speeds[speeds > 1e-12].min(initial=np.inf))

    def _result(self, warnings: list[str], **fields: Any) -> FirstPassage:
        if fields["mean"] == 0:
            warnings.append(f"{self.text!r} holds at the start. Set other initial values.")
        for sentence in warnings:
            warn(sentence)
        return FirstPassage(
            condition=self.text, _remarks=self.question.notes, _warnings=tuple(warnings), **fields
        )
