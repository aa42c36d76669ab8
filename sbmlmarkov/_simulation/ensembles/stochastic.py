"""Ensembles of stochastic runs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ..._counting.whole_counts import fractional_starts, rounding_notes
from ..._equations.system import id_of
from ..._kernels.program import Program, build_program
from ..._network.chains import chain_of_states
from ..._network.network import Network
from ..._runtime.driver.ensemble import DEFAULT_ATOL, DEFAULT_RTOL, repair_note
from ..._support.computer import usable_cores
from ..._support.errors import listing, warn
from ..._support.progress import task
from ..methods.partitions import MethodSetup, promoter_reactions, setup_for
from ..premises import broken_premises
from ..problem import Problem
from ..results.memory import require_memory
from ..results.recording import Columns, JumpLog, Recording
from ..settings import Settings
from .execution import FinishedChunk, Plan, chunk_size, run_here, run_on_cluster


def simulate_runs(
    problem: Problem, settings: Settings, empty: Recording, setup: MethodSetup | None = None
) -> Recording:
    """`empty` filled in. `setup` takes the place of the method's own."""
    assert settings.seed is not None
    values = problem.values(settings.parameters)
    setup = setup or setup_for(problem, settings, values)
    program = problem.program(setup.partition)
    plan = Plan(
        network=problem.network,
        partition=setup.partition,
        values=values,
        times=empty.time,
        seed=settings.seed,
        rtol=settings.rtol or DEFAULT_RTOL,
        atol=settings.atol or DEFAULT_ATOL,
        peaks=problem.peaks(program.system, settings.t_end, settings.parameters),
        dt=setup.dt,
        is_stiff=setup.is_stiff,
        logged=setup.partition.jumping if settings.log_jumps else None,
    )
    notes = dict.fromkeys((*empty.notes, *setup.notes, *_rounding(plan.network, program, values)))
    # A promoter that flows is in no single state, and has no jumps to tell its stays.
    promoters = {
        name: own
        if setup.partition.jumping.issuperset(own.transitions)
        else replace(own, transitions={})
        for name, own in empty.promoters.items()
    }
    empty = replace(empty, notes=tuple(notes), promoters=promoters)
    check = partial(broken_premises, problem, settings, abundant=setup.abundant)
    if settings.statistics_only:
        return _statistics(plan, program, settings, empty, check)

    shape = (settings.runs, settings.points, len(program.system.states))
    require_memory(shape)
    samples = np.empty(shape)
    jumps, logs, repairs = 0.0, [], []
    for chunk in _chunks(plan, program, settings, samples):
        jumps += chunk.jumps
        logs.append(chunk.log)
        repairs.append(chunk.repairs)

    again = replace(plan, times=plan.times[-1:], logged=promoter_reactions(problem))
    recording = replace(
        empty,
        columns=_columns(plan, program, samples),
        mean_jumps=jumps / settings.runs,
        log=_jump_log(logs, program) if settings.log_jumps else None,
        replay=partial(_replayed, again, replace(settings, scheduler=None, watcher=None)),
    )
    return recording.warned([*_repair_notes(program, repairs, settings.runs), *check(recording)])


def _replayed(plan: Plan, settings: Settings) -> JumpLog:
    """It takes only what can be pickled, so that a result keeps this on another computer."""
    program = build_program(plan.network, plan.partition)
    return _jump_log([chunk.log for chunk in _chunks(plan, program, settings, None)], program)


def _chunks(
    plan: Plan, program: Program, settings: Settings, storage: np.ndarray | None
) -> Iterator[FinishedChunk]:
    def size(workers: int) -> int:
        # Running statistics round by chunk, so there the chunks must not depend on the workers.
        count = 8 if settings.statistics_only else workers
        return chunk_size(program, len(plan.times), settings.runs, count)

    with task(f"Simulating ({settings.method})") as shown:
        if settings.scheduler is None:
            threads, runs = settings.threads or usable_cores(), range(settings.runs)
            progress, watcher = settings.progress(shown.update), settings.watcher
            yield from run_here(
                plan, program, runs, size(threads), threads, storage, progress, watcher
            )
            return
        for chunk in run_on_cluster(
            plan, program, settings.scheduler, settings.runs, size(1), shown.update
        ):
            if storage is not None:
                storage[chunk.first : chunk.first + len(chunk.samples)] = chunk.samples
            yield chunk


def _columns(plan: Plan, program: Program, samples: np.ndarray) -> Columns:
    # A flow that decays to nothing ends within its tolerance of zero, on either side.
    for index in program.layout.molecules:
        column = samples[:, :, index]
        column[(column < 0) & (column > -100 * plan.atol)] = 0.0
    return Columns(program.system, plan.values, plan.times, samples, plan.network.quantities)


def _statistics(
    plan: Plan,
    program: Program,
    settings: Settings,
    empty: Recording,
    check: Callable[[Recording], list[str]],
) -> Recording:
    """Means and deviations, merged chunk by chunk (Chan, Golub and LeVeque, 1979)."""
    require_memory((4, settings.points, len(empty.ids)))
    means, squares = np.zeros((2, len(empty.ids), settings.points))
    jumps, repairs, broken = 0.0, [], []
    for chunk in _chunks(plan, program, settings, None):
        repairs.append(chunk.repairs)
        part = replace(empty, columns=_columns(plan, program, chunk.samples))
        broken += check(part) if chunk.first == 0 else []
        count, total = len(chunk.samples), chunk.first + len(chunk.samples)
        for index, name in enumerate(empty.ids):
            values = part.shown(name)
            shift = values.mean(axis=0) - means[index]
            squares[index] += count * (values.var(axis=0) + shift**2 * chunk.first / total)
            means[index] += shift * count / total
        jumps += chunk.jumps
    deviations = np.sqrt(squares / max(settings.runs - 1, 1))
    moments = dict(zip(empty.ids, np.stack([means, deviations], axis=1), strict=True))
    recording = replace(empty, moments=moments, mean_jumps=jumps / settings.runs)
    return recording.warned([*_repair_notes(program, repairs, settings.runs), *broken])


def _repair_notes(program: Program, chunks: list[np.ndarray], runs: int) -> list[str]:
    """Of the laws that were negative or 0/0, if any were."""
    repairs = np.concatenate(chunks)
    return [repair_note(program.layout, repairs, runs)] if len(repairs) else []


def _jump_log(logs: list[np.ndarray], program: Program) -> JumpLog:
    rows = np.concatenate(logs)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    ids: dict[str, int] = {}
    states = max(max(channel.reactions) for channel in program.channels) + 1
    reaction_of = np.zeros((len(program.channels), states), np.int32)
    for index, channel in enumerate(program.channels):
        for state, name in channel.reactions.items():
            reaction_of[index, state] = ids.setdefault(name, len(ids))
    reactions = reaction_of[rows[:, 2].astype(int), rows[:, 3].astype(int)]
    return JumpLog(rows[:, 0].astype(np.int32), rows[:, 1].copy(), reactions, tuple(ids))


def _rounding(network: Network, program: Program, values: Mapping[str, float]) -> list[str]:
    states = chain_of_states(network)
    counts = (id_of(program.system.states[row]) for row in program.layout.counted)
    species = [name for name in counts if name in network.species_by_id and name not in states]
    starts = fractional_starts(species, values)
    if few := [f"{name} ({count:.2g})" for name, count in starts.items() if count < 0.5]:
        warn(f"Most runs start without a molecule of {listing(few)}. Raise the system size.")
    return rounding_notes(network, species, values)
