"""The deterministic methods: one solution of the ODE for each run, here or on a cluster."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from .._equations.codegen.event_code import event_code
from .._equations.codegen.printing import Constants
from .._equations.roots import find_roots
from .._equations.system import System, lower
from .._kernels.program import drawn_chains
from .._network.chains import chain_transitions
from .._network.network import Network, once_per_network
from .._network.values import Values, of_runs
from .._runtime.driver.starts import Continuation
from .._runtime.driver.states import RunStates
from .._runtime.stationary import alike_chains
from .._support.cluster import connected
from .._support.errors import prefixed
from .._support.progress import task
from .beginning import begin
from .premises import premise_warnings
from .problem import Problem
from .rates import Rates
from .recorded import only_recorded
from .results.moments import RunningMoments
from .results.recording import Columns, Recording, require_memory
from .settings import Settings
from .starts.going_on import continuation_for, ending_of

_FEWEST_TASKS = 128  # on a cluster, which may yet grow
_Solved = tuple[np.ndarray, RunStates]


@dataclass(frozen=True)
class _Odes:
    """All that decides some solutions, besides the network."""

    settings: Settings  # without its state, scheduler and watcher
    runs: range
    values: Values
    continuation: Continuation | None

    def of_runs(self, runs: range) -> "_Odes":
        rows = np.array(runs) - self.runs.start
        values = of_runs(self.values, slice(rows[0], rows[-1] + 1))
        return _Odes(
            self.settings, runs, values, self.continuation and self.continuation.of_runs(rows)
        )


def solve_runs(problem: Problem, settings: Settings) -> Recording:
    beginning, network, earlier = begin(problem, settings), problem.network, None
    system = _lowered(network)
    if settings.start:
        events = event_code(system, find_roots(system), Constants()).events
        earlier = continuation_for(problem, settings, beginning.overrides, system, events)
    require_memory(settings.runs, settings.points, len(system.states))
    odes = _Odes(settings.for_workers(), range(settings.runs), beginning.values, earlier)
    with task(f"Solving ({settings.method})") as shown:
        progress = settings.progress(shown.update)
        if settings.scheduler is None:
            parts = list(_solve_each(network, odes, progress))
        else:
            parts = list(_solve_on_cluster(network, odes, settings, progress))
    samples, states = np.array([solved for solved, _ in parts]), [ended for _, ended in parts]
    recording = replace(
        beginning.header,
        columns=Columns(
            system, beginning.values, settings.times, samples, network.quantities, system.index
        ),
        rates=Rates(problem, system),
        ending=ending_of(problem, settings, beginning.overrides, system, RunStates.joined(states)),
    )
    warnings = premise_warnings(problem, settings, recording)
    if settings.statistics_only and settings.runs > 1:
        (moments := RunningMoments(recording)).add(recording)
        recording = replace(moments.recording(), columns={}, ending=None)
    return (only_recorded(recording) if settings.record else recording).with_warnings(warnings)


@once_per_network
def _lowered(network: Network) -> System:
    return lower(network)


def _solve_each(
    network: Network, odes: _Odes, progress: Callable[[float], None] = lambda share: None
) -> Iterator[_Solved]:
    """Yield the solutions, with stationary promoters starting at their stationary distribution."""
    from .._equations.ode.solve import DEFAULT_RTOL, solve_system

    system, constants, settings = _lowered(network), Constants(), odes.settings
    chains, earlier = [], odes.continuation
    if not (earlier and earlier.has_promoters):
        chains = drawn_chains(network, system, constants, chain_transitions(network))
    for row, run in enumerate(odes.runs):
        values = of_runs(odes.values, row)
        start, p = system.start(values), constants.values(values)
        for alike in alike_chains(chains):
            start[alike.rows] = alike.like.copies * alike.distributions(p)
        with prefixed(f"Run {run}") if settings.runs > 1 else nullcontext():
            yield solve_system(
                system,
                values,
                start,
                settings.times,
                rtol=settings.rtol or DEFAULT_RTOL,
                atol=settings.atol,
                progress=partial(_show_share, progress, row, len(odes.runs)),
                earlier=earlier and earlier.of_runs(np.array([row])),
            )


def _show_share(progress: Callable[[float], None], done: int, runs: int, share: float) -> None:
    progress((done + share) / runs)


def _solve_on_cluster(
    network: Network, odes: _Odes, settings: Settings, progress: Callable[[float], None]
) -> Iterator[_Solved]:
    with connected(settings.scheduler) as cluster:
        pickled, runs = pickle.dumps(network), odes.runs
        step = -(-len(runs) // max(cluster.threads(), _FEWEST_TASKS))
        jobs = ((pickled, odes.of_runs(runs[at : at + step])) for at in runs[::step])
        for index, solved in enumerate(cluster.map(_solve_remotely, jobs)):
            progress(min((index + 1) * step / len(runs), 1.0))
            yield from solved


_unpickle_network = lru_cache(maxsize=1)(pickle.loads)


def _solve_remotely(network: bytes, odes: _Odes) -> list[_Solved]:
    return list(_solve_each(_unpickle_network(network), odes))
