"""`sbml2markov fit`: promoter parameters from data."""

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from .._support.display import flag
from .._support.errors import SbmlMarkovError
from .._support.files import replacing, write_atomically
from .._support.plotting import check_picture_path
from .common import add_table_options

_OUTPUTS = ("output", "plot", "sbml", "averaged_sbml", "write_config")

# An option on the left has an effect only together with one of those on its right.
_NEEDS = {
    "promoter": ("write_config",),
    "regulated_by": ("write_config",),
    "regulator_id": ("write_config",),
    "mrna_decay_rate": ("sbml", "averaged_sbml"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="fit_kind", metavar="DATA", required=True)
    for name, summary, layout, add in (
        (
            "dwell-times",
            "rates of a sequential assembly chain, from ChEC-seq signals",
            "a row for each gene, and a column for each factor in the order of binding",
            _add_dwell_times,
        ),
        (
            "dose-response",
            "number of sites, K and cooperativity, from expression against regulator level",
            "a row for each measurement, with the regulator level and the expression",
            _add_dose_response,
        ),
        (
            "counts",
            "on, off and synthesis rates of a two-state promoter, from single-cell mRNA counts",
            "a row for each cell, or a histogram",
            _add_counts,
        ),
    ):
        command = kinds.add_parser(name, help=summary, description=f"Fit the {summary}.")
        command.add_argument("table", metavar="TABLE", help=f"CSV, TSV or .xlsx, with {layout}")
        model = command.add_argument_group("the fit").add_argument
        output = command.add_argument_group("output").add_argument
        output("-o", "--output", metavar="FILE", help="save as .csv or .json")
        output("--plot", metavar="FILE", help="save a plot as .png, .svg or .pdf")
        output("--json", action="store_true", help="print JSON, not the summary")
        output("--write-config", metavar="FILE", help="save as a conversion config, for --config")
        output(
            "--promoter", metavar="ID", help="the promoter that the config is for (default: mRNA)"
        )
        add(model, output)
        add_table_options(command)


_Add = Callable[..., object]


def _add_dwell_times(model: _Add, output: _Add) -> None:
    model(
        "--elongation-rate",
        type=float,
        metavar="RATE",
        help="1 / duration of elongation; without it, rates are relative to it",
    )
    model(
        "--factors",
        type=_parse_names,
        action="extend",
        metavar="A,B,...",
        help="the factors' columns in the order of binding (default: all with numbers)",
    )
    model("--gene-column", metavar="COLUMN", help="the column of gene names")
    model(
        "--scale",
        type=_parse_scale,
        action="append",
        metavar="COLUMN=X",
        help="multiply a column by X, to bring libraries to one scale; can be repeated",
    )
    model("--background", metavar="COLUMN", help="subtract this column from every factor")
    model(
        "--no-polymerase",
        dest="polymerase",
        action="store_false",
        help="the last factor is not the polymerase, so it gives no signal during elongation",
    )
    model("--penalty", type=float, metavar="WEIGHT", help="of the two penalties (default: 0.001)")
    output("--gene", metavar="NAME", help="the gene to show in full, and to save as a model")
    _add_sbml_outputs(output)
    output(
        "--decay-rate",
        dest="mrna_decay_rate",
        type=float,
        metavar="RATE",
        help="of the mRNA in the SBML model (default: it does not decay)",
    )


def _add_dose_response(model: _Add, output: _Add) -> None:
    model("--regulator", metavar="COLUMN", help="the column of regulator levels")
    model(
        "--expression",
        action="append",
        metavar="COLUMN",
        help="the column of expression; repeat it for columns of replicates",
    )
    model("--error", metavar="COLUMN", help="a column of standard errors to weight the points by")
    model(
        "--sites",
        type=_parse_sites,
        metavar="N",
        help="the number of sites, or numbers to compare, as in 2,4 or 1-8 (default: 1-6)",
    )
    model(
        "--activity",
        metavar="RULE",
        help="the response is to 'all' sites being bound (default), to 'any', or 'proportional'",
    )
    model(
        "--noise",
        metavar="KIND",
        help="the scatter is 'estimated' (default), 'constant', 'counting' or 'proportional'",
    )
    output("--regulator-id", metavar="ID", help="its id in the model (default: its column's name)")


def _add_counts(model: _Add, output: _Add) -> None:
    model(
        "--decay-rate",
        type=float,
        metavar="RATE",
        help="ln 2 / half-life of the mRNA; without it, rates are relative to it",
    )
    model("--column", metavar="COLUMN", help="the column of counts")
    model("--frequency", metavar="COLUMN", help="in a histogram, the number of cells")
    model("--copies", type=int, metavar="N", help="copies of the gene in a cell (default: 1)")
    model("--capture", type=float, metavar="P", help="share of molecules counted (default: 1)")
    _add_sbml_outputs(output)
    output(
        "--regulated-by",
        metavar="ROLE",
        help="'activator' or 'repressor': the config keeps it, and sets only the switching rate",
    )


def _add_sbml_outputs(output: _Add) -> None:
    output("--sbml", metavar="FILE", help="save the chain as an SBML model")
    output(
        "--averaged-sbml",
        metavar="FILE",
        help="save a model with the chain's mean rate, to convert with the config",
    )


def _parse_names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _parse_scale(text: str) -> tuple[str, float]:
    name, _, factor = text.rpartition("=")
    with suppress(ValueError):
        if name:
            return name, float(factor)
    raise argparse.ArgumentTypeError(f"{text!r} is not of the form COLUMN=X, as in Msn2=2.5")


def _parse_sites(text: str) -> list[int]:
    try:
        spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    except ValueError:
        spans = []
    if not spans or any(not span[0] <= span[-1] < 1000 for span in spans):
        raise argparse.ArgumentTypeError(f"{text!r} is not like 2, 2,4 or 1-8")
    return [count for span in spans for count in range(span[0], span[-1] + 1)]


def run(arguments: argparse.Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    _check_options(given)
    fit = _fit(given)
    summary, gene_fit = str(fit), fit
    if arguments.fit_kind == "dwell-times":
        gene_fit = _chosen_gene(fit, given)
        summary += f"\n\n{gene_fit}" if gene_fit else ""

    decay = {"decay_rate": given["mrna_decay_rate"]} if "mrna_decay_rate" in given else {}
    settings = _subset(given, "regulated_by")
    if "regulator_id" in given:
        settings["regulator"] = given["regulator_id"]
    models: dict[str, Callable[[], str]] = {
        "sbml": lambda: gene_fit.to_sbml(**decay),
        "averaged_sbml": lambda: gene_fit.to_sbml(averaged=True, **decay),
        "write_config": lambda: gene_fit.to_config(given.get("promoter", "mRNA"), **settings),
    }
    paths = _subset(given, *_OUTPUTS)
    # No file takes its place until all of them are written.
    with ExitStack() as stack:
        for name, path in paths.items():
            staged = stack.enter_context(replacing(path))
            if name in models:
                write_atomically(staged, models[name]())
            else:
                (fit.plot if name == "plot" else fit.write)(staged)

    print(fit.to_json().rstrip() if arguments.json else summary)
    for path in paths.values():
        print(f"Wrote {path}", file=sys.stderr)
    if arguments.fit_kind == "dwell-times" and not (
        gene_fit or arguments.json or "output" in paths
    ):
        print("Save the rates with -o RATES.csv, or see a gene's with --gene.", file=sys.stderr)
    return 0


def _check_options(given: dict[str, Any]) -> None:
    """Refuse idle options and unusable output names before the fit, which can take a while."""
    from .._fitting.record import refuse_overwriting, result_format

    for name, needed in _NEEDS.items():
        if name in given and not _subset(given, *needed):
            idle = name.removeprefix("mrna_")
            message = f"{flag(idle)} has no effect without {flag(needed[0])}."
            raise SbmlMarkovError(message, element=idle)
    paths = _subset(given, *_OUTPUTS).values()
    for path in paths:
        refuse_overwriting(given["table"], path)
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise SbmlMarkovError("Two outputs have the same file name. Give each its own.")
    if "output" in given:
        result_format(given["output"])
    if "plot" in given:
        check_picture_path(given["plot"])


def _fit(given: dict[str, Any]) -> Any:
    from .._fitting.counts.fit import fit_counts
    from .._fitting.dose_response.fit import fit_dose_response
    from .._fitting.dwell_times.fit import fit_dwell_times

    table, reading = given["table"], _subset(given, "sheet", "decimal", "encoding")
    if given["fit_kind"] == "counts":
        options = _subset(given, "column", "frequency", "decay_rate", "copies", "capture")
        return fit_counts(table, **options, **reading)
    if given["fit_kind"] == "dose-response":
        options = _subset(given, "regulator", "expression", "error", "sites", "activity", "noise")
        return fit_dose_response(table, **options, **reading)
    options = _subset(
        given, "factors", "gene_column", "background", "elongation_rate", "polymerase", "penalty"
    )
    scales = dict(given.get("scale", ()))
    if len(scales) < len(given.get("scale", ())):
        raise SbmlMarkovError(
            "--scale names a column twice. Give each column one factor.", element="scales"
        )
    return fit_dwell_times(table, scales=scales, **options, **reading)


def _chosen_gene(fit: Any, given: dict[str, Any]) -> Any:
    """The fit of the gene that --gene names, or of the only one; None if none is needed."""
    if "gene" in given:
        return fit[given["gene"]]
    if len(fit) == 1:
        return fit.genes[0]
    for name in _subset(given, "sbml", "averaged_sbml", "write_config"):
        raise SbmlMarkovError(
            f"{flag(name)} takes one gene's chain, and the table has {len(fit)} genes. Choose "
            f"with --gene, as in --gene {fit.genes[0].name}.",
            element=name,
        )
    return None


def _subset(given: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}
