"""`sbml2markov inspect`"""

import argparse
import sys
from pathlib import Path

from .._support.errors import SbmlMarkovError
from .._support.files import write_atomically
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the conversion part of report.json")
    add(
        "--write-config",
        nargs="?",
        const="-",
        metavar="FILE.toml",
        help="write a commented config to start from (to standard output if no file is named)",
    )
    common.add_conversion_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._export.reaction_list import reaction_list
    from .._report.data import conversion_data
    from .._support.json_data import json_text

    conversion = common.convert_model(arguments)
    if arguments.write_config:
        from .._conversion.starting_config import starting_config

        _write_new(arguments.write_config, starting_config(conversion))
        return common.DONE
    reactions = reaction_list(conversion)
    if arguments.json:
        sys.stdout.write(json_text(conversion_data(conversion, reactions)))
    else:
        from . import terminal

        terminal.show_conversion(conversion, reactions)
        evidence = (
            (p.id, f"From {', '.join(p.sources)}. {' '.join((*p.evidence, *p.notes))}")
            for p in conversion.promoters[: terminal.MOST_ROWS]
        )
        terminal.show_section("Why these are taken for genes", evidence)
    return common.DONE if conversion.promoters else common.NOTHING_TO_CONVERT


def _write_new(name: str, text: str) -> None:
    if name == "-":
        sys.stdout.write(text)
    elif Path(name).is_file():
        raise SbmlMarkovError(
            f"{name} exists and may hold your settings. Choose another name.", element=name
        )
    else:
        write_atomically(name, text)
        print(f"Wrote {name}. Use it with --config.")
