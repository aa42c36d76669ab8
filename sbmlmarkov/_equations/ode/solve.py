"""The deterministic solution of a system on a grid of times."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._network.network import Network
from ..._network.operators import TIME, symbol
from ..._network.values import varying_ids
from ..._runtime.driver.starts import Continuation
from ..._runtime.driver.states import RunStates
from ..._runtime.failures import RunError
from ..._support.errors import SimulationError
from ..codegen.printing import as_rows, numeric_function
from ..system import System
from .integrator import Integrator

DEFAULT_RTOL = 1e-8
_DEFAULT_ATOL = 1e-12
_SMALLEST_ATOL = 1e-40


def varying_values(
    network: Network, system: System, values: Mapping[str, float], times: Any, states: np.ndarray
) -> dict[str, np.ndarray]:
    """The course of each quantity that varies, by id, from the states as (state, time)."""
    found = dict(zip(system.states, states, strict=True))
    varying = varying_ids(network)
    derived = [name for name in network.quantities if name in varying and name not in found]
    formulas = (system.in_samples(symbol(name)) for name in derived)
    with np.errstate(all="ignore"):
        rows = as_rows(numeric_function(formulas, system.states, values)(times, states), len(times))
    found |= zip(derived, rows, strict=True)
    return {name: found[name] for name in network.quantities if name in found}


def solve_system(
    system: System,
    values: Mapping[str, float],
    start: np.ndarray,
    times: np.ndarray,
    *,
    rtol: float,
    atol: float | None,
    progress: Callable[[float], None],
    earlier: Continuation | None = None,
) -> tuple[np.ndarray, RunStates]:
    """Solve the ODE. Returns the states as (time, state), and what the run needs to go on.

    Without `atol`, it is solved again with tighter tolerances if some states stay very small.
    """
    begin, end = values[TIME.name], times[-1]

    @np.errstate(all="ignore")
    def solve(tolerance: Any, most_steps: float) -> tuple[np.ndarray, RunStates, int]:
        """Integrate to the last time. Returns what `solve_system` does, and a count of steps."""
        integrator = Integrator(
            system, values, start, end, rtol=rtol, atol=tolerance, earlier=earlier
        )
        samples, sampled = np.empty((len(times), len(start))), integrator.pauses.sampled
        done = count = 0
        for count, step in enumerate(integrator.steps(end)):
            if times[done] < step.end:
                upto = int(np.searchsorted(times, step.end))
                states = step.at(times[done:upto])
                if times[done] == integrator.time:
                    states[:, 0] = integrator.state
                samples[done:upto], done = sampled(times[done:upto], states).T, upto
            progress((step.end - begin) / (end - begin))
            if count > most_steps:
                raise RunError(0, step.end, "too many steps")
        samples[done:] = sampled(times[-1:], integrator.state[:, None]).T
        return samples, integrator.pauses.ended(), count

    tolerance = starting_atol(start[: system.flowing]) if atol is None else atol
    try:
        samples, ended, steps = solve(tolerance, np.inf)
    except RunError as error:
        message = f"The solution stops at time {error.time:.6g}: {error.cause}."
        raise SimulationError(message, element=error.element) from None
    peaks = np.abs(samples[:, : system.flowing]).max(axis=0)
    unresolved = (peaks > _SMALLEST_ATOL) & (peaks < 1e5 * tolerance)
    if atol is None and unresolved.any():
        with suppress(RunError):  # those states were rounding errors, which no tolerance resolves
            return solve(np.where(unresolved, 1e-8 * peaks, tolerance), 10 * steps + 2000)[:2]
    return samples, ended


def starting_atol(start: Iterable[float], atol: float = _DEFAULT_ATOL) -> float:
    """The absolute tolerance: `atol`, scaled down if the initial values are typically below 1."""
    sizes = [abs(value) for value in start if 0 < abs(value) < np.inf]
    return max(atol * min(float(np.median(sizes)), 1.0), _SMALLEST_ATOL) if sizes else atol
