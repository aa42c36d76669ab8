"""A batch folder: which model has which subfolder, and what is done.

A model's record is written after its files, so a batch that is killed at any moment can go on.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import filelock

from .._export.formats.choice import FILE_NAMES
from .._locate import output_stem
from .._report.folder import check_folder, clear_folder, is_complete, place_files
from .._support.display import option
from .._support.errors import SbmlMarkovError, listing
from .._support.files import check_writable, remove_leftovers, write_atomically
from .._version import VERSION
from .inputs import BatchInput
from .job import BatchRow, Job, Outcome

FORMAT_VERSION = 1
INDEX, SUMMARY, MANIFEST = "index.html", "summary.csv", "batch.json"

_RECORDS = ".records"


@contextmanager
def open_ledger(folder: Path, *, force: bool) -> Iterator["Ledger"]:
    """Lock a batch's folder against other batches, and yield its ledger."""
    check_writable(folder)
    Ledger(folder, force)  # refuses an unsuitable folder before anything is made in it
    (folder / _RECORDS).mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(folder / _RECORDS / "lock").acquire(timeout=0)
    except filelock.Timeout:
        raise SbmlMarkovError(
            f"Another batch is writing in {folder}. Wait for it, or choose another folder.",
            element=folder,
        ) from None
    with lock:
        remove_leftovers(folder)
        remove_leftovers(folder / _RECORDS)
        yield Ledger(folder, force)


class Ledger:
    def __init__(self, folder: Path, force: bool) -> None:
        self._folder, self._force = folder, force
        manifest = _read_json(folder / MANIFEST)
        if not isinstance(manifest.get("models"), dict):
            manifest = {}
        if manifest.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
            raise SbmlMarkovError(
                f"{folder} has format version {manifest['format_version']}, and this release reads "
                f"{FORMAT_VERSION}. Upgrade sbmlmarkov, or choose another folder.",
                element=folder,
            )
        self._names: dict[str, str] = manifest.get("models", {})
        self._digests: dict[str, list[str]] = manifest.get("summaries", {})
        foreign = [name for name in (SUMMARY, INDEX) if self._is_foreign(name)]
        foreign += [MANIFEST] if not manifest and os.path.lexists(folder / MANIFEST) else []
        if foreign and not force:
            raise SbmlMarkovError(
                f"{folder} holds {listing(foreign)}, which sbmlmarkov did not write or which "
                "changed since. Choose another folder, or replace them with "
                f"{option('force', True)}.",
                element=folder,
            )

    def names_for(self, inputs: Sequence[BatchInput]) -> list[str]:
        """Each input's subfolder. A model keeps its own between runs, while its file exists."""
        keys = {entry.key for entry in inputs}
        self._names = {
            key: name
            for key, name in self._names.items()
            if Path(name).name == name != ".."
            and (key in keys or not Path(key).is_absolute() or Path(key).exists())
        }
        taken = {name.casefold() for name in (*self._names.values(), INDEX, SUMMARY, MANIFEST)}
        for entry in inputs:
            stem = output_stem(entry.text)
            name, count = stem, 1
            while entry.key not in self._names and name.casefold() in taken:
                count += 1
                name = f"{stem}-{count}"
            taken.add(self._names.setdefault(entry.key, name).casefold())
        self._write_manifest()
        return [self._names[entry.key] for entry in inputs]

    def stored_row(self, name: str, job: Job) -> BatchRow | None:
        """The row from an earlier run, or None if that is missing, outdated or incomplete."""
        record = _read_json(self._record_path(name))
        try:
            row = BatchRow(**record["row"])
        except (KeyError, TypeError):
            return None
        is_whole = row.status != "converted" or is_complete(self._folder / name)
        return row if is_whole and record.get("fingerprint") == _fingerprint(job, row) else None

    def check_subfolder(self, name: str, job: Job) -> None:
        """Refuse a subfolder in which the job would overwrite files that are not ours."""
        extras = [FILE_NAMES[export] for export in job.recipe.exports.formats]
        check_folder(self._folder / name, extras, force=self._force)

    def store(self, name: str, job: Job, outcome: Outcome) -> None:
        """Replace a model's files, and record its row unless it failed and should be retried."""
        folder = self._folder / name
        self._record_path(name).unlink(missing_ok=True)
        clear_folder(folder)
        remove_leftovers(folder)
        place_files(folder, outcome.files)
        with suppress(OSError):
            folder.rmdir()  # if it is empty
        if outcome.row.status != "failed":
            record = {"fingerprint": _fingerprint(job, outcome.row), "row": asdict(outcome.row)}
            write_atomically(self._record_path(name), json.dumps(record))

    def write_summaries(self, texts: dict[str, str]) -> None:
        """Write the summaries, after noting their old and new digests so a kill is harmless."""
        contents = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
        for name, content in contents.items():
            self._digests[name] = [self._digest_of(name), hashlib.sha256(content).hexdigest()]
        self._write_manifest()
        place_files(self._folder, contents)

    def _is_foreign(self, name: str) -> bool:
        """Whether a summary file exists that no batch wrote, or that was edited since."""
        exists = os.path.lexists(self._folder / name)
        return exists and self._digest_of(name) not in filter(None, self._digests.get(name, ()))

    def _digest_of(self, name: str) -> str:
        try:
            return hashlib.sha256((self._folder / name).read_bytes()).hexdigest()
        except OSError:
            return ""

    def _record_path(self, name: str) -> Path:
        return self._folder / _RECORDS / f"{name}.json"

    def _write_manifest(self) -> None:
        data = {"format_version": FORMAT_VERSION, "models": self._names, "summaries": self._digests}
        write_atomically(self._folder / MANIFEST, json.dumps(data, indent=1) + "\n")


def _fingerprint(job: Job, row: BatchRow) -> str:
    """A digest of all that a result depends on. The limits count only after a timeout."""
    files = {name: hashlib.sha256(content).hexdigest() for name, content in job.files.items()}
    limits = [job.limits.seconds, job.limits.gigabytes] if row.status == "timeout" else None
    text = json.dumps([VERSION, files, asdict(job.recipe), limits])
    return hashlib.sha256(text.encode()).hexdigest()


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
