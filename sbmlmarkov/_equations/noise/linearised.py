"""The source's equations, linearised along its pilot run, and the covariance that noise builds.

This is the linear noise approximation (van Kampen): the covariance follows `C' = J C + C J^T + D`.
The work grows with the cube of the number of variables, which limits it to about a hundred.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._network.expressions import evaluator, identifiers
from ..._network.network import Network
from ..._network.values import initial_values, volume_of, without_delays
from ..codegen.printing import as_rows, numeric_function
from ..courses import finite_or_zero
from ..pilot import Pilot
from ..system import id_of, lower


@dataclass(frozen=True, slots=True)
class NoiseTerm:
    """White noise that changes some amounts together, as the firings of one reaction do."""

    changes: Mapping[str, float]
    intensity: np.ndarray  # the variance in a unit of time, at each of the pilot's times


class Linearised:
    """The Jacobians and covariances along a pilot run, with each variable in units of its peak.

    `edges` are indices of the pilot's times, and a step goes from one edge to the next.
    """

    def __init__(self, network: Network, pilot: Pilot, wanted: Collection[str]) -> None:
        """A variable that no rate reads is left out, unless it is `wanted`."""
        self._network, self._pilot = network, pilot
        self._system = system = lower(without_delays(network))
        self._along_pilot = evaluator(pilot.values)
        self._states = self._rows([self._along_pilot(start) for start in system.starts])
        read = set(identifiers(*(flow.rate for flow in system.flows)))
        flowing = system.states[: system.flowing]
        self._kept_rows = [i for i, s in enumerate(flowing) if s in read or id_of(s) in wanted]
        self.places = {id_of(flowing[index]): place for place, index in enumerate(self._kept_rows)}
        peaks = np.abs(self._states[self._kept_rows]).max(axis=1, initial=0.0)
        self._scales = np.where(peaks > 0, peaks, 1.0)
        self.courses = self._states[self._kept_rows] / self._scales[:, None]
        values = initial_values(network)
        self._evaluate = evaluator(values)
        self._rates = numeric_function((f.rate for f in system.flows), system.states, values)

    def jacobians(self, edges: np.ndarray) -> np.ndarray:
        """The Jacobian in the middle of each step, by differences, as (step, row, column)."""
        kept, size = self._kept_rows, len(self._kept_rows)
        around = [(edges[:-1] + edges[1:]) // 2, (edges[:-1] + edges[1:] + 1) // 2]
        states, times = self._states[:, around].mean(axis=1), self._pilot.times[around].mean(axis=0)
        nudges = 1e-6 * np.abs(states[kept]) + 1e-12 * self._scales[:, None]
        points = np.repeat(states[:, None, :], size + 1, axis=1)  # the last is not nudged
        points[kept, range(size)] += nudges
        jacobians = np.zeros((size, size, len(times)))
        for flow, rate in zip(self._system.flows, self._rates(times, points), strict=True):
            rate = np.broadcast_to(rate, points.shape[1:])
            gradient = finite_or_zero((rate[:-1] - rate[-1]) / nudges)
            for state, change in flow.changes:
                if (place := self.places.get(id_of(state))) is not None:
                    jacobians[place] += self._evaluate(change) * gradient
        return finite_or_zero(np.moveaxis(jacobians, 2, 0) * self._scales / self._scales[:, None])

    def covariances(
        self, groups: Sequence[Sequence[NoiseTerm]], edges: np.ndarray, jacobians: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """After each step, yield each group's covariance since edge 0, and `exp(J step)`."""
        size = len(self._kept_rows)
        diffusions = np.zeros((len(edges) - 1, len(groups), size, size))
        for index, terms in enumerate(groups):
            for term in terms:
                names = [name for name in term.changes if name in self.places]
                places = np.array([self.places[name] for name in names], int)
                amounts = self._rows([term.changes[name] / self._volume(name) for name in names])
                moves = amounts[:, edges[1:]].T / self._scales[places]
                # The mean over the step, so that a short burst between two edges is not lost.
                total = np.append(0.0, np.cumsum(term.intensity[1:] + term.intensity[:-1]))
                intensity = np.maximum(np.diff(total[edges]), 0.0) / (2 * np.diff(edges))
                added = intensity[:, None, None] * moves[:, :, None] * moves[:, None, :]
                diffusions[:, index, places[:, None], places] += finite_or_zero(added)
        covariances, lengths = np.zeros(diffusions.shape[1:]), np.diff(self._pilot.times[edges])
        for jacobian, diffusion, length in zip(jacobians, diffusions, lengths, strict=True):
            propagator, added = _propagate(jacobian, diffusion, length)
            covariances = propagator @ covariances @ propagator.T + added
            yield covariances, propagator

    def _volume(self, name: str) -> Any:
        """What an amount is divided by to give the state."""
        is_held_as_amount = name not in self._system.index
        return 1.0 if is_held_as_amount else self._along_pilot(volume_of(self._network, name))

    def _rows(self, values: list[Any]) -> np.ndarray:
        return finite_or_zero(as_rows(values, len(self._pilot.times)))


def _propagate(
    jacobian: np.ndarray, diffusion: np.ndarray, length: float
) -> tuple[np.ndarray, np.ndarray]:
    """`exp(J length)`, and the covariance that builds up meanwhile.

    A short step by the trapezoidal rule is doubled up to the length, so stiffness costs little.
    """
    stiffness = np.abs(np.diag(jacobian)).max() * length
    doublings = min(max(math.ceil(math.log2(stiffness + 1e-9)), 1), 50)
    short, identity = length / 2**doublings, np.eye(len(jacobian))
    try:
        inverse = np.linalg.inv(identity - short / 2 * jacobian)
    except np.linalg.LinAlgError:
        inverse = identity
    propagator, added = 2 * inverse - identity, short * inverse @ diffusion @ inverse.T
    for _ in range(doublings):
        added += propagator @ added @ propagator.T
        propagator = propagator @ propagator
    return propagator, added
