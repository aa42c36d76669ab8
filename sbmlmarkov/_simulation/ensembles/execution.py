"""Running a plan's runs in chunks, on this computer's threads or on a cluster."""

import pickle
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..._kernels.numba_support import require_numba
from ..._kernels.program import Program, build_program
from ..._network.network import Network
from ..._runtime.driver.ensemble import Finished, chunk_size, run_chunks
from ..._runtime.driver.simulator import width_for
from ..._runtime.failures import RunError
from ..._support.cluster import connected
from ..._support.computer import usable_cores
from ..._support.progress import task
from ..settings import Settings, Watcher
from .failures import explain_failure
from .forecast import Forecast
from .plan import Plan

_FEWEST_PARTS = 128  # of an ensemble on a cluster, which may yet grow


def run_plan(
    plan: Plan, program: Program, settings: Settings, storage: np.ndarray | None = None
) -> Iterator[Finished]:
    """Yield the runs chunk by chunk, in order, with their samples in `storage` if that is given.

    `settings` has the scheduler and the watcher, which the plan's own settings lack.
    """
    require_numba()
    threads = 1 if settings.scheduler is not None else settings.threads or usable_cores()
    # Running statistics round by chunk, so there the chunks must not depend on the workers.
    size = chunk_size(program.layout, plan.settings, 8 if settings.statistics_only else threads)
    with task(f"Simulating ({settings.method})") as shown:
        if settings.scheduler is None:
            progress, watcher = settings.progress(shown.update), settings.watcher
            runs = range(settings.runs)
            yield from _run_here(plan, program, runs, size, threads, storage, progress, watcher)
            return
        for chunk in _run_on_cluster(plan, program, settings.scheduler, size, shown.update):
            if storage is not None:
                storage[chunk.runs] = chunk.samples
            yield chunk


def _run_here(
    plan: Plan,
    program: Program,
    runs: range,
    size: int,
    threads: int,
    storage: np.ndarray | None = None,
    progress: Callable[[float], None] = lambda share: None,
    watcher: Watcher | None = None,
) -> Iterator[Finished]:
    """Compile the kernel, and yield the `runs` in chunks of `size` from this process's threads."""
    simulator = plan.simulator(program, watcher)
    with task("Compiling"):
        simulator.kernel(width_for(len(runs), program.layout), simulator.starts_stiff)
    forecast = Forecast(plan, len(runs))

    def watch(share: float, jumps: float) -> None:
        progress(share)
        if watcher is None and share < 1:  # a watcher keeps its own time
            forecast.update(share, jumps)

    try:
        yield from run_chunks(simulator, runs, size, threads, storage, watch)
    except RunError as error:
        raise explain_failure(error, plan, program) from None


def _run_on_cluster(
    plan: Plan, program: Program, scheduler: Any, size: int, progress: Callable[[float], None]
) -> Iterator[Finished]:
    """Yield chunks of `size` runs, each joined from smaller tasks that keep all workers busy."""
    with connected(scheduler) as cluster:
        pickled, runs = pickle.dumps((plan.network, plan.setup.partition)), plan.settings.runs
        bare = replace(plan, network=Network(""))

        def jobs() -> Iterator[tuple[bytes, Plan, range]]:
            for start in range(0, runs, size):
                threads, end = max(cluster.threads(), _FEWEST_PARTS), min(start + size, runs)
                step = chunk_size(program.layout, plan.settings, threads)
                for own in (range(at, end)[:step] for at in range(start, end, step)):
                    yield pickled, bare.of_runs(own), own

        parts = []
        for part in cluster.map(_remote_chunk, jobs()):
            parts.append(part)
            progress(part.runs.stop / runs)
            if part.runs.stop % size == 0 or part.runs.stop == runs:
                samples, logs, states = zip(*parts, strict=True)
                yield Finished(np.concatenate(samples), np.concatenate(logs), sum(states, ()))
                parts = []


def _remote_chunk(pickled: bytes, plan: Plan, runs: range) -> Finished:
    """The plan comes without its network, which a worker unpickles and lowers only once."""
    require_numba()
    network, program = _unpickle_program(pickled)
    (chunk,) = _run_here(replace(plan, network=network), program, runs, len(runs), 1)
    return chunk


@lru_cache(maxsize=2)
def _unpickle_program(pickled: bytes) -> tuple[Network, Program]:
    network, partition = pickle.loads(pickled)
    return network, build_program(network, partition)
