"""Running a plan's runs in chunks, on this computer's threads or on a cluster."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..._kernels.cache import is_compiled, kernel_for
from ..._kernels.program import Partition, Program, build_program
from ..._network.network import Network
from ..._runtime.driver.ensemble import Chunk, Request, run_chunks, width_for
from ..._runtime.events.event_queue import RunError
from ..._runtime.workspace import NO_SELECTOR, NOT_LOGGED
from ..._support.cluster import connected
from ..._support.progress import task
from ..settings import Watcher
from .failures import explained
from .forecast import Forecast

_MOST_RUNS_IN_A_CHUNK = 1024
_MOST_BYTES_IN_A_CHUNK = 2**25
_FEWEST_PARTS = 128  # of an ensemble on a cluster, which may yet grow


@dataclass(frozen=True, kw_only=True)
class Plan:
    """All that decides the runs. Run i is the same whatever else is run beside it."""

    network: Network
    partition: Partition
    values: Mapping[str, float]
    times: np.ndarray
    seed: int
    rtol: float
    atol: float
    peaks: np.ndarray
    dt: float
    is_stiff: bool
    logged: frozenset[str] | None  # reactions


@dataclass(frozen=True)
class FinishedChunk:
    first: int
    samples: np.ndarray  # (run, point, state)
    jumps: float
    log: np.ndarray  # run, time, channel, selector
    repairs: np.ndarray  # see `Chunk.repairs`


def chunk_size(program: Program, points: int, runs: int, workers: int) -> int:
    """Whole sets of lanes, and the same number of chunks for each worker."""
    width = width_for(runs, program.layout)
    fitting = _MOST_BYTES_IN_A_CHUNK // (8 * points * max(len(program.system.states), 1))
    largest = max(min(_MOST_RUNS_IN_A_CHUNK, fitting), 1)
    chunks = workers * -(-runs // (workers * largest))
    return min(width * -(-runs // (chunks * width)), runs)


def run_here(
    plan: Plan,
    program: Program,
    runs: range,
    size: int,
    threads: int,
    storage: np.ndarray | None = None,
    progress: Callable[[float], None] = lambda share: None,
    watcher: Watcher | None = None,
) -> Iterator[FinishedChunk]:
    """Chunks of `size` runs, in order, with their samples in `storage` if that is given."""
    request, width = _request(plan, program, watcher), width_for(len(runs), program.layout)
    with task("Compiling"):
        request.first_kernel(width)
    shape = (len(plan.times), len(program.system.states))

    def batches() -> Iterator[Chunk]:
        for first in runs[::size]:
            last = min(first + size, runs.stop)
            samples = np.empty((last - first, *shape)) if storage is None else storage[first:last]
            yield Chunk(request, first, samples, width)

    forecast = Forecast(
        plan.network, plan.partition.jumping, plan.values, plan.times[-1], len(runs), plan.seed
    )
    finished, jumps = 0, 0.0

    def watch(under_way: list[Chunk]) -> None:
        share = (finished + sum(b.share_done() * len(b.samples) for b in under_way)) / len(runs)
        progress(share)
        if watcher is None:  # a watcher keeps its own time
            forecast.update(share, jumps + sum(batch.jumps.sum() for batch in under_way))

    try:
        for batch in run_chunks(batches(), threads, watch):
            finished, jumps = finished + len(batch.samples), jumps + batch.jumps.sum()
            progress(finished / len(runs))
            log = np.concatenate([np.empty((0, 4)), *batch.logs])
            log[:, 0] += batch.first
            yield FinishedChunk(
                batch.first, batch.samples, float(batch.jumps.sum()), log, batch.repairs
            )
    except RunError as error:
        raise explained(error, plan.network, program, plan.values, plan.seed) from None


def run_on_cluster(
    plan: Plan,
    program: Program,
    scheduler: Any,
    runs: int,
    size: int,
    progress: Callable[[float], None],
) -> Iterator[FinishedChunk]:
    """Chunks of `size` runs, in order. Each is run in parts, so that no thread is left out."""
    with connected(scheduler) as cluster:
        packed = pickle.dumps(plan)

        def jobs() -> Iterator[tuple[bytes, int, int]]:
            for start in range(0, runs, size):
                threads, end = max(cluster.threads(), _FEWEST_PARTS), min(start + size, runs)
                step = chunk_size(program, len(plan.times), runs, threads)
                yield from ((packed, at, min(at + step, end)) for at in range(start, end, step))

        parts = []
        for part in cluster.map(_remote_chunk, jobs()):
            parts.append(part)
            last = part.first + len(part.samples)
            progress(last / runs)
            if last % size == 0 or last == runs:
                yield _joined(parts)
                parts = []


def _joined(parts: list[FinishedChunk]) -> FinishedChunk:
    return FinishedChunk(
        parts[0].first,
        np.concatenate([part.samples for part in parts]),
        sum(part.jumps for part in parts),
        np.concatenate([part.log for part in parts]),
        np.concatenate([part.repairs for part in parts]),
    )


def _remote_chunk(packed: bytes, first: int, last: int) -> FinishedChunk:
    plan, program = _unpacked(packed)
    (chunk,) = run_here(plan, program, range(first, last), last - first, 1)
    return chunk


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> tuple[Plan, Program]:
    plan = pickle.loads(packed)
    return plan, build_program(plan.network, plan.partition)


def _request(plan: Plan, program: Program, watcher: Watcher | None) -> Request:
    def kernels(width: int, entries: int) -> Any:
        if watcher and not is_compiled(program.model_code, width, entries):
            watcher.before_compiling()
        return kernel_for(program.model_code, width, entries)

    selectors = None
    if plan.logged is not None:
        selectors = np.array(
            [
                NOT_LOGGED
                if plan.logged.isdisjoint(channel.reactions.values())
                else program.system.index.get(channel.selector or "", NO_SELECTOR)
                for channel in program.channels
            ],
            np.int32,
        )
    return Request(
        layout=program.layout,
        events=program.events,
        kernels=kernels,
        p=program.constants.values(plan.values),
        times=plan.times,
        seed=plan.seed,
        rtol=plan.rtol,
        atol=plan.atol,
        peaks=plan.peaks,
        dt=plan.dt,
        selectors=selectors,
        starts_stiff=plan.is_stiff,
    )
