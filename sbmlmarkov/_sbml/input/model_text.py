"""Getting the text of a model from whatever holds it."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..._support.errors import InvalidSbmlError, SbmlMarkovError, UnsupportedSbmlError, suggestion
from ..formats import is_antimony
from ..limits import MAX_ARCHIVE_LAYERS
from .archives import Archive, decompress, is_compressed, is_zip, read_bounded, read_file
from .decoding import decode
from .references import Folder, ModelFile
from .sedml import choose_model

# What may come before the first "<" of a text: blank space and a byte-order mark.
_LEADING = " \t\r\n\ufeff"


@dataclass(frozen=True)
class ModelText:
    """A model's SBML or Antimony, unpacked and decoded."""

    text: str
    file: ModelFile | None  # where the files that it refers to are looked for
    notes: tuple[str, ...] = ()  # a sentence for each thing that an archive says of it


def input_name(given: Any) -> str:
    """What messages call the input: its path, or words such as "standard input"."""
    if _is_path(given):
        return "standard input" if given == "-" else os.fsdecode(given)
    name = getattr(given, "name", None)
    if hasattr(given, "read") and isinstance(name, str):
        return name
    return "Antimony input" if isinstance(given, str) and is_antimony(given) else "SBML input"


def read_model_text(given: Any) -> ModelText:
    """Read a path ("-" is standard input), text, bytes or an open file."""
    if isinstance(given, str) and given == "-":
        return _from_stream(getattr(sys.stdin, "buffer", sys.stdin), None)
    if _is_path(given):
        path = Path(os.fsdecode(given))
        return unpack(_read_path(path), file_on_disk(path))
    if isinstance(given, str):
        return ModelText(given, None)
    if isinstance(given, bytes | bytearray | memoryview):
        return unpack(bytes(given), None)
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        on_disk = isinstance(name, str) and Path(name).is_file()
        return _from_stream(given, file_on_disk(Path(str(name))) if on_disk else None)
    raise SbmlMarkovError(
        f"Got a value of type {type(given).__name__}. Pass a path, SBML or Antimony text, an "
        "open file or a libSBML document."
    )


def file_on_disk(path: Path) -> ModelFile:
    return ModelFile(Folder(path.parent), PurePosixPath(path.name))


def unpack(data: bytes, file: ModelFile | None) -> ModelText:
    """Decompress and decode a file's bytes. An archive gives its model, with SED-ML's changes."""
    choice = None
    for _ in range(MAX_ARCHIVE_LAYERS + 1):
        if is_compressed(data):
            data = decompress(data)
        elif is_zip(data):
            archive = Archive(data)
            choice = choose_model(archive)
            file = ModelFile(archive, choice.path)
            data = file.read()
        elif choice is None:
            return ModelText(decode(data), file)
        else:
            text, notes = choice.apply_changes(decode(data))
            return ModelText(text, file, notes)
    raise UnsupportedSbmlError(
        f"This is packed more than {MAX_ARCHIVE_LAYERS} times over. Unpack it first."
    )


def _is_path(given: Any) -> bool:
    """Whether the input is a path, as opposed to a model's text, bytes or an open file."""
    if isinstance(given, str):
        start = given.lstrip(_LEADING)
        if not start or start.startswith("<") or "\n" in given:
            return False
        return os.path.lexists(given) or not (";" in given and is_antimony(given))
    return isinstance(given, os.PathLike)


def _from_stream(stream: IO[Any] | None, file: ModelFile | None) -> ModelText:
    if stream is None:
        raise SbmlMarkovError("There is nothing to read. Give the model's path instead.")
    try:
        content = read_bounded(stream)
    except UnicodeError as error:
        raise InvalidSbmlError(
            f"The file was opened as text in the wrong encoding ({error}). Open it with mode 'rb'."
        ) from None
    except (OSError, ValueError) as error:
        raise SbmlMarkovError(f"It cannot be read ({error}). Pass its path instead.") from None
    return ModelText(content, file) if isinstance(content, str) else unpack(content, file)


def _read_path(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InvalidSbmlError(
                "This is a folder, not an SBML file; name one of the files in it."
            )
        return read_file(path)
    except FileNotFoundError:
        siblings = list[str]()
        with suppress(OSError):
            siblings = [sibling.name for sibling in path.parent.iterdir()]
        hint = suggestion(path.name, siblings) or " Check the path."
        raise SbmlMarkovError(f"There is no such file.{hint}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SbmlMarkovError(
            f"The file cannot be read ({cause}). Check its path and permissions."
        ) from None
