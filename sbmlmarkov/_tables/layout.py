"""Finding the header and the data among titles, comments, units and totals."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from .._support.errors import SbmlMarkovError, warn
from .numbers import Cell, as_text, holds_number, is_missing, is_word

HEADER_WITHIN = 100
_UNIT = re.compile(
    r"|-|%|[(\[].*[)\]]|units?|[ar]\.?[fl]?\.?u\.?|[munpµμ]?(m|mol|g)(/\w+)?|[cfrt]p[km]m?"
    r"|reads|molecules(/cell)?",
    re.IGNORECASE,
)
SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median):?", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    number: int  # in the file, from 1
    cells: Sequence[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        return max((at + 1 for at, cell in enumerate(self.cells) if cell != ""), default=0)

    @property
    def has_numbers(self) -> bool:
        return any(map(holds_number, self.cells))


def heading_key(name: str) -> str:
    """A heading as it is compared: without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*[)\]]$", "", name)).casefold()


def is_numeric(cells: Collection[Cell]) -> bool:
    """Whether the cells hold at least one number, and no more words than numbers."""
    return sum(map(holds_number, cells)) >= max(1, sum(map(is_word, cells)))


def header_and_body(
    grid: Sequence[Sequence[Cell]], expected: Collection[str], table: str
) -> tuple[list[str], list[Row]]:
    """Split a grid into its headings (empty if there are none) and its rows of data.

    `expected` holds the `heading_key` of each likely heading. `table` names the file in messages.
    """
    rows = [Row(number, cells) for number, cells in enumerate(grid, start=1)]
    rows = [row for row in rows if row.width and not _is_comment(row)]
    if not any(row.has_numbers for row in rows):
        raise SbmlMarkovError(f"{table} has no rows of numbers. Check that it is the right file.")
    at = _find_header(rows[:HEADER_WITHIN], expected)
    if at is None:
        first = next(at for at, row in enumerate(rows) if row.has_numbers)
        return [], _without_summaries(rows[first:], table)

    header, body = rows[at], rows[at + 1 :]
    if skipped := [row.number for row in rows[:at] if row.has_numbers]:
        warn(
            f"{table}: row {header.number} was taken as the header, so the numbers above it, "
            f"from row {skipped[0]} on, were left out."
        )
    if body and _is_units(body[0]):
        body = body[1:]
    body = _without_summaries(body, table)
    if not body:
        raise SbmlMarkovError(f"{table} has a header and no data. Check that it is the right file.")
    names = [as_text(cell) for cell in header.cells[: header.width]]
    return (["", *names] if has_row_names(header, body) else names), body


def _is_comment(row: Row) -> bool:
    first = as_text(row[0])
    is_marked = first.startswith(("#", "```")) and not is_missing(first)
    return is_marked and row.width == 1


def _is_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(as_text(cell)) for cell in row.cells)


def _find_header(rows: list[Row], expected: Collection[str]) -> int | None:
    """The index of the row that looks most like the header, or None if no row does."""
    data = [row for row in rows if row.has_numbers]
    width = max(row.width for row in rows)
    numeric = {column for column in range(width) if is_numeric([row[column] for row in data])}
    ranks = {}
    for at, row in enumerate(rows[:-1]):
        words = {column: heading_key(as_text(row[column])) for column in range(row.width)}
        words = {column: word for column, word in words.items() if is_word(row[column])}
        is_expected = any(word in expected for word in words.values())
        is_above_data = not any(above.has_numbers for above in rows[:at])
        follows_gap = at > 0 and rows[at - 1].number < row.number - 1
        if row.has_numbers:
            # Names can be numbers, as those of replicates or of an unnamed data frame are.
            is_unnamed_frame = list(row.cells) == ["", *map(str, range(row.width - 1))]
            is_candidate = is_above_data and (is_expected or is_unnamed_frame)
        else:
            covers = 2 * len(words) > len(numeric) or numeric - {0} <= words.keys()
            is_candidate = bool(words) and covers and (is_above_data or follows_gap or is_expected)
        if is_candidate:
            touches_next = rows[at + 1].number == row.number + 1
            filled = len({cell for cell in row.cells if not is_missing(cell)})
            ranks[at] = (is_expected, not _is_units(row), filled, touches_next)
    # Of two equals the first is taken: the other is then reported as a faulty row, not lost.
    return max(ranks, key=ranks.__getitem__, default=None)


def has_row_names(header: Row, body: list[Row]) -> bool:
    """Whether each row starts with a name that has no heading, as in tables that R writes."""
    is_one_short = all(len(row.cells) == len(header.cells) + 1 for row in body)
    is_filled = any(row.width > len(header.cells) for row in body)
    names = [row[0] for row in body]
    are_names = all(map(is_word, names)) or names == [str(n + 1) for n in range(len(names))]
    return is_one_short and is_filled and are_names and len(set(names)) == len(names)


def _without_summaries(body: list[Row], table: str) -> list[Row]:
    """Drop the totals and averages at the foot of the table, with a warning for each."""
    end = len(body)
    while end > 1 and any(SUMMARY.fullmatch(as_text(cell)) for cell in body[end - 1].cells):
        end -= 1
    for row in body[end:]:
        warn(f"{table}, row {row.number} is a total or an average, so it was left out.")
    return body[:end]
