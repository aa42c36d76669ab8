"""The bytes of an input, with those of the files that it includes or imports."""

import html
import os
import re
from pathlib import Path
from urllib.parse import unquote

from .._biomodels.client import cached, fetch
from .._biomodels.errors import UnavailableError
from .._sbml.input.archives import read_file
from .._sbml.limits import MAX_SUBMODELS
from .._support.errors import SbmlMarkovError
from .._support.files import safe_file_name
from .inputs import BatchInput

_REFERENCE = re.compile(
    r"""(?:externalModelDefinition\b[^>]*?\bsource\s*=|\bimport)\s*(["'])(.*?)\1"""
)
_MOST_FAILURES_IN_A_ROW = 3


class InputReader:
    """Reads or downloads each input's files, and gives up on BioModels if it keeps failing."""

    def __init__(self) -> None:
        self._failures = 0

    def files_of(self, entry: BatchInput) -> dict[str, bytes]:
        if entry.fault:
            raise SbmlMarkovError(entry.fault, element=entry.text)
        path = entry.path or self._cached_or_fetched(entry.text)
        try:
            return _read_with_submodels(path)
        except OSError as error:
            raise SbmlMarkovError(
                f"The file cannot be read ({error.strerror}). Check its permissions.", element=path
            ) from None

    def _cached_or_fetched(self, identifier: str) -> Path:
        if path := cached(identifier):
            return path
        if self._failures >= _MOST_FAILURES_IN_A_ROW:
            raise UnavailableError(
                f"{identifier} is not in the cache, and was not asked for, since BioModels did not "
                "give the entries before it. Their rows say why.",
                element=identifier,
            )
        try:
            path = fetch(identifier)
        except UnavailableError:
            self._failures += 1
            raise
        self._failures = 0
        return path


def _read_with_submodels(path: Path) -> dict[str, bytes]:
    """The model's file and those that it refers to, by relative path, with the model first.

    A reference that leaves the model's folder is not followed, and the SBML reader refuses it.
    """
    root, main = path.parent.resolve(), safe_file_name(path.name)
    files, queue = {main: read_file(path)}, [main]
    while queue and len(files) <= MAX_SUBMODELS:
        name = queue.pop()
        text = files[name].replace(b"\0", b"").decode("utf-8", "replace")
        for _, reference in _REFERENCE.findall(text):
            target = unquote(html.unescape(reference)).removeprefix("file:")
            other = os.path.normpath(Path(name).parent / target)
            is_inside = not Path(other).is_absolute() and ".." not in Path(other).parts
            is_inside = is_inside and (root / other).resolve().is_relative_to(root)
            if is_inside and other not in files and (root / other).is_file():
                files[other] = read_file(root / other)
                queue.append(other)
    return files
