"""Where cells go between visits to a few anchor states.

A chain that keeps to one region for 1e15 jumps has a matrix that is singular to rounding. With an
anchor in each such region, every excursion is short and its solve is accurate. The rare moves
between anchors then form a small chain, which is solved without a subtraction.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..allowance import Allowance, OverAllowanceError
from .dissection import dissect
from .linear_solvers import (
    PRECISE,
    DirectSolver,
    IterativeSolver,
    SingularError,
    iteration_seconds,
    passes_for,
)
from .states import Projection

_MOST_JUMPS, _MOST_IF_STIFF = 1e9, 1e13  # in an excursion
_MOST_ADDED_ANCHORS = 12
_LOSS_IN_A_SEARCH = 1e-13


@dataclass(frozen=True)
class Excursions:
    """Row 0 is for the start. Each other is for the excursions of one unit of time at an anchor."""

    anchors: list[int]
    times: np.ndarray  # (row, state): the time that is spent there
    arrivals: np.ndarray  # (row, state): how many end there, at an anchor or an absorbing state
    leaks: np.ndarray  # by row
    longest: float  # the mean time to the end, from the state where that is longest
    rounding: float  # about its relative effect
    resolution: float  # of the anchors' rows; 0 if even the smallest entries are accurate

    @property
    def links(self) -> np.ndarray:
        """The rates between anchors, as (origin, target)."""
        return self.arrivals[1:, self.anchors] * (1 - np.eye(len(self.anchors)))


def excursions(
    projection: Projection,
    start: np.ndarray,
    anchors: list[int],
    absorbing: np.ndarray,
    resolutions: tuple[float, float],
    allowance: Allowance,
) -> Excursions:
    """Solve for the excursions, with further anchors where they are needed.

    `start` has the probabilities of the projection's first states. The `resolutions` are those of
    the start's row and of the others; see `_Solver.times`.
    """
    allowance.spend(1e-3 + 3e-7 * (projection.inflows.nnz + projection.size), 0, projection.size)
    dissection, anchors = dissect(projection), list(anchors)
    passes = (
        bool(start.any()) * passes_for(resolutions[0])
        + 0.4
        + len(anchors) * passes_for(resolutions[1])
    )
    is_direct = allowance.fits(1.2 * dissection.seconds, dissection.bytes)
    if not (is_direct and dissection.seconds < iteration_seconds(projection, passes)):
        with suppress(SingularError):
            solver = IterativeSolver(projection, _free(anchors, absorbing), allowance)
            return _solved(projection, solver, start, anchors, absorbing, resolutions)
    loss, jumps = 0.0, np.inf
    for _ in range(_MOST_ADDED_ANCHORS):
        try:
            free = _free(anchors, absorbing)
            direct = DirectSolver(projection, free, dissection, allowance, loss)
        except SingularError:
            loss = _LOSS_IN_A_SEARCH
            continue
        counts = np.nan_to_num(np.abs(direct.accrued(projection.total_rates)), nan=np.inf)
        # Where fast reactions make all excursions long, a further anchor hardly shortens them.
        is_stiff, jumps = jumps < 10 * counts.max(), counts.max()
        if not loss and jumps < (_MOST_IF_STIFF if is_stiff else _MOST_JUMPS):
            return _solved(projection, direct, start, anchors, absorbing, (0.0, 0.0))
        # However wrong the size of this solution is, its shape shows where the cells linger.
        entering = np.eye(1, projection.size, int(counts.argmax()))[0]
        anchors.append(int(np.nan_to_num(np.abs(direct.times(entering, 1.0))).argmax()))
        anchors, loss = list(dict.fromkeys(anchors)), 0.0
    raise OverAllowanceError("the precision of the arithmetic", projection.size)


def _free(anchors: list[int], absorbing: np.ndarray) -> np.ndarray:
    free = ~absorbing
    free[anchors] = False
    return free


def _solved(
    projection: Projection,
    solver: DirectSolver | IterativeSolver,
    start: np.ndarray,
    anchors: list[int],
    absorbing: np.ndarray,
    resolutions: tuple[float, float],
) -> Excursions:
    free, inflows = _free(anchors, absorbing), projection.inflows
    first = np.append(start, np.zeros(projection.size - len(start)))
    times = np.zeros((1 + len(anchors), projection.size))
    times[1 + np.arange(len(anchors)), anchors] = 1.0
    rates = projection.total_rates[anchors]
    stay = 1 / rates[rates > 0].min(initial=np.inf)
    longest = float(solver.accrued(np.ones(projection.size)).max())
    for row, entering in enumerate([first, *(inflows @ times[1:].T).T]):
        times[row] += np.maximum(solver.times(entering, resolutions[min(row, 1)]), 0.0)
    jumps = longest * (times @ projection.total_rates).sum() / (times.sum() or 1.0)
    arrivals = (inflows @ times.T).T
    arrivals[0] += first
    return Excursions(
        anchors=anchors,
        times=times,
        arrivals=arrivals * ~free,
        leaks=times @ projection.leak_rates,
        longest=float(max(longest, stay)),
        rounding=float(1e-14 + np.finfo(PRECISE).eps * jumps),
        resolution=resolutions[1],
    )


def next_anchors(found: Excursions, covered: list[int]) -> list[int]:
    """The anchors for the next solve, besides those that the steady states will give.

    One that was only a first guess moves to where its cells spend their time. It is dropped if they
    soon come to a steady state.
    """
    to_steady = (
        found.arrivals[1:, covered].sum(axis=1) * found.longest / found.times[1:].sum(axis=1)
    )
    is_needed = ~np.isin(found.anchors, covered) & (to_steady < 0.2)
    return list(dict.fromkeys(found.times[1:][is_needed].argmax(axis=1).tolist()))


def nearest_states(projection: Projection, points: np.ndarray) -> list[int]:
    """The state that is nearest to each of the (variable, point) that the projection covers."""
    counts, lattice, found = projection.counts, projection.lattice, []
    steps = np.abs(lattice.moves).max(axis=1, initial=1)
    for point in points.T:
        gaps = np.abs(counts - point[:, None]) / (steps + np.sqrt(np.abs(point)))[:, None]
        nearest = int((gaps**2).sum(axis=0).argmin())
        found += [nearest] * bool(gaps[:, nearest].max() < 1)
    return found
