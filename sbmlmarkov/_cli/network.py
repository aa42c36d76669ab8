"""`sbml2markov network`: a Hill model from a table of regulations."""

import argparse
import hashlib
import sys
from pathlib import Path

from .._support.display import flag
from .._support.errors import SbmlMarkovError, held_warnings, warn
from .._support.files import write_atomically
from .._support.progress import task
from . import common

_FOR_ALL_GENES = {
    "mrna": ("N", "mRNA molecules (default 3)"),
    "protein": ("N", "protein molecules (default 3000)"),
    "mrna_half_life": ("MINUTES", "default 20"),
    "protein_half_life": ("MINUTES", "default 90"),
}
_READING = ("header", "ignore_case", "sheet", "decimal", "encoding")
_API_OPTIONS = ("genes", "unknown_sign", *_FOR_ALL_GENES, *_READING)
_SEAL = b"<!-- Written by sbml2markov network. SHA-256 of all above: %s -->\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "regulations",
        metavar="TABLE",
        help="CSV, TSV, SIF or .xlsx: regulator, target and, if known, sign, strength and sites",
    )
    add("--genes", metavar="TABLE", help="each gene's mRNA and protein levels and half-lives")
    add("-o", "--output", metavar="FILE.xml", help="default: <TABLE's name>.xml; - prints it")
    add("--force", action="store_true", help="replace a file that sbmlmarkov did not write")

    add = parser.add_argument_group("where the tables give no value").add_argument
    add("--unknown-sign", metavar="WORD", help="activation (default), repression or omit")
    for name, (metavar, text) in _FOR_ALL_GENES.items():
        add(flag(name), type=float, metavar=metavar, help=text)

    add = parser.add_argument_group("what the tables hold, where they leave a doubt").add_argument
    add(
        "--columns",
        type=_parse_column,
        action="append",
        metavar="ROLE=COLUMN",
        help="a heading, a number or none, for regulator, target, sign, strength or sites, or for "
        "gene, mrna, protein, mrna_half_life, protein_half_life or threshold; repeatable",
    )
    add("--header", action=argparse.BooleanOptionalAction, help="whether TABLE has a header")
    add(
        "--ignore-case",
        action=argparse.BooleanOptionalAction,
        help="whether AraC and araC are one gene",
    )
    common.add_table_options(parser)


def _parse_column(text: str) -> tuple[str, str | None]:
    role, _, column = (part.strip() for part in text.partition("="))
    if not (role and column):
        raise argparse.ArgumentTypeError(f"{text!r} is not a role, = and a column, as in sign=3")
    return role, None if column.casefold() == "none" else column


def run(arguments: argparse.Namespace) -> int:
    from .._api.regulations import from_regulations
    from .._locate import output_stem
    from .._regulations.hill_model import size_in_words
    from . import terminal

    output = arguments.output or f"{output_stem(arguments.regulations)}.xml"
    if output != "-":
        _check_output(Path(output), arguments)
    options = {name: v for name in _API_OPTIONS if (v := getattr(arguments, name)) is not None}
    with held_warnings() as doubts:
        columns = dict(arguments.columns or ())
        model = from_regulations(arguments.regulations, columns=columns, **options)
    for doubt in doubts:
        warn(doubt)
    notes = [sentence for sentence in model.assumptions if sentence not in doubts]
    with task("Writing the model"):
        content = _sealed(model.to_sbml().encode())
    if output == "-":
        for sentence in notes:
            common.tell(sentence)
        sys.stdout.buffer.write(content)
        return common.DONE
    write_atomically(output, content)
    terminal.show_line(model.name, "bold")
    terminal.show_line(size_in_words(model._source))
    terminal.show_section("Assumptions", (("-", sentence) for sentence in notes))
    terminal.show_line()
    print(common.printable(f"Wrote {output}."))
    return common.DONE


def _check_output(path: Path, arguments: argparse.Namespace) -> None:
    common.check_outputs(arguments, str(path))
    if path.is_file() and not (arguments.force or _is_replaceable(path)):
        raise SbmlMarkovError(
            f"{path} exists, and this command did not write it or it has changed since. Choose "
            "another name with -o, or replace it with --force.",
            element=path,
        )


def _sealed(content: bytes) -> bytes:
    """The file with its digest as a last line, by which a later run knows it as unedited."""
    return content + _SEAL % hashlib.sha256(content).hexdigest().encode()


def _is_replaceable(path: Path) -> bool:
    """Whether the file is empty, or is just as this command wrote it."""
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return not content or content == _sealed(content[: -len(_sealed(b""))])
