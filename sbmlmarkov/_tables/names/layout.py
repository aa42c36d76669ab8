"""Finding the rows of names among titles, comments, repeated headers and footnotes."""

import re
from collections.abc import Sequence
from statistics import median_high

from ..._support.errors import SbmlMarkovError, warn
from ..layout import SUMMARY, Row, has_row_names
from ..numbers import Cell, as_text, holds_number
from .header import (
    MOST_TITLES,
    filled_cells,
    header_in_comment,
    known_header,
    shown,
    starts_with_header,
)
from .kind import TableKind, comment_text

_UNIT = re.compile(r"-|[(\[].*[)\]]")
_RULE = re.compile(r"[-=_:+|]{3,}")  # a line that is drawn under a header


def header_and_rows(
    grid: Sequence[Sequence[Cell]],
    kind: TableKind,
    has_header: bool | None,
    table: str,
    notes: list[str],
) -> tuple[list[str], list[Row]]:
    """Split a grid into its headings (empty if there are none) and its rows of data."""
    every = [Row(number, cells) for number, cells in enumerate(grid, start=1)]
    every = [row for row in every if not all(map(_RULE.fullmatch, filled_cells(row)))]
    comments = [row for row in every if _is_comment(row)]
    rows = [row for row in every if not _is_comment(row)]
    if not any(len(filled_cells(row)) > 1 for row in rows):
        raise SbmlMarkovError(
            f"{table} has no row with two or more cells. Check that it is the right file, and "
            "that tabs, commas, semicolons or spaces separate its columns.",
            element=table,
        )
    at = None if has_header is False else known_header(rows, kind)
    start = at if at is not None else _count_titles(rows) if kind.has_titles else 0
    _report_titles(rows[:start], rows[start], table, notes)
    rows = _without_footnotes(rows[start:], table)
    above = [row for row in comments if row.number < rows[0].number]
    if hidden := [row for row in comments[len(above) :] if len(filled_cells(row)) > 1]:
        notes.append(
            f"{table}: the rows that start with a mark of a comment ({len(hidden):,}, from row "
            f"{hidden[0].number} on) were left out."
        )
    if at is None:
        if (
            above
            and has_header is not False
            and (cells := header_in_comment(above[-1], rows, kind))
        ):
            return list(map(as_text, cells)), rows
        if not (starts_with_header(rows, kind, table) if has_header is None else has_header):
            notes.append(f"{table} has no header: its first row of data is {shown(rows[0])}.")
            return [], rows
    header = rows[0]
    # Files that were joined, and pages that were printed, repeat their header.
    body = [row for row in rows[1:] if filled_cells(row) != filled_cells(header)]
    if kind.name_columns > 1 and body and _is_units(body[0]):
        body = body[1:]
    if not body:
        raise SbmlMarkovError(
            f"{table} has a header ({shown(header)}) and no data. If that row is data, "
            f"{kind.header_remedy(False)}.",
            element=table,
        )
    if at is not None and has_header is None and header[0] != "":
        _warn_if_named_alike(header, body, kind, table)
    names = [as_text(cell) for cell in header.cells[: header.width]]
    return (["", *names] if _starts_with_row_names(header, body, kind) else names), body


def _is_comment(row: Row) -> bool:
    return comment_text(as_text(row[0])) is not None


def _is_units(row: Row) -> bool:
    return row[0] == "" and all(map(_UNIT.fullmatch, filled_cells(row)))


def _starts_with_row_names(header: Row, body: list[Row], kind: TableKind) -> bool:
    """Whether the rows start with labels, as in R. Before two names only a number can be one."""
    are_labels = kind.name_columns == 1 or all(holds_number(row[0]) for row in body)
    return are_labels and has_row_names(header, body)


def _count_titles(rows: list[Row]) -> int:
    """How many rows at the top have one cell, or have another width and a gap below them."""
    count = next(at for at, row in enumerate(rows) if len(filled_cells(row)) > 1)
    width = median_high(row.width for row in rows)
    for at in range(count, min(count + MOST_TITLES, len(rows) - 1)):
        if rows[at].width == width:
            break
        if rows[at + 1].number > rows[at].number + 1:
            return at + 1
    return count


def _report_titles(titles: list[Row], first: Row, table: str, notes: list[str]) -> None:
    if not titles:
        return
    sentence = (
        f"{table} starts at row {first.number}: what is above it, from {shown(titles[0])} on, was "
        "left out."
    )
    could_be_data = any(len(filled_cells(row)) > 1 for row in titles)
    (warn if could_be_data else notes.append)(sentence)


def _without_footnotes(rows: list[Row], table: str) -> list[Row]:
    end = len(rows)
    while end > 1 and _is_footnote(rows[end - 1]):
        end -= 1
    if end < len(rows):
        warn(
            f"{table}: row {rows[end].number} ({shown(rows[end])}) and any below it were taken "
            "for a footnote or a total, and left out."
        )
    return rows[:end]


def _is_footnote(row: Row) -> bool:
    first, *others = filled_cells(row)
    is_total = SUMMARY.fullmatch(first) and all(map(holds_number, others))
    return bool(is_total) or (not others and " " in first)


def _warn_if_named_alike(header: Row, body: list[Row], kind: TableKind, table: str) -> None:
    """Warn where a heading is also a name below it, and no further column marks a header."""
    names = {as_text(cell) for row in body for cell in row.cells[: kind.name_columns]}
    if header.width <= kind.name_columns and (alike := sorted(names & set(filled_cells(header)))):
        warn(
            f"{table}: row {header.number} ({shown(header)}) was taken as a header, although "
            f"{alike[0]!r} is also a name below it. If it is data, {kind.header_remedy(False)}."
        )
