"""Getting the text of a model from whatever holds it."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..._support.errors import InvalidSbmlError, SbmlMarkovError, UnsupportedSbmlError, suggestion
from ..formats import is_antimony
from ..limits import MAX_ARCHIVE_LAYERS
from .archives import Archive, decompress, is_compressed, is_zip, read_bounded
from .decoding import decode
from .places import Folder, Place
from .sedml import choose_model

# What may come before the first "<" of a text: blank space and a byte-order mark.
_LEADING = " \t\r\n\ufeff"


@dataclass(frozen=True)
class Input:
    text: str
    place: Place | None  # where the files that it refers to are looked for
    notes: tuple[str, ...] = ()  # a sentence for each thing that an archive says of it

    @property
    def is_antimony(self) -> bool:
        return is_antimony(self.text, "" if self.place is None else self.place.path.name)


def name_of(source: Any) -> str:
    """What messages call the source."""
    if _is_path(source):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None)
    if hasattr(source, "read") and isinstance(name, str):
        return name
    return "Antimony input" if isinstance(source, str) and is_antimony(source) else "SBML input"


def take_in(source: Any) -> Input:
    if isinstance(source, str) and source == "-":
        return _from_stream(getattr(sys.stdin, "buffer", sys.stdin), None)
    if _is_path(source):
        path = Path(os.fsdecode(source))
        return unpack(_read_file(path), place_of(path))
    if isinstance(source, str):
        return Input(source, None)
    if isinstance(source, bytes | bytearray | memoryview):
        return unpack(bytes(source), None)
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        on_disk = isinstance(name, str) and Path(name).is_file()
        return _from_stream(source, place_of(Path(str(name))) if on_disk else None)
    raise SbmlMarkovError(
        f"Got a value of type {type(source).__name__}. Pass a path, SBML or Antimony text, an "
        "open file or a libSBML document."
    )


def place_of(path: Path) -> Place:
    return Place(Folder(path.parent), PurePosixPath(path.name))


def unpack(data: bytes, place: Place | None) -> Input:
    """Take off any packing, which is known by its content and not by the file's extension."""
    choice = None
    for _ in range(MAX_ARCHIVE_LAYERS + 1):
        if is_compressed(data):
            data = decompress(data)
        elif is_zip(data):
            archive = Archive(data)
            choice = choose_model(archive)
            place = Place(archive, choice.path)
            data = place.read()
        elif choice is None:
            return Input(decode(data), place)
        else:
            text, notes = choice.applied_to(decode(data))
            return Input(text, place, notes)
    raise UnsupportedSbmlError(
        f"This is packed more than {MAX_ARCHIVE_LAYERS} times over. Unpack it first."
    )


def _is_path(source: Any) -> bool:
    if isinstance(source, str):
        start = source.lstrip(_LEADING)
        if not start or start.startswith("<") or "\n" in source:
            return False
        return os.path.lexists(source) or not (";" in source and is_antimony(source))
    return isinstance(source, os.PathLike)


def _from_stream(stream: IO[Any] | None, place: Place | None) -> Input:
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
    return Input(content, place) if isinstance(content, str) else unpack(content, place)


def _read_file(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InvalidSbmlError(
                "This is a folder, not an SBML file; name one of the files in it."
            )
        with path.open("rb") as file:
            return read_bounded(file)
    except FileNotFoundError:
        hint = suggestion(path.name, _neighbours(path)) or " Check the path."
        raise SbmlMarkovError(f"There is no such file.{hint}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SbmlMarkovError(
            f"The file cannot be read ({cause}). Check its path and permissions."
        ) from None


def _neighbours(path: Path) -> list[str]:
    try:
        return [neighbour.name for neighbour in path.parent.iterdir()]
    except OSError:
        return []
