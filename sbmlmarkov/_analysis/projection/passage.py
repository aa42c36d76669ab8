"""The mean time to reach a set of states, on a projection that grows until few cells leak first."""

from dataclasses import dataclass

import numpy as np

from ..._runtime.stationary import stationary_distribution
from ..allowance import Allowance
from ..process.jump_process import JumpProcess
from .excursions import Excursions, excursions, nearest_states, next_anchors
from .growth import Growth
from .states import Lattice, Predicate, Projection

NEVER = 1e-100  # a chance in each excursion that counts as none


@dataclass(frozen=True)
class Passage:
    counts: np.ndarray  # (variable, state)
    times: np.ndarray  # the mean time in each state, before a cell arrives or is trapped
    arriving: float  # the share of the cells
    trap: np.ndarray | None  # a state from which the others never arrive
    error: float  # of the mean, relative


def solve_passage(
    process: JumpProcess,
    starts: tuple[np.ndarray, np.ndarray],
    has_arrived: Predicate,
    steady: np.ndarray,
    tolerance: float,
    allowance: Allowance,
) -> Passage:
    """`steady` has the steady states of the rate equations, which make good anchors."""
    projection, chances = Projection(Lattice(process, stops=has_arrived), starts[0]), starts[1]
    growth, anchors, resolution = Growth(allowance), [int(chances.argmax())], 1e-5 * tolerance
    while True:
        is_target = has_arrived(projection.counts)
        absorbing = is_target | (projection.closed_classes() >= 0)
        covered = [state for state in nearest_states(projection, steady) if not absorbing[state]]
        anchors = [state for state in dict.fromkeys([*anchors, *covered]) if not absorbing[state]]
        resolutions = 1e-3 * tolerance, resolution
        found = excursions(projection, chances, anchors, absorbing, resolutions, allowance)
        rates = np.append(1.0, projection.total_rates[found.anchors])
        ending = found.arrivals[:, absorbing].sum(axis=1)
        # An anchor that all but nothing leaves is a trap, though its class is infinite.
        is_stuck = ending + found.leaks + np.append(1.0, found.links.sum(axis=1)) < NEVER * rates
        ending = np.where(is_stuck, rates, ending)
        visits = _visits(found, ending + found.leaks)
        leaked, times = visits @ found.leaks, visits @ found.times
        arriving = visits @ found.arrivals[:, is_target].sum(axis=1)
        needed = 1e-2 * tolerance / max((visits * rates).max(), 1.0)
        error = leaked * max(1.0, found.longest / (times.sum() or np.inf))
        if error <= tolerance and needed > 1e-2 * found.resolution:
            trapped = (visits @ found.arrivals) * (absorbing & ~is_target)
            trapped[found.anchors] += (visits * is_stuck * rates)[1:]
            trap = projection.counts[:, trapped.argmax()] if trapped.any() else None
            times, arriving = times / (1 - leaked), arriving / (1 - leaked)
            return Passage(projection.counts, times, arriving, trap, error + found.rounding)
        resolution = min(resolution, needed)
        if error > tolerance:
            anchors = next_anchors(found, covered)
            kept, weights = [*range(len(chances)), *anchors, *covered], times * error / leaked
            projection, places = growth.after_solve(projection, weights, tolerance, kept)
            anchors = places[anchors].tolist()


def _visits(found: Excursions, ending: np.ndarray) -> np.ndarray:
    """1 for the start, and the mean time at each anchor. A cell that has ended starts again."""
    rates = np.zeros((len(ending),) * 2)
    rates[0, 1:], rates[1:, 1:] = found.arrivals[0, found.anchors], found.links
    rates[1:, 0] = ending[1:]
    weights = stationary_distribution(rates)
    return weights / weights[0]
