"""The output folder: written whole or not at all, and never over a person's own work."""

import hashlib
import json
import os
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._export.kernel_file import kernel_file
from .._export.markov_sbml import markov_sbml
from .._export.reaction_list import reaction_list, reactions_csv
from .._simulation.problem import Problem
from .._support.computer import rare_garbage_collection
from .._support.display import option
from .._support.errors import SbmlMarkovError, listing
from .._support.files import check_writable, replacing
from .._support.json_data import json_text
from .._support.progress import task
from .._validation.report import Report
from .data import conversion_data
from .html.page import html_page

REPORT = "report.json"
FILES = ("markov.xml", "reactions.csv", "kernel.py", "report.html", REPORT)


def write_folder(
    folder: Path,
    problem: Problem,
    report: Report | None,
    *,
    force: bool = False,
    extras: Mapping[str, str] | None = None,
) -> tuple[Path, ...]:
    """Write the output files and `extras` (text by file name), and remove our outdated ones."""
    check_folder(folder, extras or (), force=force)
    with task("Writing"):
        contents = folder_contents(problem, report, extras or {})
        outdated = set(_unedited_files(folder)) - contents.keys()
        place_files(folder, contents)
        for name in outdated:
            (folder / name).unlink()
    return tuple(folder / name for name in contents)


@rare_garbage_collection()
def folder_contents(
    problem: Problem, report: Report | None, extras: Mapping[str, str]
) -> dict[str, bytes]:
    """The bytes of each file by its name. The last, `REPORT`, has the digests of the others."""
    conversion = problem.conversion
    assert conversion is not None
    reactions = reaction_list(conversion)
    texts = {
        "markov.xml": markov_sbml(conversion),
        "reactions.csv": reactions_csv(reactions),
        "kernel.py": kernel_file(problem),
        **extras,
        "report.html": html_page(conversion, report),
    }
    contents = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    checks = {"passed": None, "checks": []} if report is None else report.to_dict()
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
    data = checks | conversion_data(conversion, reactions) | {"files": digests}
    data = {"format_version": data["format_version"]} | data
    return contents | {REPORT: json_text(data).encode()}


def place_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write all files under temporary names, then move them into place, the last one first."""
    with ExitStack() as stack:
        for name, content in contents.items():
            stack.enter_context(replacing(folder / name)).write_bytes(content)


def clear_folder(folder: Path) -> None:
    """Remove the files that we wrote and nobody has edited, and `REPORT` last."""
    for name in _own_files(folder):
        (folder / name).unlink()


def is_output(folder: Path) -> bool:
    return bool(_recorded_files(folder))


def is_complete(folder: Path) -> bool:
    """Whether every file that the folder's `REPORT` lists is there."""
    names = _recorded_files(folder)
    return bool(names) and all((folder / name).is_file() for name in names)


def check_folder(folder: Path, extras: Collection[str] = (), *, force: bool = False) -> None:
    """Refuse, before any long work, a folder that is not writable or holds others' files."""
    check_writable(folder)
    ours = _own_files(folder)
    foreign = [n for n in (*FILES, *extras) if os.path.lexists(folder / n) and n not in ours]
    if foreign and not force:
        raise SbmlMarkovError(
            f"{folder} holds {listing(foreign)}, which sbmlmarkov did not write or which changed "
            f"since. Choose another folder with {option('folder')}, or replace them with "
            f"{option('force', True)}.",
            element=folder,
        )


def _own_files(folder: Path) -> list[str]:
    return [*_unedited_files(folder), REPORT] if is_output(folder) else []


def _recorded_files(folder: Path) -> dict[str, Any]:
    """The digest of each file that the folder's `REPORT` lists; empty if that is not ours."""
    try:
        data = json.loads((folder / REPORT).read_bytes())
        return dict(data["files"]) if "sbmlmarkov_version" in data else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _unedited_files(folder: Path) -> list[str]:
    return [
        name
        for name, digest in _recorded_files(folder).items()
        if Path(name).name == name
        and (folder / name).is_file()
        and os.access(folder / name, os.R_OK)
        and hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
    ]
