"""What validation found: the checks, and the simulations behind them."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from ..._conversion.conversion import Conversion
from ..._network.network import Network
from ..._simulation.settings import SLOW_SCALE
from ..._support.html import joined, tag
from ..._validation.collector import MEAN_FIELD, SOURCE, SOURCE_SSA
from ..._validation.report import QUESTIONS, Check, Report, as_text, cells, reference_title
from ..._validation.running.plot_data import PlotData
from ..summary import heading_for
from .charts import Line, Pen, chart, heat_map, legend
from .diagrams import state_labels
from .markup import figure, gallery, note, table
from .style import BLUE, GREEN, GREY, INK, ORANGE, PINK, SKY, VERMILION

_PENS = {
    pen.label: pen
    for pen in (
        Pen("ssa", BLUE),
        Pen(SLOW_SCALE, VERMILION),
        Pen("hybrid", ORANGE),
        Pen("multiscale", GREEN),
        Pen("stepped", PINK),
        Pen(SOURCE_SSA, GREY),
        Pen(MEAN_FIELD, SKY),
        Pen(SOURCE, INK, is_dashed=True),
    )
}
_BINS = 40
_TIME_UNITS = {1.0: "s", 60.0: "min", 3600.0: "h", 86400.0: "days"}
_MEANINGS = {
    "noise": "A departure is a finding and no fault: it may be what the model is meant to show.",
    "switching": "A finding is a property of the model, and no fault of the conversion.",
    "methods": "The distance is Kolmogorov's, between distributions. Its baseline is the distance "
    "between two ensembles of {reference} itself.",
}


def check_parts(report: Report) -> Iterator[Markup]:
    reference = reference_title(report.reference_method)
    for question, title in QUESTIONS.items():
        if checks := [check for check in report.checks if check.question == question]:
            yield tag("h3", title.replace("SSA", reference))
            yield from map(_check_block, checks)
            if question in _MEANINGS:
                yield note(_MEANINGS[question].format(reference=reference))


def _check_block(check: Check) -> Markup:
    parts = [tag("b", check.name), ": ", check.summary]
    if check.table and (check.question == "study" or check.name == "behaviour"):
        parts.append(table(*cells(check.table)))
    elif check.table:
        parts.append(tag("details", tag("summary", "Measurements"), table(*cells(check.table))))
    status = tag("span", check.status, class_=f"status {check.status.replace(' ', '-')}")
    return tag("div", status, tag("div", *parts), class_="check")


def cell_parts(source: Network, plot_data: PlotData) -> Iterator[Markup]:
    """Plots of a few single runs beside the source's solution."""
    if not (cells := plot_data.single_runs):
        return
    pens = [Pen(f"cell {n}", colour) for n, colour in enumerate((BLUE, ORANGE, GREEN), start=1)]

    figures = []
    for name, runs in cells.runs.items():
        lines = [Line(pen, cells.times, run) for pen, run in zip(pens, runs, strict=True)]
        lines.append(Line(_PENS[SOURCE], cells.times, cells.source[name]))
        picture = chart(lines, _time_label(source), f"Single cells: {name}")
        figures.append(figure(heading_for(source, name), picture))
    about = note(f"Single cells by {cells.method} beside the source's ODE, in the source's units.")
    yield tag("div", about, legend([*pens, _PENS[SOURCE]]), gallery(figures), id="cells")


def course_parts(source: Network, plot_data: PlotData) -> Iterator[Markup]:
    """Plots of each variable's mean course by each method, and of one run of each."""
    if not plot_data.courses:
        return
    time, methods = _time_label(source), next(iter(plot_data.courses.values()))
    reference = "ssa" if "ssa" in methods else SLOW_SCALE
    banded = [title for title in (reference, "hybrid", "multiscale") if title in methods][:2]
    drawn = [t for t in _PENS if t in methods and t in (*banded, MEAN_FIELD, SOURCE)]
    bands = " A line is the mean, and a band holds the middle 80% of the runs." if banded else ""
    yield note(f"Values are in the source model's units.{bands}")
    yield legend(_PENS[title] for title in drawn)
    figures = []
    for name, courses in plot_data.courses.items():
        lines = [Line(_PENS[t], courses[t].times, courses[t].mean, courses[t].band) for t in drawn]
        picture = chart(lines, time, f"The course of {name}")
        figures.append(figure(heading_for(source, name), picture))
    yield gallery(figures)
    if banded:
        yield tag("h3", f"Single runs of {next(iter(plot_data.courses))}")
        yield gallery(
            figure(t, chart([Line(_PENS[t], own.times, own.example)], time, f"A run of {t}"))
            for t, own in methods.items()
            if own.example is not None
        )


def distribution_parts(source: Network, plot_data: PlotData) -> Iterator[Markup]:
    """Histograms of each variable's late values, with a line for each stochastic method."""
    figures, methods = [], []
    for name, courses in plot_data.courses.items():
        late = {t: own.late for t, own in courses.items() if own.late is not None}
        samples = {title: values[np.isfinite(values)] for title, values in late.items()}
        if samples and all(sample.size for sample in samples.values()):
            pooled = np.concatenate(list(samples.values()))
            edges = _bin_edges(pooled, plot_data.one_molecule.get(name, 0.0))
            shares = {t: np.histogram(own, edges)[0] / len(own) for t, own in samples.items()}
            lines = [Line(_PENS[t], edges.repeat(2)[1:-1], y.repeat(2)) for t, y in shares.items()]
            picture = chart(lines, name, f"The distribution of {name}")
            figures.append(figure(heading_for(source, name), picture))
            methods = list(samples)
    if figures:
        yield note("The share of samples in each bin, from the second half of the runs.")
        yield joined([legend(_PENS[title] for title in methods), gallery(figures)])


def occupancy_parts(conversion: Conversion, plot_data: PlotData) -> Iterator[Markup]:
    """A heat map for each promoter of its states' probabilities over time."""
    time, figures = _time_label(conversion.source), []
    for promoter in conversion.promoters:
        if (shares := plot_data.occupancies.get(promoter.id)) is not None:
            labels, explanation = state_labels(promoter)
            title = f"The states of {promoter.id} over time"
            picture = heat_map(shares.T, labels, plot_data.occupancy_end, time, title)
            figures.append(figure(promoter.id + explanation, picture))
    if figures:
        method = plot_data.occupancy_method
        yield note(f"The probability of each state by {method}, from white (0) to dark blue (1).")
        yield gallery(figures)


def timing_parts(plot_data: PlotData) -> Iterator[Markup]:
    totals: dict[str, np.ndarray] = {}
    for timing in plot_data.timings:
        own = np.array([timing.runs, timing.compiling, timing.running])
        totals[timing.work] = totals.get(timing.work, 0.0) + own
    rows = []
    for work, (runs, compiling, running) in totals.items():
        per_run = as_text(1e3 * running / runs if runs else None)
        rows.append((work, f"{runs:,.0f}", f"{compiling:.1f}", f"{running:.2f}", per_run))
    if rows:
        yield table(("work", "runs", "compiling (s)", "running (s)", "a run (ms)"), rows)


def _bin_edges(values: np.ndarray, molecule: float) -> np.ndarray:
    """Histogram edges. Each bin spans equally many whole counts, or the plot would be a comb."""
    low, high = np.quantile(values, [0.001, 0.995])
    width = max((high - low) / _BINS, 1e-3 * abs(high)) or molecule or 1.0
    if molecule:
        width = molecule * np.ceil(width / molecule)
        low = molecule * (np.round(low / molecule) - 0.5)
    return low + width * np.arange(np.floor((high - low) / width) + 2)


def _time_label(source: Network) -> str:
    factors = source.units.factors(source.units.time)
    if len(factors) != 1 or (factors[0].kind, factors[0].exponent) != ("second", 1):
        return "time"
    unit = _TIME_UNITS.get(factors[0].multiplier) if factors[0].scale == 0 else None
    return f"time ({unit})" if unit else "time"
