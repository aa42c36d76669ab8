"""`sbml2markov simulate`"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.display import flag
from .._support.errors import SbmlMarkovError, listing
from .._support.files import csv_text, replacing, write_atomically
from .._support.plotting import check_picture_path, offscreen_axes, save_picture
from . import common
from .chosen_model import chosen_model

if TYPE_CHECKING:
    from .._api.model_base import ModelBase
    from .._simulation.results.result import Result
    from .._simulation.results.scan import Scan

_API_OPTIONS = ("t_end", "points", "runs", "seed", "threads", "rtol", "atol", "dt", "langevin")
_BINARY_SUFFIXES = (".npz", ".h5ad")
_TABLE_OPTIONS = ("sheet", "decimal", "encoding")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    add = parser.add_argument
    methods = (
        "ssa (the default, and exact), slow-scale (ssa with fast pairs at equilibrium), "
        "multiscale, hybrid, stepped, mean-field, ode, or auto (ssa where that is affordable)"
    )
    add("--method", default="ssa", metavar="M", help=methods)
    add("--t-end", type=float, metavar="T", help="in the model's unit of time")
    add("--points", type=int, metavar="N", help="evenly spaced times to record (default 201)")
    add(
        "--times",
        type=common.parse_times,
        action="extend",
        nargs="+",
        metavar="T",
        help="increasing times to record, in place of those two",
    )
    add("--runs", type=int, metavar="N", help="default 1, or as many as --start or --per-run has")
    add("--seed", type=int, metavar="S", help="default: drawn, and printed")
    add("--original", action="store_true", help="ssa of the model as it is, with no promoters")
    add(
        "--set",
        type=common.parse_set,
        action="append",
        metavar="ID=X",
        help="change a value; repeatable",
    )
    add(
        "--scan",
        type=common.parse_scan,
        metavar="ID=X,Y,...",
        help="simulate at each of these values",
    )
    add("--per-run", metavar="TABLE", help="change values by run: ids as headings, a row a run")
    add("--start", metavar="FILE.npz", help="go on from the end of this saved result")

    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=".csv, .npz or .h5ad (default: CSV to standard output)",
    )
    add("--plot", metavar="FILE", help=".png, .svg or .pdf")
    add("--show", action="extend", nargs="+", metavar="ID", help="what to plot")
    add(
        "--statistics-only", action="store_true", help="only mean and deviation, in constant memory"
    )
    add("--rates", action="store_true", help="add a column for the rate of each source reaction")
    add(
        "--record",
        action="extend",
        nargs="+",
        metavar="ID",
        help="keep only these species or rates; a quoted * stands for any letters",
    )
    add("--jump-log", metavar="FILE.csv", help="write every jump")

    add = parser.add_argument_group("method").add_argument
    add("--dt", type=_parse_dt, help="the step of stepped (or 'adaptive'), or of Langevin noise")
    add("--discrete", action="extend", nargs="+", metavar="ID", help="what jumps in multiscale")
    add("--langevin", action="store_true", help="add noise to what flows in multiscale")
    add("--rtol", type=float, metavar="X", help="relative tolerance of the flow")
    add("--atol", type=float, metavar="X", help="absolute tolerance of the flow")
    add("--threads", type=int, metavar="N", help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    common.add_conversion_options(parser)
    common.add_table_options(parser)


def _parse_dt(text: str) -> float | str:
    try:
        return text if text == "adaptive" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number or 'adaptive'") from None


def run(arguments: argparse.Namespace) -> int:
    from .._simulation.arguments import final_state_of, settings_from

    options = {name: v for name in _API_OPTIONS if (v := getattr(arguments, name)) is not None}
    options |= {
        "times": arguments.times and [time for word in arguments.times for time in word],
        "start": None if arguments.start is None else final_state_of(arguments.start),
        "rates": arguments.rates,
        "parameters": dict(arguments.set or ()),
        "discrete": common.split_ids(arguments.discrete),
        "record": common.split_ids(arguments.record),
        "log_jumps": bool(arguments.jump_log),
        "statistics_only": arguments.statistics_only,
    }
    if arguments.per_run is None:
        settings_from(arguments.method, **options)  # refuses early
    _check_outputs(arguments)
    conversion_options = common.options_of(arguments)
    model = chosen_model(arguments, conversion_options, arguments.method)
    if model is None:
        return common.NOTHING_TO_CONVERT
    for name in ("discrete", "record"):
        options[name] = common.split_ids(getattr(arguments, name), model._source.names.ids)
    options["parameters"] |= _values_by_run(arguments, model)
    options["scheduler"] = arguments.scheduler
    options["system_size"] = conversion_options.system_size
    if arguments.scan:
        scan = model.scan(arguments.method, *arguments.scan, **options)
        _write_outputs(arguments, scan.results[0], scan)
    else:
        _write_outputs(arguments, model.simulate(arguments.method, **options), None)
    return common.DONE


def _values_by_run(arguments: argparse.Namespace, model: "ModelBase") -> dict[str, Any]:
    from .._api.markov_model import MarkovModel
    from .run_table import read_run_table

    reading = {name: v for name in _TABLE_OPTIONS if (v := getattr(arguments, name)) is not None}
    if arguments.per_run is None:
        for name in reading:
            raise SbmlMarkovError(
                f"{flag(name)} is for a table. Add --per-run TABLE.", element=name
            )
        return {}
    network = model._converted.network if isinstance(model, MarkovModel) else model._source
    known = {*network.quantities, *model._source.names.ids}
    known.update(parameter.local_name for parameter in network.parameters if parameter.local_name)
    values = read_run_table(arguments.per_run, known, **reading)
    for name, _ in (*(arguments.set or ()), *filter(None, [arguments.scan])):
        if name in values:
            raise SbmlMarkovError(
                f"{name!r} is in {arguments.per_run}, and is also given by a flag. Keep one.",
                element=name,
            )
    return values


def _check_outputs(arguments: argparse.Namespace) -> None:
    suffix = Path(arguments.output or "").suffix.lower()
    if suffix not in ("", ".csv", ".txt", *_BINARY_SUFFIXES):
        raise SbmlMarkovError(
            f"Cannot save a result as {arguments.output}. End it in .csv, .npz or .h5ad.",
            element=arguments.output,
        )
    if arguments.scan and (suffix in _BINARY_SUFFIXES or arguments.jump_log):
        raise SbmlMarkovError(
            "A scan is saved as CSV, and without a log of jumps. Change -o.", element="scan"
        )
    if suffix == ".h5ad":
        from .._simulation.results.cells_by_genes import anndata_module

        anndata_module()  # so that a missing extra is told before the long work
        if arguments.statistics_only:
            raise SbmlMarkovError(
                "An .h5ad file holds single cells. Leave out --statistics-only, or change -o.",
                element="statistics_only",
            )
    if arguments.plot:
        check_picture_path(arguments.plot)
    elif arguments.show:
        raise SbmlMarkovError("--show chooses what to plot. Add --plot FILE.", element="show")
    common.check_outputs(arguments, arguments.output, arguments.plot, arguments.jump_log)


def _write_outputs(arguments: argparse.Namespace, result: "Result", scan: "Scan | None") -> None:
    """Print the notes, and write the table, jump log and plot. Of a scan, `result` is the first."""
    results = scan.results if scan else (result,)
    for sentence in dict.fromkeys(note for each in results for note in each.assumptions):
        holds = [sentence in each.assumptions for each in results]
        if scan and not all(holds):
            values = listing(f"{value:g}" for value in scan.values[holds])
            sentence = f"At {scan.parameter} = {values}: {sentence}"
        common.tell(sentence)
    if arguments.seed is None and result.seed is not None:
        common.tell(f"The seed was {result.seed} (--seed).")
    if arguments.output and Path(arguments.output).suffix.lower() in _BINARY_SUFFIXES:
        result.save(arguments.output)
    elif arguments.output and arguments.output != "-":
        with replacing(arguments.output) as temporary, temporary.open("wb") as file:
            file.writelines(map(str.encode, _csv_parts(result, scan)))
    elif arguments.output or not arguments.plot:
        sys.stdout.writelines(_csv_parts(result, scan))
    if arguments.jump_log:
        rows = result.jumps.tolist()
        write_atomically(arguments.jump_log, csv_text(("run", "time", "reaction"), rows))
    if arguments.plot:
        chosen = common.split_ids(arguments.show, result._recording.names.ids)
        ax, names = offscreen_axes(), chosen or result._plotted_ids()
        if scan is None:
            result.plot(names, ax=ax)
        else:
            for name in names:
                scan.plot(name, ax=ax)
        save_picture(ax.figure, arguments.plot)
    common.tell_written(arguments.output, arguments.jump_log, arguments.plot)


def _csv_parts(result: "Result", scan: "Scan | None") -> Iterator[str]:
    import numpy as np

    from .._simulation.results.storage import csv_parts, long_table

    if scan is None:
        return csv_parts(long_table(result._recording))
    tables: list[dict[str, Any]] = [long_table(each._recording) for each in scan.results]
    for value, columns in zip(scan.values, tables, strict=True):
        columns[f"{scan.parameter} (scanned)"] = np.full(columns["time"].shape, value)
    return csv_parts({name: np.vstack([t[name] for t in tables]) for name in tables[0]})
