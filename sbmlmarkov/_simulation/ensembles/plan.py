"""A stochastic simulation once every choice is made."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from ..._equations.codegen.printing import as_rows
from ..._kernels.cache import is_compiled, kernel_for
from ..._kernels.compaction import Channel
from ..._kernels.program import Program
from ..._network.expressions import dependence_on, evaluator
from ..._network.network import Network
from ..._network.operators import TIME
from ..._network.values import Values, of_runs
from ..._runtime import runtime_digest
from ..._runtime.driver.simulator import Kernel, Simulator
from ..._runtime.driver.starts import Continuation, OwnValues
from ..._runtime.workspace import NO_SELECTOR, NOT_LOGGED, index_table
from ..methods.partitions import MethodSetup
from ..settings import Settings, Watcher


@dataclass(frozen=True, kw_only=True)
class Plan:
    """All that decides the runs. It can be pickled, for a cluster and for a result to replay."""

    network: Network
    settings: Settings  # see `Settings.for_workers`
    setup: MethodSetup
    values: Values  # of every quantity at the start
    p: np.ndarray  # this and the next: see `Simulator`
    peaks: np.ndarray
    logged: frozenset[str] | None  # the reactions whose jumps are logged
    continuation: Continuation | None = None
    first_run: int = 0  # the run with which the arrays in `values` and `continuation` begin
    distinct_streams: int | None = None
    chosen_states: list[int] | None = None  # those to sample, if not all

    def of_runs(self, runs: range) -> "Plan":
        """The plan with no more than these runs need."""
        rows = np.array(runs) - self.first_run
        return replace(
            self,
            values=of_runs(self.values, slice(rows[0], rows[-1] + 1)),
            continuation=self.continuation and self.continuation.of_runs(rows),
            first_run=runs.start,
        )

    def digest(self, program: Program) -> str:
        """It is the same for two plans if the runs of one can go on in the other's kernel."""
        # Single precision hides how another processor rounds.
        with np.errstate(over="ignore"):
            constants = np.append(self.p[: program.layout.start], self.setup.dt).astype(np.float32)
        text = "\n".join([runtime_digest(), *program.model_code])
        return hashlib.sha256(text.encode() + constants.tobytes()).hexdigest()

    def own_values(self, program: Program) -> OwnValues:
        """The entries of `p` that a run does not take from the typical one."""
        by_run = {name for name, value in self.values.items() if isinstance(value, np.ndarray)}
        if not by_run and not self.continuation:
            return OwnValues()
        differs, evaluate = dependence_on({TIME.name, *by_run}), evaluator(self.values)
        formulas = program.constants.formulas
        slots = [slot for slot, formula in enumerate(formulas) if differs(formula)]
        runs = len(self.values[min(by_run)]) if by_run else self.settings.runs
        values = as_rows([evaluate(formulas[slot]) for slot in slots], runs)
        return OwnValues(np.array(slots, np.int32), values.T)

    def simulator(self, program: Program, watcher: Watcher | None) -> Simulator:
        """What the driver needs to make these runs. A kernel is compiled when first asked for."""
        own = self.own_values(program)

        def kernels(width: int, entries: int) -> Kernel:
            code = program.code_for(width, bool((own.slots < program.layout.start).any()))
            if watcher and not is_compiled(code, width, entries):
                watcher.before_compiling()
            return kernel_for(code, width, entries)

        def selector(channel: Channel) -> int:
            if not self.logged or self.logged.isdisjoint(channel.reactions.values()):
                return NOT_LOGGED
            return program.system.index.get(channel.selector or "", NO_SELECTOR)

        selectors = [selector(channel) for channel in program.channels]
        return Simulator(
            settings=self.settings,
            layout=program.layout,
            kernels=kernels,
            p=self.p,
            peaks=self.peaks,
            dt=self.setup.dt,
            selectors=None if self.logged is None else index_table(selectors),
            starts_stiff=self.setup.is_stiff,
            own_values=own,
            continuation=self.continuation,
            first_run=self.first_run,
            distinct_streams=self.distinct_streams,
            chosen_states=self.chosen_states,
        )
