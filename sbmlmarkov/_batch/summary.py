"""A batch's summaries: `summary.csv`, `index.html` and the closing line in the terminal."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, fields
from typing import get_args
from urllib.parse import quote

from markupsafe import Markup

from .._report.html.markup import note, table
from .._report.html.style import STYLE
from .._support.files import csv_text
from .._support.html import tag
from .job import BatchRow, RowStatus

_SHOWN = (
    *("status", "promoters", "reactions", "elementary"),
    *("verdict", "under_noise", "seconds", "name", "reason"),
)
_UNDER_NOISE = ("kept", "lost", "unclear", "not checked")
_STYLE = Markup("body{max-width:1400px}th button{all:unset;cursor:pointer;white-space:nowrap}"
                "th[aria-sort=ascending] button::after{content:' \\2191'}"
                "th[aria-sort=descending] button::after{content:' \\2193'}")  # fmt: skip
_SORTING = Markup("""
const heads = [...document.querySelectorAll("th")], body = document.querySelector("tbody");
heads.forEach((head, column) => head.onclick = () => {
  const sign = head.ariaSort === "ascending" ? -1 : 1;
  heads.forEach(other => other.ariaSort = null);
  head.ariaSort = sign > 0 ? "ascending" : "descending";
  body.append(...[...body.rows].sort((one, other) => {
    const [a, b] = [one, other].map(row => row.cells[column].textContent);
    return (a === "") - (b === "") || sign * (isNaN(a - b) ? a.localeCompare(b) : a - b);
  }));
});
""")


def tally(rows: Sequence[BatchRow]) -> str:
    """A few sentences that count the models by status, verdict and behaviour under noise."""
    counts = Counter(row.status for row in rows)
    parts = (f"{counts[status]:,} {status}" for status in get_args(RowStatus) if counts[status])
    text = f"{len(rows):,} model{'s' * (len(rows) != 1)}: {', '.join(parts)}."
    if checked := [row for row in rows if row.verdict in ("passed", "failed")]:
        failed = sum(row.verdict == "failed" for row in checked)
        noise = Counter(row.under_noise for row in checked)
        behaviours = ", ".join(f"{word} in {noise[word]:,}" for word in _UNDER_NOISE if noise[word])
        text += f" The equations passed in {len(checked) - failed:,} of {len(checked):,}."
        text += f" The check failed for {failed:,}." if failed else ""
        text += f" Under noise the behaviour is {behaviours}."
    return text


def summary_csv(rows: Sequence[BatchRow]) -> str:
    return csv_text((entry.name for entry in fields(BatchRow)), map(astuple, rows))


def index_html(rows: Sequence[BatchRow]) -> str:
    header = [tag("button", title.replace("_", " ")) for title in ("model", *_SHOWN)]
    head = tag(
        "head", Markup('<meta charset="utf-8">'), tag("title", "Batch"), tag("style", STYLE, _STYLE)
    )
    body = tag(
        "body",
        tag("h1", "Batch"),
        note(tally(rows), " Click a heading to sort."),
        table(header, list(map(_table_cells, rows)), most=len(rows)),
        tag("script", _SORTING),
    )
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _table_cells(row: BatchRow) -> list[object]:
    link = tag("a", row.model, href=f"{quote(row.model)}/report.html")
    model = link if row.status == "converted" else row.model
    values = (getattr(row, column) for column in _SHOWN)
    return [model, *("" if value is None else value for value in values)]
