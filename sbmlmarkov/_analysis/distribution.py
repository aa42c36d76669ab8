"""The distribution of a model's species: which slices are solved, and to what tolerance."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._network.slices import upstream_of
from .._support.computer import one_blas_thread
from .._support.display import option
from .._support.errors import SbmlMarkovError, listing, warn
from .._support.numbers import positive
from .._support.progress import task
from .allowance import Allowance, OverAllowanceError
from .process.inputs import (
    Stretch,
    require_counts,
    require_stepwise_inputs,
    settle_inputs,
    stretches_of,
)
from .process.jump_process import JumpProcess
from .process.starts import Start
from .process.steady_states import steady_states
from .projection.sizing import likely_size, require_room, too_large
from .projection.stationary import solve_stationary
from .projection.transient import Snapshot, solve_transient
from .question import Question, left_out_note
from .results.distribution import Distribution, Solved

_FINE, _COARSE = 1e-10, 1e-5  # the default tolerances
_LAST_RESORT = 1e-3  # is accepted, with a warning, where the budget ends
_SHARE_FOR_FINE = 0.3  # of the budget
_MOST_LOG_STATES_FOR_FINE = 5.2
_MOST_SLICES = 40  # a model with more is taken as one


def distribution(
    question: Question, species: Iterable[str] | str | None = None, tolerance: Any = None
) -> Distribution:
    """Solve the largest slices first, since they hold the smaller ones.

    Unless `species` are given, up to half of them may be left out, with a warning.
    """
    tolerance = None if tolerance is None else positive("tolerance", tolerance, most=0.5)
    ids, network = question.chosen_ids(species), question.problem.network
    solver, parts = _Solver(question, tolerance), list[Solved]()
    refusals: dict[str, SbmlMarkovError] = {}
    slices: dict[frozenset[str], list[str]] = {}
    for group in [[name] for name in ids] if len(ids) <= _MOST_SLICES else [list(ids)]:
        slices.setdefault(upstream_of(network, group), []).extend(group)
    allowance = Allowance(question.budget)
    for upstream in sorted(slices, key=len, reverse=True):
        # A smaller slice is solved for itself if that may be more accurate.
        covering = (part for part in parts if upstream <= part.process.upstream)
        if any(tolerance or part.error < 100 * _FINE for part in covering):
            continue
        try:
            parts.append(solver.solve(slices[upstream], allowance))
        except SbmlMarkovError as error:
            if any(upstream <= part.process.upstream for part in parts):
                continue
            refusals |= dict.fromkeys(slices[upstream], error)
            if species is not None or 2 * len(refusals) > len(ids):
                raise next(iter(refusals.values())) from None
    for cause in dict.fromkeys(refusals.values()):
        solver.warn(left_out_note([name for name in refusals if refusals[name] is cause], cause))

    def solve_later(wanted: Sequence[str]) -> Solved:
        for name in filter(refusals.__contains__, wanted):
            raise refusals[name]
        return solver.solve(wanted, Allowance(question.budget))

    solved = [name for name in ids if name not in refusals]
    return Distribution(question, solved, parts, solve_later, solver.notes, solver.warnings)


class _Solver:
    def __init__(self, question: Question, tolerance: float | None) -> None:
        self._question, self._tolerance = question, tolerance
        self.notes, self.warnings = list[str](), list[str]()

    def warn(self, sentence: str) -> None:
        self.warnings.append(sentence)
        warn(sentence)

    def solve(self, ids: Sequence[str], allowance: Allowance) -> Solved:
        question = self._question
        with np.errstate(all="ignore"), one_blas_thread():
            process = JumpProcess(question.problem.network, ids, question.values)
            if question.times is None:
                remedy = f"Ask for the distribution at some {option('times')}."
                self.notes += settle_inputs(process, remedy)
            require_counts(process, "Use moments or simulate.")
            require_stepwise_inputs(process)
            stretches, start = stretches_of(process, question.time_points[-1]), Start(process)
            size_at = self._sizer(process, start)
            log_size = size_at(self._tolerance or _COARSE)
            try:
                require_room(start, log_size, allowance)
                snapshots = None
                is_small = size_at(_FINE) < _MOST_LOG_STATES_FOR_FINE
                if self._tolerance is None and is_small:
                    snapshots = self._try_fine(process, start, stretches, allowance)
                tolerance = self._tolerance or _COARSE
                snapshots = snapshots or self._snapshots(
                    process, start, stretches, tolerance, allowance
                )
            except OverAllowanceError as error:
                remedy = f"Use moments or simulate, choose fewer {option('species')}"
                answer = f"The distribution of {listing(ids, 3)}"
                raise too_large(answer, process, log_size, error, remedy) from None
        if (error_left := max(own.error for own in snapshots)) > 1.5 * tolerance:
            self.warn(
                f"The error is {error_left:.1g}. Budget or rounding did not allow {tolerance:g}."
            )
        return Solved(process, stretches, snapshots)

    def _sizer(self, process: JumpProcess, start: Start) -> Callable[[float], float]:
        """`likely_size` by the tolerance, around counts that the distribution will come near."""
        if self._question.times is None:
            if len(process.molecule_ids) > _MOST_SLICES:  # too large, wherever it is
                return partial(likely_size, process, np.maximum(start.mean, 1.0)[:, None])
            search = steady_states(process, start.likeliest)
            search.require_bounded("the distribution")
            if search.states.size:
                return partial(likely_size, process, search.states, are_steady=True)
        courses = self._question.expected_counts()
        levels = np.array([np.mean(courses.get(name, 0.0)) for name in process.variables])
        if (times := self._question.times) is not None:
            # In a short time, counts spread only as far as their firings take them.
            firings = abs(process.rates.stoichiometry) @ np.abs(process.rates.at(0.0, levels))
            levels = np.fmin(levels, firings * times[-1])
        return partial(likely_size, process, levels[:, None])

    def _try_fine(
        self, process: JumpProcess, start: Start, stretches: list[Stretch], allowance: Allowance
    ) -> list[Snapshot] | None:
        share = Allowance(_SHARE_FOR_FINE * allowance.left)
        try:
            return self._snapshots(process, start, stretches, _FINE, share)
        except OverAllowanceError:
            return None
        finally:
            allowance.spent += share.spent

    def _snapshots(
        self,
        process: JumpProcess,
        start: Start,
        stretches: list[Stretch],
        tolerance: float,
        allowance: Allowance,
    ) -> list[Snapshot]:
        times, starts = self._question.times, start.states()
        accepted = self._tolerance or (_COARSE if tolerance == _FINE else _LAST_RESORT)
        if not process.variables:
            return [Snapshot(*starts, 0.0)] * len(self._question.time_points)
        with task("Solving the master equation") as shown:
            if times is not None:
                solving = process, starts, stretches, times, tolerance, allowance, shown.update
                return list(solve_transient(*solving))
            found = solve_stationary(process, *starts, (tolerance, accepted), allowance)
        if found.settling_time:
            self.notes.append(
                f"The equations of {listing(process.molecule_ids)} have several steady states. A "
                f"population takes a time of about {found.settling_time:.1g} to settle among them."
            )
        return [Snapshot(found.counts, found.probabilities, found.error)]
