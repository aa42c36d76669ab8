"""Moving many cells on by a short time in the kernel of `ssa`, and noting when each arrives."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from sympy import Expr

from ..._equations.codegen.printing import as_rows, numeric_function
from ..._kernels.forms import Partition
from ..._kernels.numba_support import require_numba
from ..._kernels.program import build_program
from ..._network.expressions import identifiers
from ..._network.network import Event, Parameter, Rule, claim_id
from ..._network.operators import TIME, call, number, symbol
from ..._network.slices import influences
from ..._runtime.delays.history import History
from ..._runtime.driver.ensemble import run_chunks
from ..._runtime.driver.simulator import width_for
from ..._runtime.driver.starts import Continuation, OwnValues
from ..._runtime.events.agenda import Agenda
from ..._runtime.failures import RunError
from ..._runtime.settings import RunSettings
from ..._simulation.ensembles.failures import explain_failure
from ..._simulation.ensembles.plan import Plan
from ..._simulation.methods.partitions import MethodSetup
from ..._simulation.settings import Settings
from ..._support.computer import usable_cores
from ..._support.graphs import reachable
from ..._support.progress import task
from ..process.jump_process import JumpProcess
from .condition import margin, tolerant

_NOT_YET = 1e300
_MOST_FEATURES = 48
_MOST_NUMBERS_IN_A_CHUNK = 2**18


class Walkers:
    """States are arrays of (walker, state), as the kernel holds them."""

    def __init__(self, process: JumpProcess, condition: Expr, settings: Settings) -> None:
        require_numba()
        network, taken = process.network, process.network.taken_ids()
        arrival, event = claim_id("arrival", taken), claim_id("condition", taken)
        first_time = Rule(arrival, call("min", symbol(arrival), TIME))
        network = replace(
            network,
            parameters=(*network.parameters, Parameter(arrival, number(_NOT_YET))),
            events=(Event(event, tolerant(condition), (first_time,), initially_true=False),),
        )
        setup = MethodSetup(Partition(frozenset(network.reactions_by_id)))
        self._program = program = build_program(network, setup.partition)
        values, system = {**process.values, arrival: _NOT_YET}, program.system
        self._plan = Plan(
            network=network,
            settings=settings.for_workers(),
            setup=setup,
            values=values,
            p=program.constants.values(values),
            peaks=np.zeros(0),
            logged=None,
        )
        self._simulator = self._plan.simulator(program, settings.watcher)
        self._arrival, self._threads = system.index[arrival], settings.threads or usable_cores()
        self.jumps = 0.0
        read = influences(process.network)
        nearest = reachable(filter(read.__contains__, identifiers(condition)), read.__getitem__)
        species = [name for name in nearest if name in process.index][:_MOST_FEATURES]
        formulas = [margin(condition), margin(condition, in_roots=True), *map(symbol, species)]
        self._observe = numeric_function(map(system.in_states, formulas), system.states, values)
        with task("Compiling"):
            self._simulator.kernel(width_for(1024, program.layout), False)

    def observed(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The condition's margin, and features as (walker, feature): 1, the margin in square roots,
        and the square roots of the counts that act most directly on it.
        """
        rows = as_rows(self._observe(0.0, states.T), len(states))
        rows = np.nan_to_num(rows, posinf=1e9, neginf=-1e9)
        margins = rows[0].copy()
        rows[0], rows[2:] = 1.0, np.sqrt(np.abs(rows[2:]))
        return margins, rows.T

    def advance(
        self,
        states: np.ndarray | None,
        count: int,
        length: float,
        seed: int,
        watch: Callable[[], None],
    ) -> tuple[np.ndarray, np.ndarray]:
        """The states after `length`, and when each first met the condition, or infinity.

        Without `states`, the walkers start as runs do. `watch` may raise, to stop them.
        """
        layout, times = self._program.layout, np.array([length])
        settings = RunSettings(t_end=length, points=1, given_times=times, runs=count, seed=seed)
        simulator = replace(self._simulator, settings=settings)
        if states is not None:
            slots = layout.start + np.arange(len(layout.names), dtype=np.int32)
            fresh = Continuation(
                agenda=Agenda.before_start(layout.events, 1),
                history=History.before_start([], states[:1]),
                has_promoters=True,
                streams=None,
            )
            simulator = replace(simulator, own_values=OwnValues(slots, states), continuation=fresh)
        samples = np.empty((count, 1, len(layout.names)))
        largest = max(_MOST_NUMBERS_IN_A_CHUNK // (len(simulator.p) + layout.columns), 16)
        size = -(-count // (self._threads * -(-count // (self._threads * largest))))
        try:
            chunks = run_chunks(
                simulator, range(count), size, self._threads, samples, lambda *done: watch()
            )
            self.jumps += sum(chunk.jumps for chunk in chunks)
        except RunError as error:
            raise explain_failure(error, self._plan, self._program) from None
        arrivals = samples[:, 0, self._arrival]
        return samples[:, 0], np.where(arrivals < _NOT_YET, arrivals, np.inf)
