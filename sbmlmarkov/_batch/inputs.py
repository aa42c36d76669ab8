"""Expanding the files, folders, globs, ids and list files that a user names into models."""

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .._biomodels.ids import expand_ids
from .._locate import bundled_models
from .._report.folder import is_output
from .._sbml.formats import is_antimony
from .._sbml.input.decoding import decode
from .._support.errors import SbmlMarkovError

_MODEL_SUFFIXES = (".xml", ".sbml", ".ant", ".omex", ".zip", ".gz")
_LIST_SUFFIXES = (".txt", ".list", ".lst")


@dataclass(frozen=True)
class BatchInput:
    text: str  # as the user would write it
    path: Path | None = None  # None for a BioModels id, and where there is a fault
    fault: str = ""  # why the text names no model
    is_bundled: bool = False

    @property
    def key(self) -> str:
        """What identifies the model across runs: its real path, or else its id or name."""
        return os.path.realpath(self.path) if self.path and not self.is_bundled else self.text


def find_inputs(words: Iterable[str | os.PathLike[str]], output: Path) -> list[BatchInput]:
    """The models that the words name, each once. A word that names none gives a `fault`."""
    found: dict[str, BatchInput] = {}
    for word in map(os.fsdecode, words):
        find = _listed_inputs if _is_list_file(word) else _inputs_named
        for entry in find(word, output):
            found.setdefault(entry.key, entry)
    return list(found.values())


def _is_list_file(word: str) -> bool:
    """Whether the word names a list of models: `@FILE`, or a text file that is no model."""
    path = Path(word)
    if word.startswith("@") and not path.exists():
        return True
    if path.suffix.lower() not in _LIST_SUFFIXES or not path.is_file():
        return False
    text = _read_list_file(path)
    return "<" not in text[:200] and not is_antimony(text)


def _read_list_file(path: Path) -> str:
    try:
        return decode(path.read_bytes())
    except OSError as error:
        raise SbmlMarkovError(
            f"Cannot read {path}: {error.strerror}. Check the path.", element=path
        ) from None
    except SbmlMarkovError as error:
        raise SbmlMarkovError(
            f"{path} is not a list with a model on each line. {error}", element=path
        ) from None


def _listed_inputs(word: str, output: Path) -> Iterator[BatchInput]:
    """The models in a list file. Each line is looked for beside that file first."""
    path = Path(word) if Path(word).exists() else Path(word[1:])
    for line in map(str.strip, _read_list_file(path).splitlines()):
        if line and not line.startswith("#"):
            line = line.strip('"')
            is_beside = (path.parent / line).exists() or glob.glob(line, root_dir=path.parent)  # noqa: PTH207
            yield from _inputs_named(line, output, path.parent if is_beside else Path())


def _inputs_named(word: str, output: Path, base: Path = Path()) -> list[BatchInput]:
    """The models that one word names, as a path, BioModels ids, a bundled model or a glob."""
    path = base / os.path.expanduser(word)  # noqa: PTH111  (which leaves an unknown user alone)
    if word and path.exists():
        fault = "This folder holds no model file."
        return _inputs_at(path, output) or [BatchInput(word, fault=fault)]
    if ids := expand_ids(word):
        return list(map(BatchInput, ids))
    if word in bundled_models():
        return [BatchInput(word, bundled_models()[word], is_bundled=True)]
    matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    matches = [match for match in matches if not _is_our_output(match, output)]
    found = [entry for match in matches for entry in _inputs_at(match, output)]
    fault = "No file, folder, bundled model or BioModels id has this name. Check it."
    return found or [BatchInput(word, fault=fault)]


def _inputs_at(path: Path, output: Path) -> list[BatchInput]:
    """The file itself, or the model files under a folder, except hidden ones and our output."""
    if not path.is_dir():
        return [BatchInput(str(path), path)]
    files = sorted(
        file
        for file in path.rglob("*")
        if file.suffix.lower() in _MODEL_SUFFIXES
        and not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(path).parts)
        and not file.is_dir()
        and not _is_our_output(file, output)
    )
    return [BatchInput(str(file), file) for file in files]


def _is_our_output(path: Path, output: Path) -> bool:
    """Whether this batch or an earlier conversion wrote the path, so a search must skip it."""
    is_summary = path.name in ("summary.csv", "index.html", "batch.json")
    return is_output(path if path.is_dir() else path.parent) or (
        is_summary and path.parent.resolve() == output.resolve()
    )
