"""Estimating the cost of an SSA run before anything is compiled."""

from collections import ChainMap

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ..._kernels.forms import Partition
from ..._network.expressions import evaluator
from ..._network.operators import TIME
from ..._simulation.problem import Problem
from ..._simulation.results.result import Result
from ..._support.numbers import significant
from .budget import NotRunError


class Workload:
    """The cost of SSA, from the jumps expected along the mean-field solution and not a clock.

    With the partition of `slow-scale`, it is that method's cost.
    """

    def __init__(
        self, problem: Problem, mean_field: Result, remedy: str, reduced: Partition | None = None
    ) -> None:
        self._times = times = mean_field.time
        evaluate = evaluator(ChainMap({TIME.name: times}, mean_field._recording.columns))  # type: ignore[arg-type]
        rates = np.zeros((1, len(times)))
        firing = reduced.jumping - reduced.held if reduced else problem.network.reactions_by_id
        for reaction in problem.network.reactions:
            if reaction.id in firing:
                rates += np.abs(np.nan_to_num(evaluate(reaction.rate)))
        self._jumps = cumulative_trapezoid(rates[0], times, initial=0)  # expected up to each time
        self._seconds_per_jump = min(10 + 0.4 * len(problem.network.reactions), 100) * 1e-9
        self._remedy = remedy

    def jumps(self, t_end: float) -> float:
        """The expected jumps in one run. Past the solution's end, their mean rate is used."""
        within = np.interp(t_end, self._times, self._jumps)
        return float(within * max(t_end / self._times[-1], 1.0))

    def seconds(self, t_end: float) -> float:
        """The nominal time of one run on one core."""
        return self.jumps(t_end) * self._seconds_per_jump + 1e-6

    def longest_horizon(self, t_end: float, seconds_per_run: float, *, shortest: float) -> float:
        """The latest end time from `shortest` to `t_end` at which a run is cheap enough."""
        for horizon in np.geomspace(t_end, shortest, 24):
            if self.seconds(horizon) <= seconds_per_run:
                return t_end if horizon == t_end else significant(horizon, 2)
        raise NotRunError(
            f"One SSA run to time {t_end:g} has about {self.jumps(t_end):.1e} jumps, too many for "
            f"an ensemble. {self._remedy}"
        )
