"""Moments for each joint state of the promoters (Hasenauer, Wolf, Kazeroonian and Theis, 2014).

In each such mode the rates are linearised around the mode's own mean, and third central moments
are taken as zero. So a slow promoter keeps its separate levels, which one linearisation loses. That
is exact if the promoters switch by themselves and the other rates are linear in each mode.
"""

import math
from itertools import combinations_with_replacement, product

import numpy as np

from ..._equations.courses import finite_or_zero
from ..process.jump_process import JumpProcess, Laws
from ..process.starts import Start

_EMPTY = 1e-11  # the probability under which a mode's mean gives way to the overall one


def count_unknowns(process: JumpProcess) -> float:
    chains, size = process.network.chains, len(process.molecule_ids)
    modes = sum(math.log(math.comb(len(c.states) + c.copies - 1, c.copies)) for c in chains)
    return math.exp(min(modes, 100)) * (size + 1) * (size + 2) / 2


class ConditionalEquations:
    """With `z = (1, molecules)`, the unknowns are the upper triangles of `E[z z^T; mode]`."""

    def __init__(self, process: JumpProcess, laws: Laws, rtol: float) -> None:
        self.laws, self.rtol, self.atol = laws, rtol, 1e-3 * rtol
        self._is_state = is_state = process.is_promoter_state
        self._rows, self._modes = np.flatnonzero(~is_state), _modes_of(process)
        self._upper = np.triu_indices(1 + len(self._rows))
        changes = laws.stoichiometry.toarray()
        self._steps = np.vstack([np.zeros(len(laws.processes)), changes[~is_state]]).T
        number_of = {mode.tobytes(): n for n, mode in enumerate(self._modes.T)}
        moves = (changes * is_state[:, None]).T
        links = [
            (law, origin, number_of[target])
            for law, move in enumerate(moves)
            for origin, mode in enumerate(self._modes.T)
            if move.any() and (target := (mode + move + 0.0).tobytes()) in number_of
        ]
        self._laws, self._origins, targets = np.array(links, int).reshape(-1, 3).T
        self._leaving, self._entering = (
            np.eye(len(number_of))[:, e] for e in (self._origins, targets)
        )
        self._stays = ~moves.any(axis=1)
        self._number_of = number_of
        unknowns = len(number_of) * len(self._upper[0])
        self.seconds_for_a_step = 6e-4 + 1e-8 * unknowns**2 + 5e-12 * unknowns**3

    def first_values(self, start: Start) -> np.ndarray:
        states, chances = start.states(only=self._is_state)
        shares = np.zeros(len(self._number_of))
        shares[[self._number_of[state.astype(float).tobytes()] for state in states.T]] = chances
        mean, spread = np.append(1.0, start.mean[self._rows]), start.spread()[self._rows].toarray()
        second = np.outer(mean, mean)
        second[1:, 1:] += spread @ spread.T
        return np.outer(shares, second[self._upper]).ravel()

    def rhs(self, t: float, y: np.ndarray) -> np.ndarray:
        """`y` may have a further first axis, of several solutions."""
        second = self._matrices(y)  # (..., mode, z, z)
        first, chances = second[..., 0, :], second[..., 0, :1]
        overall = first.sum(axis=-2, keepdims=True)
        means = (first + _EMPTY * overall) / (np.abs(chances) + _EMPTY)
        means[..., 0] = 1.0
        rates, slopes = self._linearised(t, means)
        # The rate is `slopes . z`. These are its moments with z and with z z^T.
        slopes[..., 0] = rates - np.einsum("...li,...i->...l", slopes, means)
        with_z = slopes @ second
        steps, stays = self._steps, self._stays
        half = steps[stays].T @ with_z[..., stays, :]
        noise = with_z[..., 0] * (stays & self.laws.is_jump)
        change = half + half.swapaxes(-1, -2) + (steps.T * noise[..., None, :]) @ steps

        origin, step = self._origins, steps[self._laws]
        own, mean = with_z[..., origin, self._laws, :], means[..., origin, :]
        rate = rates[..., origin, self._laws]
        deviation = _outer(own - rate[..., None] * first[..., origin, :], mean)
        leaving = rate[..., None, None] * second[..., origin, :, :] + _with_transpose(deviation)
        leaving -= (own[..., 0] - rate * chances[..., origin, 0])[..., None, None] * _outer(
            mean, mean
        )
        entering = leaving + _with_transpose(_outer(step, own + 0.5 * own[..., :1] * step))
        rows, columns = self._upper
        switching = self._entering @ entering[..., rows, columns]
        switching -= self._leaving @ leaving[..., rows, columns]
        return (change[..., rows, columns] + switching).reshape(y.shape)

    def jacobian(self, t: float, y: np.ndarray) -> np.ndarray:
        """By differences, for many unknowns at once."""
        nudges = 1e-7 * (np.abs(y) + _EMPTY)
        parts = np.array_split(y + np.diag(nudges), 1 + len(y) // 64)
        return ((np.vstack([self.rhs(t, part) for part in parts]) - self.rhs(t, y)).T) / nudges

    def moments(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of all variables, for (time, unknown)."""
        second = self._matrices(y)
        second /= second[..., 0, 0].sum(axis=-1)[:, None, None, None]
        # In each mode the variables are a linear function of z.
        maps = np.zeros((len(self._number_of), len(self._is_state), 1 + len(self._rows)))
        maps[:, :, 0], maps[:, self._rows, 1 + np.arange(len(self._rows))] = self._modes.T, 1.0
        mean = np.einsum("gvi,tgi->tv", maps, second[..., 0])
        products = (maps @ second @ maps.swapaxes(1, 2)).sum(axis=1)
        return mean, products - _outer(mean, mean)

    def is_possible(self, y: np.ndarray) -> bool:
        """Whether no probability or variance is clearly negative, as the closure can make them."""
        chances, (mean, covariance) = self._matrices(y)[..., 0, 0], self.moments(y)
        variances = np.diagonal(covariance, axis1=1, axis2=2)
        return bool((chances > -1e-5).all() and (variances > -1e-6 * (1 + mean**2)).all())

    def _matrices(self, y: np.ndarray) -> np.ndarray:
        (rows, columns), size = self._upper, 1 + len(self._rows)
        triangles = y.reshape(*y.shape[:-1], len(self._number_of), len(rows))
        matrices = np.empty((*triangles.shape[:-1], size, size))
        matrices[..., rows, columns] = matrices[..., columns, rows] = triangles
        return matrices

    def _linearised(self, t: float, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rates at the modes' means as (..., mode, law), and their slopes by z."""
        x = np.broadcast_to(self._modes.T, (*means.shape[:-1], len(self._is_state))).copy()
        x[..., self._rows] = means[..., 1:]
        x, formulas = np.moveaxis(x, -1, 0), self.laws.formulas
        laws, variables = formulas.gradient_indices
        is_molecule = ~self._is_state[variables]
        entries = finite_or_zero(formulas.gradients(np.float64(t), x)[is_molecule])
        slopes = np.zeros((*means.shape[:-1], len(self._steps), means.shape[-1]))
        places = np.cumsum(~self._is_state)[variables[is_molecule]]
        slopes[..., laws[is_molecule], places] = np.moveaxis(entries, 0, -1)
        return np.moveaxis(self.laws.at(t, x), 0, -1), slopes


def _modes_of(process: JumpProcess) -> np.ndarray:
    """The joint states of the promoters, as (variable, mode)."""
    by_chain = [
        combinations_with_replacement(
            [process.index[state] for state in chain.states], chain.copies
        )
        for chain in process.network.chains
    ]
    occupied = (
        np.array([row for rows in mode for row in rows], int) for mode in product(*by_chain)
    )
    return np.array(
        [np.bincount(rows, minlength=len(process.variables)) for rows in occupied], float
    ).T


def _outer(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left[..., :, None] * right[..., None, :]


def _with_transpose(matrices: np.ndarray) -> np.ndarray:
    return matrices + matrices.swapaxes(-1, -2)
