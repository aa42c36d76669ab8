"""Solving moment equations through the stretches between steps of the inputs."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import integrate

from ..._equations.roots import changes_smoothly_with_time
from ..._network.expressions import evaluator
from ..._support.errors import SimulationError
from ..allowance import Allowance
from ..process.inputs import Stretch
from ..process.jump_process import JumpProcess, Laws

_STEPS_UNDER_FORCING = 200  # at least, so that no pulse is stepped over


class Equations(Protocol):
    laws: Laws
    rtol: float
    atol: Any
    seconds_for_a_step: float

    def rhs(self, t: float, y: np.ndarray) -> np.ndarray: ...

    def jacobian(self, t: float, y: np.ndarray) -> Any: ...


class DivergedError(SimulationError):
    """The equations have no finite solution up to the last time."""


class _Instant(NamedTuple):
    """Stands for a solver after a step in which nothing changed."""

    t: float
    y: np.ndarray

    def dense_output(self) -> Callable[[Any], np.ndarray]:
        return lambda times: np.multiply.outer(self.y, np.ones_like(times))


def steps_of(
    equations: Equations,
    process: JumpProcess,
    start: np.ndarray,
    stretches: list[Stretch],
    allowance: Allowance,
    method: Any = integrate.BDF,
) -> Iterator[tuple[Stretch, Any]]:
    """Yield the solver after each of its steps, with the stretch that it is in."""
    rates, y = (own.rate for own in equations.laws.processes), start
    is_forced = changes_smoothly_with_time(rates, process.system)
    longest = stretches[-1].end / _STEPS_UNDER_FORCING if is_forced else np.inf
    for stretch in (stretch for stretch in stretches if stretch.end > stretch.start):
        equations.laws.formulas.set_constants(evaluator(stretch.values))
        if stretch.end - stretch.start < max(1e-13 * stretch.end, 1e-100):  # too short for a solver
            yield stretch, _Instant(stretch.end, y)
            continue
        solver = method(
            _inside(stretch, equations.rhs),
            stretch.start,
            y,
            stretch.end,
            jac=_inside(stretch, equations.jacobian),
            rtol=equations.rtol,
            atol=equations.atol,
            max_step=longest,
        )
        while solver.status == "running":
            allowance.spend(equations.seconds_for_a_step)
            try:
                has_failed = solver.step() is not None
            except (RuntimeError, ValueError):  # a matrix that is singular or not finite
                has_failed = True
            if has_failed or not np.abs(solver.y).max(initial=0.0) < 1e100:
                raise DivergedError(
                    f"The moments cannot be solved for beyond the time {solver.t:.6g}. "
                    "Check for growth without bound, or use simulate."
                )
            yield stretch, solver
        y = solver.y


def sampled(
    steps: Iterator[tuple[Stretch, Any]],
    start: np.ndarray,
    times: np.ndarray,
    progress: Callable[[float], None],
) -> np.ndarray:
    """The solution as (time, unknown)."""
    rows, done = np.tile(start, (len(times), 1)), int(times[0] == 0)
    for _, solver in steps:
        if (due := int(np.searchsorted(times, solver.t, side="right"))) > done:
            rows[done:due], done = solver.dense_output()(times[done:due]).T, due
        progress(solver.t / times[-1])
    return rows


def _inside(stretch: Stretch, function: Callable[[float, np.ndarray], Any]) -> Any:
    return lambda t, y: function(stretch.inside(t), y)
