"""HTML and SVG in which text stays text: only `Markup` goes in unescaped."""

import base64
import io
import re
from collections.abc import Callable, Iterable
from typing import Any

import htpy
from markupsafe import Markup, escape

from .display import for_people
from .plotting import offscreen_axes

_LONGEST_TEXT = 2000
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


def tag(name: str, *children: object, **attributes: Any) -> Markup:
    """An element. The attribute `class_` is `class`, and `stroke_width` is `stroke-width`."""
    rounded = {key: f"{v:.1f}" if isinstance(v, float) else v for key, v in attributes.items()}
    return Markup(htpy.Element(name)(**rounded)[joined(children)])


def joined(parts: Iterable[object]) -> Markup:
    """Concatenate the parts. Any that is not `Markup` is escaped, and goes through `shortened`."""
    return Markup().join(
        part if isinstance(part, Markup) else verbatim(shortened(str(part), _LONGEST_TEXT))
        for part in parts
    )


def verbatim(text: str) -> Markup:
    """Escape text for HTML, without putting the model's names in place of ids."""
    return escape(_CONTROLS.sub(" ", text))


def shortened(text: str, most: int) -> str:
    """The text with names in place of ids, and then cut to at most `most` characters."""
    text = for_people(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def plain_table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("table", head, body)


def html_summary(
    title: str,
    header: Iterable[str],
    rows: Iterable[Iterable[object]],
    draw: Callable[[Any], object] | None = None,
) -> str:
    """HTML for a notebook: a title, a table, and what `draw` plots on the axes that it is given."""
    parts = [tag("p", tag("b", title)), plain_table(header, rows)]
    if draw:
        ax, picture = offscreen_axes(), io.BytesIO()
        draw(ax)
        ax.figure.savefig(picture, format="png", dpi=90)
        encoded = base64.b64encode(picture.getvalue()).decode()
        parts.append(Markup(htpy.img(alt="plot", src=f"data:image/png;base64,{encoded}")))
    return "".join(parts)
