"""Handing over what runs have besides their levels: promoters, pending events, past and streams."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ..._equations.system import System
from ..._kernels.compaction import index_state
from ..._network.expressions import identifiers
from ..._network.values import Values, initial_definitions, varying_ids
from ..._runtime.driver.starts import Continuation
from ..._runtime.driver.states import RunStates
from ..._runtime.events.agenda import EVENT, QUEUED
from ..._runtime.workspace import STATE, STREAM, EventLayout
from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing
from ..._support.graphs import reachable
from ..problem import Problem
from ..results.recording import Ending
from ..settings import Settings
from .overrides import Overrides
from .same_model import added_values, fingerprint_of


def ending_of(
    problem: Problem,
    settings: Settings,
    overrides: Overrides,
    system: System,
    states: RunStates,
    kernel: str = "",
) -> Ending:
    """The ending of runs that have reached these `states`. See `Ending.kernel`."""
    continuation = Continuation(
        agenda=states.agenda,
        history=states.history,
        has_promoters=True,
        streams=states.table[:, STREAM:STATE].view(np.uint64),
        rows=states.table if kernel else None,
        is_stiff=states.is_stiff if kernel else None,
    )
    return Ending(
        time=settings.t_end,
        fingerprint=fingerprint_of(problem.source),
        added_values=added_values(problem),
        in_force=overrides.in_force,
        is_unbroken=overrides.is_unbroken,
        kernel=kernel,
        recalled=_recalled(system),
        continuation=continuation,
    )


def _recalled(system: System) -> dict[str, bool]:
    return {f"{k} {delay.recalled}": bool(delay.trace) for k, delay in enumerate(system.delays)}


def continuation_for(
    problem: Problem,
    settings: Settings,
    overrides: Overrides,
    system: System,
    events: EventLayout,
    kernel: str = "",
) -> Continuation | None:
    """What the runs of this system take over from the state, if there is one."""
    if (state := settings.start) is None:
        return None
    ending, before = state._ending, state._recording
    earlier, recalled = ending.continuation, _recalled(system)
    _require_transferable(problem, settings, system, events)
    seed = None if settings.is_deterministic else settings.seed
    keeps_streams = seed == before.seed and settings.runs == state.runs
    if keeps_streams and kernel and kernel == ending.kernel and not overrides.changed:
        return earlier
    history = earlier.history
    now_jump = [has_flowed and not recalled[k] for k, has_flowed in ending.recalled.items()]
    if any(now_jump):
        history = history.in_steps(np.tile(now_jump, state.runs), state.time)
    return Continuation(
        agenda=earlier.agenda.after_change(events),
        history=history,
        has_promoters=before.is_counted,
        streams=earlier.streams if keeps_streams else None,
    )


def _require_transferable(
    problem: Problem, settings: Settings, system: System, events: EventLayout
) -> None:
    """Refuse a past or a pending event that is in other units, or belongs to other formulas."""
    assert settings.start is not None
    ending, before = settings.start._ending, settings.start._recording
    agenda, fault = ending.continuation.agenda, ""
    is_pending = np.arange(agenda.pending.shape[1]) < agenda.table[:, QUEUED, None]
    pending = np.unique(agenda.pending[is_pending][:, EVENT])
    if not np.isin(pending, range(len(events.ids))).all():
        raise SbmlMarkovError("The saved state is damaged. Simulate again.", element="start")
    if before.is_counted != (problem.counted is not None):
        if system.delays:
            fault = f"the past that the delay in '{system.delays[0].owner}' reads"
        elif len(pending):
            fault = f"the pending event '{events.ids[int(pending[0])]}'"
    elif list(ending.recalled) != list(_recalled(system)):
        raise SbmlMarkovError(
            f"The state in {option('start')} holds the past for other delays than this model has. "
            "Go on with the same options of conversion.",
            element="start",
        )
    if fault:
        raise SbmlMarkovError(
            f"{settings.method!r} cannot go on from a state of {before.method!r}, because {fault} "
            "is held in other units. Keep the method, or use 'mean-field' in place of 'ode'.",
            element="start",
        )


def with_whole_promoters(
    problem: Problem, settings: Settings, system: System, values: Values
) -> dict[str, Any]:
    """The values, with a state drawn for each copy of a promoter that has flowed and now jumps."""
    drawn = dict(values)
    for place, chain in enumerate(problem.network.chains):
        if not {index_state(chain), *chain.states}.isdisjoint(system.counted):
            counts = np.array([np.broadcast_to(values[s], settings.runs) for s in chain.states])
            if (counts != np.floor(counts)).any():
                moment = int(np.float64(settings.start_time).view(np.uint64))
                seeds = np.random.SeedSequence(settings.seed, spawn_key=(moment, place))
                draws = np.random.default_rng(seeds).random((settings.runs, chain.copies))
                edges = np.cumsum(np.maximum(counts, 0), axis=0)
                states = (edges[:-1, :, None] <= draws * edges[-1, :, None]).sum(axis=0)
                drawn |= {
                    s: (states == i).sum(axis=1, dtype=float) for i, s in enumerate(chain.states)
                }
    return drawn


def going_on_notes(problem: Problem, settings: Settings, inherited: Collection[str]) -> list[str]:
    """What the user is told of the start. `inherited` are constants that were changed earlier."""
    if (state := settings.start) is None:
        return []
    before = state._recording
    notes = [f"This goes on from the state that {before.method} left at time {state.time:g}."]
    if inherited:
        notes.append(f"The values that were changed before then still hold: {listing(inherited)}.")
    if problem.network.chains and not before.is_counted:
        notes.append("That state has no promoters, so they start as they would at time 0.")
    if dropped := [name for name in before.units if name not in problem.network.quantities]:
        notes.append(f"The source has no {listing(dropped)}, so those are left behind.")
    return notes


def idle_change_warnings(problem: Problem, overrides: Overrides) -> list[str]:
    """A warning if a changed constant is read only by the initial values of what varies."""
    if not overrides.changed:
        return []
    network = problem.network
    varying, definitions = varying_ids(network), initial_definitions(network)
    read = identifiers(*(formula for _, formula in network.owned_formulas()))
    read += [*network.species_by_id, *(compartment.id for compartment in network.compartments)]
    underived = varying.union(overrides.in_force)
    read = reachable(read, lambda n: () if n in underived else identifiers(definitions[n]))
    idle = [name for name in overrides.changed if name not in read and name not in varying]
    return [
        f"Nothing reads {listing(idle)} after time 0, so a new value has no effect on runs that go "
        "on. Set the species or the variable itself."
    ] * bool(idle)
