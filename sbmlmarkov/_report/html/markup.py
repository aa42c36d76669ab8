"""Elements in which text stays text: only `Markup` goes in unescaped."""

import html
import re
from collections.abc import Iterable, Sequence

from ..._support.display import for_people

MOST_ROWS = 60

_LONGEST_TEXT = 2000
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


class Markup(str):
    __slots__ = ()


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """An attribute `class_` is `class`, and `stroke_width` is `stroke-width`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else _text(part) for part in parts))


def shortened(text: str, most: int) -> str:
    """Names take the place of ids first, as half an id would not be known."""
    text = for_people(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def verbatim(text: str) -> Markup:
    """Text in which an id stays an id."""
    return Markup(_escaped(text))


def table(header: Sequence[str], rows: Sequence[Iterable[object]], most: int = MOST_ROWS) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows[:most]))
    return joined([tag("div", tag("table", head, body), class_="table"), more(len(rows) - most)])


def bullets(sentences: Sequence[str]) -> Markup:
    items = (tag("li", sentence) for sentence in sentences[:MOST_ROWS])
    return joined([tag("ul", *items), more(len(sentences) - MOST_ROWS)])


def more(count: int) -> Markup:
    return note(f"{count:,} more are in report.json.") if count > 0 else Markup()


def note(*parts: object) -> Markup:
    return tag("p", *parts, class_="note")


def section(title: str, *parts: object) -> Markup:
    """Nothing, if it has no content."""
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


def _text(part: object) -> str:
    return _escaped(shortened(str(part), _LONGEST_TEXT))


def _escaped(text: str) -> str:
    return html.escape(_CONTROLS.sub(" ", text))


def _attribute(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.1f}"
    return value if isinstance(value, Markup) else _escaped(str(value))
