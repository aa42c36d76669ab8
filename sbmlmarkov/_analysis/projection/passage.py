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
        projection, tolerance, allowance = self._projection, self._tolerance, self._allowance
        is_small, is_target = projection.size < _SMALL, self._has_arrived(projection.counts)
        absorbing = is_target | (projection.closed_classes() >= 0)
        near = nearest_states(projection, self._wells)
        covered = [state for state in near if not absorbing[state]]
        anchors = [s for s in dict.fromkeys([*self._anchors, *covered]) if not absorbing[s]]
        resolutions = 1e-3 * tolerance, self._resolution
        found = excursions(projection, self._start, anchors, absorbing, resolutions, allowance)
        fates = _Fates(projection, found, absorbing, _FOR_EVER_IF_SMALL if is_small else _FOR_EVER)
        shares = fates.error_shares + tolerance / _LEAK_FROM_A_WELL * fates.visits[1:].sum(axis=0)
        needed = 1e-2 * tolerance / fates.most_visits
        self._resolution, allowed = min(self._resolution, needed), tolerance
        if shares @ found.leaks > tolerance:
            self.best = None
        elif needed <= 1e-2 * found.resolution:
            return
        else:
            is_unsure = fates.leaked > _NEGLIGIBLE
            self.best = fates.passage(is_target, is_unsure and len(near) < self._wells.shape[1])
            self.is_done = not (self.best.misses_a_well or (is_small and is_unsure))
            if self.is_done:
                return
            allowed = 1e-8 * shares @ found.leaks
            self._resolution = min(self._resolution, 1e-3 * allowed)
        anchors = next_anchors(found, covered)
        keeps_all = self.best or is_small or len(near) > 1
        kept = None if keeps_all else [*range(len(self._start)), *anchors, *covered]
        grown = self._growth.after_solve(projection, shares @ found.times, allowed, kept)
        self._projection, self._anchors = grown[0], grown[1][anchors].tolist()


class _Fates:
    """What becomes of the cells from the start, as they go from anchor to anchor."""

    def __init__(
        self, projection: Projection, found: Excursions, absorbing: np.ndarray, for_ever: float
    ) -> None:
        self._counts, self._found, self._absorbing = projection.counts, found, absorbing
        rates = np.append(1.0, projection.total_rates[found.anchors])
        ending = found.arrivals[:, absorbing].sum(axis=1) + found.leaks
        # An anchor that is all but never left is a trap, though its class is infinite.
        self._stuck = np.where(_visits(found, ending).diagonal() * rates > for_ever, rates, 0.0)
        self.visits = visits = _visits(found, ending + self._stuck)
        self.most_visits = max((visits[0] * rates).max(), 1.0)
        self._times, self.leaked = visits[0] @ found.times, visits[0] @ found.leaks
        waits = visits @ found.times.sum(axis=1) + found.longest
        # For each row, what a unit of its leak adds to the relative error.
        self.error_shares = visits[0] * np.maximum(waits / (self._times.sum() or np.inf), 1.0)

    def passage(self, is_target: np.ndarray, misses_a_well: bool) -> Passage:
        found, visits, kept = self._found, self.visits[0], 1 - self.leaked
        ends = visits @ found.arrivals
        trapped = ends * (self._absorbing & ~is_target)
        trapped[found.anchors] += (visits * self._stuck)[1:]
        return Passage(
            counts=self._counts,
            times=self._times / kept,
            arriving=ends[is_target].sum() / kept,
            trap=self._counts[:, trapped.argmax()] if trapped.any() else None,
            error=self.error_shares @ found.leaks + found.rounding,
            misses_a_well=misses_a_well,
        )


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
