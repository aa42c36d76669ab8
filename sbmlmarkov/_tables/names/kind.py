"""What a reader expects of a table of names, and how that finds the table in a file."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..._support.errors import listing, warn
from ..cells import Contents, Grid, split_lines
from ..layout import HEADER_WITHIN
from ..numbers import Cell, as_text

# A spreadsheet's errors, such as #N/A and #NAME?, start with the same mark as a comment.
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])|Err:\d+")
_COMMENT = re.compile(r"\s*(#+|%+|//|```)\s*")
_SEPARATORS = ("\t", ";", ",", "|")  # a tie goes to the first
_BEFORE_BAR = re.compile(r"\s-+$")  # the bar in "A -| B" is no separator
_SAMPLE_LINES = 500


def comment_text(text: str) -> str | None:
    """What follows the mark of a comment, or None if the text is no comment."""
    mark = _COMMENT.match(text)
    return text[mark.end() :] if mark and not SPREADSHEET_ERROR.match(text) else None


@dataclass(frozen=True)
class TableKind(Contents):
    title: str  # for messages about data in memory
    name_columns: int  # how many columns hold names
    is_heading: Callable[[str], bool]
    is_value: Callable[[Cell], bool]  # whether a cell is data by its look, as a number is
    other_sheet: str  # the remedy where the wrong sheet was read
    header_remedy: Callable[[bool], str]  # how to say that there is a header, or that there is none
    has_titles: bool = True  # if not, a row of one cell at the top is data

    def headings_in(self, cells: Sequence[Cell]) -> int:
        return sum(self.is_heading(as_text(cell)) for cell in cells if cell != "")

    def lines(self, text: str) -> list[str]:
        """The lines, less the quotes of comments, which need not be closed."""
        lines = super().lines(text)
        return [line if comment_text(line) is None else line.replace('"', "") for line in lines]

    def separator(self, lines: list[str]) -> str:
        """The separator that cuts a clean first name from the most lines."""
        sample = [line for line in lines if line.strip() and comment_text(line) is None]
        # A quoted cell may hold line ends, so the rows of two separators need not be the same.
        split = {mark: split_lines(sample[:_SAMPLE_LINES], mark) for mark in (*_SEPARATORS, " ")}

        def fit(separator: str) -> tuple[int, int]:
            rows = (row for row in split[separator] if len(row) > 1)
            cut = [row for row in rows if not _BEFORE_BAR.search(as_text(row[0]))]
            return sum(not re.search("[;,]", as_text(row[0])) for row in cut), len(cut)

        best = max(_SEPARATORS, key=fit)
        uncut = [as_text(row[0]) for row in split[best] if len(row) == 1]
        return " " if sum(" " in text for text in uncut) > fit(best)[1] else best

    def sheet(self, sheets: Mapping[str, Grid], path: Path) -> Grid:
        """The sheet with the expected headings, or else with the most rows."""

        def fit(name: str) -> tuple[int, int]:
            headings = max(map(self.headings_in, sheets[name][:HEADER_WITHIN]), default=0)
            rows = sum(sum(cell != "" for cell in row) > 1 for row in sheets[name])
            return (2 if headings > 1 else 0), rows

        filled = [name for name in sheets if fit(name)[1]]
        best = max(filled or sheets, key=fit)
        if len(rivals := [name for name in filled if fit(name)[0] == fit(best)[0]]) > 1:
            warn(
                f"{path.name} has tables on the sheets {listing(map(repr, rivals))}. Only "
                f"{best!r}, which has the most rows, was read. {self.other_sheet}"
            )
        return sheets[best]
