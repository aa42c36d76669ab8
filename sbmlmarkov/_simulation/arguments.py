"""Settling the arguments of `simulate` that follow from one another: the times and the runs."""

import math
import os
import reprlib
from typing import Any

import numpy as np

from .._network.values import Values
from .._runtime.settings import RunSettings
from .._support.display import option
from .._support.errors import SbmlMarkovError, prefixed
from .._support.numbers import is_number, positive, whole
from .results.final_state import FinalState
from .results.result import Result, load_result
from .settings import Settings, checked_parameters, number_array


class _LeftOut(int):
    """The default of an argument, which can be told from the same number that a caller gives."""


DEFAULT_POINTS: int = _LeftOut(RunSettings.points)
DEFAULT_RUNS: int = _LeftOut(RunSettings.runs)


def settings_from(
    method: str,
    *,
    t_end: Any = None,
    times: Any = None,
    points: Any = DEFAULT_POINTS,
    runs: Any = DEFAULT_RUNS,
    start: Any = None,
    parameters: Any = None,
    seed: Any = None,
    **others: Any,
) -> Settings:
    """The checked settings. The `others` are fields of `Settings`."""
    state = None if start is None else final_state_of(start)
    values = checked_parameters("parameters", {} if parameters is None else parameters)
    start_time, runs = state.time if state else 0.0, _run_count(runs, values, state)
    if times is not None:
        times = _checked_times(times, start_time)
        _refuse_second_grid(times, t_end, points)
        t_end, points = times[-1], len(times)
    elif t_end is None:
        raise SbmlMarkovError(
            f"No end time is given. Give {option('t_end')} or {option('times')}.", element="t_end"
        )
    elif positive("t_end", t_end) <= start_time:
        raise SbmlMarkovError(
            f"{option('t_end', t_end)} is not after the time of the state, {start_time:.15g}. Time "
            f"goes on counting, so give {start_time + t_end:.15g} for {t_end:.15g} more.",
            element="t_end",
        )
    if seed is None and state and state.runs == runs:
        seed = state._recording.seed
    return Settings(
        method=method,
        t_end=t_end,
        start_time=start_time,
        points=points,
        given_times=times,
        runs=runs,
        start=state,
        parameters=values,
        seed=seed,
        **others,
    )


def final_state_of(start: Any) -> FinalState:
    """The state that `start` stands for: itself, or that of a result or of a saved one."""
    if isinstance(start, str | os.PathLike):
        result = load_result(start)
        with prefixed(str(start)):
            return result.final_state
    if not isinstance(start, Result | FinalState):
        raise SbmlMarkovError(
            f"{option('start')} is {reprlib.repr(start)}, but must be a result's final_state, a "
            f"result or the path of a saved one. Initial values go in {option('parameters')}.",
            element="start",
        )
    return start.final_state if isinstance(start, Result) else start


def _run_count(runs: Any, parameters: Values, state: FinalState | None) -> int:
    """The number of runs, on which the argument, each array and the state must agree."""
    claims = []  # the element, its count, and the words for that
    if runs is not DEFAULT_RUNS:
        claims.append(("runs", whole("runs", runs), f"{option('runs', runs)} asks for"))
    if state and state.runs > 1:
        claims.append(("start", state.runs, f"the state in {option('start')} has"))
    claims += [(n, len(v), f"{n!r} has values for") for n, v in parameters.items() if np.ndim(v)]
    for element, count, words in claims[1:]:
        _, wanted, other_words = claims[0]
        if count != wanted:
            remedy = (
                f"Leave out {option('runs')}" if element == "start" else "Give one for each run"
            )
            cause = f"{words} {count:,} run{'s' * (count > 1)}, but {other_words} {wanted:,}"
            raise SbmlMarkovError(f"{cause[0].upper()}{cause[1:]}. {remedy}.", element=element)
    return claims[0][1] if claims else 1


def _checked_times(given: Any, start_time: float) -> np.ndarray:
    named, times = option("times"), number_array([given] if is_number(given) else given)
    if times is None:
        raise SbmlMarkovError(
            f"{named} is {reprlib.repr(given)}. Give a flat list of increasing numbers.",
            element="times",
        )
    for index in np.flatnonzero(~np.isfinite(times)):
        raise SbmlMarkovError(f"{named} has {times[index]}. Give finite times.", element="times")
    if math.isclose(times[0], start_time, rel_tol=1e-14):  # as 0.3 is to 0.1 + 0.2
        times[0] = start_time
    for index in np.flatnonzero(np.diff(times) <= 0):
        raise SbmlMarkovError(
            f"{named} must increase, but {times[index + 1]:.15g} comes after {times[index]:.15g}. "
            "Sort them, and give each once.",
            element="times",
        )
    if times[0] < start_time or times[-1] == start_time:
        fault = f"{'begins' if times[0] < start_time else 'ends'} at {times[0]:.15g}"
        raise SbmlMarkovError(
            f"{named} {fault}, but the runs start at time {start_time:.15g}. Give later times.",
            element="times",
        )
    return times


def _refuse_second_grid(times: np.ndarray, t_end: Any, points: Any) -> None:
    if t_end is not None and not math.isclose(positive("t_end", t_end), times[-1], rel_tol=1e-14):
        raise SbmlMarkovError(
            f"{option('times')} ends at {times[-1]:.15g}, and not at {option('t_end', t_end)}. "
            "Leave out the end time, or add it to the times.",
            element="times",
        )
    if points is not DEFAULT_POINTS and whole("points", points) != len(times):
        raise SbmlMarkovError(
            f"{option('points', points)} has no meaning beside {option('times')}. Leave it out.",
            element="points",
        )
