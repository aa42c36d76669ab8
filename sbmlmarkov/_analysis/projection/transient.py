"""The distribution in time, on a projection that follows it.

The error at a time is at most the probability that has been lost, and twice the error of the steps:
once for itself, and once for what it may hide of the loss.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._network.expressions import evaluator
from ..._support.errors import SbmlMarkovError
from ..allowance import Allowance
from ..process.inputs import Stretch
from ..process.jump_process import JumpProcess
from .growth import Growth
from .propagators import Propagator, Step
from .states import Lattice, Projection

_LEAST_SHARE = 1 / 300  # of the tolerance that is left, for a step however short
_JUMPS_IN_A_FIRST_STEP = 60
_FACTORISATIONS_TO_COME = 4
_MOST_ROUNDING = 0.1


@dataclass(frozen=True)
class Snapshot:
    counts: np.ndarray  # (variable, state)
    probabilities: np.ndarray
    error: float


def solve_transient(
    process: JumpProcess,
    starts: tuple[np.ndarray, np.ndarray],
    stretches: list[Stretch],
    times: np.ndarray,
    tolerance: float,
    allowance: Allowance,
    progress: Callable[[float], None],
) -> Iterator[Snapshot]:
    """Yield the distribution at each of the times."""
    counts, probabilities = starts
    solver = _Solver(probabilities, times, tolerance, allowance, progress)
    waiting = list(times[::-1])
    for stretch in stretches:
        process.propensities.formulas.set_constants(evaluator(stretch.values))
        lattice = Lattice(process, stretch.middle)
        solver.restart(Projection(lattice, counts))
        while waiting and waiting[-1] <= stretch.end:
            solver.advance(waiting.pop())
            yield solver.snapshot()
        solver.advance(stretch.end)
        counts = solver.snapshot().counts


class _Solver:
    _propagator: Propagator

    def __init__(
        self,
        probabilities: np.ndarray,
        times: np.ndarray,
        tolerance: float,
        allowance: Allowance,
        progress: Callable[[float], None],
    ) -> None:
        self._probabilities, self._times, self._progress = probabilities, times, progress
        self._allowance, self._growth = allowance, Growth(allowance)
        self._unused = 0.8 * tolerance
        self._time = self._length = self._step_errors = 0.0

    def restart(self, projection: Projection) -> None:
        self._propagator = Propagator(projection)
        self._length = _JUMPS_IN_A_FIRST_STEP / (projection.total_rates.max() or 1e-300)

    def snapshot(self) -> Snapshot:
        lost = max(1 - float(self._probabilities.sum()), 0.0)
        error = lost + 2 * self._step_errors + 1e-14
        return Snapshot(self._propagator.projection.counts, self._probabilities, error)

    def advance(self, until: float) -> None:
        while self._time < until:
            pieces = math.ceil((until - self._time) / self._length - 0.25)
            length = (until - self._time) / max(pieces, 1)
            share = max(length / (self._times[-1] - self._time), _LEAST_SHARE)
            allowed = self._unused * min(share, 0.9)
            self._growth.start_again()
            step, rounds = self._step_without_leaks(length, allowed)
            if step is None:
                self._length = length / 3
                continue
            self._time = until if pieces <= 1 else self._time + length
            self._probabilities = step.probabilities
            self._step_errors += step.error + step.rounding
            if self._step_errors > _MOST_ROUNDING:
                raise SbmlMarkovError(
                    f"By the time {self._time:.1g}, cells have jumped so often that rounding "
                    "leaves no useful bound. Ask for earlier times, or for none.",
                    element="times",
                )
            leaked = step.times @ self._propagator.projection.leak_rates
            self._unused -= leaked + min(2 * step.error, 0.2 * allowed) + self._prune(0.1 * allowed)
            self._length = max(
                self._length, length * (2.0 if rounds < 2 else 1.3 if rounds < 4 else 1)
            )
            self._progress(self._time / self._times[-1])

    def _step_without_leaks(self, length: float, allowed: float) -> tuple[Step | None, int]:
        """A step that leaks little, and how often the projection grew; None if it is too long."""
        rounds = 0
        while (step := self._step(length, 0.1 * allowed)) is not None:
            projection = self._propagator.projection
            scores = step.times[projection.exits.origins] * projection.exits.rates
            if scores.sum() <= 0.6 * allowed:
                break
            # Growing further than this step needs spares the next ones a new factorisation.
            grown = self._growth.grown(projection, scores, 1e-3 * allowed)
            self._probabilities = np.pad(self._probabilities, (0, grown.size - projection.size))
            self._propagator, rounds = Propagator(grown), rounds + 1
        return step, rounds

    def _step(self, length: float, allowed: float) -> Step | None:
        propagator, allowance = self._propagator, self._allowance
        size, rest = propagator.projection.size, self._times[-1] - self._time
        outputs = int((self._times > self._time).sum())
        explicit, implicit = (
            propagator.explicit_seconds(length),
            propagator.implicit_seconds(length),
        )
        to_come, needed = propagator.explicit_seconds(rest), 8.0 * size * outputs
        if to_come > allowance.left and allowance.fits(0.0, propagator.dissection.bytes):
            to_come = _FACTORISATIONS_TO_COME * propagator.implicit_seconds(rest)
        allowance.require(to_come, needed, size)
        if explicit <= implicit or not allowance.fits(implicit, propagator.dissection.bytes):
            allowance.spend(explicit, states=size)
            return propagator.explicit_step(self._probabilities, length, allowed)
        allowance.spend(implicit, states=size)
        return propagator.implicit_step(self._probabilities, length, allowed)

    def _prune(self, allowed: float) -> float:
        """Drop the states that the distribution has left behind. Returns their probability."""
        projection, probabilities = self._propagator.projection, self._probabilities
        # A state that is left at once has little probability, however many cells pass through it.
        traffic = probabilities * (1 + self._length * projection.total_rates)
        is_kept = traffic > 1e-6 * allowed / projection.size
        if is_kept.mean() > 0.5:
            return 0.0
        self._probabilities = probabilities[is_kept]
        self._propagator = Propagator(Projection(projection.lattice, projection.counts[:, is_kept]))
        return float(probabilities[~is_kept].sum())
