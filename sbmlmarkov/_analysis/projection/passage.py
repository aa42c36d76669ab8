"""The mean time to reach a set of states, on a projection that grows until few cells leak first.

A leaked cell might have fallen into a well and waited there for very long. So the projection must
also cover the steady states, and one that is small goes on growing far beyond the tolerance.
"""

from dataclasses import dataclass

import numpy as np

from ..._runtime.stationary import stationary_distribution
from ..allowance import Allowance, OverAllowanceError
from ..process.jump_process import JumpProcess
from .excursions import Excursions, excursions, nearest_states, next_anchors
from .growth import Growth
from .states import Lattice, Predicate, Projection

_SMALL = 4000  # states
_NEGLIGIBLE = 1e-40  # a share of the cells, whatever becomes of them
_FOR_EVER, _FOR_EVER_IF_SMALL = 1e100, 1e230  # jumps
_LEAK_FROM_A_WELL = 0.01  # the share of its cells, up to which their wait is known well enough


@dataclass(frozen=True)
class Passage:
    counts: np.ndarray  # (variable, state)
    times: np.ndarray  # the mean time in each state, before a cell arrives or is trapped
    arriving: float  # the share of the cells
    trap: np.ndarray | None  # a state from which the others never arrive
    error: float  # of the mean, relative
    misses_a_well: bool


def solve_passage(
    process: JumpProcess,
    starts: tuple[np.ndarray, np.ndarray],
    has_arrived: Predicate,
    steady: np.ndarray,
    tolerance: float,
    allowance: Allowance,
) -> Passage:
    """`steady` has the steady states of the rate equations."""
    projection = Projection(Lattice(process, stops=has_arrived), starts[0])
    wells = steady[:, ~(has_arrived(steady) | has_arrived(steady.round()))]
    solver = _Solver(projection, starts[1], has_arrived, wells, tolerance, allowance)
    try:
        while not (solver.best and solver.is_done):
            solver.improve()
    except OverAllowanceError:
        if not solver.best:
            raise
    return solver.best


class _Solver:
    def __init__(
        self,
        projection: Projection,
        start: np.ndarray,
        has_arrived: Predicate,
        wells: np.ndarray,
        tolerance: float,
        allowance: Allowance,
    ) -> None:
        self._projection, self._start, self._wells = projection, start, wells
        self._has_arrived, self._tolerance = has_arrived, tolerance
        self._allowance, self._growth = allowance, Growth(allowance)
        self._anchors, self._resolution = [int(start.argmax())], 1e-5 * tolerance
        self.best: Passage | None = None  # the last that was within the tolerance
        self.is_done = False

    def improve(self) -> None:
        """Solve on the present projection, and grow it if that was not enough."""
        projection, tolerance, is_small = (
            self._projection,
            self._tolerance,
            self._projection.size < _SMALL,
        )
        is_target = self._has_arrived(projection.counts)
        absorbing = is_target | (projection.closed_classes() >= 0)
        near = nearest_states(projection, self._wells)
        covered = [state for state in near if not absorbing[state]]
        anchors = [s for s in dict.fromkeys([*self._anchors, *covered]) if not absorbing[s]]
        resolutions = 1e-3 * tolerance, self._resolution
        found = excursions(
            projection, self._start, anchors, absorbing, resolutions, self._allowance
        )

        rates = np.append(1.0, projection.total_rates[found.anchors])
        ending = found.arrivals[:, absorbing].sum(axis=1) + found.leaks
        # An anchor that is all but never left is a trap, though its class is infinite.
        longest = _FOR_EVER_IF_SMALL if is_small else _FOR_EVER
        stuck = np.where(_visits(found, ending).diagonal() * rates > longest, rates, 0.0)
        visits = _visits(found, ending + stuck)
        times, leaked = visits[0] @ found.times, visits[0] @ found.leaks
        waits = visits @ found.times.sum(axis=1) + found.longest
        shares = visits[0] * np.maximum(waits / (times.sum() or np.inf), 1.0)
        error = shares @ found.leaks
        shares += tolerance / _LEAK_FROM_A_WELL * visits[1:].sum(axis=0)

        needed = 1e-2 * tolerance / max((visits[0] * rates).max(), 1.0)
        self._resolution, allowed = min(self._resolution, needed), tolerance
        self.best = self.best if shares @ found.leaks <= tolerance else None
        if shares @ found.leaks <= tolerance:
            if needed <= 1e-2 * found.resolution:
                return
            trapped = (visits[0] @ found.arrivals) * (absorbing & ~is_target)
            trapped[found.anchors] += (visits[0] * stuck)[1:]
            arriving = visits[0] @ found.arrivals[:, is_target].sum(axis=1)
            trap = projection.counts[:, trapped.argmax()] if trapped.any() else None
            kept, misses = 1 - leaked, len(near) < self._wells.shape[1] and leaked > _NEGLIGIBLE
            error += found.rounding
            self.best = Passage(
                projection.counts, times / kept, arriving / kept, trap, error, misses
            )
            self.is_done = not (misses or (is_small and leaked > _NEGLIGIBLE))
            if self.is_done:
                return
            allowed = 1e-8 * shares @ found.leaks
            self._resolution = min(self._resolution, 1e-3 * allowed)
        anchors = next_anchors(found, covered)
        keeps = (
            None
            if self.best or is_small or len(near) > 1
            else [*range(len(self._start)), *anchors, *covered]
        )
        grown = self._growth.after_solve(projection, shares @ found.times, allowed, keeps)
        self._projection, self._anchors = grown[0], grown[1][anchors].tolist()


def _visits(found: Excursions, ending: np.ndarray) -> np.ndarray:
    """For cells that begin at the start or at each anchor, the mean amount of each row.

    A cell that has ended begins again, so the amounts are ratios of stationary probabilities.
    """
    rates = np.zeros((len(ending),) * 3)  # (origin, target, beginning)
    rates[1:, 1:], rates[1:, 0] = found.links[:, :, None], ending[1:, None]
    rates[0, 1:, 0], rates[0, 1:, 1:] = found.arrivals[0, found.anchors], np.eye(len(ending) - 1)
    weights = stationary_distribution(rates)
    visits = (weights / weights[0]).T
    visits[1:, 0] = 0.0
    return visits
