"""What `distribution`, `moments` and `first-passage` share."""

import argparse
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._support.files import write_atomically
from .._support.numbers import positive
from .._support.plotting import check_picture_path, offscreen_axes, save_picture
from . import common
from .chosen_model import chosen_model

if TYPE_CHECKING:
    from .._analysis.results.answer import Answer, Columns
    from .._api.model_base import ModelBase


def add_times_and_species(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--times",
        type=common.parse_times,
        action="extend",
        nargs="+",
        metavar="T",
        help="increasing times (default: the stationary state)",
    )
    parser.add_argument(
        "--species",
        action="extend",
        nargs="+",
        metavar="ID",
        help="solve only for these, and what acts on them (default: all)",
    )


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--original", action="store_true", help="of the model as it is, with no promoters")
    add(
        "--set",
        type=common.parse_set,
        action="append",
        metavar="ID=X",
        help="change a value or an initial value; repeatable",
    )
    add("--budget", type=float, metavar="SECONDS", help="about the most to take (default 60)")
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE.csv", help="the whole table; - for standard output")
    add("--plot", metavar="FILE", help=".png, .svg or .pdf")
    common.add_conversion_options(parser)


def model_and_options(
    arguments: argparse.Namespace, *own_flags: str
) -> tuple["ModelBase", dict[str, Any]]:
    """Check the outputs, and give the model with the keywords for its method."""
    from .._analysis.results.answer import check_table_path

    check_table_path(arguments.output or "")
    if arguments.plot:
        check_picture_path(arguments.plot)
    common.check_outputs(arguments, arguments.output, arguments.plot)
    conversion_options = common.options_of(arguments)
    model = chosen_model(arguments, conversion_options, "ssa")
    assert model is not None  # ssa needs no promoters
    options = {name: getattr(arguments, name) for name in ("budget", *own_flags)}
    if (error := options.pop("max_error", None)) is not None:  # --tolerance is the conversion's
        options["tolerance"] = positive("max_error", error, most=0.5)
    if options.get("times"):
        options["times"] = [time for word in options["times"] for time in word]
    if options.get("species"):
        options["species"] = common.split_ids(options["species"], model._source.names.ids)
    options |= {
        "parameters": dict(arguments.set or ()),
        "system_size": conversion_options.system_size,
    }
    return model, {name: value for name, value in options.items() if value is not None}


def write_outputs(
    arguments: argparse.Namespace,
    found: "Answer",
    show: Callable[[], None],
    columns: Callable[[], "Columns"] | None = None,
    draw: Callable[..., object] | None = None,
) -> int:
    """Print the notes and the summary, and write the table and the plot.

    `columns` and `draw` take the place of the answer's own table and plot.
    """
    from .._analysis.results.answer import as_csv

    columns, draw = columns or found._columns, draw or found.plot
    # Whatever can fail comes before any file is written.
    table, ax = as_csv(columns()) if arguments.output else "", arguments.plot and offscreen_axes()
    if ax:
        draw(ax=ax)
    for sentence in found._remarks:
        common.tell(sentence)
    if arguments.output == "-":
        sys.stdout.write(table)
    else:
        show()
        if arguments.output:
            write_atomically(arguments.output, table)
    if ax:
        save_picture(ax.figure, arguments.plot)
    common.tell_written(arguments.output, arguments.plot)
    return common.DONE
