"""How a run fails, in the kernels' driver and in the ODE solver alike."""

from dataclasses import dataclass

import numpy as np

BAD_HAZARD_CAUSE = "a hazard is negative or not finite"
STALL_CAUSE = "time no longer advances"
ENDLESS_EVENTS = "events or switches come so fast that time does not advance. Check the triggers"


@dataclass
class RunError(Exception):
    """One run cannot go on."""

    run: int
    time: float
    cause: str  # a clause, then perhaps a remedy, with no final full stop
    element: str = ""  # the id at fault, if that is known
    state: np.ndarray | None = None  # of the run when it stopped

    def message(self, seed: int | None) -> str:
        return f"Run {self.run} (seed {seed}) stops at time {self.time:.6g}: {self.cause}."


class StallDetector:
    """Tells when a run, at its recent pace, would need more than `most_steps` to reach the end."""

    def __init__(self, times: np.ndarray, end: float, most_steps: float) -> None:
        self.steps = np.zeros(len(times))  # of each run since its last check; the caller adds them
        self.steps_between_checks = 1e-3 * most_steps
        self._checked, self._end, self._most_steps = np.array(times), end, most_steps

    def check(self, run: int, time: float) -> float:
        """The mean length of the run's steps since its last check. Raises if that is too short."""
        stride = (time - self._checked[run]) / self.steps[run]
        self._checked[run], self.steps[run] = time, 0.0
        if self._end - time > self._most_steps * stride:
            raise RunError(run, time, STALL_CAUSE)
        return float(stride)
