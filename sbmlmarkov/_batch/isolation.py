"""Running a job in a worker process, so that a hang or a crash costs that model alone.

`multiprocessing` is not used: it would import the user's script again, and Dask's workers may not
have such children.
"""

import os
import pickle
import platform
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from .._support.display import option, wording_for
from .._support.errors import SbmlMarkovError
from .job import BatchRow, Job, Limits, Outcome

_START = (
    f"import sys; sys.path.append(sys.argv[1]); from {__package__}.worker import serve; serve()"
)
_SECONDS_BETWEEN_LOOKS = 0.05
_SECONDS_BETWEEN_LISTINGS = 1.0  # finding children takes a pass over all processes
_BROKEN_PIPE = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class WorkerPool:
    """Worker processes, kept between jobs because starting one takes longer than most jobs."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._started: list[_Worker] = []
        self._lock = threading.Lock()
        self._is_closed = False

    def run(self, job: Job) -> Outcome:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("The batch has been stopped")
            if not self._idle:
                self._idle.append(_Worker())
                self._started.append(self._idle[-1])
            worker = self._idle.pop()
        outcome = worker.run(job)
        # What one model leaves in memory must not count against the next.
        if outcome.row.status in ("timeout", "failed") or worker.memory_share(job.limits) > 0.5:
            worker.kill()
        else:
            self._idle.append(worker)
        return outcome

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._started:
                worker.kill()


_shared_pool = WorkerPool()


def run_on_this_machine(job: Job) -> Outcome:
    """Run a job as a Dask task. Its worker process ends when the Dask worker does."""
    return _shared_pool.run(job)


class _Worker:
    """A worker process and its descendants: in a Windows venv, the first is only a launcher."""

    def __init__(self) -> None:
        self._process = psutil.Popen(
            [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            # Keeps Ctrl-C from looking like a crash of each model. The flag is for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._is_ready = False
        self._tree: set[psutil.Process] = {self._process}
        self._listed_at = 0.0
        self._breach = ""  # why the process was killed, if it went over a limit

    def run(self, job: Job) -> Outcome:
        """Send the job and wait for its outcome. A crash or a broken limit gives an outcome too."""
        if not self._is_ready:
            self._await_imports()
        finished, started = threading.Event(), time.monotonic()
        try:
            guard = threading.Thread(target=self._enforce_limits, args=(job, finished))
            guard.start()
            try:
                pickle.dump(job, self._process.stdin)
                self._process.stdin.flush()
                outcome = pickle.load(self._process.stdout)
            finally:
                finished.set()
                guard.join()
        except _BROKEN_PIPE:
            self.kill()
            reason = f"The worker process ended with status {self._process.returncode}."
            outcome = Outcome(BatchRow(status="failed", reason=reason))
        if self._breach:
            outcome = Outcome(BatchRow(status="timeout", reason=self._breach))
        seconds = round(time.monotonic() - started, 2)
        return replace(outcome, row=replace(outcome.row, seconds=seconds))

    def memory_share(self, limits: Limits) -> float:
        """The memory that the process and its descendants use, as a share of the limit."""
        if time.monotonic() - self._listed_at > _SECONDS_BETWEEN_LISTINGS:
            self._update_process_tree()
        used = 0
        for process in self._tree:
            with suppress(psutil.Error):
                used += process.memory_info().rss
        return used / 1e9 / limits.gigabytes

    def kill(self) -> None:
        self._update_process_tree()
        for process in self._tree:
            with suppress(psutil.Error):
                process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()

    def _await_imports(self) -> None:
        try:
            pickle.load(self._process.stdout)
        except _BROKEN_PIPE:
            self.kill()
            raise SbmlMarkovError(
                f"A worker process on {platform.node()} ended with status "
                f"{self._process.returncode} before it got a model. To see why, run there: "
                f'{sys.executable} -c "import {__package__}.worker"'
            ) from None
        self._is_ready = True
        self._update_process_tree()

    def _update_process_tree(self) -> None:
        """Add new descendants. Known ones are kept, as an orphan could not be found again."""
        tree = {process for process in self._tree if process.is_running()}
        for process in list(tree):
            with suppress(psutil.Error):
                tree.update(process.children(recursive=True))
        self._tree, self._listed_at = tree, time.monotonic()

    def _enforce_limits(self, job: Job, finished: threading.Event) -> None:
        seconds, memory = job.limits.seconds, job.limits.gigabytes
        deadline = time.monotonic() + seconds
        with wording_for(terminal=job.in_terminal):
            while not self._breach and not finished.wait(min(_SECONDS_BETWEEN_LOOKS, seconds)):
                if time.monotonic() >= deadline:
                    self._breach = f"It took more than {seconds:g} s. Raise {option('timeout')}."
                elif self.memory_share(job.limits) > 1:
                    self._breach = f"It needed more than {memory:g} GB. Raise {option('memory')}."
        if self._breach:
            self.kill()
