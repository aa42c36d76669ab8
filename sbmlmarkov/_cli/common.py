"""The arguments that several commands share."""

import argparse
import os
import sys
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.display import flag, for_people, rename_from_now
from .._support.errors import SbmlMarkovError, warn
from .._support.files import check_file_writable
from .._support.progress import task

if TYPE_CHECKING:
    from .._conversion.conversion import Conversion
    from .._conversion.options.records import Options
    from .._network.network import Network

DONE, FAILED, UNUSABLE, NOTHING_TO_CONVERT = range(4)


def parse_assignment(text: str, parse_value: Callable[[str], Any] = float) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), parse_value(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not an id, = and a number") from None


def parse_times(text: str) -> list[float]:
    try:
        return list(map(float, text.replace(",", " ").split()))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers") from None


def parse_scan(text: str) -> tuple[str, list[float]]:
    return parse_assignment(text, lambda numbers: list(map(float, numbers.split(","))))


def parse_set(text: str) -> tuple[str, float]:
    name, (value, *more) = parse_scan(text)
    if more:
        raise argparse.ArgumentTypeError(f"{text!r} has several values; --scan takes those")
    return name, value


def _number_option(metavar: str, help: str) -> dict[str, Any]:
    return {"type": float, "metavar": metavar, "help": help}


_SWITCH = {"action": "store_true", "default": None}  # None leaves the config's setting
_IDS = {"action": "extend", "nargs": "+", "metavar": "ID"}
_CONVERSION_OPTIONS: dict[str, dict[str, Any]] = {
    "separation": _number_option(
        "X",
        "promoters switch X times as fast as their product turns over (default: each "
        "is paced by the noise that it adds)",
    ),
    "switching_rate": _number_option(
        "RATE", "the switching rate itself, in the model's unit of time"
    ),
    "burst_size": _number_option("N", "or the molecules that a gene makes in one burst"),
    "system_size": _number_option(
        "N",
        "molecules per unit of substance (default: from the units, or the fewest that keep "
        "the behaviour)",
    ),
    "abundance": {
        "type": parse_assignment,
        "action": "append",
        "metavar": "ID=N",
        "help": "or the mean number of molecules of a species; repeatable",
    },
    "scheme": {
        "metavar": "NAME",
        "help": "elementary: a ladder of single bindings (default); concerted: one exact step",
    },
    "tolerance": _number_option(
        "X", "relative error allowed in each promoter's curve (default 0.01)"
    ),
    "only": {
        **_IDS,
        "help": "convert just these reactions or variables, even if they look like something else",
    },
    "skip": {**_IDS, "help": "leave these as they are"},
    "expand_enzymes": {**_SWITCH, "help": "rewrite Michaelis-Menten laws as binding and catalysis"},
    "require_mass_action": {
        **_SWITCH,
        "help": "refuse the model, and list the reactions, if a general law remains",
    },
    "compact": {
        "action": argparse.BooleanOptionalAction,
        "help": "keep independent groups of sites as separate chains, read by a general law "
        "(default: where their joint states would be too many)",
    },
}


def printable(text: str) -> str:
    """The text with spaces for control characters, so that a model cannot command the terminal."""
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def tell(message: str) -> None:
    print(printable(for_people(message)), file=sys.stderr, flush=True)


def tell_written(*paths: str | None) -> None:
    for path in filter(None, paths):
        if path != "-":
            print(printable(f"Wrote {path}."), file=sys.stderr)


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="an SBML or Antimony file (- for standard input), a BioModels id, or a bundled name",
    )


def add_conversion_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("conversion")
    for name, details in _CONVERSION_OPTIONS.items():
        group.add_argument(flag(name), **details)
    group.add_argument("--config", metavar="FILE.toml", help="settings, also for single promoters")


def add_folder_options(
    parser: argparse.ArgumentParser, default: str = "<MODEL's name>_markov"
) -> None:
    parser.add_argument("-o", "--output", metavar="DIR", help=f"default: {default}")
    parser.add_argument(
        "--force", action="store_true", help="replace files in DIR that sbmlmarkov did not write"
    )


def add_export_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("further formats").add_argument
    add(
        "--export",
        action="append",
        metavar="FORMAT",
        help="also write antimony, bionetgen (.net) or stochkit; repeatable",
    )
    add(
        "--omit-readouts",
        action="store_true",
        help="leave out rules that no reaction depends on, where a format cannot hold them",
    )


def add_table_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the table, where it leaves a doubt").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--decimal", metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="a code page, such as cp1251")


def split_ids(words: list[str] | None, names: Collection[str] = ()) -> list[str] | None:
    """Split the words into ids at spaces and commas, but keep whole any that is among `names`."""
    return words and [
        name
        for word in words
        for name in ([word] if word in names else word.replace(",", " ").split())
    ]


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The conversion options that were set, as keywords of `convert`."""
    given = {name: getattr(arguments, name) for name in (*_CONVERSION_OPTIONS, "config")}
    given |= {name: split_ids(given[name]) for name in ("only", "skip")}
    given["abundance"] = given["abundance"] and dict(given["abundance"])
    return {name: value for name, value in given.items() if value is not None}


def options_of(arguments: argparse.Namespace) -> "Options":
    """Read the conversion options from the flags and config. Call it once: that may be a pipe."""
    from .._conversion.options.config import read_options

    return read_options(**given_options(arguments))


def read_model(arguments: argparse.Namespace) -> "Network":
    from .._locate import locate_model
    from .._sbml.read.network import read_network

    with task("Reading the model"):
        network = read_network(locate_model(arguments.model))
    rename_from_now(network.names.in_text)
    return network


def convert_model(arguments: argparse.Namespace, options: "Options | None" = None) -> "Conversion":
    from .._conversion.convert import convert_network

    options, network = options or options_of(arguments), read_model(arguments)
    only, skip = (split_ids(words, network.names.ids) for words in (arguments.only, arguments.skip))
    options = replace(options, only=tuple(only or options.only), skip=tuple(skip or options.skip))
    with task("Converting"):
        conversion = convert_network(network, options)
    for message in conversion.warnings if conversion.promoters else ():
        warn(message)
    return conversion


def output_folder(
    arguments: argparse.Namespace, conversion: "Conversion", extras: Collection[str] = ()
) -> Path:
    """The folder to write to. It is checked here, so that a refusal comes before the long work."""
    from .._locate import output_stem
    from .._report.folder import FILES, check_folder

    named = (conversion.source.id or "model") if arguments.model == "-" else arguments.model
    folder = Path(arguments.output or f"{output_stem(named)}_markov")
    for name in (*FILES, *extras):
        refuse_replacing_inputs(folder / name, arguments)
    check_folder(folder, extras, force=arguments.force)
    return folder


def check_outputs(arguments: argparse.Namespace, *outputs: str | None) -> None:
    """Refuse, before any long work, files that cannot be written or that would replace others."""
    paths = list(filter(None, outputs))
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise SbmlMarkovError("Two outputs have the same file name. Give each its own.")
    for path in paths:
        refuse_replacing_inputs(path, arguments)
        check_file_writable(Path(path))


def refuse_replacing_inputs(output: str | Path, arguments: argparse.Namespace) -> None:
    inputs: tuple[str, ...] = ("model", "config", "start", "per_run", "regulations", "genes")
    inputs += ("table", "depths", "groups")
    for name in filter(None, map(vars(arguments).get, inputs)):
        if Path(output).is_file() and Path(name).is_file() and Path(output).samefile(name):
            raise SbmlMarkovError(
                f"Writing {output} would replace an input. Choose another name.", element=output
            )
