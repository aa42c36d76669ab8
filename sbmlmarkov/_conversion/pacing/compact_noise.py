"""The noise of a compact promoter, from the relaxation of each of its chains.

S is twice the integral of the autocovariance of the rate of synthesis. In detailed balance a
chain's part of that is a sum of exponentials. The inputs of a gate are independent, so their
covariances add in a sum, and their second moments multiply in a product.
"""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr

from ..._detection.regulation import Output, gate_input
from ..._equations.courses import finite_or_zero
from ..._equations.pilot import Pilot
from ..chains.design import Design
from ..chains.subchain import ActivityTable, Subchain
from .promoter_noise import PromoterNoise, SynthesisNoise

# The trapezoid rule in the logarithm of the lag is good to 1e-5 with these.
_LOG_STEP, _SHORTEST, _LONGEST = 0.7, 1e-5, 20.0
_WIDEST = 1e14  # the ratio of the fastest to the slowest relaxation that rounding lets one see


class _Modes(NamedTuple):
    """How a chain relaxes, at each sampled time. Mode 0 is its stationary distribution."""

    rates: np.ndarray  # (time, mode)
    weights: np.ndarray  # (time, state, mode): takes a function of the state to its amplitudes
    jump_frequency: np.ndarray


class _Moments(NamedTuple):
    mean: Any  # (time, 1)
    covariance: Any  # (time, lag)


class CompactNoise(PromoterNoise):
    """The noise of a promoter with several chains. All their links are sped up alike, as one."""

    def __init__(self, design: Design, pilot: Pilot, constants: Mapping[str, float]) -> None:
        super().__init__(design, pilot, constants)
        own_links = [{t.link for t in subchain.transitions} for subchain in design.subchains]
        self.links = {(index, *link): 0 for index, own in enumerate(own_links) for link in own}
        self.passage_jumps = sum(len(own) ** 2 for own in own_links)
        self._modes = list(map(self._relaxation, design.subchains))
        frequency = sum(modes.jump_frequency for modes in self._modes)
        self.jump_frequency = np.array([self._weights @ frequency])
        fastest = sum(modes.rates.max() for modes in self._modes) or 1.0
        slowest = max(min(modes.rates[:, 1:].min() for modes in self._modes), fastest / _WIDEST)
        logs = np.arange(math.log(_SHORTEST / fastest), math.log(_LONGEST / slowest), _LOG_STEP)
        self._lags = np.append(0.0, np.exp(logs))
        outputs = list(zip(design.regulation.outputs, design.tables, strict=True))
        self._moments = {
            producer: self._of_producer([pair for pair in outputs if pair[0].producer == producer])
            for producer in self.law_rates
        }

    def mean_rate(self, producer: str) -> float:
        return float(self._weights @ self._moments[producer].mean[:, 0])

    def rate_variance(self, producer: str) -> float:
        return float(self._weights @ self._moments[producer].covariance[:, 0])

    def noise(self, producer: str, speeds: np.ndarray, turnover: float = 0.0) -> SynthesisNoise:
        lags = self._lags / speeds[0]
        course = self._moments[producer].covariance @ (
            2 * _LOG_STEP * lags / np.exp(turnover * lags)
        )
        return self._as_noise(course, np.array([self._weights @ course]))

    def _relaxation(self, subchain: Subchain) -> _Modes:
        rates, stationary = self._chain_at_samples(subchain)
        rates, diagonal = rates.transpose(2, 0, 1), np.arange(len(subchain.states))
        exits = rates.sum(axis=2)
        # In detailed balance this symmetric matrix has the generator's rates of relaxation.
        symmetric = -np.sqrt(rates * rates.transpose(0, 2, 1))
        symmetric[:, diagonal, diagonal] = exits
        relaxations, shapes = np.linalg.eigh(symmetric)
        weights = np.sqrt(stationary)[:, :, None] * shapes
        relaxations[:, 0], weights[:, :, 0] = 0.0, stationary
        return _Modes(np.maximum(relaxations, 0.0), weights, (stationary * exits).sum(axis=1))

    def _of_producer(self, outputs: list[tuple[Output, tuple[ActivityTable, ...]]]) -> _Moments:
        """The moments of a sum of outputs. Two covary where their inputs share a chain."""
        mean = covariance = np.zeros((len(self._weights), 1))
        slopes: list[list[tuple[ActivityTable, np.ndarray, Any]]] = []
        for output, tables in outputs:
            scale = self._at_samples(output.prefactor)[:, None] * (-1 if output.backward else 1)
            gate, amplitudes = output.gate or gate_input(0), list(map(self._amplitudes, tables))
            inputs = {
                gate_input(index): _Moments(
                    own.reshape(len(own), -1)[:, :1], self._covariance(table, own, table, own)
                )
                for index, (table, own) in enumerate(zip(tables, amplitudes, strict=True))
            }
            whole = self._through(gate, inputs)
            mean, covariance = mean + scale * whole.mean, covariance + scale**2 * whole.covariance
            slopes.append([])
            for index, table in enumerate(tables) if len(outputs) > 1 else ():
                own = inputs[gate_input(index)]
                raised = inputs | {gate_input(index): own._replace(mean=own.mean + 1)}
                slope = scale * (self._through(gate, raised).mean - whole.mean)
                slopes[-1].append((table, amplitudes[index], slope))
        for pair in itertools.combinations(slopes, 2):
            for one, other in itertools.product(*pair):
                shared = self._covariance(*one[:2], *other[:2])
                covariance = covariance + 2 * one[2] * other[2] * shared
        shape = len(self._weights), len(self._lags)
        return _Moments(finite_or_zero(mean), finite_or_zero(np.broadcast_to(covariance, shape)))

    def _amplitudes(self, table: ActivityTable) -> np.ndarray:
        """The table's activities in terms of its chains' modes, as (time, mode, mode, ...)."""
        sizes = [self._modes[chain].rates.shape[1] for chain in table.subchains]
        levels = np.reshape(list(map(self._in_pilot, table.activities.values())), sizes)
        amplitudes = np.broadcast_to(levels, (len(self._weights), *sizes))
        for chain in table.subchains:  # each turn takes the first axis of states to a last of modes
            amplitudes = np.einsum("ts...,tsk->t...k", amplitudes, self._modes[chain].weights)
        return amplitudes

    def _covariance(
        self, table: ActivityTable, amplitudes: np.ndarray, other: ActivityTable, others: np.ndarray
    ) -> Any:
        """The covariance of two tables' activities at each lag."""
        shared = [chain for chain in table.subchains if chain in other.subchains]
        if not shared:
            return 0.0
        terms, rates = np.ones((len(amplitudes), 1)), np.zeros((len(amplitudes), 1))
        for own, values in ((table, amplitudes), (other, others)):
            kept = (slice(None) if chain in shared else 0 for chain in own.subchains)
            terms = terms * values[:, *kept].reshape(len(values), -1)
        for chain in shared:
            rates = (rates[:, :, None] + self._modes[chain].rates[:, None]).reshape(len(rates), -1)
        return np.einsum("tk,tkl->tl", terms[:, 1:], np.exp(-rates[:, 1:, None] * self._lags))

    def _through(self, gate: Expr, inputs: Mapping[Expr, _Moments]) -> _Moments:
        if gate in inputs:
            return inputs[gate]
        if not (gate.is_Add or gate.is_Mul):
            return _Moments(self._in_pilot(gate), 0.0)
        mean, covariance = self._through(gate.args[0], inputs)
        for part in gate.args[1:]:
            other_mean, other = self._through(part, inputs)
            if gate.is_Add:
                mean, covariance = mean + other_mean, covariance + other
            else:
                covariance = covariance * (other + other_mean**2) + mean**2 * other
                mean = mean * other_mean
        return _Moments(mean, covariance)
