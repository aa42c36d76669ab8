"""The moments of a model's species: which method gives them, and whether to trust it."""

import copy
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._network.operators import symbol
from .._network.slices import upstream_of
from .._support import checks
from .._support.computer import one_blas_thread, rare_garbage_collection
from .._support.display import option
from .._support.errors import SbmlMarkovError, warn
from .._support.progress import task
from .allowance import OverAllowanceError, TooLargeError
from .moment_equations.closure import is_linear, is_linear_given_promoters
from .moment_equations.conditional import count_unknowns
from .moment_equations.integration import DivergedError
from .moment_equations.methods import Progress, by_linear_noise, by_modes
from .moment_equations.solution import Setting, Solution
from .moment_equations.trust import doubts
from .process.inputs import settle_inputs, stretches_of
from .process.jump_process import JumpProcess
from .process.starts import Start
from .process.steady_states import (
    SteadyStates,
    UnboundedError,
    is_stable,
    polished,
    relax,
    steady_states,
)
from .question import Question, left_out_note
from .results.moments import Moments

METHODS = ("auto", "conditional", "linear-noise")
_MOST_UNKNOWNS, _MOST_UNKNOWNS_UNASKED = 3000, 500  # of the conditional moments
_SHARE_FOR_MODES = 0.15  # of the budget, unless they are asked for
_MATTERS = 0.01  # a relative change of a mean or a deviation


def moments(
    question: Question, species: Iterable[str] | str | None = None, method: Any = "auto"
) -> Moments:
    """Unless `species` are given, up to half of them may be left out for growing without bound."""
    method = checks.one_of(*METHODS)("method", method)
    ids, notes, network = list(question.chosen_ids(species)), [], question.problem.network
    fewest = len(ids) / 2
    while True:
        try:
            solution, variances, remarks, warnings = _solve(question, ids, method)
            break
        except UnboundedError as error:
            growing = [name for name in ids if error.element in upstream_of(network, [name])]
            ids = [name for name in ids if name not in growing]
            if species is not None or len(ids) < fewest or not growing:
                raise
            notes.append(left_out_note(growing, error))
    for sentence in (*notes, *warnings):
        warn(sentence)

    def solve_later(wanted: Sequence[str]) -> Solution:
        found, *_, more = _solve(question, wanted, method)
        for sentence in filter(lambda sentence: sentence not in warnings, more):
            warn(sentence)
        return found

    return Moments(question, ids, solution, variances, solve_later, remarks, (*notes, *warnings))


def has_exact_moments(question: Question, ids: Sequence[str]) -> bool:
    process = JumpProcess(question.problem.network, ids, question.values)
    return is_linear(process) or is_linear_given_promoters(process)


def _solve(
    question: Question, ids: Sequence[str], method: str
) -> tuple[Solution, dict[str, np.ndarray], list[str], list[str]]:
    """The solution, the variances of those ids that are its variables, remarks and warnings."""
    with np.errstate(all="ignore"), one_blas_thread(), rare_garbage_collection():
        process = JumpProcess(question.problem.network, ids, question.values)
        remarks = settle_inputs(process, _ask_for_times()) if question.times is None else []
        try:
            with task("Solving for the moments") as shown:
                setting, search = _setting(question, process)
                solution = _by_method(setting, method, shown.update)
                names = process.molecule_ids if solution.covariances is not None else ids
                names = [name for name in names if name in process.index]
                found = solution.variances(
                    solution.linearised(list(map(symbol, names)))[1], shown.update
                )
                variances = dict(zip(names, found.T, strict=True))
                warnings = list(doubts(solution, search, variances))
        except OverAllowanceError as error:
            raise _too_large(process, len(ids), len(question.time_points), error) from None
    return solution, variances, remarks, warnings


def _ask_for_times() -> str:
    return f"Ask for the moments at some {option('times')}."


def _too_large(
    process: JumpProcess, ids: int, times: int, cause: OverAllowanceError
) -> TooLargeError:
    return TooLargeError(
        f"The moments of {ids:,} species at {times:,} time{'s' * (times > 1)}, which depend on "
        f"{len(process.variables):,} variables, are beyond {cause.shortage}. Choose fewer "
        f"{option('species')} or {option('times')}, raise {option('budget')}, or use simulate.",
        element="budget",
    )


def _setting(question: Question, process: JumpProcess) -> tuple[Setting, SteadyStates | None]:
    start, is_exact = Start(process), is_linear(process)
    stretches = stretches_of(process, question.time_points[-1])
    process.propensities.checked(
        stretches[0].middle, start.mean[:, None] + 1
    )  # the constants' signs
    at_the_end = copy.copy(process)  # a stimulus may be what makes a model bistable
    if process.held_time is None:
        at_the_end.hold_inputs(stretches[-1].values, stretches[-1].middle)
    needs_search = question.times is None or not is_exact
    search = steady_states(at_the_end, start.mean) if needs_search else None
    setting = Setting(
        process=process,
        laws=process.propensities if is_exact else process.rates,
        start=start,
        stretches=stretches,
        times=question.time_points,
        steady_state=None,
        budget=question.budget,
    )
    if question.times is not None:
        return setting, search
    assert search is not None
    search.require_bounded("the moments")
    if not (stable := search.stable):
        raise SbmlMarkovError(
            "No stable steady state was found to expand around. The model may oscillate, keep a "
            "memory of chance, or have rates that are over 1e13 times apart. "
            f"{_ask_for_times()} Or use distribution or simulate.",
            element="times",
        )
    if search.is_plain:
        return replace(setting, steady_state=stable[0]), search
    # The search's long steps may have crossed a ridge, or damped a cycle.
    with suppress(OverAllowanceError, DivergedError):
        state, is_at_rest = relax(process, _end_of_solution(setting, stable[0])[:, None])
        if is_at_rest[0] and is_stable(process, state[:, 0]):
            return replace(setting, steady_state=polished(process, start.mean, state[:, 0])), search
    raise SbmlMarkovError(
        f"The solution from the start was not seen to settle, though {process.describe(stable[0])} "
        f"is stable. Start there by {option('parameters')}, or give {option('times')}.",
        element="times",
    )


def _end_of_solution(setting: Setting, stable: np.ndarray) -> np.ndarray:
    """The mean after many lifetimes of the slowest variable."""
    rates = np.abs(setting.laws.jacobian(0.0, stable).diagonal())
    end = 30 / rates[rates > 0].min(initial=np.inf) or 1.0
    stretches = [replace(setting.stretches[0], end=end)]
    return replace(setting, stretches=stretches, budget=setting.budget / 4).mean_path.at([end])[0]


def _by_method(setting: Setting, method: str, progress: Progress) -> Solution:
    process = setting.process
    if setting.laws is process.propensities:
        return by_linear_noise(setting, "exact", progress)
    unknowns, has_promoters = count_unknowns(process), bool(process.network.chains)
    is_exact = has_promoters and is_linear_given_promoters(process)
    by_mode = replace(setting, laws=process.propensities) if is_exact else setting
    kind: Any = "exact" if is_exact else "conditional"
    if method == "conditional":
        if not has_promoters or unknowns > _MOST_UNKNOWNS:
            size = f"would be {unknowns:,.0f} equations" if unknowns < 1e9 else "would be too many"
            raise SbmlMarkovError(
                f"The conditional moments {size if has_promoters else 'need promoters'}. Use "
                f"{option('method', 'linear-noise')}.",
                element="method",
            )
        return by_modes(by_mode, kind, setting.budget, progress)
    linear = by_linear_noise(setting, "linear-noise", progress)
    fits = unknowns <= (_MOST_UNKNOWNS if is_exact else _MOST_UNKNOWNS_UNASKED)
    if method == "auto" and has_promoters and fits:
        with suppress(DivergedError, OverAllowanceError):
            found = by_modes(by_mode, kind, _SHARE_FOR_MODES * setting.budget, progress)
            return found if is_exact or _differ(found, linear) else linear
    return linear


def _differ(one: Solution, other: Solution) -> bool:
    if one.covariances is None or other.covariances is None:
        return True
    deviations = [
        np.sqrt(np.abs(c.diagonal(0, 1, 2))) for c in (one.covariances, other.covariances)
    ]
    is_molecule = ~one.setting.process.is_promoter_state
    return any(
        (np.abs(a - b) > _MATTERS * np.abs(b).max(axis=0) + 1e-6)[:, is_molecule].any()
        for a, b in ((one.means, other.means), deviations)
    )
