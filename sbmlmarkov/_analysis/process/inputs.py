"""What drives a process from outside: events and laws that read the time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..._equations.ode.pauses import Pauses
from ..._equations.roots import changes_smoothly_with_time, find_roots
from ..._equations.system import id_of
from ..._network.expressions import dependence_on
from ..._network.operators import TIME
from ..._runtime.failures import RunError
from ..._support.errors import SimulationError, UnsupportedSbmlError
from .jump_process import USE_SIMULATE, JumpProcess

_MOST_STRETCHES = 2000


@dataclass(frozen=True)
class Stretch:
    """A time without an event or a step in any law, and the values of all constants in it."""

    start: float
    end: float
    values: Mapping[str, float]

    def inside(self, t: float) -> float:
        """The nearest time that is safely in the stretch. At its ends a law may have stepped."""
        margin = min(1e-12 * self.end, 0.5 * (self.end - self.start))
        return min(max(t, self.start + margin), self.end - margin)


def stretches_of(process: JumpProcess, t_end: float) -> list[Stretch]:
    """The stretches up to `t_end`. A last one without length has the values at `t_end` itself."""
    _refuse_events_on_variables(process)
    try:
        with np.errstate(all="ignore"):
            return list(_stretches(process, t_end))
    except RunError as error:
        raise SimulationError(f"At time {error.time:.6g}, {error.cause}.") from None


def stretch_at(stretches: list[Stretch], time: float) -> Stretch:
    """The stretch whose values a run records at that time, which is after any event there."""
    return next(stretch for stretch in reversed(stretches) if stretch.start <= time)


def _stretches(process: JumpProcess, t_end: float) -> Iterator[Stretch]:
    system, values = process.system, process.values
    if not system.events and not _forced(process):
        yield Stretch(0.0, t_end, values)
        return
    system = replace(system, flowing=0, flows=(), jumps=(*system.jumps, *system.flows))
    roots = replace(find_roots(system), pausing=(), driven=(), drift=False)
    state = np.array([values[name] for name in system.states], float)
    pauses = Pauses(system, roots, values, state, t_end, {"rtol": 1e-9, "atol": 1e-12}, None)
    time = 0.0
    for _ in range(_MOST_STRETCHES):
        state, stop = pauses.resume(time, state)
        now = {**values, **dict(zip(system.states, state, strict=True))}
        yield Stretch(time, min(stop, t_end), now)
        if stop > t_end:
            return
        time = stop
    raise UnsupportedSbmlError(
        f"The model's inputs step more than {_MOST_STRETCHES:,} times before the time {time:.6g}. "
        f"{USE_SIMULATE}"
    )


def _forced(process: JumpProcess) -> list[str]:
    """The reactions and rate rules that read the time."""
    reads_time, system = dependence_on([TIME.name]), process.system
    return [own.id for own in (*system.jumps, *system.flows) if reads_time(own.rate)]


def _refuse_events_on_variables(process: JumpProcess) -> None:
    reads_variable = dependence_on(process.variables)
    for lowered in process.system.events:
        name = lowered.event.id
        changed = [id_of(state) for state, _ in lowered.updates if state in process.index]
        read = filter(None, (lowered.trigger, lowered.delay, lowered.priority, *lowered.values))
        if changed or any(map(reads_variable, read)):
            fault = f"sets {changed[0]}" if changed else "reads what the reactions change"
            raise UnsupportedSbmlError(
                f"The event {name!r} {fault}, and only events that set inputs at fixed times can "
                f"be followed without sampling. {USE_SIMULATE}",
                element=name,
            )


def require_no_inputs(process: JumpProcess, answer: str, remedy: str) -> None:
    """Refuse events and forcing, without which there is such an `answer`."""
    events = [lowered.event.id for lowered in process.system.events]
    for name in (*events, *_forced(process)):
        fault = (
            f"The event {name!r} acts on it" if events else f"The law of {name!r} reads the time"
        )
        raise UnsupportedSbmlError(f"{fault}, so there is no {answer}. {remedy}", element=name)


def require_counts(process: JumpProcess, remedy: str) -> None:
    """Refuse a process whose variables are not all whole numbers."""
    for state in process.variables:
        if state not in process.system.counted:
            raise UnsupportedSbmlError(
                f"{id_of(state)!r} is continuous, and not a number of molecules, so the states "
                f"cannot be listed. {remedy}",
                element=id_of(state),
            )


def require_stepwise_inputs(process: JumpProcess) -> None:
    for jump in process.system.jumps:
        if changes_smoothly_with_time([jump.rate], process.system):
            raise UnsupportedSbmlError(
                f"The law of {jump.id!r} changes smoothly with time, and a distribution can follow "
                "only inputs that step. Use moments or simulate.",
                element=jump.id,
            )
