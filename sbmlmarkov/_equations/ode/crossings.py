"""Finding the first change of a root function of the state inside one step of a solver."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._runtime.events.root_rules import CLEARANCE, FLICKER, differs, path_bounds, resting_bounds
from ..codegen.printing import as_rows, numeric_function
from ..roots import LATEST, Roots, highest, may_change
from ..system import System
from .first_change import first_change

# A solver's interpolant is a polynomial of at most this degree. Its Chebyshev coefficients follow
# from its values at the nodes, and bound its second derivative.
_DEGREE = 12
_NODES = np.polynomial.chebyshev.chebpts2(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, _DEGREE)).T
_CURVATURES = np.array([4 * k**2 * (k**2 - 1) / 3 for k in range(_DEGREE + 1)])
_SHARES = (_NODES + 1) / 2
_ROUNDING = 1e-15
_TIMES_IN_A_CALL = 256  # evaluated at once, which costs about as much as the right-hand side


@dataclass(frozen=True, slots=True)
class SolverStep:
    """The solution from the last step's end up to, but not including, `end`."""

    end: float
    state: np.ndarray  # at `end`, before any event there
    at: Callable[[np.ndarray], np.ndarray]  # (state, time); call it before the next step is taken


class Crossings:
    """Watches the root functions of the state. States are one vector, or (state, time)."""

    def __init__(
        self,
        system: System,
        roots: Roots,
        values: Mapping[str, float],
        past: Any,
        *,
        rtol: float,
        atol: Any,
    ) -> None:
        """`past` reads the past; see `numeric_function`."""
        self._flowing, self._pausing = system.flowing, len(roots.pausing)
        self._rtol, self._atol = rtol, atol
        self.work = 0  # of searches, as `Integrator.work` counts it
        flowing = system.states[: system.flowing]
        box = [*system.states, *(highest(state).name for state in flowing), LATEST.name]
        self._root_values = numeric_function(roots.of_state, system.states, values, past)
        self._may_vary = numeric_function(may_change(roots.of_state, flowing), box, values, past)

    def cut(self, time: float, state: np.ndarray, step: SolverStep) -> SolverStep | None:
        """The step from this time and state, cut short where a root function changes; else None."""
        length = step.end - time
        path = step.at(time + length * _SHARES)[: self._flowing]
        curvature = np.abs((path - path[:, :1]) @ _TO_COEFFICIENTS) @ _CURVATURES
        baseline = self._evaluate(self._root_values, time, state)
        bounds = self._state_bounds(state, step.state, curvature)
        candidates = self._may_change(time, step.end, *bounds) != 0
        candidates |= self._changed_roots(step.end, step.state, baseline)
        if candidates[self._pausing :].any():
            resting = self._resting_roots(time, state) & self._resting_roots(step.end, step.state)
            candidates &= ~resting
        if not candidates.any():
            return None

        # The last change may flicker on into the very start of this step.
        clear = min(time + max(CLEARANCE * length, FLICKER * time), step.end)
        first = step.at(np.array([time]))

        def states(times: np.ndarray) -> np.ndarray:
            """The interpolant, made to meet the start: a miss could undo the last change."""
            shift = step.at(times) - first
            shift += (first - state[:, None]) * (times - time) / length
            shift[np.abs(shift) < _ROUNDING * np.abs(first)] = 0.0
            return np.where(times == step.end, step.state[:, None], state[:, None] + shift)

        def has_changed(times: np.ndarray) -> np.ndarray:
            changed = self._changed_roots(times, states(times), baseline[:, None])
            return changed[candidates].any(axis=0)

        def is_in_doubt(lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
            curvatures = curvature[:, None] * ((highs - lows) / length) ** 2
            bounds = self._state_bounds(states(lows), states(highs), curvatures)
            return self._may_change(lows, highs, *bounds)[candidates] * (highs > clear)

        end = first_change(np.unique([time, clear, step.end]), has_changed, is_in_doubt)
        return SolverStep(end, states(np.array([end]))[:, 0], step.at) if end < np.inf else None

    def _evaluate(self, function: Callable[..., list[Any]], t: Any, x: Any) -> np.ndarray:
        values = function(np.float64(t), x)
        self.work += np.size(t) // _TIMES_IN_A_CALL
        return as_rows(values, len(t)) if np.ndim(t) else np.array(values, float)

    def _may_change(self, start: Any, end: Any, lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
        """Whether each root function may change while time and states are within these bounds."""
        box = [*lows, *highs[: self._flowing], np.float64(end)]
        return self._evaluate(self._may_vary, start, box)

    def _changed_roots(self, t: Any, x: np.ndarray, baseline: np.ndarray) -> np.ndarray:
        """Which root functions differ from `baseline`, both with and without the solver's noise."""
        changed = differs(self._evaluate(self._root_values, t, x), baseline)
        if changed.any():
            quiet = self._evaluate(self._root_values, t, self._without_noise(x))
            changed &= differs(quiet, baseline)
        return changed

    def _without_noise(self, x: np.ndarray) -> np.ndarray:
        """The states, with 0 for each that is below zero by less than `atol`.

        Otherwise an event that puts a dying species back to zero would fire without end.
        """
        cleaned = x.copy()
        flowing = cleaned[: self._flowing].T
        flowing[(flowing < 0) & (flowing > -self._atol)] = 0.0
        return cleaned

    def _state_bounds(
        self, first: np.ndarray, last: np.ndarray, curvature: np.ndarray
    ) -> list[np.ndarray]:
        """Lower and upper bounds on each state between two times, from its second derivative."""
        bounds = path_bounds(first[: self._flowing], last[: self._flowing], curvature / 2)
        return [self._without_noise(np.concatenate([b, first[self._flowing :]])) for b in bounds]

    def _resting_roots(self, time: float, state: np.ndarray) -> np.ndarray:
        """Which driven root functions are within the tolerance of changing. See `Roots`."""
        bounds = resting_bounds(state[: self._flowing], self._rtol, self._atol)
        lows, highs = (np.concatenate([bound, state[self._flowing :]]) for bound in bounds)
        resting = self._may_change(time, time, lows, highs) != 0
        resting[: self._pausing] = False
        return resting
