"""What all kinds of fit share: their options for output, and writing it."""

import argparse
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from ..._support.display import flag, for_people
from ..._support.errors import SbmlMarkovError
from ..._support.files import replacing, write_atomically
from ..._support.plotting import check_picture_path
from ..common import check_outputs, printable

Add = Callable[..., object]

_OUTPUTS = ("output", "plot", "sbml", "averaged_sbml", "write_config")


def new_command(kinds: Any, name: str, summary: str) -> argparse.ArgumentParser:
    return kinds.add_parser(name, help=summary, description=f"Fit the {summary}.")


def add_outputs(command: argparse.ArgumentParser) -> Add:
    """Add the usual ones, and return the function that adds more to their group."""
    add = command.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="save as .csv or .json")
    add("--plot", metavar="FILE", help="save a plot as .png, .svg or .pdf")
    add("--json", action="store_true", help="print JSON, not the summary")
    return add


def add_workers(add: Add) -> None:
    add("--threads", type=int, metavar="N", help="the cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def checked_options(
    arguments: argparse.Namespace, needs: Mapping[str, tuple[str, ...]]
) -> dict[str, Any]:
    """The options that were given. Idle ones and unusable outputs are refused before the fit.

    An option that is a key of `needs` has an effect only together with one of its values.
    """
    from ..._fitting.record import refuse_overwriting, result_format

    given = {name: value for name, value in vars(arguments).items() if value is not None}
    for name, needed in needs.items():
        if name in given and not subset(given, *needed):
            idle = name.removeprefix("mrna_")
            message = f"{flag(idle)} has no effect without {flag(needed[0])}."
            raise SbmlMarkovError(message, element=idle)
    paths = subset(given, *_OUTPUTS).values()
    for path in paths:
        refuse_overwriting(given["table"], path)
    check_outputs(arguments, *paths)
    if "output" in given:
        result_format(given["output"])
    if "plot" in given:
        check_picture_path(given["plot"])
    return given


def write_and_show(
    fit: Any, given: Mapping[str, Any], summary: str, texts: Mapping[str, Callable[[], str]]
) -> None:
    """`texts` makes the content of each output that is not the fit's own table or plot."""
    paths = subset(given, *_OUTPUTS)
    # No file takes its place until all of them are written.
    with ExitStack() as stack:
        for name, path in paths.items():
            staged = stack.enter_context(replacing(path))
            if name in texts:
                write_atomically(staged, texts[name]())
            else:
                (fit.plot if name == "plot" else fit.write)(staged)
    lines = map(printable, for_people(summary).splitlines())
    print(fit.to_json().rstrip() if given["json"] else "\n".join(lines))
    for path in paths.values():
        print(f"Wrote {path}", file=sys.stderr)


def subset(given: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}


def as_mapping(pairs: list[tuple[str, Any]], name: str) -> dict[str, Any]:
    """The pairs of a repeatable flag, in which nothing may come twice."""
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        keys = [key for key, _ in pairs]
        twice = next(key for key in keys if keys.count(key) > 1)
        raise SbmlMarkovError(f"{flag(name)} names {twice!r} twice. Keep one.", element=name)
    return mapping
