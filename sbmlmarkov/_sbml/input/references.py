"""Following a reference from one file to another, without leaving the folder or archive."""

import posixpath
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError
from .archives import Archive, leaves_root, read_file

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")


@dataclass(frozen=True)
class Folder:
    """A folder on disk, from which nothing outside it can be read, even through a link."""

    root: Path

    def read(self, path: PurePosixPath) -> bytes:
        try:
            target = (self.root / path).resolve()
            if not target.is_relative_to(self.root.resolve()):
                raise _outside_error(str(path))
            if not target.is_file():
                raise InvalidSbmlError("There is no such file. Put it beside the model.")
            return read_file(target)
        except (OSError, RuntimeError, ValueError) as error:
            raise InvalidSbmlError(
                f"The file cannot be read ({error}). Check its path and permissions."
            ) from None


@dataclass(frozen=True)
class ModelFile:
    """A file in a folder or an archive."""

    container: Folder | Archive
    path: PurePosixPath

    def read(self) -> bytes:
        return self.container.read(self.path)


def follow_reference(reference: str, referrer: ModelFile | None) -> ModelFile:
    """The file that a relative reference in `referrer` names, within its folder or archive."""
    relative = unquote(reference.strip().removeprefix("file:")).replace("\\", "/")
    if _URL.match(relative):
        raise UnsupportedSbmlError(
            f"The model refers to the URL {reference!r}, and URLs are not followed. Save that "
            "file beside the model and refer to it by name.",
            element=reference,
        )
    if referrer is None:
        raise UnsupportedSbmlError(
            f"The model refers to the file {reference!r}, but did not come from a folder in which "
            "to look for it. Give the model's path, or a COMBINE archive with both files.",
            element=reference,
        )
    path = posixpath.normpath(posixpath.join(referrer.path.parent, relative))
    if leaves_root(path):
        raise _outside_error(reference)
    return ModelFile(referrer.container, PurePosixPath(path))


def _outside_error(reference: str) -> UnsupportedSbmlError:
    return UnsupportedSbmlError(
        f"The model refers to {reference!r}, which is outside its folder or archive. Put that "
        "file beside the model and refer to it by name.",
        element=reference,
    )
