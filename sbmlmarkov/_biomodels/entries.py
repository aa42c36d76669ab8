"""The files of an entry, and whether a download is the file that was asked for."""

import hashlib
import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .errors import BadAnswerError, RefusedError

_FIRST_TAG = re.compile(rb"[^<]{0,1000}(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<(?:\w+:)?([!\w]+)", re.S)
_SBML_END = re.compile(rb"</(\w+:)?sbml\s*>")
_HTML_TAGS = (b"!doctype", b"html", b"head", b"body")
_ALGORITHMS = ("md5", "sha256")


@dataclass(frozen=True)
class RemoteFile:
    """A file of an entry, with the size and checksums that BioModels lists for it."""

    name: str  # empty for the archive of the whole entry
    size: int | None = None
    digests: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_xml(self) -> bool:
        return self.name.lower().endswith((".xml", ".sbml"))

    def verify(self, data: bytes) -> bytes:
        """Return a download if it is this file, complete. It need not be a model."""
        if data.strip() == b"BIG_FILE":
            raise RefusedError("BioModels finds the file too large to send")
        tag = _first_tag(data)
        if tag in _HTML_TAGS and not _SBML_END.search(data):
            raise BadAnswerError("sent a web page in place of the model")
        if self.size is not None and len(data) != self.size:
            raise BadAnswerError(f"sent {len(data):,} bytes of a file that has {self.size:,}")
        for algorithm, digest in self.digests.items():
            if hashlib.new(algorithm, data, usedforsecurity=False).hexdigest() != digest:
                raise BadAnswerError(f"sent a file that does not match its {algorithm} checksum")
        if (not data or tag == b"sbml" or data.startswith(b"PK")) and not model_suffix(data):
            raise BadAnswerError("sent a file that is cut off")
        return data


WHOLE_ENTRY = RemoteFile("")


def main_files(listing: Any) -> list[RemoteFile]:
    """The main files in an answer of `/model/files`, the likeliest to be the model first."""
    if not listing.get("main") and not listing.get("additional"):
        raise RefusedError("BioModels lists no files for it")
    files = map(_remote_file, listing.get("main") or ())
    return sorted(files, key=lambda file: (not file.is_xml, not file.name.endswith(".omex")))


def model_suffix(data: bytes) -> str | None:
    """The suffix for a whole SBML file or a whole archive, and None for anything else."""
    if data.startswith(b"PK"):
        return ".omex" if zipfile.is_zipfile(io.BytesIO(data)) else None
    is_whole = _SBML_END.search(data.replace(b"\0", b""))
    return ".xml" if is_whole and _first_tag(data) in (b"sbml", b"!doctype") else None


def _first_tag(data: bytes) -> bytes:
    match = _FIRST_TAG.match(data.replace(b"\0", b""))  # without its zeros, UTF-16 reads as ASCII
    return match[1].lower() if match else b""


def _remote_file(entry: Any) -> RemoteFile:
    size = str(entry.get("fileSize")).strip()
    digests = {name: entry.get(f"{name}sum") for name in _ALGORITHMS}
    return RemoteFile(
        str(entry["name"]),
        int(size) or None if size.isdecimal() else None,
        {name: digest.strip().lower() for name, digest in digests.items() if digest},
    )
