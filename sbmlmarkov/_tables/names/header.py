"""Telling a header from a first row of names, which no number sets apart."""

import re
from collections import Counter
from collections.abc import Sequence

from ..._support.errors import listing, warn
from ..layout import HEADER_WITHIN, Row
from ..numbers import Cell, as_text, holds_number, is_missing
from .kind import TableKind, comment_text

MOST_TITLES = 3
_NUMBERING = re.compile(r"(\d+|(?<=[a-z])[A-Z]|[ _-][A-Za-z])$")


def filled_cells(row: Row) -> list[str]:
    return [as_text(cell) for cell in row.cells if cell != ""]


def shown(row: Row) -> str:
    return listing((repr(text[:40]) for text in filled_cells(row)), 4)


def known_header(rows: Sequence[Row], kind: TableKind) -> int | None:
    """The index of the row with the most known headings, if one near the top has two or more."""
    ranks = {}
    widths: Counter[int] = Counter()
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        # Some genes are called TF, N or to, so a row in the midst of data is no header.
        follows_gap = at > 0 and rows[at - 1].number < row.number - 1
        if (widths[row.width] <= MOST_TITLES or follows_gap) and _is_known_header(row.cells, kind):
            known = kind.headings_in(row.cells)
            ranks[at] = (known, known - len(filled_cells(row)))
        widths[row.width] += len(filled_cells(row)) > 1
    return max(ranks, key=ranks.__getitem__, default=None)


def header_in_comment(comment: Row, body: Sequence[Row], kind: TableKind) -> list[Cell] | None:
    """The headings in the comment above the data, where databases and NumPy put them."""
    first = comment_text(as_text(comment[0])) or ""
    cells: list[Cell] = [*filter(None, [first]), *comment.cells[1 : comment.width]]
    if len(cells) == 1:
        cells = list(re.split(r"[\s,;]+", as_text(cells[0])))
    width = max(row.width for row in body)
    if comment[0] == "#" and len(cells) == width - 1 and all(holds_number(row[0]) for row in body):
        cells = ["", *cells]  # the mark is the heading of a column of row numbers
    fits = len(cells) == width or (len(cells) > width and kind.headings_in(cells) == len(cells))
    return cells if fits and _is_known_header(cells, kind) else None


def _is_known_header(cells: Sequence[Cell], kind: TableKind) -> bool:
    """Whether the cells have known headings, and are not data such as "TF, gene, +"."""
    others = (as_text(cell) for cell in cells if not kind.is_heading(as_text(cell)))
    # A phrase such as "up/down" or "binding evidence" is a heading, although it holds a value.
    has_value = any(kind.is_value(text) for text in others if not re.search("[ _/]", text))
    return kind.headings_in(cells) > (2 if has_value else 1)


def starts_with_header(rows: Sequence[Row], kind: TableKind, table: str) -> bool:
    """Whether a first row that is no known header is one all the same. A doubt is warned of."""
    first, rest = rows[0], rows[1:]
    if not rest:
        return False
    if _numbers_the_columns(first, rest) or (first[0] == "" and all(row[0] != "" for row in rest)):
        return True
    is_header, is_sure = _judge(first, rest, kind)
    if not is_sure or kind.headings_in(first.cells) > 1:
        warn(
            f"{table}: row {first.number} ({shown(first)}) may be a header or data, and was taken "
            f"as {'a header' if is_header else 'data'}. If it is not, "
            f"{kind.header_remedy(not is_header)}."
        )
    return is_header


def _judge(first: Row, rest: Sequence[Row], kind: TableKind) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether that is beyond doubt."""
    names = filled_cells(first)[: kind.name_columns]
    # The second name may follow a relation, as in "A activates B".
    reach = 2 * kind.name_columns - 1
    others = Counter(text for row in rest for text in filled_cells(row)[:reach])
    if any(name in others for name in names):
        return False, True
    has_value = any(kind.is_value(cell) for cell in first.cells if cell != "")
    judged = range(kind.name_columns if has_value else 0, first.width)
    if any(_stands_over_values(first, rest, at, kind) for at in judged):
        return True, False
    stems = {_NUMBERING.sub("", name) for name in others}
    if has_value or any(_NUMBERING.sub("", name) in stems for name in names):
        return False, True  # as gene1 is among gene2 and gene3
    words = [word for name in names for word in (name, *re.findall(r"[A-Z]*[a-z]*", name))]
    if kind.headings_in([word for word in words if len(word) > 1]):
        return True, False
    # Among rows that share few names, one that shares none is nothing odd.
    return False, 2 * len(others) >= others.total()


def _cells(rows: Sequence[Row], column: int) -> list[Cell]:
    return [row[column] for row in rows if row[column] != ""]


def _numbers_the_columns(first: Row, rest: Sequence[Row]) -> bool:
    """Whether the row is the 0, 1, 2 that pandas writes over columns that have no names."""
    texts = filled_cells(first)
    counts_up = texts == [str(number) for number in range(len(texts))]
    return counts_up and not any(map(holds_number, _cells(rest, 0)))


def _stands_over_values(first: Row, rest: Sequence[Row], column: int, kind: TableKind) -> bool:
    if is_missing(first[column]) or kind.is_value(first[column]):
        return False
    below = _cells(rest[:HEADER_WITHIN], column)
    return 2 * sum(map(kind.is_value, below)) > len(below)
