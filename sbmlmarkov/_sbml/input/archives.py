"""Compressed files, zip files and COMBINE archives. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, AnyStr
from urllib.parse import unquote
from xml.parsers import expat

from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError, listing
from ..limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES
from ..screening.xml_tree import refuse_entity_declarations

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_BLOCK_LENGTH = 2**20
_HEAD_LENGTH = 2**15
_SBML_ROOT = re.compile(rb"<(\w+:)?sbml[\s>]")
_SEDML_ROOT = re.compile(rb"<(\w+:)?sedML[\s>]")
_EXTERNAL_FILE = re.compile(rb"""externalModelDefinition\s[^<>]*?source\s*=\s*["']([^"'<>]*)""")
_ABSOLUTE = re.compile(r"/|[A-Za-z][A-Za-z0-9+.-]*:/|[A-Za-z]:")


def read_bounded(stream: IO[AnyStr]) -> AnyStr:
    """Read a stream to its end, refusing it as soon as it passes the size limit."""
    blocks = [stream.read(_BLOCK_LENGTH)]
    size = 0
    while blocks[-1]:
        size += len(blocks[-1])
        check_file_size(size)
        blocks.append(stream.read(_BLOCK_LENGTH))
    return blocks[-1].join(blocks)


def read_file(path: Path) -> bytes:
    with path.open("rb") as stream:
        return read_bounded(stream)


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise UnsupportedSbmlError(
            f"This is over the size limit of {MAX_FILE_BYTES // 2**20} MiB, unpacked. Check that "
            "it is the right file, or split the model."
        )


def is_compressed(data: bytes) -> bool:
    return data.startswith(tuple(_OPENERS))


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def decompress(data: bytes) -> bytes:
    opener = next(opener for magic, opener in _OPENERS.items() if data.startswith(magic))
    with _explain_unpacking_errors(), opener(io.BytesIO(data)) as stream:
        return read_bounded(stream)


def leaves_root(path: str) -> bool:
    """Whether a path is absolute, or climbs out of its folder with ".."."""
    return bool(_ABSOLUTE.match(path)) or posixpath.normpath(path).split("/")[0] == ".."


class Archive:
    """A zip file, with or without a COMBINE manifest."""

    def __init__(self, data: bytes) -> None:
        with _explain_unpacking_errors():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        if len(members) > MAX_ARCHIVE_MEMBERS:
            raise UnsupportedSbmlError(
                f"The archive is over the limit of {MAX_ARCHIVE_MEMBERS:,} files. Unpack it and "
                "name the model."
            )
        self._members = {
            _member_path(member.filename): member
            for member in members
            if not member.filename.endswith("/")
        }

    def read(self, path: PurePosixPath) -> bytes:
        if path not in self._members:
            raise InvalidSbmlError(f"The archive has no file {str(path)!r}. Add it.")
        check_file_size(self._members[path].file_size)
        with _explain_unpacking_errors(), self._zip.open(self._members[path]) as stream:
            return read_bounded(stream)

    def model_path(self, named: Sequence[PurePosixPath]) -> PurePosixPath:
        """The path of the model to read. `named` are the models that the SED-ML runs.

        The candidates are the manifest's masters, or else `named`, or else any model files. Files
        that other candidates use as submodels are dropped, and exactly one must remain.
        """
        paths = (
            self._paths_in_manifest("sbml", masters_only=True)
            or list(named)
            or self._paths_in_manifest("sbml")
            or list(filter(self.has_sbml, self._members))
            or [path for path in self._members if path.suffix == ".ant" and path.name[0] != "."]
        )
        if len(paths) > 1:
            check_file_size(sum(self._members[path].file_size for path in paths))
            parts = {part for path in paths for part in self._external_files(path)}
            paths = [path for path in paths if path.name not in parts] or paths
        if len(paths) == 1:
            return paths[0]
        if paths:
            raise InvalidSbmlError(
                f"The archive holds {len(paths)} SBML models ({listing(map(str, paths))}). Unpack "
                "it and name one, or mark one as master in its manifest.xml."
            )
        content = listing(map(str, self._members)) or "nothing"
        raise InvalidSbmlError(f"This is an archive with no SBML file in it; it holds {content}.")

    def sedml_paths(self) -> list[PurePosixPath]:
        texts = (path for path in self._members if path.suffix.lower() in (".sedml", ".xml"))
        return (
            self._paths_in_manifest("sed-?ml", masters_only=True)
            or self._paths_in_manifest("sed-?ml")
            or [path for path in texts if _SEDML_ROOT.search(self._head(path))]
        )

    def has_sbml(self, path: PurePosixPath) -> bool:
        head = self._head(path) if path in self._members else b""
        if is_compressed(head):
            return path.stem.lower().endswith((".xml", ".sbml"))
        return bool(_SBML_ROOT.search(head))

    def _paths_in_manifest(self, kind: str, masters_only: bool = False) -> list[PurePosixPath]:
        """The files whose format in the manifest matches the regular expression `kind`."""
        manifest = PurePosixPath("manifest.xml")
        if manifest not in self._members:
            return []
        entries: list[dict[str, str]] = []
        parser = expat.ParserCreate()
        refuse_entity_declarations(parser)

        def keep(_: str, attributes: dict[str, str]) -> None:
            if re.search(kind, attributes.get("format", "").lower()):
                entries.append(attributes)

        parser.StartElementHandler = keep
        try:
            parser.Parse(self.read(manifest), True)
        except (expat.ExpatError, ValueError, LookupError):
            return []  # the files can still be told by their content
        masters = [entry for entry in entries if entry.get("master") in ("true", "1")]
        locations = [entry.get("location", "") for entry in (masters if masters_only else entries)]
        # Some tools write a location from the archive's root as "/model.xml".
        paths = [
            _member_path(spelling.removeprefix("/"))
            for location in locations
            for spelling in (location, unquote(location))
        ]
        return [path for path in dict.fromkeys(paths) if path in self._members]

    def _head(self, path: PurePosixPath) -> bytes:
        if path.name.startswith("._"):  # macOS adds one of these for each file
            return b""
        with _explain_unpacking_errors(), self._zip.open(self._members[path]) as stream:
            head = stream.read(_HEAD_LENGTH)
        return head if is_compressed(head) else _without_zero_bytes(head)

    def _external_files(self, path: PurePosixPath) -> set[str]:
        """The names of the files from which a `comp` model takes submodels."""
        uris = _EXTERNAL_FILE.findall(_without_zero_bytes(self.read(path)))
        return {posixpath.basename(unquote(uri).removeprefix("file:")) for uri in uris}


def _without_zero_bytes(data: bytes) -> bytes:
    """Make markup in UTF-16 or UTF-32 searchable as ASCII."""
    return data.replace(b"\0", b"")


def _member_path(name: str) -> PurePosixPath:
    path = name.replace("\\", "/")
    if leaves_root(path):
        raise UnsupportedSbmlError(
            f"The archive names {name!r}, which is outside it. Pack it again with relative paths."
        )
    return PurePosixPath(posixpath.normpath(path))


@contextmanager
def _explain_unpacking_errors() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # a password, or a method that zipfile lacks
        cause = "it needs a password" if "password" in str(error) else error
        raise UnsupportedSbmlError(
            f"The archive cannot be opened ({cause}). Unpack it first."
        ) from None
    except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise InvalidSbmlError(
            f"This is a damaged or cut-off archive ({error}); download or pack it again."
        ) from None
