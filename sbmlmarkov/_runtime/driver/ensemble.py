"""Running many runs in chunks, on several threads. The package and `kernel.py` both use this."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent import futures
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..failures import RunError
from ..settings import RunSettings
from ..workspace import Layout
from .chunk import Chunk
from .simulator import Simulator, width_for
from .states import RunStates, starting_states

_MOST_RUNS_IN_A_CHUNK = 1024
_MOST_RUNS_WITH_DELAYS = 64  # each may need megabytes of history
_MOST_BYTES_IN_A_CHUNK = 2**25
_STACK_BYTES = 2**24


class Finished(NamedTuple):
    """Consecutive runs that have reached the end. This is also what a cluster's worker returns."""

    samples: np.ndarray  # (run, point, state)
    log: np.ndarray  # see `Log.rows`
    states: tuple[RunStates, ...]  # one for each chunk that the runs were made in

    @property
    def runs(self) -> slice:
        return slice(self.states[0].first, self.states[0].first + len(self.samples))

    @property
    def jumps(self) -> float:
        return sum(part.jumps for part in self.states)

    @property
    def repairs(self) -> np.ndarray:
        return np.concatenate([part.repairs for part in self.states])


def chunk_size(layout: Layout, settings: RunSettings, workers: int) -> int:
    """The runs in a chunk: whole sets of lanes, and the same number of chunks for each worker."""
    runs, width = settings.runs, width_for(settings.runs, layout)
    fitting = _MOST_BYTES_IN_A_CHUNK // (8 * settings.points * max(len(layout.names), 1))
    largest = max(
        min(_MOST_RUNS_WITH_DELAYS if layout.delays else _MOST_RUNS_IN_A_CHUNK, fitting), 1
    )
    chunks = workers * -(-runs // (workers * largest))
    return min(width * -(-runs // (chunks * width)), runs)


def run_chunks(
    simulator: Simulator,
    runs: range,
    size: int,
    threads: int,
    storage: np.ndarray | None = None,
    watch: Callable[[float, float], None] = lambda share, jumps: None,
) -> Iterator[Finished]:
    """Simulate the runs in chunks of `size`, and yield each in order when it is finished.

    The samples go into `storage` if that is given. The calling thread only waits, and tells `watch`
    the share that is done and the jumps so far, so that Ctrl-C reaches it at once.
    """
    layout, width = simulator.layout, width_for(len(runs), simulator.layout)
    shape, cancelled = (simulator.settings.points, len(simulator.sampled)), threading.Event()
    starts, done, jumps = deque(runs[::size]), 0, 0.0
    under_way: deque[tuple[Chunk, futures.Future[None]]] = deque()
    pool = futures.ThreadPoolExecutor(threads)
    try:
        while starts or under_way:
            while starts and len(under_way) < 2 * threads:
                own = range(starts[0], min(starts.popleft() + size, runs.stop))
                samples = (
                    np.empty((len(own), *shape))
                    if storage is None
                    else storage[own.start : own.stop]
                )
                chunk = Chunk(simulator, starting_states(simulator, own), samples, width)
                # Kernels keep their states on the stack.
                rows = 16 * layout.columns + 30 * layout.size + layout.start
                usual = threading.stack_size(_STACK_BYTES * (2 + 8 * width * rows // _STACK_BYTES))
                under_way.append((chunk, pool.submit(_finish, chunk, cancelled)))
                threading.stack_size(usual)
            while not futures.wait([under_way[0][1]], timeout=0.1).done:
                share = (done + sum(chunk.runs_done() for chunk, _ in under_way)) / len(runs)
                watch(share, jumps + sum(chunk.states.jumps for chunk, _ in under_way))
            chunk, future = under_way.popleft()
            future.result()
            done, jumps = done + len(chunk.samples), jumps + chunk.states.jumps
            watch(done / len(runs), jumps)
            yield Finished(chunk.samples, np.concatenate(chunk.log), (chunk.states,))
    finally:
        cancelled.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _finish(chunk: Chunk, cancelled: threading.Event) -> None:
    try:
        while not cancelled.is_set() and chunk.advance():
            pass
    except RunError as error:
        run, state = chunk.states.first + error.run, chunk.values[error.run]
        raise replace(error, run=run, state=state) from None


def repair_notes(layout: Layout, repairs: np.ndarray, runs: int) -> list[str]:
    """A sentence on the laws that were negative or 0/0, if any were. See `RunStates.repairs`."""
    laws = [layout.repaired_laws[index] for index in np.unique(repairs[:, 1])]
    times = repairs[:, 0].sum()
    return [
        f"A law was negative or 0/0 {times:,} time{'s' * int(times > 1)}, in {len(repairs):,} of "
        f"{runs:,} runs ({', '.join(laws[:6])}). A negative rate was taken as zero, and a count of "
        "zero in a divisor as half a molecule."
    ] * bool(laws)
