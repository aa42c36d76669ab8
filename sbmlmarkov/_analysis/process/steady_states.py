"""Searching for the steady states of the rate equations, from states that a cell can reach.

A projection or an expansion around one stable state cannot tell that there is another.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..._equations.courses import finite_or_zero
from ..._equations.system import id_of
from ..._support.display import option
from ..._support.errors import SbmlMarkovError
from .jump_process import JumpProcess
from .walks import wander

_MOST_PROBES, _MOST_NUMBERS = 32, 20_000  # the probes of a large model are fewer
_MOST_STEPS, _NEWTON_STEPS = 600, 20
_LARGEST_CHANGE = 0.4  # in one step, as a share of the number
_HUGE, _ENDLESS = 1e18, 1e30  # a probe grows if it ends beyond the first, and stops at the second
_MOST_FOR_EIGENVALUES = 400


class UnboundedError(SbmlMarkovError):
    """The `element` grows without bound."""


@dataclass(frozen=True)
class SteadyStates:
    """Where the probes came to rest. None does in a model that only oscillates."""

    process: JumpProcess
    states: np.ndarray  # (variable, state)
    growing: tuple[str, ...]  # the ids that grew without bound from some probe
    grows_from_start: bool
    is_plain: bool  # whether the start and all other probes that came to rest did so at one state

    @cached_property
    def stable(self) -> list[np.ndarray]:
        return [state for state in self.states.T if is_stable(self.process, state)]

    def require_bounded(self, answer: str) -> None:
        if self.growing:
            name = self.growing[0]
            when = "" if self.grows_from_start else " once a cell has strayed far enough"
            raise UnboundedError(
                f"{name!r} grows without bound{when}, so there is no stationary state. Ask for "
                f"{answer} at some {option('times')}, or choose {option('species')} that do not "
                "depend on it.",
                element=name,
            )


def steady_states(process: JumpProcess, start: np.ndarray) -> SteadyStates:
    """Follow the rate equations from the start, and from far states that firings lead to."""
    return _search(process, tuple(start.astype(float)))


@lru_cache(maxsize=1)  # the estimate of a problem's size asks first, and then its solver
def _search(process: JumpProcess, numbers: tuple[float, ...]) -> SteadyStates:
    start = np.array(numbers)
    if not len(start):
        return SteadyStates(process, start[:, None], (), False, True)
    count = int(np.clip(_MOST_NUMBERS // max(len(start), 1), 2, _MOST_PROBES))
    ends, is_at_rest = relax(process, start[:, None])
    is_endless = (np.abs(ends) > _HUGE) & ~is_at_rest
    if not is_endless.any():
        *_, far = wander(process, start, np.abs(ends).max(initial=10), count)
        others = relax(process, far)
        ends, is_at_rest = np.hstack([ends, others[0]]), np.append(is_at_rest, others[1])
        is_endless = (np.abs(ends) > _HUGE) & ~is_at_rest
    growing = (id_of(process.variables[row]) for row in np.flatnonzero(is_endless.any(axis=1)))
    distinct = _distinct(polished(process, start, state) for state in _distinct(ends.T[is_at_rest]))
    states = np.array(distinct).reshape(len(distinct), len(start)).T
    is_plain = len(distinct) == 1 and bool(is_at_rest[0])
    return SteadyStates(process, states, tuple(growing), bool(is_endless[:, 0].any()), is_plain)


def _distinct(states: Iterable[np.ndarray]) -> list[np.ndarray]:
    distinct: list[np.ndarray] = []
    for state in states:
        if all((abs(state - other) > 0.3 + 0.01 * abs(other)).any() for other in distinct):
            distinct.append(state)
    return distinct


def polished(process: JumpProcess, start: np.ndarray, state: np.ndarray) -> np.ndarray:
    """A state of rest to full precision, with exactly the start's conserved totals.

    Beside fast reactions, a slow one can look balanced long before it is. The state is returned as
    it is if the model is large, or if Newton's method does not converge.
    """
    if len(state) > _MOST_FOR_EIGENVALUES:
        return state
    basis, laws = process.directions, process.rates
    x = start + basis @ (basis.T @ (state - start))
    changes = laws.stoichiometry.astype(np.longdouble)  # so that fast reactions cancel exactly
    for _ in range(_NEWTON_STEPS):
        drift = (changes @ laws.at(0.0, x).astype(np.longdouble)).astype(float)
        try:
            reduced = basis.T @ laws.dense_jacobian(0.0, x) @ basis
            step = basis @ np.linalg.solve(reduced, -basis.T @ drift)
        except np.linalg.LinAlgError:
            break
        x = x + step
        if (np.abs(step) <= 1e-12 * (np.abs(x) + 1e-3 * np.abs(x).max())).all():
            is_zero = (state == 0) | ((x < 0) & (state >= 0))
            return np.where(is_zero, 0.0, x) if (abs(x[is_zero]) < 1e-6).all() else state
    return state


def relax(process: JumpProcess, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each of the (variable, state) ends, and whether it has come to rest there.

    The steps are linearly implicit and grow without limit, so the last are Newton's. They keep
    conserved totals. A state that is at rest may be unstable.
    """
    laws, x = process.rates, states.astype(float)
    is_count = np.array([name in process.system.counted for name in process.variables])[:, None]
    fastest = np.abs(laws.jacobian(0.0, x).diagonal()).reshape(x.shape[::-1]).max(axis=1, initial=0)
    speeds = (np.abs(finite_or_zero(laws.drift(0.0, x))) / (1 + abs(x))).max(axis=0, initial=1e-30)
    lengths = 0.1 / np.maximum(fastest, speeds)
    is_at_rest, going = np.zeros(x.shape[1], bool), np.arange(x.shape[1])
    for _ in range(_MOST_STEPS):
        if not len(going):
            break
        now, length = x[:, going], lengths[going]
        rates = finite_or_zero(laws.at(0.0, now))
        drift, turnover = laws.stoichiometry @ rates, abs(laws.stoichiometry) @ abs(rates)
        jacobian = laws.jacobian(0.0, now)
        # Conservation laws make the Jacobian singular, so a step stays short of rounding's reach.
        stiffness = np.abs(jacobian.diagonal()).reshape(now.shape[::-1]).max(axis=1)
        matrix = sparse.diags_array(np.repeat(1 / length, len(x))) - jacobian
        matrix += sparse.diags_array(1e-11 * np.abs(jacobian.diagonal()))
        try:
            step = splu(matrix.tocsc()).solve(drift.T.ravel()).reshape(now.shape[::-1]).T
        except RuntimeError:  # a step that exactly undoes a rate of growth
            lengths[going] *= 0.9
            continue
        changes = np.nan_to_num(abs(step) / (1 + abs(now)), nan=np.inf)
        change = changes.max(axis=0)
        is_negative = (is_count & (now + step < -1e-6)).any(axis=0)
        is_taken = (change < _LARGEST_CHANGE) & ~is_negative
        moved = np.where(is_count, np.maximum(now + step, 0.0), now + step)
        x[:, going] = np.where(is_taken, moved, now)
        factors = np.clip(0.7 * _LARGEST_CHANGE / np.maximum(change, 1e-9), 0.1, 4.0)
        lengths[going] = length * np.where(is_negative, 0.3, factors)
        # What decays to nothing is never balanced.
        is_still = (changes < 1e-10) & (length * np.maximum(stiffness, 1e-30) > 1e12)
        is_at_rest[going] = ((abs(drift) <= 1e-11 * turnover) | is_still).all(axis=0)
        going = going[~is_at_rest[going] & (abs(x[:, going]).max(axis=0) <= _ENDLESS)]
    return x, is_at_rest


def decay_rates(process: JumpProcess, state: np.ndarray) -> np.ndarray | None:
    """Minus the eigenvalues of the Jacobian, less those of conservation laws; None if too many."""
    if len(state) > _MOST_FOR_EIGENVALUES:
        return None
    if not len(state):
        return np.zeros(0)
    basis = process.directions
    return -np.linalg.eigvals(basis.T @ (process.rates.jacobian(0.0, state) @ basis))


def is_stable(process: JumpProcess, state: np.ndarray) -> bool:
    """Whether small deviations from a steady state die out. A large model is taken to be so."""
    rates = decay_rates(process, state)
    return rates is None or bool((rates.real > 1e-13 * np.abs(rates).max(initial=0)).all())
