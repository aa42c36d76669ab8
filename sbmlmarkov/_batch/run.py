"""Running a batch: handing out jobs, storing their outcomes and writing the summaries."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from .._support.cluster import SECONDS_BETWEEN_POLLS, DeadWorkersError, connected
from .._support.errors import SbmlMarkovError
from .._support.progress import task
from .bundles import InputReader
from .inputs import BatchInput
from .isolation import WorkerPool, run_on_this_machine
from .job import BatchRow, Job, Limits, Outcome, Recipe
from .ledger import INDEX, SUMMARY, Ledger, open_ledger
from .summary import index_html, summary_csv


@dataclass(frozen=True)
class _Executor:
    """Runs jobs, either in this computer's worker processes or on a Dask cluster."""

    submit: Callable[[Job], Any]  # gives a future
    result: Callable[[Any], Outcome]  # of a future that is done
    capacity: Callable[[], int]  # how many jobs to have under way now


def run_batch(
    inputs: Sequence[BatchInput],
    folder: Path,
    recipe: Recipe,
    limits: Limits,
    *,
    jobs: int,
    scheduler: Any,
    force: bool,
) -> tuple[BatchRow, ...]:
    """Convert each input that `folder` has no current result for, and return a row for all."""
    with (
        _executor(jobs, scheduler) as executor,
        open_ledger(folder, force=force) as ledger,
        task("Converting") as shown,
    ):
        entries = dict(zip(ledger.names_for(inputs), inputs, strict=True))
        found = {}
        for name, row in _run_jobs(entries, ledger, Job({}, recipe, limits), executor):
            found[name] = replace(row, model=name, input=entries[name].text)
            shown.title = f"Converting, {len(found):,} of {len(entries):,} done"
            shown.update(len(found) / len(entries))
        rows = tuple(found[name] for name in entries)
        ledger.write_summaries({SUMMARY: summary_csv(rows), INDEX: index_html(rows)})
    return rows


@contextmanager
def _executor(jobs: int, scheduler: Any) -> Iterator[_Executor]:
    if scheduler is not None:
        with connected(scheduler) as cluster:
            submit = partial(cluster.submit, run_on_this_machine)
            yield _Executor(submit, cluster.result, cluster.capacity)
        return
    workers, threads = WorkerPool(), futures.ThreadPoolExecutor(jobs)
    try:
        yield _Executor(
            lambda job: threads.submit(workers.run, job), futures.Future.result, lambda: 2 * jobs
        )
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)


def _run_jobs(
    entries: dict[str, BatchInput], ledger: Ledger, template: Job, executor: _Executor
) -> Iterator[tuple[str, BatchRow]]:
    """Yield each model's name and row as it finishes. `template` is a job without files."""
    reader, under_way = InputReader(), dict[Any, tuple[str, Job]]()

    def collect(*, everything: bool) -> Iterator[tuple[str, BatchRow]]:
        """Store and yield finished jobs, until there is room for another or all are done."""
        while True:
            for future in [future for future in under_way if future.done()]:
                name, job = under_way.pop(future)
                try:
                    outcome = executor.result(future)
                except DeadWorkersError as error:  # any other error ends the batch
                    outcome = Outcome(BatchRow(status="failed", reason=str(error)))
                ledger.store(name, job, outcome)
                yield name, outcome.row
            if not under_way or (len(under_way) <= executor.capacity() and not everything):
                return
            time.sleep(SECONDS_BETWEEN_POLLS)

    for name, entry in entries.items():
        try:
            job = replace(template, files=reader.files_of(entry))
            if (row := ledger.stored_row(name, job)) is None:
                ledger.check_subfolder(name, job)
        except SbmlMarkovError as error:
            row = BatchRow(status="invalid", reason=str(error))
        if row is None:
            under_way[executor.submit(job)] = name, job
        else:
            yield name, row
        yield from collect(everything=False)
    yield from collect(everything=True)
