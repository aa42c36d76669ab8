"""Valid and distinct SBML ids for genes and for all that belongs to them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from .._sbml.ids import SBML_ID, as_id

# Simulators and tables of results use this id for the clock.
_RESERVED = ("time",)


class GeneIds(NamedTuple):
    protein: str
    mrna: str
    transcription: str
    mrna_decay: str
    translation: str
    decay: str
    transcription_rate: str
    mrna_decay_rate: str
    translation_rate: str
    decay_rate: str
    threshold: str


_PREFIXES = ("", *(f"{field.replace('mrna', 'mRNA')}_" for field in GeneIds._fields[1:]))


def gene_ids(names: Iterable[str], taken: set[str]) -> dict[str, GeneIds]:
    """The ids of each gene, which are added to `taken`.

    A gene's ids all end alike, so where one of them is taken all get a number. Names that are ids
    already choose first, and so the ids do not depend on the order of the rows.
    """
    taken.update(_RESERVED)
    found = {}
    last_number: dict[str, int] = {}
    for name in sorted(names, key=lambda name: (not SBML_ID.fullmatch(name), len(name), name)):
        stem = wanted = nearest_id(name)
        while not taken.isdisjoint(ids := [prefix + stem for prefix in _PREFIXES]):
            last_number[wanted] = last_number.get(wanted, 1) + 1
            stem = f"{wanted}_{last_number[wanted]}"
        taken.update(ids)
        found[name] = GeneIds(*ids)
    return found


def nearest_id(name: str) -> str:
    """The name as an id, without accents and with Greek letters spelt out."""
    if not name.isascii():
        name = "".join(map(_in_latin, unicodedata.normalize("NFKD", name)))
    return as_id(name) if re.search("[A-Za-z0-9]", name) else "unnamed"


def _in_latin(character: str) -> str:
    if greek := re.fullmatch(r"GREEK .*LETTER .*?(\w+)", unicodedata.name(character, "")):
        return greek[1].lower().replace("lamda", "lambda")
    return "" if unicodedata.combining(character) else character
