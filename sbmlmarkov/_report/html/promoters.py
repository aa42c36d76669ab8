"""Each promoter: its source formula, its states and both curves."""

from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup
from sympy import Expr

from ..._conversion.conversion import Conversion
from ..._conversion.promoter import Promoter
from ..._detection.regulation import Regulation
from ..._network.chains import Transition, promoter_transitions
from ..._network.expressions import children
from ..._network.infix import infix
from ..._support.errors import listing
from ..._support.html import joined, tag
from ..summary import (
    BURST_COLUMNS,
    BURST_NOTE,
    PROMOTER_COLUMNS,
    burst_row,
    heading_for,
    promoter_row,
)
from .charts import Line, Pen, chart, legend
from .diagrams import state_diagram, state_labels
from .markup import bullets, figure, gallery, note, table
from .style import INK, ORANGE

_MOST_DRAWN, _MOST_LISTED = 16, 200
_MOST_CURVES = _MOST_FORMULAS = 4
_LARGEST_FORMULA = 3000  # nodes, counting a shared one each time that it is written
_PENS = Pen("converted", ORANGE), Pen("source", INK, is_dashed=True)


def burst_parts(conversion: Conversion) -> Iterator[Markup]:
    if conversion.promoters:
        yield table(BURST_COLUMNS, list(map(burst_row, conversion.promoters)), _MOST_LISTED)
        yield note(BURST_NOTE)


def promoter_parts(conversion: Conversion) -> Iterator[Markup]:
    promoters = conversion.promoters
    if not promoters:
        return
    yield table(PROMOTER_COLUMNS, list(map(promoter_row, promoters)), _MOST_LISTED)
    if not all(promoter.elementary for promoter in promoters):
        yield note("* has reactions that are not elementary.")
    yield note(
        "In a diagram, a darker state makes more, and pointing at an arrow shows its rate. A curve "
        "is the stationary rate of synthesis in the source's units, with any other regulator in "
        "the middle of its range."
    )
    transitions = promoter_transitions(conversion.counted.network)
    for promoter, regulation in zip(promoters[:_MOST_DRAWN], conversion.regulations, strict=False):
        yield _promoter_card(conversion, promoter, regulation, transitions[promoter.id])
    if len(promoters) > _MOST_DRAWN:
        yield note(f"The first {_MOST_DRAWN} of {len(promoters):,} promoters are drawn.")


def _promoter_card(
    conversion: Conversion,
    promoter: Promoter,
    regulation: Regulation,
    transitions: Sequence[Transition],
) -> Markup:
    """One promoter's box: what it replaces, its states, its curves and the evidence for it."""
    title, names = heading_for(conversion.source, promoter.id), conversion.source.names
    rate = f" Switching rate {promoter.switching_rate:.3g}." if promoter.switching_rate else ""
    about = (
        f"Replaces {listing(promoter.sources)}, and makes {listing(promoter.products)}.{rate} "
        f"{promoter.switching_rate_origin}"
    )
    formulas = (
        tag("pre", f"{output.producer}: {names.in_formula(_formula_text(output.term))}")
        for output in regulation.outputs[:_MOST_FORMULAS]
    )
    rest = len(regulation.outputs) - _MOST_FORMULAS
    ranges = [
        f"The curve is calibrated for {regulator} from {low:.3g} to {high:.3g}."
        for regulator, (low, high) in promoter.fitted_range.items()
    ]
    reasons = bullets([*promoter.evidence, *promoter.notes, *ranges])
    caption = f"{len(promoter.states)} states{state_labels(promoter)[1]}"
    states = figure(caption, state_diagram(promoter, transitions))
    return tag(
        "article",
        tag("h3", f"{title}: {promoter.logic}"),
        tag("p", about),
        *formulas,
        note(f"It has {rest} more terms.") if rest > 0 else "",
        gallery([states, *_curve_figures(conversion, promoter)]),
        tag("details", tag("summary", "Why this is taken for a promoter"), reasons),
    )


def _curve_figures(conversion: Conversion, promoter: Promoter) -> Iterator[Markup]:
    """Plot the converted and the source's rate against each input, the others at their median."""
    known = promoter._curve.inputs()
    samples = conversion.samples[promoter.id]
    swept = {n: own[own > 0] for n, own in samples.items() if n in known and (own > 0).any()}
    swept = {name: own for name, own in swept.items() if np.isfinite(own).all()}
    # A regulator that a rule defines is varied through what the rule reads.
    inputs = [name for name in promoter.regulators if name in swept] or list(swept)
    middles = {name: float(np.median(own)) for name, own in swept.items()}
    for name in inputs[:_MOST_CURVES]:
        low, high = np.quantile(swept[name], [0.05, 1.0])
        if high > 1.01 * low:
            doses = np.geomspace(low, high, 80)
            levels, *rates = promoter.dose_response(name, doses, levels=middles)
            lines = [Line(pen, levels, rate) for pen, rate in zip(_PENS, rates, strict=True)]
            caption = f"Synthesis against {name}"
            yield figure(caption, joined([chart(lines, name, caption, is_log=True), legend(_PENS)]))


def _formula_text(expression: Expr) -> str:
    stack = [expression]
    for _ in range(_LARGEST_FORMULA):
        stack += children(stack.pop())
        if not stack:
            return infix(expression)
    return "too long to show"
