"""Classifying a model's dynamics (oscillation, pulse and so on) from its pilot run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..._conversion.conversion import Conversion
from ..._equations.courses import Kind, cycle_of, kind_of, turning_points
from ..._support.numbers import significant
from ..running.observables import Observables

_BY_RANK: tuple[Kind, ...] = ("oscillation", "damped oscillation", "pulse", "settling")
_HORIZONS_TO_SEE_SWITCHES = 50
_PULSE_LENGTHS = 4  # the end time, in units of the time that a pulse takes to fall halfway


@dataclass(frozen=True)
class Behaviour:
    """The kind of dynamics that a model has, and the variable that shows it best."""

    kind: Kind
    variable: str  # empty in a model where nothing moves
    t_end: float  # long enough to show it
    levels: tuple[float, float] = (0.0, 0.0)  # of the two stable states, the lower first
    states: tuple[Mapping[str, float], ...] = ()  # all variables in those two
    settled_at: float = 0.0  # when an oscillation has reached its cycle
    period: float = 0.0

    @property
    def thresholds(self) -> tuple[float, float]:
        """A switch has fallen once it is under the first, and risen once it is over the second."""
        low, high = self.levels
        return low + 0.1 * (high - low), low + 0.7 * (high - low)

    @property
    def stochastic_t_end(self) -> float:
        """The end time for stochastic runs: far longer for a switch, which flips rarely."""
        return self.t_end * (_HORIZONS_TO_SEE_SWITCHES if self.kind == "bistability" else 1)


def behaviour_in_pilot(conversion: Conversion, observables: Observables) -> Behaviour:
    """The richest behaviour of any observable in the pilot run, which cannot show bistability."""
    pilot, found = conversion.pilot, []
    for name in (*observables.regulators, *observables.products) or observables.variables:
        course = np.broadcast_to(pilot.values[name], pilot.times.shape)
        if np.isfinite(course).all():
            kind = kind_of(course)
            # A cycle is cleanest in a regulator, and a response is read from a product.
            preferred = observables.products if kind == "settling" else observables.regulators
            molecule = observables.one_molecule.get(name, np.inf)
            swing = (np.ptp(course) + 1e-3 * abs(course[-1])) / molecule
            found.append((_BY_RANK.index(kind), name not in preferred, -swing, name, kind, course))
    if not found:
        return Behaviour("settling", "", pilot.horizon)
    *_, name, kind, course = min(found, key=lambda entry: entry[:4])
    behaviour = Behaviour(kind, name, pilot.horizon)
    if kind == "oscillation":
        settled_at, period = cycle_of(pilot.times, course)
        return replace(behaviour, settled_at=settled_at, period=period)
    if kind != "pulse" or len(turning_points(course, 0.1)[0]) > 1:
        return behaviour
    peak = int(course.argmax())
    fallen = peak + int(np.argmax(course[peak:] <= (course[peak] + course[peak:].min()) / 2))
    length = significant(_PULSE_LENGTHS * pilot.times[fallen], 2)
    return replace(behaviour, t_end=min(length, pilot.horizon))
