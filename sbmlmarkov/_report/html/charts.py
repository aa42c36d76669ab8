"""Plots as SVG. Importing matplotlib would take longer than all the rest of a report."""

import base64
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from PIL import Image

from ..._support.html import joined, shortened, tag
from ..._support.numbers import round_up
from .markup import svg, svg_text
from .style import GREY

_WIDTH, _HEIGHT = 340, 200
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 316, 8, 164
_PALEST, _DARKEST = np.array([247, 250, 253]), np.array([8, 48, 107])


@dataclass(frozen=True)
class Pen:
    label: str
    colour: str
    is_dashed: bool = False


@dataclass(frozen=True)
class Line:
    pen: Pen
    x: np.ndarray
    y: np.ndarray
    band: np.ndarray | None = None  # lower and upper


@dataclass(frozen=True)
class _Axis:
    """Maps values from `low` to `high` (logarithms if `is_log`) to pixels `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    is_log: bool = False

    def place(self, values: np.ndarray) -> np.ndarray:
        scaled = np.log10(values) if self.is_log else values
        return self.start + (scaled - self.low) / (self.high - self.low) * (self.end - self.start)

    def ticks(self) -> list[tuple[float, str]]:
        """The position and the label of each tick, at round values."""
        step = round_up((self.high - self.low) / 5)
        step = max(step, 1.0) if self.is_log else step
        first, last = math.ceil(self.low / step), math.floor(self.high / step + 1e-9)
        marks = step * np.arange(first, last + 1)
        values = 10**marks if self.is_log else marks
        return list(zip(self.place(values), map(_tick_label, values), strict=True))


def chart(lines: Sequence[Line], x_label: str, title: str, *, is_log: bool = False) -> Markup:
    """A line chart whose vertical axis includes 0. Points that are not finite are left out."""
    heights = [line.y for line in lines] + [n.band.ravel() for n in lines if n.band is not None]
    xs, ys = np.concatenate([line.x for line in lines]), np.concatenate([[0.0], *heights])
    x = _axis_over(np.log10(xs) if is_log else xs, _LEFT, _RIGHT, is_log)
    y = _axis_over(ys * 1.03, _BOTTOM, _TOP)
    parts = []
    for line in lines:
        if (band := line.band) is not None:
            outline = _path(x, y, np.r_[line.x, line.x[::-1]], np.r_[band[0], band[1, ::-1]])
            parts.append(tag("path", d=outline, fill=line.pen.colour, fill_opacity="0.18"))
    for line in lines:
        dashes = "5 4" if line.pen.is_dashed else None
        looks = {"fill": "none", "stroke": line.pen.colour, "stroke_width": 1.5}
        parts.append(tag("path", d=_path(x, y, line.x, line.y), stroke_dasharray=dashes, **looks))
    for at, label in y.ticks():
        parts.append(svg_text(label, _LEFT - 6, at + 4, "end"))
        parts.append(tag("path", d=f"M{_LEFT} {at:.1f}h-3", stroke=GREY))
    parts.append(tag("path", d=f"M{_LEFT} {_TOP}V{_BOTTOM}", stroke=GREY))
    return svg(_WIDTH, _HEIGHT, title, *parts, _x_axis(x, x_label, _BOTTOM))


def legend(pens: Iterable[Pen]) -> Markup:
    def entry(pen: Pen) -> Markup:
        style = f"color:{pen.colour};border-top-style:{'dashed' if pen.is_dashed else 'solid'}"
        return tag("span", tag("i", style=style), pen.label)

    return tag("div", *map(entry, pens), class_="legend")


def heat_map(
    shares: np.ndarray, rows: Sequence[str], t_end: float, x_label: str, title: str
) -> Markup:
    """Plot (row, time) shares. The colour goes with the square root, so that rare states show."""
    height, left = min(max(14 * len(rows), 56), 308), 76
    depth = np.sqrt(np.clip(np.nan_to_num(shares), 0, 1))[..., None]
    pixels = (_PALEST + np.round(depth * 31) / 31 * (_DARKEST - _PALEST)).astype(np.uint8)
    Image.fromarray(pixels).save(png := io.BytesIO(), "png")
    image = tag(
        "image",
        href="data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
        x=left,
        y=_TOP,
        width=_RIGHT - left,
        height=height,
        preserveAspectRatio="none",
        style="image-rendering:pixelated",
    )
    pitch = height / len(rows)
    labels = (
        svg_text(shortened(name, 11), left - 4, _TOP + (i + 0.5) * pitch + 4, "end")
        for i, name in list(enumerate(rows))[:: math.ceil(13 / pitch)]
    )
    axis = _x_axis(_Axis(0.0, t_end, left, _RIGHT), x_label, _TOP + height)
    return svg(_WIDTH, height + 44, title, image, *labels, axis)


def _axis_over(values: np.ndarray, start: float, end: float, is_log: bool = False) -> _Axis:
    """An axis that spans the finite values, widened if they are all equal."""
    known = values[np.abs(values) < 1e300]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    if high - low <= max(1e-9 * abs(high), 1e-300):
        high = low + (abs(low) if abs(low) > 1e-300 else 1.0)
    return _Axis(low, high, start, end, is_log)


def _x_axis(x: _Axis, label: str, y: float) -> Markup:
    parts = [tag("path", d=f"M{x.start} {y}H{x.end}", stroke=GREY)]
    for at, text in x.ticks():
        parts.append(tag("path", d=f"M{at:.1f} {y}v3", stroke=GREY))
        parts.append(svg_text(text, at, y + 15))
    return joined([*parts, svg_text(shortened(label, 44), (x.start + x.end) / 2, y + 31)])


def _path(x: _Axis, y: _Axis, xs: np.ndarray, ys: np.ndarray) -> Markup:
    known = np.abs(ys) < 1e300
    points = zip(x.place(xs[known]).tolist(), y.place(ys[known]).tolist(), strict=True)
    return Markup("M" * int(known.any()) + " ".join(f"{a:.1f} {b:.1f}" for a, b in points))


def _tick_label(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value + 0.0:,.5g}"
    lead, exponent = f"{value:.2e}".split("e")
    return f"{float(lead):g}e{int(exponent)}"
