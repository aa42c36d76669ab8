"""A promoter's states, and the graph of who regulates whom."""

import cmath
import math
import re
from collections.abc import Sequence

from markupsafe import Markup

from ..._conversion.conversion import Conversion
from ..._conversion.promoter import Promoter
from ..._export.graph import regulators_made
from ..._network.chains import Transition
from ..._network.infix import infix
from ..._support.display import for_people
from ..._support.graphs import layers
from ..._support.html import shortened, tag
from .markup import note, svg, svg_text
from .style import BLUE, GREEN, GREY, ORANGE, VERMILION

MOST_GRAPH_NODES = 30

_MOST_STATES = 48
_LONGEST_STATE_NAME = 7
_EFFECT_COLOURS = {"activates": GREEN, "represses": VERMILION, "mixed": ORANGE, "makes": GREY}

_Vertex = tuple[str, str]  # "gene" or "regulator", and the id


def state_labels(promoter: Promoter) -> tuple[list[str], str]:
    """Short labels for the states, and a clause for the caption if they are only bound counts."""
    names = [state.removeprefix(f"P_{promoter.id}_") for state in promoter.states]
    regulators = sorted((n.partition("+")[0] for n in promoter.sites), key=len, reverse=True)
    has_labels = any(for_people(word) != word for word in (*regulators, *names))
    if not regulators or (max(map(len, names)) <= _LONGEST_STATE_NAME and not has_labels):
        return names, ""
    bound = re.compile(rf"_?({'|'.join(map(re.escape, regulators))})_?(\d[\dp]*)")
    counts = [bound.sub(r",\2", name).lstrip(",").replace("_", ",") for name in names]
    order = [regulator for regulator, _ in bound.findall(names[0])]
    return counts, f", by the bound {', '.join(order)}" if order else ""


def state_diagram(promoter: Promoter, transitions: Sequence[Transition]) -> Markup:
    """Draw a promoter's states and transitions. Points are complex numbers, x + iy."""
    if len(promoter.states) > _MOST_STATES:
        return note(f"{len(promoter.states)} states are too many to draw. See reactions.csv.")
    columns = _state_columns(len(promoter.states), transitions)
    pitch, tallest = max(340 / max(len(columns), 2), 46), max(map(len, columns))
    width, height = max(pitch * len(columns), 340), max(54 * tallest + 10, 120)
    places = {
        state: complex(
            width / 2 + (x - (len(columns) - 1) / 2) * pitch,
            height / 2 - 8 + (y - (len(column) - 1) / 2) * 54,
        )
        for x, column in enumerate(columns)
        for y, state in enumerate(column)
    }
    parts = []
    for transition in transitions:
        start, end = places[transition.origin], places[transition.target]
        along = (end - start) / abs(end - start)
        ends = start + along * (14 + 2.5j), end - along * (15 - 2.5j)
        hint = tag("title", shortened(f"{transition.reaction}: {infix(transition.rate)}", 200))
        parts.append(tag("g", hint, _arrow(*ends)))
    for state, name in enumerate(state_labels(promoter)[0]):
        activity = promoter.activities[state]
        x, y = places[state].real, places[state].imag
        hint = tag("title", f"{promoter.states[state]}: activity {activity:.3g}")
        looks = {"stroke": BLUE, "fill": BLUE, "fill_opacity": f"{activity:.2f}"}
        parts.append(tag("circle", hint, cx=x, cy=y, r=11, **looks))
        parts.append(svg_text(shortened(name, int(pitch / 6.2)), x, y + 24))
    return svg(width, height, f"The states of {promoter.id}", *parts)


def regulation_diagram(conversion: Conversion) -> tuple[Markup, int]:
    """Draw genes and regulators on an ellipse. Also returns how many genes had room."""
    promoters: list[Promoter] = []
    regulators: dict[str, None] = {}
    for promoter in conversion.promoters:
        wider = regulators | dict.fromkeys(promoter.regulators)
        if len(promoters) + 1 + len(wider) > MOST_GRAPH_NODES:
            break
        promoters, regulators = [*promoters, promoter], wider
    if not regulators:
        return Markup(), 0
    made, edges = regulators_made(conversion, promoters), dict[tuple[_Vertex, _Vertex], str]()
    for promoter in promoters:
        gene = ("gene", promoter.id)
        edges |= {(("regulator", name), gene): how for name, how in promoter.regulators.items()}
        edges |= {(gene, ("regulator", name)): "makes" for name in made[promoter.id]}
    nodes = _depth_first([("gene", p.id) for p in promoters], list(edges))
    across, down = max(24 * len(nodes), 130), max(13 * len(nodes), 50)
    turns = {node: cmath.exp(2j * math.pi * index / len(nodes)) for index, node in enumerate(nodes)}
    centre = complex(across + 70, down + 22)
    places = {node: centre - complex(across * z.real, down * z.imag) for node, z in turns.items()}
    halves = {node: 8 + 3.5 * len(shortened(node[1], 17)) for node in nodes}
    parts = []
    for (origin, target), effect in edges.items():
        start, end = places[origin], places[target]
        bend = 0.12 if (target, origin) in edges else 0.04
        via = (start + end) / 2 + (end - start) * 1j * bend
        ends = _border(start, via, halves[origin]), _border(end, via, halves[target])
        parts.append(_arrow(*ends, bend, effect))
    for (kind, name), at in places.items():
        half = halves[kind, name]
        looks = {"rx": 2, "fill": "#dcebf7"} if kind == "gene" else {"rx": 11, "fill": "#fff"}
        box = {"x": at.real - half, "y": at.imag - 11, "width": 2 * half, "height": 22}
        parts.append(tag("rect", tag("title", f"{kind} {name}"), stroke=GREY, **box, **looks))
        parts.append(svg_text(shortened(name, 17), at.real, at.imag + 4))
    return svg(2 * centre.real, 2 * centre.imag, "The regulatory graph", *parts), len(promoters)


def _state_columns(count: int, transitions: Sequence[Transition]) -> list[list[int]]:
    """Group the states by the fewest transitions to them from the first state of their chain."""
    columns: dict[int, list[int]] = {}
    while unreached := set(range(count)).difference(*columns.values()):
        found = layers([min(unreached)], lambda s: (t.target for t in transitions if t.origin == s))
        for depth, states in enumerate(found):
            columns.setdefault(depth, []).extend(sorted(unreached.intersection(states)))
    return list(filter(None, columns.values()))


def _depth_first(genes: list[_Vertex], edges: list[tuple[_Vertex, _Vertex]]) -> list[_Vertex]:
    """Order the vertices depth first, so that a loop of regulation is drawn as a ring."""
    order: dict[_Vertex, None] = {}
    stack = [*(origin for origin, _ in edges), *reversed(genes)]
    while stack:
        if (node := stack.pop()) not in order:
            order[node] = None
            stack += [origin for origin, target in edges if target == node]
            stack += [target for origin, target in edges if origin == node]
    return list(order)


def _border(centre: complex, towards: complex, half_width: float) -> complex:
    """The point just outside a vertex's box, on the line from its centre to `towards`."""
    way = towards - centre
    return centre + way / max(abs(way.real) / (half_width + 4), abs(way.imag) / 15)


def _arrow(start: complex, end: complex, bend: float = 0.0, effect: str = "") -> Markup:
    """A curved arrow, with a bar for a head if it represses. `bend` is a share of its length."""
    colour = _EFFECT_COLOURS.get(effect, GREY)
    via = (start + end) / 2 + (end - start) * 1j * bend
    along = (end - via) / (abs(end - via) or 1.0)
    corners = (6j, -6j) if effect == "represses" else (-6 + 2.6j, 0, -6 - 2.6j)
    head = "M" + " ".join(_point(end + along * corner) for corner in corners)
    shaft = f"M{_point(start)}Q{_point(via)} {_point(end)}"
    looks = {"stroke_width": 1.3, "stroke_dasharray": "4 3" if effect == "makes" else None}
    width = 2 if effect == "represses" else 0
    line = tag("path", d=shaft, fill="none", stroke=colour, **looks)
    return line + tag("path", d=head, fill=colour, stroke=colour, stroke_width=width)


def _point(at: complex) -> str:
    return f"{at.real:.1f} {at.imag:.1f}"
