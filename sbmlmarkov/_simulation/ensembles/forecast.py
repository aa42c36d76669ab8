"""Telling early that a stochastic job will take hours, or cannot end at all."""

import time
from contextlib import suppress
from itertools import islice

import numpy as np

from ..._equations.system import id_of, lower
from ..._kernels.cache import is_compiling
from ..._network.expressions import evaluator
from ..._network.operators import TIME
from ..._network.values import typical
from ..._runtime.failures import RunError
from ..._support.display import option
from ..._support.errors import SimulationError, warn
from .plan import Plan

_SECONDS_BEFORE_COUNTING = 0.4
_SECONDS_WORTH_COUNTING = 5.0  # counting solves the ODE, which would slow a shorter job
_PACE_SECONDS = 10.0
_HOUR = 3600.0
_MOST_JUMPS = 1e13  # in one run: days at the least
_MOST_REACTIONS = 1000
_MOST_STEPS = 5000


class Forecast:
    """Watches a job's progress, and warns if it will take hours. It costs a short job nothing."""

    def __init__(self, plan: Plan, runs: int) -> None:
        self._plan, self._runs = plan, runs
        self._elapsed, self._updated = 0.0, time.monotonic()
        self._has_counted_jumps = len(plan.network.reactions) > _MOST_REACTIONS
        self._has_warned = False

    def update(self, share: float, jumps: float) -> None:
        """Warn if the job will take hours, and raise `SimulationError` if it would never end.

        Soon after the start, that is told from the jumps that the ODE predicts. Later it is told
        from the share that is done.
        """
        last, self._updated = self._updated, time.monotonic()
        if is_compiling():  # the implicit kernel, for runs that turned out stiff
            return
        elapsed = self._elapsed = self._elapsed + self._updated - last
        is_long = elapsed > max(_SECONDS_BEFORE_COUNTING, share * _SECONDS_WORTH_COUNTING)
        if not self._has_counted_jumps and is_long and jumps > 0:
            self._has_counted_jumps = True
            # A job with few jumps spends its time on something else.
            self._warn_if_long(self._runs * self._expected_jumps() * min(elapsed / jumps, 1e-6))
        elif elapsed > _PACE_SECONDS and share > 0:
            self._warn_if_long(elapsed / share)

    def _warn_if_long(self, seconds: float) -> None:
        if seconds > _HOUR and not self._has_warned:
            self._has_warned = True
            warn(
                f"This simulation will take about {seconds / _HOUR:,.0f} hours. Lower the system "
                "size, the end time or the number of runs, or choose a method with fewer jumps "
                "(slow-scale, multiscale, hybrid)."
            )

    def _expected_jumps(self) -> float:
        """The jumps in one run, estimated along the ODE's solution. Raises if they are endless."""
        from ..._equations.ode.integrator import Integrator

        plan, t_end = self._plan, self._plan.settings.t_end
        system, values = lower(plan.network), typical(plan.values)
        times, states = [plan.settings.start_time], [system.start(values)]
        with np.errstate(all="ignore"):
            with suppress(RunError):  # if the runs get that far, they will say why they stop
                integrator = Integrator(system, values, states[0], t_end, rtol=1e-3, atol=1e-6)
                for step in islice(integrator.steps(t_end), _MOST_STEPS):
                    times.append(step.end)
                    states.append(step.state)
            columns = dict(zip(system.states, np.array(states).T, strict=True))
            evaluate = evaluator({**values, **columns, TIME.name: np.array(times)})
            firing = plan.setup.partition.jumping - plan.setup.partition.held
            jumping = (r for r in plan.network.reactions if r.id in firing)
            rates = sum((evaluate(system.in_states(r.rate)) for r in jumping), np.zeros(len(times)))
            jumps = np.cumsum(np.abs(np.nan_to_num(rates))[1:] * np.diff(times))
        if not len(jumps):
            return 0.0
        if jumps[-1] > _MOST_JUMPS:
            when = int(np.argmax(jumps > _MOST_JUMPS)) + 1
            largest = int(np.argmax(np.abs(states[when])))
            name = id_of(system.states[largest])
            raise SimulationError(
                f"Run 0 (seed {plan.settings.seed}) and the others would never end: by time "
                f"{times[when]:.3g} they need over {_MOST_JUMPS:.0e} jumps each, with "
                f"'{name}' near {states[when][largest]:.3g} molecules. "
                f"Lower {option('system_size')} or {option('t_end')}, or choose hybrid.",
                element=name,
            )
        return float(jumps[-1] * plan.settings.duration / (times[-1] - times[0]))
