"""What plots and notebook displays share. matplotlib is imported only when one is drawn."""

import base64
import html
import io
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from .display import for_people
from .errors import SbmlMarkovError
from .files import replacing

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def new_axes() -> Any:
    """Axes that `pyplot.show()` and notebooks display."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(7, 4), layout="constrained")[1]


def offscreen_axes() -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(7, 4), layout="constrained").add_subplot()


def plot_text(text: str) -> str:
    """matplotlib reads what stands between dollar signs as a formula."""
    return text.replace("$", r"\$")


def draw_course(ax: Any, time: Any, mean: Any, band: Sequence[Any] | None, label: str) -> None:
    (line,) = ax.plot(time, mean, label=plot_text(label), linewidth=1.4)
    if band is not None:
        ax.fill_between(time, *band, color=line.get_color(), alpha=0.2, linewidth=0)
    ax.spines[["top", "right"]].set_visible(False)


def check_picture_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise SbmlMarkovError(f"Cannot tell the format of {path}. End it in .png, .svg or .pdf.")


def save_picture(figure: Any, path: str | os.PathLike[str]) -> None:
    check_picture_path(path)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=150)


def html_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        texts = (html.escape(for_people(str(cell))) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    return f"<table>{row('th', header)}{''.join(row('td', cells) for cells in rows)}</table>"


def html_summary(
    title: str,
    header: Iterable[str],
    rows: Iterable[Iterable[object]],
    draw: Callable[[Any], object] | None = None,
) -> str:
    """A title, a table and perhaps a plot, for a notebook."""
    parts = [f"<p><b>{html.escape(for_people(title))}</b></p>", html_table(header, rows)]
    if draw:
        ax, picture = offscreen_axes(), io.BytesIO()
        draw(ax)
        ax.figure.savefig(picture, format="png", dpi=90)
        encoded = base64.b64encode(picture.getvalue()).decode()
        parts.append(f'<img alt="plot" src="data:image/png;base64,{encoded}">')
    return "".join(parts)
