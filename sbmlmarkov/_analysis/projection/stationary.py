"""The stationary distribution, on a projection that grows until its estimated error is small.

A cell that leaks is put back at the anchor that it last visited. The estimate is the share of time
that such cells would have needed to come back, and the change if they had come to another anchor.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..._runtime.stationary import stationary_distribution
from ..._support.display import option
from ..._support.errors import SbmlMarkovError
from ..allowance import Allowance, OverAllowanceError
from ..process.jump_process import JumpProcess
from ..process.steady_states import steady_states
from ..process.walks import state_near
from .excursions import Excursions, excursions, nearest_states, next_anchors
from .growth import Growth
from .states import Lattice, Projection

_LEAK_FROM_START = 1e-4  # the share of cells whose way to an anchor may stay unknown
_NO_WAY_OUT = 1e-40  # the chance of a leak in an excursion
_MOST_ANCHORED = 8  # steady states; more are a continuum


@dataclass(frozen=True)
class Stationary:
    counts: np.ndarray  # (variable, state)
    probabilities: np.ndarray
    error: float
    settling_time: float = 0.0  # where there are several steady states


def solve_stationary(
    process: JumpProcess,
    starts: np.ndarray,
    chances: np.ndarray,
    tolerance: float,
    allowance: Allowance,
) -> Stationary:
    """Starts with different conserved totals never meet, so each kind is solved for itself."""
    basis = process.directions
    totals = starts - starts[:, :1]
    totals = (totals - basis @ (basis.T @ totals)).round(6) + 0.0
    kinds = np.unique(totals, axis=1, return_inverse=True)[1].ravel()
    parts, shares = [], np.bincount(kinds, chances)
    for kind, share in enumerate(shares):
        own = kinds == kind
        parts.append(_solve(process, starts[:, own], chances[own] / share, tolerance, allowance))
    return Stationary(
        np.hstack([part.counts for part in parts]),
        np.concatenate([share * p.probabilities for share, p in zip(shares, parts, strict=True)]),
        float(shares @ [part.error for part in parts]),
        max(part.settling_time for part in parts),
    )


def _solve(
    process: JumpProcess,
    starts: np.ndarray,
    chances: np.ndarray,
    tolerance: float,
    allowance: Allowance,
) -> Stationary:
    search = steady_states(process, starts[:, chances.argmax()].astype(float))
    search.require_bounded("the distribution")
    steady = search.states[:, :_MOST_ANCHORED]
    if steady.shape[1] == 1:  # every way from the start leads there, and need not be solved for
        near = state_near(process, starts[:, chances.argmax()], steady[:, 0])
        starts, chances = near[:, None], np.ones(1)
    projection, growth = Projection(Lattice(process), starts), Growth(allowance)
    anchors, resolution, apart = [int(chances.argmax())], 1e-4 * tolerance, list[int]()
    while True:
        classes = projection.closed_classes()
        closed = [int(np.argmax(classes == label)) for label in range(min(classes.max() + 1, 3))]
        if len(closed) > 1:
            raise _several_classes(projection, closed, classes.max() + 1)
        covered = nearest_states(projection, steady)
        lone = [] if closed and closed[0] in anchors else closed
        anchors = list(dict.fromkeys([*anchors, *lone, *covered]))
        nowhere = np.zeros(projection.size, bool)
        try:
            resolutions = 1e-5 * _LEAK_FROM_START, resolution
            found = excursions(projection, chances, anchors, nowhere, resolutions, allowance)
        except OverAllowanceError:
            if apart:
                raise _several_classes(projection, apart, len(apart)) from None
            raise
        weights, errors, ends = _weights_and_errors(found)
        leak_chances = found.leaks[1:] / np.maximum(projection.total_rates[found.anchors], 1e-300)
        worst = leak_chances[ends].max()
        apart = [found.anchors[end] for end in ends] if len(ends) > 1 and worst < 1e-16 else []
        if apart and worst < _NO_WAY_OUT:
            raise _several_classes(projection, apart, len(apart))
        start_error = found.leaks[0] * tolerance / _LEAK_FROM_START
        is_whole = len(covered) == steady.shape[1] or not len(projection.exits.rates)
        chances_of_links = found.links / found.times[1:].sum(axis=1)[:, None] * found.longest
        needed = 1e-4 * tolerance * chances_of_links[found.links > 0].min(initial=1.0)
        needed = _NO_WAY_OUT * 1e-5 if len(ends) > 1 else needed
        if errors.sum() <= tolerance and start_error <= tolerance and is_whole:
            if needed > 1e-2 * found.resolution:
                probabilities = weights @ found.times[1:]
                settling = _settling_time(found) if steady.shape[1] > 1 else 0.0
                error = float(errors.sum() + found.rounding)
                return Stationary(projection.counts, probabilities, error, settling)
            resolution = needed
            continue
        resolution = min(resolution, needed) if is_whole else 1e-5 * found.leaks.max()
        shares = np.append(start_error, errors) / np.maximum(found.leaks, 1e-300)
        error = shares @ found.leaks
        allowed = tolerance if is_whole else min(tolerance, 1e-8 * error)
        if not error or resolution < 1e-250:
            raise OverAllowanceError("the range of the arithmetic", projection.size)
        if start_error <= tolerance and covered:  # the way from the start is known
            chances = chances[:0]
        anchors = next_anchors(found, covered)
        kept = (
            [*range(len(chances)), *anchors, *covered]
            if steady.shape[1] < 2 and len(ends) < 2
            else None
        )
        projection, places = growth.after_solve(projection, shares @ found.times, allowed, kept)
        anchors = places[anchors].tolist()


def _weights_and_errors(found: Excursions) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Each anchor's probability and share of the error, and one anchor of each closed class."""
    links, masses, leaks = found.links, found.times[1:].sum(axis=1), found.leaks[1:]

    def weights_with(rates: np.ndarray) -> np.ndarray:
        # The elimination keeps its first state to the last, so that must be one that recurs.
        order = np.roll(np.arange(len(rates)), -_closed_ends(rates)[0])
        weights = stationary_distribution(rates[order][:, order])[np.argsort(order)]
        return weights / (weights @ masses)

    weights, ends = weights_with(links), _closed_ends(links)
    errors = 2 * weights * leaks * found.longest
    for origin in np.flatnonzero(leaks):
        shifts = [0.0]
        for target in set(range(len(links))) - {origin}:
            diverted = links.copy()
            diverted[origin, target] += leaks[origin]
            shifts.append(np.abs(weights_with(diverted) - weights) @ masses)
        errors[origin] += 1.0 if len(ends) > 1 and origin in ends else max(shifts)
    return weights, errors, ends


def _closed_ends(rates: np.ndarray) -> list[int]:
    """One state of each closed class of a small chain."""
    _, labels = connected_components(rates > 0, connection="strong")
    leaves = ((rates > 0) & (labels[:, None] != labels)).any(axis=1)
    return [int(np.argmax(labels == own)) for own in np.setdiff1d(labels, labels[leaves])]


def _settling_time(found: Excursions) -> float:
    """About how long a cell takes to forget where it started."""
    rates = found.links / found.times[1:].sum(axis=1)[:, None]
    decay = np.sort(np.abs(np.linalg.eigvals(rates - np.diag(rates.sum(axis=1)))))
    return float(max(found.longest, 1 / decay[1] if len(decay) > 1 and decay[1] else 0.0))


def _several_classes(projection: Projection, states: list[int], count: int) -> SbmlMarkovError:
    process = projection.lattice.process
    first, second = (process.describe(projection.counts[:, state]) for state in states[:2])
    return SbmlMarkovError(
        f"A cell ends in one of at least {count:,} closed classes of states, which it never "
        f"leaves, so there is no single stationary distribution. One has {first}, and another "
        f"{second}. Ask for the distribution at some {option('times')}.",
        element="times",
    )
