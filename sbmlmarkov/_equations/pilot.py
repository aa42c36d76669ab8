"""A short deterministic run that finds a model's time scale and the ranges of its values.

Its work is bounded by a count of steps, not by the clock, so it ends alike on every machine.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._network.network import Network
from .._network.operators import TIME
from .._network.values import initial_values
from .._runtime.failures import RunError
from .._support.errors import SbmlMarkovError
from .._support.numbers import round_up
from .ode.integrator import Integrator
from .ode.solve import starting_atol, varying_values
from .system import lower

_LAST_DECADE = 9
_WORK_IN_A_STEP = 4  # as `Integrator.work` counts it
_PERIODS = 8  # shown by the horizon of an oscillator
_DEFAULT_HORIZON = 100.0
_LEADS = (1, 1.5, 2, 3, 4, 5, 6, 8)  # a horizon is one of these times a power of ten
_SETTLED = 0.02  # how near its last value a settled state is, as a share of its range


@dataclass(frozen=True)
class Pilot:
    horizon: float  # long enough for the model to settle or to oscillate several times
    times: np.ndarray  # evenly spaced up to the horizon
    values: dict[str, Any]  # time and every quantity: an array over `times`, or a constant
    failure: str = ""  # why the run stopped early, if it did


def run_pilot(
    network: Network, values: Mapping[str, float] | None = None, *, horizon: float | None = None
) -> Pilot:
    """Solve the network roughly, up to a horizon that is chosen here unless it is given.

    It starts from `values`, by default the initial ones, and stops sooner if its work runs out. A
    solver's failure is recorded in the result, not raised.
    """
    values = dict(values or initial_values(network))
    try:
        with np.errstate(all="ignore"):
            return _solve_pilot(network, values, horizon)
    except (SbmlMarkovError, RunError) as error:
        times = values[TIME.name] + np.array([0.0, _DEFAULT_HORIZON])
        failure = error.cause if isinstance(error, RunError) else str(error)
        return Pilot(_DEFAULT_HORIZON, times, values | {TIME.name: times}, failure)


def _solve_pilot(network: Network, values: dict[str, float], horizon: float | None) -> Pilot:
    system = lower(network)
    start = system.start(values)
    atol = starting_atol(start[: system.flowing], 1e-10)
    last = horizon or 10.0**_LAST_DECADE
    integrator = Integrator(system, values, start, last, rtol=1e-5, atol=atol, explicit=True)
    size = max(len(system.states), len(system.flows), 1)
    last_input = _last_timed_input(integrator, last)
    budget = min(max(10**7 // size, 300), 8000)
    times, states, failure = _record_steps(integrator, budget, last_input, horizon)
    if len(times) == 1:
        raise SbmlMarkovError(failure)
    horizon = horizon or round_up(max(_choose_horizon(times, states), 1.5 * last_input), _LEADS)
    horizon = min(horizon, times[-1])
    grid = np.linspace(times[0], horizon, min(max(2 * 10**6 // size, 51), 1001))
    sampled = np.array([np.interp(grid, times, column) for column in states.T])
    varying = varying_values(network, system, values, grid, sampled.reshape(-1, len(grid)))
    known = values | varying | {TIME.name: grid}
    return Pilot(float(horizon), grid, known, failure if horizon == times[-1] else "")


def _last_timed_input(integrator: Integrator, end: float) -> float:
    """The time of the last timed discontinuity, or 0 if there is none or they keep coming."""
    time = integrator.time
    for _ in range(30):
        following = integrator.pauses.next_timed_change(time, integrator.state)
        if following > end:
            return time
        time = following
    return 0.0


def _record_steps(
    integrator: Integrator, budget: int, last_input: float, horizon: float | None
) -> tuple[np.ndarray, np.ndarray, str]:
    """The times and states of the solver's steps, and the cause if it failed.

    It stops at the horizon, when the budget of steps is spent, or once the model oscillates.
    """

    def record(time: float, state: np.ndarray) -> None:
        times.append(time)
        states.append(integrator.pauses.sampled(np.array([time]), state[:, None])[:, 0])

    times, states, failure, last = list[float](), list[np.ndarray](), "", integrator.state
    record(integrator.time, last)
    try:
        for end in [horizon] if horizon else np.logspace(0, _LAST_DECADE, 3 * _LAST_DECADE + 1):
            for step in integrator.steps(end):
                # A state that an event has just set is not the one at the last step's end.
                if (integrator.state != last).any():
                    record(integrator.time, integrator.state)
                record(step.end, last := step.state)
                if len(times) > budget or integrator.work > _WORK_IN_A_STEP * budget:
                    return np.array(times), np.array(states), ""
            if end > 1.5 * last_input and _oscillation_span(np.array(times), np.array(states)):
                break
    except RunError as error:
        failure = f"at time {error.time:.6g}, {error.cause}"
    return np.array(times), np.array(states), failure


def _oscillation_span(times: np.ndarray, states: np.ndarray) -> float:
    """The time by which the typical oscillating state has risen `_PERIODS` times, or 0."""
    spans = []
    for column in states.T[:200]:
        late = column[times >= 0.5 * times[-1]]
        low, high = late.min(), late.max()
        if high - low > 1e-3 * np.abs(column).max():
            side = (column > low + 0.6 * (high - low)) * 1 - (column < low + 0.4 * (high - low))
            decided = np.flatnonzero(side)
            rises = decided[1:][np.diff(side[decided]) > 0]
            if len(rises) >= _PERIODS:
                spans.append(times[rises[_PERIODS - 1]])
    return float(np.median(spans)) if spans else 0.0


def _choose_horizon(times: np.ndarray, states: np.ndarray) -> float:
    """A time that shows the behaviour: several periods, or until most states have settled."""
    if span := _oscillation_span(times, states):
        return span
    moving = np.ptp(states, axis=0) > 1e-4 * np.abs(states).max(axis=0)
    if not moving.any():
        return _DEFAULT_HORIZON
    states = states[:, moving]
    settled_at = _settling_times(times, states)
    settles = settled_at < 0.5 * times[-1]
    if settles.any():
        # One very slow state should not hide what the others do.
        horizon = 1.5 * min(settled_at[settles].max(), 20 * np.median(settled_at[settles]))
    else:
        horizon = _DEFAULT_HORIZON if times[-1] >= 10.0**_LAST_DECADE else times[-1]
    exploded = np.abs(states[:, ~settles]) > 1e6 * max(np.abs(states[0]).max(), 1.0)
    return float(min([horizon, *times[exploded.any(axis=1)][:1]]))


def _settling_times(times: np.ndarray, states: np.ndarray) -> np.ndarray:
    """When each state has come near its last value for good.

    A state with a tail like a power law gets that near only when all else is long over. It is
    given the time of an exponential that comes half way as soon.
    """
    distances = np.abs(states - states[-1]) / np.ptp(states, axis=0)

    def within(share: float) -> np.ndarray:
        last_away = len(times) - 1 - (distances > share)[::-1].argmax(axis=0)
        return times[np.minimum(last_away + 1, len(times) - 1)]

    # An exponential halves its distance in equal times. In such a tail each halving takes longer
    # than all the time before it.
    halvings = np.array([within(_SETTLED * factor) for factor in (4, 2, 1, 0.5)])
    has_tail = (halvings[1:] > 2 * halvings[:-1]).all(axis=0)
    return np.where(has_tail, within(0.5) * math.log2(1 / _SETTLED), within(_SETTLED))
