"""Ensembles of stochastic runs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..._counting.whole_counts import fractional_starts, rounding_notes
from ..._equations.system import id_of
from ..._kernels.program import Program, build_program
from ..._network.chains import chain_of_states
from ..._runtime.driver.ensemble import repair_notes
from ..._runtime.driver.simulator import DEFAULT_ATOL
from ..._support.display import option
from ..._support.errors import listing, warn
from ..methods.partitions import MethodSetup, promoter_reactions, setup_for
from ..premises import premise_warnings
from ..problem import Problem
from ..results.recording import Columns, JumpLog, Recording, require_memory
from ..settings import Settings
from .execution import run_plan
from .plan import Plan


def simulate_runs(
    problem: Problem, settings: Settings, header: Recording, setup: MethodSetup | None = None
) -> Recording:
    """Simulate an ensemble, and return the empty recording `header` with data and notes added.

    A `setup` that is given takes the place of the one that the method would make.
    """
    values = problem.values(settings.parameters)
    setup = setup or setup_for(problem, settings)
    program, jumping = problem.program(setup.partition), setup.partition.jumping
    plan = Plan(
        network=problem.network,
        settings=replace(settings, scheduler=None, watcher=None),
        setup=setup,
        values=values,
        peaks=problem.peaks(program.system, settings.t_end, settings.parameters),
        logged=jumping if settings.log_jumps else None,
    )
    notes = dict.fromkeys((*header.notes, *setup.notes, *_report_rounding(plan, program)))
    # A promoter that flows is in no single state, and has no jumps to tell its stays.
    promoters = {
        name: own if jumping.issuperset(own.transitions) else replace(own, transitions={})
        for name, own in header.promoters.items()
    }
    header = replace(header, notes=tuple(notes), promoters=promoters)
    check = partial(premise_warnings, problem, settings, abundant=setup.abundant)
    if settings.statistics_only:
        return _run_for_statistics(plan, program, settings, header, check)
    shape = (settings.runs, settings.points, len(program.system.states))
    require_memory(*shape)
    samples = np.empty(shape)
    jumps, logs, repairs = 0.0, [], []
    for chunk in run_plan(plan, program, settings, samples):
        jumps += chunk.jumps
        logs.append(chunk.log)
        repairs.append(chunk.repairs)
    replay_plan = replace(
        plan, settings=replace(plan.settings, points=2), logged=promoter_reactions(problem)
    )
    recording = replace(
        header,
        columns=_columns(plan, program, samples),
        mean_jumps=jumps / settings.runs,
        log=_jump_log(logs, program) if settings.log_jumps else None,
        replay=partial(_replay_log, replay_plan),
    )
    notes_on_repairs = repair_notes(program.layout, np.concatenate(repairs), settings.runs)
    return recording.with_warnings([*notes_on_repairs, *check(recording)])


def _replay_log(plan: Plan) -> JumpLog:
    """Make the same runs again, and return their jump log. It works on another computer too."""
    program = build_program(plan.network, plan.setup.partition)
    return _jump_log([chunk.log for chunk in run_plan(plan, program, plan.settings)], program)


def _columns(plan: Plan, program: Program, samples: np.ndarray) -> Columns:
    # A flow that decays to nothing ends within its tolerance of zero, on either side.
    for index in program.layout.molecules:
        column = samples[:, :, index]
        column[(column < 0) & (column > -100 * (plan.settings.atol or DEFAULT_ATOL))] = 0.0
    return Columns(
        program.system, plan.values, plan.settings.times, samples, plan.network.quantities
    )


def _run_for_statistics(
    plan: Plan,
    program: Program,
    settings: Settings,
    header: Recording,
    check: Callable[[Recording], list[str]],
) -> Recording:
    """Record only means and deviations, merged chunk by chunk (Chan, Golub and LeVeque, 1979)."""
    require_memory(4, settings.points, len(header.ids))
    means, squares = np.zeros((2, len(header.ids), settings.points))
    jumps, repairs, broken = 0.0, [], []
    for chunk in run_plan(plan, program, settings):
        repairs.append(chunk.repairs)
        part = replace(header, columns=_columns(plan, program, chunk.samples))
        broken += check(part) if chunk.runs.start == 0 else []
        count, total = len(chunk.samples), chunk.runs.stop
        for index, name in enumerate(header.ids):
            values = part.in_source_units(name)
            shift = values.mean(axis=0) - means[index]
            squares[index] += count * (values.var(axis=0) + shift**2 * chunk.runs.start / total)
            means[index] += shift * count / total
        jumps += chunk.jumps
    deviations = np.sqrt(squares / max(settings.runs - 1, 1))
    moments = dict(zip(header.ids, np.stack([means, deviations], axis=1), strict=True))
    recording = replace(header, moments=moments, mean_jumps=jumps / settings.runs)
    notes = repair_notes(program.layout, np.concatenate(repairs), settings.runs)
    return recording.with_warnings([*notes, *broken])


def _jump_log(logs: list[np.ndarray], program: Program) -> JumpLog:
    """Join the kernels' logs, with rows of (run, time, channel, state), and name the reactions."""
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


def _report_rounding(plan: Plan, program: Program) -> list[str]:
    """Notes on initial counts that are not whole. It also warns of those under half a molecule."""
    network, values, states = plan.network, plan.values, chain_of_states(plan.network)
    counts = (id_of(program.system.states[row]) for row in program.layout.counted)
    species = [name for name in counts if name in network.species_by_id and name not in states]
    starts = fractional_starts(species, values)
    if few := [f"{name} ({count:.2g})" for name, count in starts.items() if count < 0.5]:
        warn(
            f"Most runs start without a molecule of {listing(few)}. Raise {option('system_size')}."
        )
    return rounding_notes(network, species, values)
