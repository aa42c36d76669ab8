"""Numbers as tables spell them, with either decimal mark and with or without thousands marks."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Text is as it was typed. A float was a number already, in a workbook or in memory.
Cell = str | float

MARKS = (".", ",")  # decimal marks

_MISSING = re.compile(r"|-+|[.?\u2013\u2014]|n[./]?[ad]\.?|nan|null|none|<na>|#[a-z/0]+[!?]?", re.I)


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '\u2019]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def number_in(cell: Cell, mark: str) -> float | None:
    """The cell's value if `mark` is the decimal mark, or None if it is then not a number."""
    return cell if isinstance(cell, float) else _parse_text(cell, mark)


@lru_cache(maxsize=4096)
def _parse_text(cell: str, mark: str) -> float | None:
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    # NFKC turns 10² into 102, so a cell with a superscript digit is refused.
    if not _PATTERNS[mark].fullmatch(text) or any(c.isdigit() != c.isdecimal() for c in cell):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))


def holds_number(cell: Cell) -> bool:
    return any(number_in(cell, mark) is not None for mark in MARKS)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_word(cell: Cell) -> bool:
    return not holds_number(cell) and not is_missing(cell)


def is_ambiguous(cell: Cell) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,234 does."""
    point, comma = (number_in(cell, mark) for mark in MARKS)
    return point is not None and comma is not None and point != comma


def evident_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that most of the unambiguous cells use, or None if neither leads."""
    lead = sum((number_in(cell, ",") is None) - (number_in(cell, ".") is None) for cell in cells)
    return None if lead == 0 else "." if lead > 0 else ","


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
