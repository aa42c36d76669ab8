"""The process that converts models: jobs come pickled on standard input, and outcomes go back."""

import math
import os
import pickle
import signal
import sys
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

from .._conversion.conversion import Conversion
from .._conversion.convert import convert_network
from .._detection.find import find_regulation
from .._detection.regulation import Skipped
from .._export.formats.choice import exported_files
from .._export.reaction_list import reaction_list
from .._network.network import Network
from .._report.folder import folder_contents
from .._report.summary import why_nothing_converted
from .._sbml.read.network import read_network
from .._simulation.problem import Problem
from .._support.display import for_people, rename_from_now, renaming, wording_for
from .._support.errors import SbmlMarkovError, SbmlMarkovWarning, UnsupportedSbmlError
from .._validation.full import validate
from .._validation.quick import quick_check
from .._validation.report import Report
from .job import BatchRow, Job, Outcome, RowStatus

_GRACE_SECONDS = 30


def serve() -> None:
    """Run the jobs that arrive on standard input, until it closes."""
    # Whatever native code prints must not get among the outcomes.
    outcomes = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    outcome: Outcome | None = None  # the first says that the imports are done
    while True:
        try:
            pickle.dump(outcome, outcomes)
            outcomes.flush()
            job = pickle.load(sys.stdin.buffer)
        except (EOFError, OSError, pickle.UnpicklingError):
            return
        _die_after(min(job.limits.seconds, 1e8) + _GRACE_SECONDS)
        outcome = run_job(job)
        _die_after(0)


def _die_after(seconds: float) -> None:
    """End this process after that time (never, if 0), in case the batch itself was killed."""
    if hasattr(signal, "alarm"):
        signal.alarm(math.ceil(seconds))


@renaming()
def run_job(job: Job) -> Outcome:
    """Convert one model. Its errors and warnings are reported in the row, and not raised."""
    status: RowStatus
    try:
        with warnings.catch_warnings(record=True) as caught, wording_for(terminal=job.in_terminal):
            warnings.simplefilter("always", SbmlMarkovWarning)
            outcome = _convert(job)
    except UnsupportedSbmlError as error:
        status, reason = "unsupported", str(error)
    except SbmlMarkovError as error:
        status, reason = "invalid", str(error)
    except Exception as error:
        status, reason = "failed", f"sbmlmarkov has a fault ({type(error).__name__}: {error})."
    else:
        given = (str(w.message) for w in caught if issubclass(w.category, SbmlMarkovWarning))
        text = " ".join([outcome.row.warnings, *dict.fromkeys(given)]).strip()
        row = replace(outcome.row, reason=for_people(outcome.row.reason), warnings=for_people(text))
        return replace(outcome, row=row)
    return Outcome(BatchRow(status=status, reason=for_people(reason)))


def _convert(job: Job) -> Outcome:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, content in job.files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(content)
        network = read_network(Path(next(iter(job.files))))
    rename_from_now(network.names.in_text)
    options = job.recipe.options
    # Most models have no promoter, and that shows without the pilot run of a conversion.
    if not (options.only or options.skip or options.promoters):
        findings = find_regulation(network)
        if not findings.promoters:
            return _without_promoters(network, findings.skipped)
    conversion = convert_network(network, options)
    if not conversion.promoters:
        return _without_promoters(network, conversion.skipped)

    problem, reactions = Problem.converted(conversion), reaction_list(conversion)
    extras, refusals = _export_files(job, conversion)
    report = _run_checks(job, problem)
    under_noise = report._under_noise if report else "not checked"
    is_plain = not report or (report.passed and under_noise == "kept")
    row = BatchRow(
        status="converted",
        promoters=len(conversion.promoters),
        skipped=len(conversion.skipped),
        name=network.label.name,
        reason=" ".join([report.summary, *refusals] if report and not is_plain else refusals),
        under_noise=under_noise,
        verdict="not checked" if report is None else "passed" if report.passed else "failed",
        species=len(conversion.counted.network.species),
        reactions=len(reactions),
        elementary=sum(reaction.elementary for reaction in reactions),
        recommended_method=(report and report.recommended_method) or "",
        warnings=" ".join(conversion.warnings),
    )
    return Outcome(row, folder_contents(problem, report, extras))


def _without_promoters(network: Network, skipped: Sequence[Skipped]) -> Outcome:
    reason, name = why_nothing_converted(skipped), network.label.name
    return Outcome(
        BatchRow(status="no_promoters", promoters=0, reason=reason, skipped=len(skipped), name=name)
    )


def _export_files(job: Job, conversion: Conversion) -> tuple[dict[str, str], list[str]]:
    """The exported files by name, and the refusal of each format that cannot hold the model."""
    files, refusals = dict[str, str](), []
    for name in job.recipe.exports.formats:
        try:
            files |= exported_files(conversion, replace(job.recipe.exports, formats=(name,)))
        except UnsupportedSbmlError as error:
            refusals.append(str(error))
    return files, refusals


def _run_checks(job: Job, problem: Problem) -> Report | None:
    if job.recipe.checking == "full":
        return validate(problem, budget=job.recipe.budget, threads=job.limits.threads)
    return quick_check(problem) if job.recipe.checking == "quick" else None
