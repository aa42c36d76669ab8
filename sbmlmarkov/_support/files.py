"""Writing files so that no reader ever sees half of one, and so that text stays text."""

import csv
import hashlib
import io
import os
import re
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from .errors import SbmlMarkovError

_LONGEST_NAME = 100
_LONGEST_SUFFIX = 20
_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/self/fd/\d+")
_TEMPORARY = re.compile(r"\.[0-9a-f]{32}\.part(\.\w*)?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8 with its line ends as they are."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with replacing(path) as temporary:
        temporary.write_bytes(data)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to, which becomes `path` if the block ends without an error.

    It has the same suffix, for writers that choose a format by it. Missing folders are made.
    """
    target = Path(path)
    try:
        with _temporary_for(target) as temporary:
            yield temporary
    except BrokenPipeError:
        raise  # the reader has had enough, as with `| head`: the command line ends quietly
    except OSError as error:
        raise SbmlMarkovError(
            f"Cannot write {target}: {error.strerror or error}. Choose a file in a folder that "
            "you can write to and that has room.",
            element=target,
        ) from error


def remove_leftovers(folder: Path) -> None:
    """Remove the temporary files of a `replacing` that was killed. None may be under way."""
    for path in folder.glob(".*"):
        if _TEMPORARY.fullmatch(path.name):
            path.unlink()


def check_writable(folder: Path) -> None:
    """Refuse, before any long work, a folder that cannot be made or written to."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        cause = "may not be written to" if nearest.is_dir() else "is not a folder"
        raise SbmlMarkovError(
            f"Cannot write in {folder}: {nearest} {cause}. Choose another.", element=folder
        )


def check_file_writable(path: Path) -> None:
    """The same for a file. One that is replaced needs its folder, and a pipe or device does not."""
    if path.is_dir():
        raise SbmlMarkovError(f"Cannot write {path}: it is a folder. Name a file.", element=path)
    if not _is_stream(path):
        check_writable(path.parent)


def _is_stream(path: Path) -> bool:
    # /dev/stdout can be a link to a regular file that the shell holds open.
    return bool(_DESCRIPTOR.fullmatch(str(path))) or (path.exists() and not path.is_file())


def _temporary_for(target: Path) -> AbstractContextManager[Path]:
    """A context that yields a temporary file, and puts its content at `target` on success."""
    if target.is_dir():
        raise IsADirectoryError("it is a folder")
    if _is_stream(target):
        return _copy_when_done(target)
    return _rename_when_done(Path(os.path.realpath(target)))


@contextmanager
def _rename_when_done(target: Path) -> Iterator[Path]:
    with suppress(FileExistsError):  # a file is in the way, and `touch` says so more clearly
        target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{uuid.uuid4().hex}.part{target.suffix[:_LONGEST_SUFFIX]}")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        with suppress(OSError):  # the file is new, or its file system has no permissions
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _copy_when_done(stream: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        temporary = Path(folder, stream.name)
        temporary.touch()
        yield temporary
        with temporary.open("rb") as staged, stream.open("ab") as sink:
            shutil.copyfileobj(staged, sink)


def cache_folder(name: str) -> Path:
    """Where one kind of cached file goes. It may not exist yet: `replacing` makes it."""
    if root := os.environ.get("SBMLMARKOV_CACHE"):
        return Path(root).expanduser() / name
    import platformdirs

    return platformdirs.user_cache_path("sbmlmarkov", appauthor=False) / name


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A table as CSV. Text that a spreadsheet would run gets a leading apostrophe."""
    lines = []
    for row in (header, *rows):
        line = io.StringIO()
        # With its own line end, CRLF, the writer quotes a lone carriage return too.
        csv.writer(line).writerow(map(_escape_formula, row))
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines)


def _escape_formula(cell: object) -> object:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    is_formula = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def safe_file_name(text: str) -> str:
    """One path component that is valid on every system. Different texts can give the same."""
    name = re.sub(r"[^\w.+-]+", "_", text).lstrip(".-").rstrip(".") or "_"
    if _WINDOWS_DEVICE.match(name):
        name = f"_{name}"
    encoded = name.encode()
    if len(encoded) <= _LONGEST_NAME:
        return name
    digest = hashlib.sha256(encoded).hexdigest()[:8]
    return f"{encoded[: _LONGEST_NAME - 9].decode(errors='ignore')}-{digest}"
