"""The parts that the report's sections are made of."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

from ..._support.html import joined, plain_table, shortened, tag

MOST_ROWS = 60


def table(header: Sequence[str], rows: Sequence[Iterable[object]], most: int = MOST_ROWS) -> Markup:
    visible = tag("div", plain_table(header, rows[:most]), class_="table")
    return visible + _overflow_note(len(rows) - most)


def bullets(sentences: Sequence[str]) -> Markup:
    items = (tag("li", sentence) for sentence in sentences[:MOST_ROWS])
    return tag("ul", *items) + _overflow_note(len(sentences) - MOST_ROWS)


def _overflow_note(count: int) -> Markup:
    return note(f"{count:,} more are in report.json.") if count > 0 else Markup()


def note(*parts: object) -> Markup:
    return tag("p", *parts, class_="note")


def section(title: str, *parts: object) -> Markup:
    """A titled section, or nothing if it has no content."""
    content, anchor = joined(parts), title.lower().replace(" ", "-")
    return tag("section", tag("h2", title), content, id=anchor) if content else Markup()


def figure(caption: str, picture: Markup) -> Markup:
    return tag("figure", tag("figcaption", caption), picture) if picture else Markup()


def gallery(figures: Iterable[Markup]) -> Markup:
    content = joined(figures)
    return tag("div", content, class_="gallery") if content else Markup()


def svg(width: float, height: float, title: str, *parts: object) -> Markup:
    box, style = f"0 0 {width:.0f} {height:.0f}", f"max-width:{1.3 * width:.0f}px"
    return tag(
        "svg", *parts, viewBox=box, role="img", aria_label=shortened(title, 200), style=style
    )


def svg_text(text: str, x: float, y: float, anchor: str = "middle") -> Markup:
    return tag("text", text, x=x, y=y, text_anchor=anchor)
