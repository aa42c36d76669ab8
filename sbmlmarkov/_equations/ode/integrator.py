"""Stepping a system with SciPy's solvers, and restarting at each discontinuity and event."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate

from ..._network.expressions import dependence_on, undelayed
from ..._network.operators import TIME
from ..._runtime.driver.starts import Continuation
from ..._runtime.events.root_rules import FLICKER
from ..._runtime.failures import ENDLESS_EVENTS, RunError, StallDetector
from ..._support.display import option
from ..courses import finite_or_zero
from ..roots import find_roots
from ..system import System, id_of
from .crossings import Crossings, SolverStep
from .flow import Flow
from .pauses import Pauses

_FEWEST_FOR_JACOBIAN = 20  # below this, differences cost less than deriving it
_MOST_FOR_DENSE = 600
_WORK_OF_A_RESTART = 20
_TRIAL_STEPS = 200
_MOST_STEPS = 2e7
_JUST_FIRED = 1e-6  # as a share of the time


class _Segment(NamedTuple):
    """The limits of one start of a solver. It runs to `stop`, at or before the discontinuity."""

    stop: float
    discontinuity: float
    max_step: float


class _SolverError(Exception):
    pass


class Integrator:
    """Advances a system's ODE to `horizon` at the latest, and fires its events.

    It tries LSODA, BDF and Radau in turn. Above 600 states it skips LSODA, whose matrices are
    dense, or uses RK23 alone if `explicit` is set. It starts at the time in `values`.
    """

    def __init__(
        self,
        system: System,
        values: Mapping[str, float],
        start: np.ndarray,
        horizon: float,
        *,
        rtol: float,
        atol: Any,
        explicit: bool = False,
        earlier: Continuation | None = None,
    ) -> None:
        self._system, self._tolerances = system, {"rtol": rtol, "atol": atol}
        roots = find_roots(system)
        self.pauses = Pauses(system, roots, values, start, horizon, self._tolerances, earlier)
        self._flow, self._crossings = Flow(system, values, self.pauses), None
        if roots.drift:
            self._crossings = Crossings(system, roots, values, self.pauses, **self._tolerances)
        rates = (undelayed(flow.rate) if system.delays else flow.rate for flow in system.flows)
        self._reads_time = any(map(dependence_on([TIME.name]), rates))
        self._solvers = [integrate.LSODA, integrate.BDF, integrate.Radau]
        if system.flowing > _MOST_FOR_DENSE:
            self._solvers = [integrate.RK23] if explicit else self._solvers[1:]
        self._first_solver = 0
        self.time, self._restarts = values[TIME.name], 0
        self.state, self._stop = self.pauses.resume(self.time, start)

    @property
    def work(self) -> int:
        """The work done so far, in evaluations of the right-hand side."""
        searches = self._crossings.work if self._crossings and self._system.delays else 0
        return self._flow.work + searches + _WORK_OF_A_RESTART * self._restarts

    def steps(self, end: float) -> Iterator[SolverStep]:
        """Yield each step up to `end`, and fire the events there. Turn numpy's warnings off."""
        longest = (end - self.time) / 200 if self._reads_time else np.inf
        detector = StallDetector(np.array([self.time]), end, _MOST_STEPS)
        attempt, stalls = self._first_solver, 0  # stalls in a row
        while self.time < end:
            segment = _Segment(min(self._stop, end), self._stop, longest)
            method = self._solvers[attempt]
            try:
                for step in self._steps_to_crossing(method, segment):
                    yield step
                    must_pause = self.pauses.remember(self.time, step)
                    self.time, self.state = step.end, step.state
                    detector.steps[0] += 1
                    if must_pause:
                        break
                    if detector.steps[0] < detector.steps_between_checks:
                        continue
                    stride, stalls = detector.check(0, self.time), 0
                    if method is integrate.LSODA and self._bdf_outruns(stride, segment):
                        # LSODA starts afresh after each event, and would creep again.
                        self._first_solver = self._solvers.index(integrate.BDF)
                        raise _SolverError
                attempt = self._first_solver
            except (_SolverError, RunError) as error:
                attempt, stalls = attempt + 1, stalls + isinstance(error, RunError)
                if len(self._solvers) <= max(attempt, stalls):
                    raise RunError(0, self.time, *self._diagnosis()) from None
            detector.steps[0] += _WORK_OF_A_RESTART
            self._restarts += 1
            self.state, self._stop = self.pauses.resume(self.time, self.state)

    def _bdf_outruns(self, stride: float, segment: _Segment) -> bool:
        """Whether BDF's steps are ten times as long as LSODA's, which can miss stiffness."""
        reached = self.time
        with suppress(_SolverError):
            for step in islice(self._smooth_steps(integrate.BDF, segment), _TRIAL_STEPS):
                reached = step.end
        return reached - self.time > 10 * _TRIAL_STEPS * stride

    def _steps_to_crossing(self, method: Any, segment: _Segment) -> Iterator[SolverStep]:
        for step in self._smooth_steps(method, segment):
            if self._crossings and (cut := self._crossings.cut(self.time, self.state, step)):
                yield cut
                return
            yield step

    def _smooth_steps(self, method: Any, segment: _Segment) -> Iterator[SolverStep]:
        """Yield the steps of one solver over the segment, without looking for root crossings."""
        flowing, start, stop = self._system.flowing, self.state, segment.stop
        if not flowing or stop - self.time <= max(FLICKER * stop, 1e-29):
            yield self._euler_step(stop)
            return
        held, moves = start[flowing:], self._flow.can_move(start)
        # At a discontinuity the formulas already have their next values.
        latest = np.nextafter(segment.discontinuity, -np.inf)

        def full_state(y: np.ndarray) -> np.ndarray:
            return np.concatenate([y * moves, held]) if len(held) else y * moves

        def rhs(t: float, y: np.ndarray) -> np.ndarray:
            return self._flow.rhs(min(t, latest), full_state(y))

        def jacobian(t: float, y: np.ndarray) -> Any:
            matrix = self._flow.jacobian(min(t, latest), full_state(y))
            matrix.data *= moves[matrix.indices]
            return matrix.toarray() if flowing <= _MOST_FOR_DENSE else matrix.tocsc()

        def at(interpolant: Any, times: np.ndarray) -> np.ndarray:
            fixed = np.repeat(held[:, None], len(times), axis=1)
            return np.vstack([interpolant()(times) * moves[:, None], fixed])

        if not np.isfinite([*start[:flowing], *rhs(self.time, start[:flowing])]).all():
            raise _SolverError
        options = {"max_step": segment.max_step, **self._tolerances}
        if flowing >= _FEWEST_FOR_JACOBIAN and method is not integrate.RK23:
            options["jac"] = jacobian
        solver = method(rhs, self.time, start[:flowing].copy(), stop, **options)
        while solver.status == "running":
            _take_step(solver)
            yield SolverStep(
                solver.t, full_state(solver.y), partial(at, cache(solver.dense_output))
            )

    def _euler_step(self, stop: float) -> SolverStep:
        """One Euler step, over a time that is too short for a solver."""
        begin, start, rates = self.time, self.state, np.zeros(len(self.state))
        if self._system.flowing:
            rhs = self._flow.rhs(begin, start)
            rates[: len(rhs)] = finite_or_zero(rhs)
        end = start + rates * (stop - begin)
        return SolverStep(stop, end, lambda times: start[:, None] + np.outer(rates, times - begin))

    def _diagnosis(self) -> tuple[str, str]:
        """Why no solver can go on, and the id at fault."""
        system, x = self._system, self.state
        event, fired = self.pauses.last_firing
        if not system.flowing:
            return ENDLESS_EVENTS, event
        flowing = x[: system.flowing]
        for index in np.flatnonzero(~np.isfinite(flowing)):
            name = id_of(system.states[index])
            return f"'{name}' is {x[index]}. Check what sets it", name
        rates = np.array(self._flow.rates(np.float64(self.time), x), float)
        for index in np.flatnonzero(~np.isfinite(rates)):
            name = system.flows[index].id
            remedy = "Check it for a division by zero or a value that grows without bound"
            return f"the rate of '{name}' is {rates[index]}. {remedy}", name
        if self.time - fired <= _JUST_FIRED * self.time:
            remedy = "Check the values that it sets, and whether it fires ever faster"
            return f"the solver cannot go on after event '{event}'. {remedy}", event
        scale = np.abs(flowing) * self._tolerances["rtol"] + self._tolerances["atol"]
        fastest = int(np.argmax(np.abs(self._flow.rhs(self.time, x)) / scale))
        name = id_of(system.states[fastest])
        return (
            f"the solver cannot go on; '{name}' changes fastest and is {x[fastest]:.6g}. Check for "
            f"growth without bound or a switch that flips endlessly, or loosen {option('rtol')} "
            f"and {option('atol')}"
        ), name


def _take_step(solver: Any) -> None:
    try:
        with warnings.catch_warnings(action="ignore"):
            solver.step()
    except (ValueError, RuntimeError, np.linalg.LinAlgError) as error:  # a matrix with NaN in it
        raise _SolverError from error
    if solver.status == "failed" or not np.isfinite(solver.y).all():
        raise _SolverError
