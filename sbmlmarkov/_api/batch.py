"""Many models at once."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._batch.inputs import find_inputs
from .._batch.job import BatchRow, Checking, Limits, Recipe
from .._batch.run import run_batch
from .._biomodels import client
from .._conversion.options.config import read_options
from .._export.formats.choice import chosen_exports
from .._support.computer import usable_cores
from .._support.display import option
from .._support.errors import SbmlMarkovError
from .._support.numbers import positive, whole
from .._support.progress import task

_SECONDS = 300.0  # for a model, beside the budget of its validation


def batch(
    inputs: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    folder: str | os.PathLike[str],
    *,
    search: str | None = None,
    curated: bool = False,
    check: bool = True,
    validate: bool = False,
    budget: float = 60.0,
    jobs: int | None = None,
    timeout: float | None = None,
    memory: float = 4.0,
    scheduler: Any = None,
    export: str | Iterable[str] = (),
    omit_readouts: bool = False,
    force: bool = False,
    **options: Any,
) -> tuple[BatchRow, ...]:
    """Convert many models into subfolders of `folder`, and return the rows of its `summary.csv`.

    A second call goes on where the first stopped, and redoes what a change has outdated.

    Args:
        inputs: Files, folders, globs, BioModels ids, ranges of ids, and list files (`@FILE`).
        search: Add what this BioModels query finds.
        curated: Add all curated BioModels entries.
        check: Run the quick check on each model.
        validate: Run the full comparison instead, for `budget` seconds a model.
        jobs: How many models at once; by default one for each core.
        timeout: Seconds for one model; by default 300, plus the budget of a validation.
        memory: Gigabytes for one model.
        scheduler: The address of a Dask scheduler, or a client, to run the models on.
        export, omit_readouts, force: As for `MarkovModel.write`.
        options: Those of `convert`.
    """
    if validate and not check:
        raise SbmlMarkovError(
            f"{option('validate', True)} and {option('check', False)} contradict each other. Give "
            "one.",
            element="validate",
        )
    if jobs is not None and scheduler is not None:
        raise SbmlMarkovError(
            f"A cluster runs one model on each of its threads. Leave out {option('jobs')}.",
            element="jobs",
        )
    checking: Checking = "full" if validate else "quick" if check else "none"
    budget = positive("budget", budget) if validate else 0.0
    recipe = Recipe(
        read_options(**options), checking, budget, chosen_exports(export, omit_readouts)
    )
    jobs = usable_cores() if jobs is None else whole("jobs", jobs, 1)
    limits = Limits(
        seconds=_SECONDS + budget if timeout is None else positive("timeout", timeout),
        gigabytes=positive("memory", memory),
        threads=max(usable_cores() // jobs, 1),
    )
    words = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    with task("Searching BioModels"):
        words += client.search(search) if search is not None else []
        words += client.curated_ids() if curated else []
    found = find_inputs(words, Path(folder))
    if not found:
        cause = "No model was named" if search is None else f"Nothing was found for {search!r}"
        raise SbmlMarkovError(
            f"{cause}. Give files, folders, ids, {option('search')} or {option('curated')}.",
            element="inputs" if search is None else "search",
        )
    if all(entry.fault for entry in found):
        raise SbmlMarkovError(f"{found[0].text}: {found[0].fault}", element=found[0].text)
    return run_batch(
        found, Path(folder), recipe, limits, jobs=jobs, scheduler=scheduler, force=force
    )
