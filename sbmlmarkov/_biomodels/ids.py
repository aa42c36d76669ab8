"""BioModels ids and ranges of them."""

import re

from .._support.errors import SbmlMarkovError

MAX_RANGE = 10_000

_ID = re.compile(r"(BIOMD|MODEL)\d{10}", re.ASCII | re.IGNORECASE)
_RANGE = re.compile(
    r"(BIOMD|MODEL)(\d{10}) *(?:-|\u2013|\.\.) *(BIOMD|MODEL)?(\d{1,10})", re.ASCII | re.IGNORECASE
)


def as_biomodels_id(text: str) -> str | None:
    """The id in capitals, or None if the text is not a full id."""
    return text.strip().upper() if _ID.fullmatch(text.strip()) else None


def expand_ids(text: str) -> list[str] | None:
    """The ids that an id or a range stands for, both ends included, or None for other text.

    A range is written `BIOMD0000000010-BIOMD0000000020` or `BIOMD0000000010..20`.
    """
    if identifier := as_biomodels_id(text):
        return [identifier]
    match = _RANGE.fullmatch(text.strip())
    if not match:
        return None
    prefix, first, last = match[1].upper(), int(match[2]), int(match[4])
    if (match[3] or prefix).upper() != prefix:
        fault = "mixes BIOMD and MODEL ids. Use one kind"
    elif last < first:
        fault = (
            f"runs backwards, from {first} to {last}. Put the lower id first, and write the last "
            "number in full"
        )
    elif last - first >= MAX_RANGE:
        count = last - first + 1
        fault = f"has {count:,} ids, and the limit is {MAX_RANGE:,}. Narrow it, or use a search"
    else:
        return [f"{prefix}{number:010d}" for number in range(first, last + 1)]
    raise SbmlMarkovError(f"The range {text} {fault}.", element=text)
