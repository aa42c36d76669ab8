"""What all plots share. matplotlib is imported only when one is drawn."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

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
    """Escape dollar signs, between which matplotlib would read a formula."""
    return text.replace("$", r"\$")


def draw_course(ax: Any, time: Any, mean: Any, band: Sequence[Any] | None, label: str) -> None:
    """Draw a mean as a line, and shade the `band` of (lower, upper) values around it."""
    (line,) = ax.plot(time, mean, label=plot_text(label), linewidth=1.4)
    if band is not None:
        ax.fill_between(time, *band, color=line.get_color(), alpha=0.2, linewidth=0)
    ax.spines[["top", "right"]].set_visible(False)


def check_picture_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise SbmlMarkovError(
            f"Cannot tell the format of {path}. End it in .png, .svg or .pdf.", element=path
        )


def save_picture(figure: Any, path: str | os.PathLike[str]) -> None:
    check_picture_path(path)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=150)
