"""`sbml2markov batch`"""

import argparse
from pathlib import Path

from . import common

_MOST_SHOWN = 8
_API_OPTIONS = (
    *("search", "curated", "validate", "budget", "jobs", "timeout", "memory", "scheduler"),
    *("omit_readouts", "force"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="a file, folder or glob, a BioModels id, a range such as BIOMD0000000010..20, or a "
        "list of these in a file (@FILE, or a name that ends in .txt)",
    )
    add("--search", metavar="QUERY", help="add what this BioModels query finds")
    add("--curated", action="store_true", help="add all curated BioModels entries")
    common.add_folder_options(parser, default="batch_markov")
    add("--no-check", action="store_true", help="skip the quick check")
    add("--validate", action="store_true", help="run the full comparison on each model")
    add("--budget", type=float, default=60.0, metavar="SECONDS", help="for each (default 60)")

    add = parser.add_argument_group("workers").add_argument
    add("-j", "--jobs", type=int, metavar="N", help="models at once (default: one for each core)")
    add("--timeout", type=float, metavar="SECONDS", help="for a model (default 300, plus budget)")
    add("--memory", type=float, default=4.0, metavar="GB", help="for a model (default 4)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    common.add_export_options(parser)
    common.add_conversion_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._api.batch import batch
    from .._batch.ledger import INDEX, SUMMARY
    from .._batch.summary import tally
    from . import terminal

    folder = Path(arguments.output or "batch_markov")
    try:
        rows = batch(
            arguments.inputs,
            folder,
            check=not arguments.no_check,
            export=common.split_ids(arguments.export) or (),
            **{name: getattr(arguments, name) for name in _API_OPTIONS},
            **common.given_options(arguments),
        )
    except KeyboardInterrupt:
        common.tell("The same command goes on from here.")
        raise
    terminal.show_line(tally(rows), "bold")
    troubled = [
        (row.model, f"{row.status}: {row.reason}")
        for row in rows
        if row.status not in ("converted", "no_promoters") or row.verdict == "failed"
    ]
    noisy = [
        (row.model, row.reason)
        for row in rows
        if row.verdict == "passed" and row.under_noise in ("lost", "unclear")
    ]
    for title, entries in (("Problems", troubled), ("Findings under noise", noisy)):
        hidden = len(entries) - _MOST_SHOWN
        rest = f" ({SUMMARY} has {hidden:,} more)" if hidden > 0 else ""
        terminal.show_section(title + rest, entries[:_MOST_SHOWN])
    terminal.show_files([folder / SUMMARY, folder / INDEX])
    return common.FAILED if any(row.verdict == "failed" for row in rows) else common.DONE
