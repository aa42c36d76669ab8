"""What the commands print for people."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .._conversion.conversion import Conversion
from .._export.reaction_list import Reaction
from .._report.summary import (
    BURST_COLUMNS,
    NAMES_NOTE,
    PROMOTER_COLUMNS,
    burst_row,
    noise_settings,
    promoter_row,
    why_nothing_converted,
)
from .._support.display import for_people
from .._support.errors import listing
from .._validation.report import Report, cells
from .common import printable

MOST_ROWS = 30
_STATUS_STYLES = {"passed": "green", "failed": "bold red", "finding": "cyan", "not run": "yellow"}


def styled(text: str, style: str = "") -> Text:
    return Text(printable(for_people(text)), style)


def show(*parts: object) -> None:
    """Print to stdout: styled on a terminal, and without padding in a pipe."""
    console = Console(highlight=False, markup=False, emoji=False)
    if console.is_terminal:
        console.print(*parts)
        return
    console.width = max(console.width, 100)
    with console.capture() as capture:
        console.print(*parts)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()), flush=True)


def show_line(text: str = "", style: str = "") -> None:
    show(styled(text, style))


def show_heading(text: str) -> None:
    show_line()
    show_line(text, "bold")


def show_table(header: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    """Print a table or, on a terminal too narrow for its words, a paragraph for each row."""
    texts, console = [list(map(for_people, row)) for row in rows], Console()
    columns = list(zip(header, *texts, strict=True))
    longest = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    if console.is_terminal and sum(longest) + 3 * (len(header) - 1) > console.width:
        for first, *others in texts:
            facts = (f"{title}: {cell}" for title, cell in zip(header[1:], others, strict=True))
            show(styled(first, "bold"), styled("; ".join(facts)))
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, word in zip(columns, longest, strict=True):
        is_words = console.is_terminal and max(map(len, column)) == word
        table.add_column(styled(column[0]), overflow="fold", no_wrap=is_words)
    for row in texts:
        table.add_row(*map(styled, row))
    show(table)


def show_section(title: str, entries: Iterable[tuple[str | Text, str]]) -> None:
    """Print a heading, then each label with its text beside it; nothing if there are no entries."""
    grid = Table.grid(padding=(0, 1))
    for _ in range(3):
        grid.add_column(overflow="fold")
    for label, text in entries:
        grid.add_row(" ", label if isinstance(label, Text) else styled(label), styled(text))
    if grid.row_count:
        show_heading(title)
        show(grid)


def show_conversion(conversion: Conversion, reactions: Sequence[Reaction]) -> None:
    source, promoters = conversion.source, conversion.promoters
    show_line(source.label.name or source.id or "Model", "bold")
    if not promoters:
        show_line(why_nothing_converted(conversion.skipped))
        show_skipped(conversion, "Near misses")
        return
    elementary = sum(reaction.elementary for reaction in reactions)
    show_line(
        f"{len(promoters):,} promoter{'s' * (len(promoters) > 1)}; {len(reactions):,} "
        f"reactions, {elementary:,} of them elementary"
    )
    show_line()
    show_table(PROMOTER_COLUMNS, map(promoter_row, promoters[:MOST_ROWS]))
    if len(promoters) > MOST_ROWS:
        show_line(f"and {len(promoters) - MOST_ROWS:,} more; `inspect --json` lists them all")
    if not all(promoter.elementary for promoter in promoters[:MOST_ROWS]):
        show_line("* has reactions that are not elementary")
    show_line()
    show_table(BURST_COLUMNS, map(burst_row, promoters[:MOST_ROWS]))
    if any(name in source.names.labels for p in promoters for name in (*p.products, *p.regulators)):
        show_line(NAMES_NOTE)
    show_skipped(conversion, "Left as they are")
    sentences = (*noise_settings(conversion), *conversion.assumptions)
    show_section("Assumptions", (("-", sentence) for sentence in sentences))


def show_skipped(conversion: Conversion, title: str) -> None:
    by_reason: dict[str, list[str]] = {}
    for entry in conversion.skipped:
        by_reason.setdefault(entry.reason, []).extend(entry.sources)
    entries = [("-", f"{listing(ids, MOST_ROWS)}: {reason}") for reason, ids in by_reason.items()]
    if len(entries) > MOST_ROWS:
        entries[MOST_ROWS:] = [("-", "and more; `inspect --json` lists them all")]
    show_section(title, entries)


def show_report(report: Report, *, with_tables: bool = False) -> None:
    entries = (
        (styled(check.status, _STATUS_STYLES[check.status]), f"{check.name}: {check.summary}")
        for check in report.checks
    )
    show_section("Checks", entries)
    for check in report.checks if with_tables else ():
        if check.table and (check.question == "study" or check.name == "behaviour"):
            show_heading(f"{check.name}: {check.values['variable']}")
            show_table(*cells(check.table))
    show_heading(report.summary)


def show_files(paths: Sequence[Path]) -> None:
    show_line()
    show(Text(printable(f"Wrote {paths[0].parent}: {', '.join(path.name for path in paths)}")))
