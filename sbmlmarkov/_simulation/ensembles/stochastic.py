"""Ensembles of stochastic runs."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ..._counting.whole_counts import fractional_starts, rounding_notes
from ..._equations.fast_pairs.holding import held_groups
from ..._equations.system import id_of
from ..._kernels.program import Program, build_program
from ..._network.chains import chain_of_states
from ..._network.values import of_runs
from ..._runtime.driver.ensemble import Finished, repair_notes
from ..._runtime.driver.simulator import DEFAULT_ATOL
from ..._runtime.driver.states import RunStates
from ..._support.computer import usable_memory
from ..._support.display import option
from ..._support.errors import listing, warn
from ..beginning import begin
from ..methods.partitions import MethodSetup, promoter_reactions, setup_for
from ..premises import premise_warnings
from ..problem import Problem
from ..rates import Rates
from ..recorded import only_recorded, sampled_states
from ..results.moments import RunningMoments
from ..results.recording import Columns, Ending, JumpLog, Recording, require_memory
from ..scenarios import peaks_in
from ..settings import Settings
from ..starts.going_on import continuation_for, ending_of, with_whole_promoters
from .execution import run_plan
from .fast_counts import draw_fast_counts
from .plan import Plan

_HISTORY_THAT_FITS = 2**27  # bytes
_MOST_AT_ONCE = 2**20  # numbers


class PlannedRuns:
    """Plans the runs of one simulation, and makes their recording."""

    def __init__(self, problem: Problem, settings: Settings, setup: MethodSetup | None) -> None:
        self._problem, self.settings = problem, settings
        self._beginning = beginning = begin(problem, settings)
        setup = setup or setup_for(problem, settings)
        self.program = program = problem.program(setup.partition)
        system, jumping = program.system, setup.partition.jumping
        plan = Plan(
            network=problem.network,
            settings=settings.for_workers(),
            setup=setup,
            values=beginning.values,
            p=program.constants.values(beginning.typical),
            peaks=np.min([peaks_in(problem, system, each) for each in beginning.scenarios], axis=0),
            logged=jumping if settings.log_jumps else None,
        )
        self._kernel = plan.digest(program)
        earlier = continuation_for(
            problem, settings, beginning.overrides, system, program.layout.events, self._kernel
        )
        if earlier and earlier.has_promoters and earlier.rows is None:
            drawn = with_whole_promoters(problem, settings, system, plan.values)
            plan = replace(plan, values=drawn)
        self.plan = replace(plan, continuation=earlier)
        header = beginning.header
        notes = dict.fromkeys((*header.notes, *setup.notes, *self._report_rounding()))
        if program.why_no_blocks:
            notes[
                f"Each jump takes a step of the whole flow, which is slow, because "
                f"{program.why_no_blocks}. ssa may well be faster."
            ] = None
        self._groups = held_groups(problem.network, setup.partition.held)
        if self._groups and settings.log_jumps:
            notes["The log has no jump that only moves molecules within the fast pairs."] = None
        # A promoter that flows is in no single state, and has no jumps to tell its stays.
        promoters = {
            name: own if jumping.issuperset(own.transitions) else replace(own, transitions={})
            for name, own in header.promoters.items()
        }
        rates = Rates(problem, system, jumping)
        self._header = replace(header, notes=tuple(notes), promoters=promoters, rates=rates)
        self.sampled = system.index
        if settings.record and not self._groups:  # held pairs are drawn from all their species
            chosen = sampled_states(problem, system, self._header)
            self.sampled = {system.states[state]: place for place, state in enumerate(chosen)}
            self.plan = replace(self.plan, chosen_states=chosen)

    def run(self) -> Recording:
        settings = self.settings
        if settings.statistics_only:
            return self._run_for_statistics()
        shape = (settings.runs, settings.points, len(self.sampled))
        require_memory(*shape)
        samples = np.empty(shape)
        return self.recording(samples, run_plan(self.plan, self.program, settings, samples))

    def recording(self, samples: np.ndarray, chunks: Iterable[Finished]) -> Recording:
        """The recording of the runs, whose `samples` are there once `chunks` has been read."""
        settings, program = self.settings, self.program
        jumps, logs, repairs, ended, history_bytes = 0.0, [], [], list[RunStates](), 0
        keeps_ending = settings.watcher is None and not settings.record  # a check has no use for it
        for chunk in chunks:
            jumps += chunk.jumps
            logs.append(chunk.log)
            repairs.append(chunk.repairs)
            history_bytes += sum(part.history.pieces.nbytes for part in chunk.states)
            if history_bytes > _HISTORY_THAT_FITS and 4 * history_bytes > usable_memory():
                keeps_ending, ended = False, []
            ended += chunk.states if keeps_ending else ()
        only_ends = replace(self.plan.settings, points=2, given_times=None)
        replay_plan = replace(
            self.plan, settings=only_ends, logged=promoter_reactions(self._problem)
        )
        recording = replace(
            self._header,
            columns=self._columns(samples, slice(None)),
            mean_jumps=jumps / settings.runs,
            log=_jump_log(logs, program) if settings.log_jumps else None,
            replay=partial(_replay_log, replay_plan),
            ending=self._ending(ended) if ended else None,
            why_no_ending="the past that its delays read does not fit in memory. Make fewer runs",
        )
        notes_on_repairs = repair_notes(program.layout, np.concatenate(repairs), settings.runs)
        warnings = [*notes_on_repairs, *self._premise_warnings(recording)]
        return (only_recorded(recording) if settings.record else recording).with_warnings(warnings)

    def _ending(self, ended: list[RunStates]) -> Ending:
        states = RunStates.joined(ended)
        states = replace(states, table=states.table[:, : self.program.layout.columns])
        overrides = self._beginning.overrides
        return ending_of(
            self._problem, self.settings, overrides, self.program.system, states, self._kernel
        )

    def _premise_warnings(self, recording: Recording) -> list[str]:
        abundant = self.plan.setup.abundant
        if self.plan.chosen_states is not None:
            abundant = tuple(filter(self.sampled.__contains__, abundant))
        return premise_warnings(self._problem, self.settings, recording, abundant, self._groups)

    def _columns(self, samples: np.ndarray, runs: slice) -> Columns:
        plan, system = self.plan, self.program.system
        # A flow that decays to nothing ends within its tolerance of zero, on either side.
        molecules = {system.states[index] for index in self.program.layout.molecules}
        is_molecule = np.array([state in molecules for state in self.sampled], bool)
        flowing = samples[:, :, : len(np.trim_zeros(is_molecule, "b"))]  # those come first
        for part in np.array_split(flowing, 1 + flowing.size // _MOST_AT_ONCE):
            is_nothing = (part < 0) & (part > -100 * (plan.settings.atol or DEFAULT_ATOL))
            part[is_nothing & is_molecule[: flowing.shape[2]]] = 0.0
        values = of_runs(plan.values, runs)
        ids, times = plan.network.quantities, plan.settings.times
        columns = Columns(system, values, times, samples, ids, self.sampled)
        if self._groups:
            # Runs start with the counts that they are given, unless they go on as they were.
            is_fresh = not plan.continuation or plan.continuation.rows is None
            first_point = int(is_fresh and columns.times[0] == plan.settings.start_time)
            draw_fast_counts(
                columns, self._groups, plan.settings.seed, runs.start or 0, first_point
            )
        return columns

    def _run_for_statistics(self) -> Recording:
        """Record only means and deviations, merged chunk by chunk."""
        header, settings = self._header, self.settings
        moments, jumps, repairs, broken = RunningMoments(header), 0.0, [], []
        for chunk in run_plan(self.plan, self.program, settings):
            repairs.append(chunk.repairs)
            part = replace(header, columns=self._columns(chunk.samples, chunk.runs))
            broken += self._premise_warnings(part) if chunk.runs.start == 0 else []
            moments.add(part)
            jumps += chunk.jumps
        recording = replace(moments.recording(), mean_jumps=jumps / settings.runs)
        notes = repair_notes(self.program.layout, np.concatenate(repairs), settings.runs)
        return recording.with_warnings([*notes, *broken])

    def _report_rounding(self) -> list[str]:
        """Notes on first counts that are not whole. It warns of those under half a molecule."""
        network, program = self.plan.network, self.program
        states, values = chain_of_states(network), dict(self._beginning.typical)
        counts = (id_of(program.system.states[row]) for row in program.layout.counted)
        species = [name for name in counts if name in network.species_by_id and name not in states]
        starts = {} if self.settings.start else fractional_starts(species, values)
        if few := [f"{name} ({count:.2g})" for name, count in starts.items() if count < 0.5]:
            warn(
                f"Most runs start without a molecule of {listing(few)}. Raise "
                f"{option('system_size')}."
            )
        for name in species:
            if np.ndim(own := self.plan.values[name]):
                values[name] = own[np.abs(own - np.round(own)).argmax()]
        return rounding_notes(network, species, values)


def _replay_log(plan: Plan) -> JumpLog:
    """Make the same runs again, and return their jump log. It works on another computer too."""
    program = build_program(plan.network, plan.setup.partition)
    return _jump_log([chunk.log for chunk in run_plan(plan, program, plan.settings)], program)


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
