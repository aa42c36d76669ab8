"""Models and search results from BioModels, through a cache.

An id means the same on every mirror, so the cache does not depend on the base URL. Its files are
written whole and then renamed, so processes can share it without a lock.
"""

import datetime
import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.errors import InvalidSbmlError, SbmlMarkovError, listing, warn
from .._support.files import cache_folder, write_atomically
from .entries import WHOLE_ENTRY, main_files, model_suffix
from .errors import BadAnswerError, RefusedError, UnavailableError
from .ids import as_biomodels_id

if TYPE_CHECKING:
    from .service import Service

CURATED = 'curationstatus:"Manually curated"'
_PAGE_ROWS = 100  # the most that the service gives


def fetch(biomodels_id: str, *, base_url: str | None = None) -> Path:
    """The entry's model in the cache, as `<id>.xml` or `<id>.omex`, downloaded if need be."""
    identifier = as_biomodels_id(biomodels_id)
    if identifier is None:
        raise SbmlMarkovError(
            f"{biomodels_id!r} is not a BioModels id. Write BIOMD or MODEL and ten digits, as in "
            "BIOMD0000000012.",
            element=biomodels_id,
        )
    if path := cached(identifier):
        return path
    try:
        data, suffix = _download(_service(base_url), identifier)
    except UnavailableError as error:
        message = f"{identifier} is not in the cache, and {error}"
        raise UnavailableError(message, element=identifier) from None
    path = cache_folder("biomodels") / f"{identifier}{suffix}"
    _store(path, data)
    return path


def cached(identifier: str) -> Path | None:
    """The entry's file in the cache, or None if it is missing or damaged."""
    for suffix in (".xml", ".omex"):
        with suppress(OSError):
            path = cache_folder("biomodels") / f"{identifier}{suffix}"
            if model_suffix(path.read_bytes()):
                return path
    return None


def search(query: str, *, base_url: str | None = None) -> list[str]:
    """The sorted ids that match. If BioModels fails, the last cached answer, with a warning."""
    if not query.strip():
        raise SbmlMarkovError("The BioModels search is empty. Give a word, such as 'circadian'.")
    key = hashlib.sha256(ascii(query).encode()).hexdigest()[:32]
    path = cache_folder("biomodels") / "searches" / f"{key}.json"
    earlier, date = _cached_search(path)
    try:
        ids = _all_pages(_service(base_url), query, has_matches=bool(earlier) or query == CURATED)
    except (RefusedError, UnavailableError) as error:
        if earlier:
            cause = str(error).removesuffix(".")
            warn(f"The search {query!r} gives its cached answer of {date}, because {cause}.")
            return earlier
        if isinstance(error, UnavailableError):
            message = f"The search {query!r} is not in the cache, and {error}"
            raise UnavailableError(message, element=query) from None
        message = f"The search {query!r} failed: {error}. Check the query."
        raise SbmlMarkovError(message, element=query) from None
    if ids:
        answer = {"query": query, "date": datetime.date.today().isoformat(), "ids": ids}
        _store(path, json.dumps(answer))
    else:
        warn(
            f"The search {query!r} found nothing. BioModels also answers so when its search is "
            "out of order: check the query, or try again later."
        )
    return ids


def curated_ids(*, base_url: str | None = None) -> list[str]:
    return search(CURATED, base_url=base_url)


def _service(base_url: str | None) -> "Service":
    from .service import Service  # a cached model need not wait for `requests` to load

    return Service(base_url)


def _download(service: "Service", identifier: str) -> tuple[bytes, str]:
    """The entry's SBML file, or its archive if that is needed, and the suffix to store it under."""
    try:
        files = service.get_json(f"model/files/{identifier}", {}, main_files)
    except RefusedError as error:
        raise SbmlMarkovError(
            f"There is no public entry {identifier} ({error}). Check the id.", element=identifier
        ) from None
    file, path = files[0] if files else WHOLE_ENTRY, f"model/download/{identifier}"
    if others := [other.name for other in files[1:] if other.is_xml]:
        warn(f"{identifier} has several main files: {file.name} is used, not {listing(others)}.")
    try:
        data = service.get(path, {"filename": file.name} if file.name else {}, file.verify)
        if b"externalModelDefinition" in data and model_suffix(data) == ".xml":
            data = service.get(path, {}, WHOLE_ENTRY.verify)  # which has the submodels too
    except RefusedError as error:
        raise SbmlMarkovError(
            f"{identifier} cannot be downloaded: {error}. Save it from the BioModels web site, "
            "and give the file instead.",
            element=identifier,
        ) from None
    suffix = model_suffix(data)
    if suffix is None:
        raise InvalidSbmlError(
            f"{identifier} is not an SBML model: its main file is {file.name or 'missing'}. "
            "Choose an entry in SBML.",
            element=identifier,
        )
    return data, suffix


def _cached_search(path: Path) -> tuple[list[str], str]:
    """The ids of the last answer, and its date."""
    try:
        saved = json.loads(path.read_bytes())
        return list(saved["ids"]), saved["date"]
    except (OSError, ValueError, TypeError, KeyError):
        return [], ""


def _all_pages(service: "Service", query: str, *, has_matches: bool) -> list[str]:
    """The sorted ids on all pages of a search. `has_matches` says that it cannot be empty.

    The service reports its own errors as `matches: 0`, so a page that disagrees with the first
    page's count is asked for again.
    """
    found: set[str] = set()
    total: int | None = None

    def read_page(page: Any) -> tuple[int, set[str]]:
        matches, rows = int(page["matches"]), {str(m["id"]) for m in page.get("models") or ()}
        expected = matches if total is None else total
        if has_matches and not expected:
            raise BadAnswerError("found nothing, though this search is known to have results")
        if expected and rows <= found:
            raise BadAnswerError(f"gave only {len(found)} of its {expected} results")
        if matches != expected or len(found | rows) > matches:
            raise BadAnswerError("gave results that disagree with its count of them")
        return matches, rows

    offset = 0
    while total is None or len(found) < total:
        page = {"query": query, "offset": offset, "numResults": _PAGE_ROWS, "sort": "id-asc"}
        total, rows = service.get_json("search", page, read_page)
        found |= rows
        offset += len(rows)
    if others := sorted(row for row in found if not as_biomodels_id(row)):
        warn(f"These results have no BIOMD or MODEL id and are left out: {listing(others)}.")
    return sorted(filter(None, map(as_biomodels_id, found)))


def _store(path: Path, content: str | bytes) -> None:
    try:
        write_atomically(path, content)
    except SbmlMarkovError as error:
        raise SbmlMarkovError(
            f"The cache {path.parent} cannot be written ({error.__cause__}). Set SBMLMARKOV_CACHE "
            "to a folder that you can write to.",
            element=path.parent,
        ) from None
