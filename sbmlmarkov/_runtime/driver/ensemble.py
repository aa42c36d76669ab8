"""Running many runs: short kernel calls on several threads, with the events in between."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent import futures
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..events.event_queue import EventQueue, RunError
from ..events.timetable import Timetable, as_rows
from ..rounding import as_uniform
from ..simd.lanes import register_width
from ..steppers.sparsity import NO_PATTERN, index_table, plan_jacobian
from ..workspace import (
    BAD_HAZARD,
    DONE,
    HAZARD_LEFT,
    JUMPS,
    NEXT_DRAW,
    OWNER,
    PAUSED,
    POINT_TIME,
    REPAIRED_LAW,
    REPAIRS,
    RUNNING,
    STALLED,
    STATE,
    STATUS,
    STEP,
    STIFF,
    STIFFNESS,
    STOP,
    STREAM,
    TIME,
    WAITING,
    Layout,
    Log,
    Tables,
    Workspace,
)
from .starts import chain_distributions, first_states, random_words

DEFAULT_RTOL = 1e-5
DEFAULT_ATOL = 1e-4

_WORK_IN_A_CALL = 4e8  # in lanes times processes; about a twentieth of a second
_MOST_STEPS = 1e11
_MOST_PAUSES = 1e7
_SMALLEST_SIZE = 1e-30
_STACK_BYTES = 2**24
_MOST_WORK_FOR_TWO_REGISTERS = 300


def width_for(runs: int, layout: Layout) -> int:
    """How many runs go side by side.

    Two registers a value hide the latency of one, until a step has so many values that moving them
    to and from the stack costs more.
    """
    if layout.scratch or runs < 4:
        return 1
    if layout.is_tabled:
        return 4
    return max(register_width(), 4) * (1 if layout.step_cost > _MOST_WORK_FOR_TWO_REGISTERS else 2)


def _as_tables(fields: list[list[Any]]) -> Tables:
    shapes = (4,), (), (2,), (), (), (), ()
    return Tables(*(index_table(rows, *shape) for rows, shape in zip(fields, shapes, strict=True)))


def example_workspace() -> Workspace:
    """An empty job, for its type."""
    line, grid, no_tables = np.zeros(0), np.zeros((0, 0)), _as_tables([[]] * len(Tables._fields))
    samples, log = np.zeros((0, 0, 0)), Log(grid, np.zeros(0, np.int64), index_table([]))
    return Workspace(grid, samples, line, line, 0.0, line, 0.0, 0, log, line, no_tables, NO_PATTERN)


@dataclass(frozen=True)
class Request:
    layout: Layout
    events: Any
    kernels: Callable[[int, int], Callable[[Workspace], None]]  # from the width and the entries
    p: np.ndarray
    times: np.ndarray
    seed: int
    rtol: float
    atol: float  # in molecules
    peaks: np.ndarray  # that the flowing states are expected to reach; infinite if unknown
    dt: float = np.inf
    selectors: np.ndarray | None = None  # None for no log
    starts_stiff: bool = False  # spares the explicit kernel, where the flow is known to be stiff

    @cached_property
    def distributions(self) -> list[np.ndarray]:
        return chain_distributions(self.layout.chains, self.p)

    @cached_property
    def tolerances(self) -> np.ndarray:
        """They shrink with a state that stays small. That of a rate rule has no natural unit."""
        first, molecules = (
            np.abs(self.p[self.layout.start :][: len(self.peaks)]),
            self.layout.molecules,
        )
        sizes = np.minimum(self.peaks, np.where((first > 0) & (first < 1), first, 1.0))
        tolerances = 1e-5 * self.atol * np.maximum(sizes, _SMALLEST_SIZE)
        tolerances[molecules] = self.atol * np.clip(10 * self.peaks[molecules], 1e-8, 1.0)
        return np.append(tolerances, 10 * self.rtol)

    @cached_property
    def tables(self) -> Tables:
        return _as_tables(self.layout.tables)

    @cached_property
    def jacobian(self) -> tuple[Any, int]:
        return plan_jacobian(self.layout.reads)

    def first_kernel(self, width: int) -> Callable[[Workspace], None]:
        return self.kernels(width, self.jacobian[1] if self.starts_stiff else 0)


class Chunk:
    """The runs from `first` on, of which `samples` has a row for each."""

    def __init__(self, request: Request, first: int, samples: np.ndarray, width: int) -> None:
        self.request, self.first, self.samples, self.width = request, first, samples, width
        layout, count = request.layout, len(samples)
        words = random_words(layout, request.seed, first, count)
        self.table = table = np.zeros((count, STATE + len(layout.names) + layout.pausing_roots))
        table[:, OWNER], table[:, STATUS], table[:, STEP] = np.arange(count), PAUSED, 1e-6
        table[:, POINT_TIME] = request.times[0]
        table[:, NEXT_DRAW] = 0.5 * request.dt  # each draw stands for the interval around it
        table[:, STREAM:STATE] = words[:4].T.view(float)
        table[:, HAZARD_LEFT] = -np.log(as_uniform(words[4]))
        self.states = table[:, STATE : STATE + len(layout.names)]
        self.states[:] = first_states(layout, request.p, request.distributions, words).T
        self.is_stiff = np.full(count, request.starts_stiff)
        self.logs: list[np.ndarray] = []
        self._log = np.empty((0 if request.selectors is None else 4096, 4))
        self._scratch = np.zeros(layout.scratch)
        self._queue = EventQueue(request.events, request.p, words[5])
        self._timetable = Timetable(request.events, request.p, request.times[-1])
        self._budget = max(int(_WORK_IN_A_CALL / (layout.step_cost * max(width, 8))), 1)
        self._effort, self._checked = np.zeros(count), np.zeros(count)

    def share_done(self) -> float:
        shares = np.minimum(self.table[:, TIME] / self.request.times[-1], 1.0)
        return float(np.where(self.table[:, STATUS] == DONE, 1.0, shares).mean())

    @property
    def jumps(self) -> np.ndarray:
        return self.table[:, JUMPS]

    @property
    def repairs(self) -> np.ndarray:
        """For each run in which a law was negative or 0/0: how often, and the last law's index."""
        rows = self.table[self.table[:, REPAIRS] > 0]
        return np.column_stack([rows[:, REPAIRS], rows[:, REPAIRED_LAW] - 1]).astype(np.int64)

    def advance(self) -> bool:
        """Do a little work. Returns whether any is left."""
        status = self.table[:, STATUS]
        if (status == PAUSED).any():
            self._resume(np.flatnonzero(status == PAUSED))
        for is_stiff in (False, True):
            other = (status == RUNNING) & (self.is_stiff != is_stiff)
            status[other] = WAITING
            served = np.flatnonzero(status == RUNNING)
            if len(served):
                self._call(is_stiff)
                self._check_pace(served, is_stiff)
            status[other] = RUNNING
        self._hand_over(status)
        return bool((status != DONE).any())

    def _resume(self, runs: np.ndarray) -> None:
        t, x = self.table[runs, TIME], self.states[runs].T.copy()
        self._queue.settle(runs, t, x)
        self.states[runs] = x.T
        for slot, name in self.request.layout.rate_constants if t[0] == 0 else ():
            if not (constant := self.request.p[slot]) >= 0:
                cause = f"the rate constant of '{name}' is {constant:g}. Correct its parameters"
                raise RunError(runs[0], 0.0, cause)
        counted = self.request.layout.counted
        if (bad := ~((x[counted] >= 0) & (x[counted] < 2.0**53))).any():
            row, column = np.argwhere(bad)[0]
            name, count = self.request.layout.names[counted[row]], x[counted[row], column]
            remedy = "Lower the system size" if count > 0 else "Check what sets it"
            cause = f"'{name}' would be {count:.6g} molecules, which cannot be counted. {remedy}"
            raise RunError(runs[column], t[column], cause)
        with np.errstate(all="ignore"):
            values = as_rows(self.request.events.root_values(t, x, self.request.p), len(runs))
        self.table[runs, STATE + len(x) :] = values[: self.request.layout.pausing_roots].T
        self.table[runs, STOP] = np.minimum(self._timetable.after(t), self._queue.next_due(runs))
        self.table[runs, STATUS] = RUNNING
        self._effort[runs] += _MOST_STEPS / _MOST_PAUSES

    def _call(self, is_stiff: bool) -> None:
        request = self.request
        pattern, entries = request.jacobian if is_stiff else (NO_PATTERN, 0)
        kernel, logged = request.kernels(self.width, entries), np.zeros(1, np.int64)
        before = self.table.copy() if len(self._log) else self.table
        selectors = index_table([]) if request.selectors is None else request.selectors
        work = Workspace(
            table=self.table,
            samples=self.samples,
            times=np.append(request.times, np.inf),
            p=request.p,
            rtol=request.rtol,
            atol=request.tolerances,
            dt=request.dt,
            budget=self._steps(is_stiff),
            log=Log(self._log, logged, selectors),
            scratch=self._scratch,
            tables=request.tables,
            pattern=pattern,
        )
        kernel(work)
        if logged[0] > len(self._log):
            self._log, self.table[:] = np.empty((2 * logged[0], 4)), before
            self._call(is_stiff)
        elif logged[0]:
            self.logs.append(self._log[: logged[0]].copy())

    def _steps(self, is_stiff: bool) -> int:
        return max(self._budget // 10, 1) if is_stiff else self._budget

    def _check_pace(self, served: np.ndarray, is_stiff: bool) -> None:
        """Stop a run that, at its pace over a long stretch, would never reach the end."""
        first = served[: self.width]
        self._effort[first[self.table[first, STATUS] == RUNNING]] += self._steps(is_stiff)
        for run in served[self._effort[served] > 1e-3 * _MOST_STEPS]:
            now = self.table[run, TIME]
            pace = (now - self._checked[run]) / self._effort[run]
            if self.request.times[-1] - now > _MOST_STEPS * pace:
                raise RunError(run, now, STALLED)
            self._effort[run], self._checked[run] = 0.0, now

    def _hand_over(self, status: np.ndarray) -> None:
        # A run may also stall because it is very stiff.
        stiff = (status == STIFF) | ((status == STALLED) & ~self.is_stiff)
        if stiff.any():
            if self.request.jacobian[1]:
                self.is_stiff |= stiff
                status[stiff] = RUNNING
                self.table[stiff, STEP] = np.maximum(self.table[stiff, STEP], 1e-6)
            status[status == STIFF] = RUNNING
            self.table[stiff, STIFFNESS] = 0.0
        for run in np.flatnonzero((status == BAD_HAZARD) | (status == STALLED))[:1]:
            raise RunError(run, self.table[run, TIME], status[run])


def repair_note(layout: Layout, repairs: np.ndarray, runs: int) -> str:
    """What to tell of `Chunk.repairs`, gathered over all the runs."""
    laws = [layout.repaired_laws[index] for index in np.unique(repairs[:, 1])]
    times = repairs[:, 0].sum()
    return (
        f"A law was negative or 0/0 {times:,} time{'s' * int(times > 1)}, in {len(repairs):,} of "
        f"{runs:,} runs ({', '.join(laws[:6])}). A negative rate was taken as zero, and a count of "
        "zero in a divisor as half a molecule."
    )


def run_chunks(
    chunks: Iterator[Chunk], threads: int, watch: Callable[[list[Chunk]], None]
) -> Iterator[Chunk]:
    """Finished batches, in order. A `RunError` gets its batch as a last argument.

    The calling thread only waits and calls `watch`, so that Ctrl-C reaches it at once.
    """
    cancelled = threading.Event()

    def finish(chunk: Chunk) -> None:
        try:
            while not cancelled.is_set() and chunk.advance():
                pass
        except RunError as error:
            raise RunError(*error.args, chunk) from None

    under_way: deque[tuple[Chunk, futures.Future[None]]] = deque()
    pool = futures.ThreadPoolExecutor(threads)
    try:
        while True:
            while len(under_way) < 2 * threads and (chunk := next(chunks, None)):
                # Kernels keep their states on the stack.
                rows = 16 * chunk.table.shape[1] + 30 * chunk.request.layout.size
                pages = 1 + 8 * chunk.width * rows // _STACK_BYTES
                usual = threading.stack_size(_STACK_BYTES * (1 + pages))
                under_way.append((chunk, pool.submit(finish, chunk)))
                threading.stack_size(usual)
            if not under_way:
                return
            while not futures.wait([under_way[0][1]], timeout=0.1).done:
                watch([chunk for chunk, _ in under_way])
            chunk, future = under_way.popleft()
            future.result()
            yield chunk
    finally:
        cancelled.set()
        pool.shutdown(wait=False, cancel_futures=True)
