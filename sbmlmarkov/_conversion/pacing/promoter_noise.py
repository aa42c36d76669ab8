"""The noise that a promoter gives its rate of synthesis, along the source's pilot run.

With the generator Q, its stationary distribution p and the states' rates of synthesis a:

    m = p.a        -Q g = a - m  with  p.g = 0        S = 2 p.((a - m) g)

S is the noise of the rate at zero frequency, and S / 2m the burst size. In detailed balance S is
also a sum over the pairs of neighbouring states, here called links. That sum tells which links to
speed up.
"""

import math
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from sympy import Expr

from ..._equations.courses import finite_or_zero
from ..._equations.pilot import Pilot
from ..._network.expressions import evaluator
from ..._runtime.stationary import stationary_distribution
from ..chains.design import Design
from ..chains.subchain import Subchain, SubchainTransition, joint_states

_MOST_TIMES, _FEWEST_TIMES = 96, 8
_MOST_WORK = 2e8  # sampled times, times the cube of the number of states

LinkKey = tuple[int, int, int]  # a subchain's index, and two of its states in rising order


@dataclass(frozen=True, slots=True)
class SynthesisNoise:
    """The noise S of one producer in its law's units, if one copy had the gene's whole rate."""

    course: np.ndarray  # S at each of the pilot's times
    mean: float
    by_link: np.ndarray  # each link's part of the mean


class PromoterNoise(ABC):
    """Works out one promoter's noise at a sample of the pilot run's times."""

    links: dict[LinkKey, int]  # the index of each link's speed
    jump_frequency: np.ndarray  # by that index, averaged over time
    passage_jumps: int  # a passage through a ladder takes about the square of its length in jumps

    def __init__(self, design: Design, pilot: Pilot, constants: Mapping[str, float]) -> None:
        self._times = pilot.times
        self._in_pilot = evaluator(ChainMap(pilot.values, constants))  # type: ignore[arg-type]
        self.law_rates = dict.fromkeys(design.original.producers, np.zeros(len(pilot.times)))
        for output in design.original.outputs:
            term = finite_or_zero(self._in_pilot(output.term))
            self.law_rates[output.producer] = self.law_rates[output.producer] + np.abs(term)
        sizes = [len(subchain.states) for subchain in design.subchains]
        states = max(sizes) if design.is_compact else math.prod(sizes)
        count = int(np.clip(_MOST_WORK / states**3, _FEWEST_TIMES, _MOST_TIMES))
        self._time_indices, self._weights = _sample_times(list(self.law_rates.values()), count)

    @abstractmethod
    def mean_rate(self, producer: str) -> float: ...

    @abstractmethod
    def rate_variance(self, producer: str) -> float:
        """The variance of a producer's rate over the promoter's states, averaged over time."""

    @abstractmethod
    def noise(self, producer: str, speeds: np.ndarray, turnover: float = 0.0) -> SynthesisNoise:
        """The noise of a producer's rate, with both rates of each link multiplied by `speeds`.

        With a `turnover` it is the noise that is left after averaging by a product that decays at
        that rate. The product's variance then gains the mean noise over twice the turnover.
        """

    def _at_samples(self, formula: Expr) -> np.ndarray:
        course = self._in_pilot(formula)
        at_samples = course[self._time_indices] if np.ndim(course) else course
        return finite_or_zero(at_samples + np.zeros(len(self._time_indices)))

    def _chain_at_samples(self, subchain: Subchain) -> tuple[np.ndarray, np.ndarray]:
        """The rates as (origin, target, time), and the stationary distribution as (time, state)."""
        rates = np.zeros((len(subchain.states), len(subchain.states), len(self._time_indices)))
        for transition in subchain.transitions:
            rates[transition.origin, transition.target] += self._rate_at_samples(transition)
        return rates, finite_or_zero(stationary_distribution(rates)).T

    def _rate_at_samples(self, transition: SubchainTransition) -> np.ndarray:
        return np.maximum(self._at_samples(transition.rate), 0.0)

    def _as_noise(self, course: np.ndarray, by_link: np.ndarray) -> SynthesisNoise:
        whole_course = np.interp(self._times, self._times[self._time_indices], course)
        return SynthesisNoise(whole_course, float(self._weights @ course), by_link)


class JointNoise(PromoterNoise):
    """The noise of a promoter that is one chain.

    It solves a dense linear system at each time, which suits up to some hundreds of states.
    """

    def __init__(self, design: Design, pilot: Pilot, constants: Mapping[str, float]) -> None:
        super().__init__(design, pilot, constants)
        sizes = [len(subchain.states) for subchain in design.subchains]
        joints = joint_states(design.subchains)
        self._states = len(joints)
        self._made = {s: np.zeros((len(self._time_indices), self._states)) for s in self.law_rates}
        for output, activities in zip(design.regulation.outputs, design.activities, strict=True):
            prefactor = self._at_samples(output.prefactor)
            levels = [self._in_pilot(activities[joint]) for joint in joints]
            sign = -1 if output.backward else 1
            self._made[output.producer] += np.outer(sign * prefactor, levels)

        self.links = {}
        self._stationary = np.ones((len(self._time_indices), 1))
        places, edges, rates = np.arange(self._states).reshape(sizes), [], []
        for index, subchain in enumerate(design.subchains):
            for transition in subchain.transitions:
                rate = self._rate_at_samples(transition)
                link = self.links.setdefault((index, *transition.link), len(self.links))
                origins = places.take(transition.origin, index).ravel()
                targets = places.take(transition.target, index).ravel()
                for origin, target in zip(origins, targets, strict=True):
                    edges.append((origin, target, link, transition.transcribes))
                    rates.append(rate)
            own = self._chain_at_samples(subchain)[1]
            self._stationary = (self._stationary[:, :, None] * own[:, None]).reshape(len(own), -1)
        self._origins, self._targets, self._link_of, transcribes = np.array(edges, int).T
        self._rates = np.array(rates).T  # (time, edge)
        self._fluxes = self._stationary[:, self._origins] * self._rates
        self._transcribing = self._rates * transcribes
        self.jump_frequency = self._by_link(self._fluxes)
        self.passage_jumps = len(self.links) ** 2

    def mean_rate(self, producer: str) -> float:
        return float(self._weights @ (self._stationary * self._synthesis(producer)).sum(axis=1))

    def rate_variance(self, producer: str) -> float:
        made = self._synthesis(producer)
        excess = made - (self._stationary * made).sum(axis=1, keepdims=True)
        return float(self._weights @ (self._stationary * excess**2).sum(axis=1))

    def noise(self, producer: str, speeds: np.ndarray, turnover: float = 0.0) -> SynthesisNoise:
        rates, p, size = self._rates * speeds[self._link_of], self._stationary, self._states
        matrix = np.zeros((len(p), size, size))
        np.add.at(matrix.transpose(1, 2, 0), (self._origins, self._targets), -rates.T)
        exits = -matrix.sum(axis=2)
        matrix[:, range(size), range(size)] = exits + turnover
        # Adding a multiple of p to every row makes the matrix regular, and leaves p.g = 0.
        shift = np.maximum(np.where(exits > 0, exits, np.inf).min(axis=1), 1e-200)
        matrix += np.where(np.isfinite(shift), shift, 1.0)[:, None, None] * p[:, None, :]
        made = self._synthesis(producer)
        excess = np.einsum("tij,tj->ti", made[:, :, None] - made[:, None, :], p)
        scale = np.abs(matrix).max(axis=2, keepdims=True) + 1e-300
        try:
            g = np.linalg.solve(matrix / scale, excess[:, :, None] / scale)[:, :, 0]
        except np.linalg.LinAlgError:  # a rate was no number, so the chain has fallen apart
            g = np.zeros_like(excess)
        differences = finite_or_zero(g[:, self._targets] - g[:, self._origins])
        # A transition that transcribes leaves the promoter in its target, not in its origin.
        by_transitions = (p[:, self._origins] * self._transcribing * differences).sum(axis=1)
        course = finite_or_zero(2 * ((p * excess * g).sum(axis=1) + by_transitions))
        return self._as_noise(course, self._by_link(self._fluxes * differences**2) * speeds)

    def _synthesis(self, producer: str) -> np.ndarray:
        """A producer's rate as `[time, state]`, with the transitions that transcribe included."""
        made = self._made[producer].copy()
        np.add.at(made.T, self._origins, self._transcribing.T)
        return made

    def _by_link(self, by_edge: np.ndarray) -> np.ndarray:
        """Average values of `[time, edge]` over time, and add up the edges of each link."""
        return np.bincount(self._link_of, self._weights @ finite_or_zero(by_edge), len(self.links))


def _sample_times(rates: list[np.ndarray], count: int) -> tuple[np.ndarray, np.ndarray]:
    """Choose indices of the pilot's times, half of them where the gene is on, with weights."""
    density = 1 + sum(rate / (rate.mean() or math.inf) for rate in rates) / len(rates)
    mass = np.cumsum(density)
    ends = np.unique(np.searchsorted(mass, np.arange(1, count) * mass[-1] / count) + 1)
    edges = np.unique([0, *ends, len(mass)])
    return (edges[:-1] + edges[1:] - 1) // 2, np.diff(edges) / len(mass)
