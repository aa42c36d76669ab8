"""How far each origin of noise disturbs the model's behaviour, judged without sampling.

A disturbance is a variance from the linear noise approximation, in units of what the behaviour
bears. So it falls in proportion as the molecules at its origin grow in number or the promoter
speeds up. The limits were set on the labelled gene models of BioModels.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._network.network import Network
from ..courses import cycle_of, is_cycling
from ..pilot import Pilot
from .linearised import Linearised, NoiseTerm

# The most noise that promoters may add. Molecules may add as much again.
_LEVEL_LIMIT = 0.12  # to the squared CV of a product
_CYCLE_LIMIT = 0.2  # to the variance of a product, over the variance that its cycle has
_FORK_LIMIT = 0.01  # to the variance of a product after a fork, over its squared peak

_CYCLES = 1.5  # over which noise builds up; it is measured over the last
_LEAST_GROWTH, _MOST_GROWTH = 1.0, 40.0  # of a fork: the logarithm of how far it spreads paths
_MOST_VARIABLES = 120
_MOST_STEPS, _FEWEST_STEPS = 100, 16
_MOST_WORK = 3e7  # steps times groups times the cube of the number of variables

NoiseGroups = Sequence[Sequence[NoiseTerm]]


class LinearNoise:
    """Estimates the noise in the gene products along a pilot run, for up to 120 variables."""

    def __init__(self, network: Network, pilot: Pilot, products: Sequence[str]) -> None:
        self._network, self._pilot, self._products = network, pilot, products
        variables = len(network.species) + len(network.rate_rules)
        self.is_feasible = bool(products) and not pilot.failure and variables <= 2 * _MOST_VARIABLES

    @cached_property
    def cycling(self) -> list[str]:
        """The products that oscillate."""
        courses = {name: np.atleast_1d(self._pilot.values[name]) for name in self._products}
        return [name for name, own in courses.items() if np.isfinite(own).all() and is_cycling(own)]

    def disturbances(self, groups: NoiseGroups) -> np.ndarray:
        """How far each group of noise terms disturbs the behaviour, as (risk, group).

        An oscillator has one row. Any other model has one for each product's level, and one for
        each product at each fork (see `_forks`). There are no rows where the approximation fails.
        """
        none = np.zeros((0, len(groups)))
        if not (self.is_feasible and groups):
            return none
        with np.errstate(all="ignore"):
            linearised = self._linearised
            if not 0 < (size := len(linearised.places)) <= _MOST_VARIABLES:
                return none
            steps = int(np.clip(_MOST_WORK / (len(groups) * size**3), _FEWEST_STEPS, _MOST_STEPS))
            places = (linearised.places.get(name) for name in self.cycling)
            # In a volume that changes, a concentration may cycle while its amount does not.
            cycling = [i for i in places if i is not None and is_cycling(linearised.courses[i])]
            if cycling:
                rows = self._cycle_disturbances(groups, steps, cycling)
            else:
                rows = self._path_disturbances(groups, steps)
        # The approximation breaks down where a variance overflows.
        return np.maximum(rows[np.isfinite(rows).all(axis=1)], 0.0)

    @cached_property
    def _linearised(self) -> Linearised:
        return Linearised(self._network, self._pilot, self._products)

    def _cycle_disturbances(self, groups: NoiseGroups, steps: int, places: list[int]) -> np.ndarray:
        """One row: a typical product's variance over the last period, relative to its cycle's."""
        linearised, times = self._linearised, self._pilot.times
        period = np.median([cycle_of(times, course)[1] for course in linearised.courses[places]])
        length = min(round(_CYCLES * period / times[1]), len(times) - 1)
        edges = np.unique(len(times) - 1 - np.linspace(length, 0, steps + 1).round().astype(int))
        covariances = linearised.covariances(groups, edges, linearised.jacobians(edges))
        variances = np.array([own[:, places, places] for own, _ in covariances])
        weights = np.diff(edges) * (times[edges[1:]] > times[-1] - period)
        weights, courses = weights / weights.sum(), linearised.courses[places][:, edges[1:]].T
        swings = weights @ (courses - weights @ courses) ** 2
        shares = np.einsum("t,tsp->ps", weights, variances) / swings[:, None] / _CYCLE_LIMIT
        # A shift in phase looks largest in a product that spikes, so the typical one counts.
        return shares[[np.argsort(shares.sum(axis=1))[(len(places) - 1) // 2]]]

    def _path_disturbances(self, groups: NoiseGroups, steps: int) -> np.ndarray:
        """The rows of a model that does not oscillate: the products' levels, and then the forks."""
        linearised, times = self._linearised, self._pilot.times
        places = [place for name, place in linearised.places.items() if name in self._products]
        # Half of the steps go where the solution moves.
        travel = np.append(0.0, np.cumsum(np.abs(np.diff(linearised.courses)).max(axis=0)))
        progress = travel / (travel[-1] or 1.0) + times / times[-1]
        edges = np.searchsorted(progress, np.linspace(0, progress[-1], steps + 1))
        edges = np.unique(edges.clip(0, len(times) - 1))
        jacobians, variances, risks = linearised.jacobians(edges), [], []
        forks = _forks(jacobians, np.diff(times[edges]))
        if forks is None:
            return np.zeros((0, len(groups)))
        inherited, end = np.zeros(0), -1
        for step, (own, propagator) in enumerate(linearised.covariances(groups, edges, jacobians)):
            variances.append(own[:, places, places])
            # Only the noise that a fork magnifies counts there, not what comes and goes meanwhile.
            if step in forks:
                inherited, end = own, forks[step]
            elif step <= end:
                inherited = propagator @ inherited @ propagator.T
            if step == end:
                risks.append(inherited[:, places, places].T / _FORK_LIMIT)
        # This is the squared CV for a steady level, and does not grow with the quiet after a pulse.
        courses = np.abs(linearised.courses[places])
        means = courses.mean(axis=1)
        durations = np.diff(edges)[:, None] / edges[-1]
        weights = durations * 2 / (means * (means + courses[:, edges[1:]].T))
        return np.vstack([np.einsum("tp,tsp->ps", weights, variances) / _LEVEL_LIMIT, *risks])


def _forks(jacobians: np.ndarray, lengths: np.ndarray) -> dict[int, int] | None:
    """Find the forks: stretches in which nearby paths part. Maps their middle to their last step.

    There a real eigenvalue is positive, as while a switch settles on a side. A cell that noise
    takes over the ridge never comes back, however quiet it is later. None means that the solution
    stays on a ridge, from which any noise at all takes a cell away.
    """
    values = np.linalg.eigvals(jacobians)
    growth = np.where(values.imag == 0, values.real, 0.0).max(axis=1, initial=0.0) * lengths
    if growth.sum() > _MOST_GROWTH:
        return None
    forks = {}
    for stretch in np.split(np.arange(len(growth)), np.flatnonzero(np.diff(growth > 1e-6)) + 1):
        total = np.cumsum(growth[stretch])
        if total[-1] > _LEAST_GROWTH and len(stretch) > 1:
            middle = min(int(np.searchsorted(total, total[-1] / 2)), len(stretch) - 2)
            forks[int(stretch[middle])] = int(stretch[-1])
    return forks
