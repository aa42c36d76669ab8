"""The page as a whole. It has no script, and loads nothing."""

from collections.abc import Iterator

from markupsafe import Markup

from ..._conversion.conversion import Conversion
from ..._support.display import rename_from_now, renaming
from ..._support.errors import listing
from ..._support.html import joined, shortened, tag, verbatim
from ..._validation.report import Report
from ..._version import VERSION
from ..summary import NAMES_NOTE, noise_settings, why_nothing_converted
from . import results
from .diagrams import regulation_diagram
from .markup import bullets, note, section, table
from .promoters import burst_parts, promoter_parts
from .style import STYLE

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
)
_HALF_PASSED = {
    "lost": "Equations passed, behaviour lost.",
    "unclear": "Equations passed, behaviour in doubt.",
    "not checked": "Equations passed, behaviour not checked.",
}


@renaming()
def html_page(conversion: Conversion, report: Report | None) -> str:
    rename_from_now(conversion.source.names.in_text)
    source, count = conversion.source, len(conversion.promoters)
    title = shortened(source.label.name or source.id or "Model", 200)
    reactions = len(conversion.counted.network.reactions)
    seed = f" The checks used seed {report.seed}." if report else ""
    skipped = [f"{listing(entry.sources)}: {entry.reason}" for entry in conversion.skipped]
    body = [
        tag("h1", title),
        note(
            f"A Markovian promoter model with {count:,} promoter{'s' * (count != 1)} and "
            f"{reactions:,} reactions, made by sbmlmarkov {VERSION}.{seed}"
        ),
        _verdict_banner(conversion, report),
        *(results.cell_parts(source, report._plot_data) if report and report._plot_data else ()),
        *burst_parts(conversion),
        section("Warnings", bullets(conversion.warnings) if conversion.warnings else ""),
        section("Assumptions", bullets([*noise_settings(conversion), *conversion.assumptions])),
        section("Checks", *(results.check_parts(report) if report else ())),
        section("Promoters", *promoter_parts(conversion)),
        section("Left as they are", bullets(skipped) if skipped else ""),
        section("Regulatory graph", *_graph_parts(conversion)),
    ]
    if report and (plot_data := report._plot_data):
        body += [
            section("Time courses", *results.course_parts(source, plot_data)),
            section("Distributions", *results.distribution_parts(source, plot_data)),
            section("Promoter states", *results.occupancy_parts(conversion, plot_data)),
            section("Timings", *results.timing_parts(plot_data)),
        ]
    if labels := source.names.labels:
        rows = [(label, verbatim(identifier)) for identifier, label in labels.items()]
        body.append(section("Names", note(NAMES_NOTE), table(("name", "id"), rows)))
    head = tag("head", _HEAD, tag("title", title), tag("style", STYLE))
    page = tag("html", head, tag("body", tag("main", joined(body))), lang="en")
    return f"<!doctype html>\n{page}\n"


def _verdict_banner(conversion: Conversion, report: Report | None) -> Markup:
    if not conversion.promoters:
        status, word = "not-run", "No promoter."
        sentence = why_nothing_converted(conversion.skipped)
    elif report is None:
        status, word, sentence = "not-run", "Not checked.", "sbml2markov validate checks a model."
    else:
        status = "passed" if report.passed else "failed"
        word, sentence = f"{status.title()}.", report.summary
        if report.passed and report._under_noise != "kept":
            status, word = "finding", _HALF_PASSED[report._under_noise]
    return tag("div", tag("b", word), " ", sentence, id="verdict", class_=status)


def _graph_parts(conversion: Conversion) -> Iterator[Markup]:
    picture, shown = regulation_diagram(conversion)
    if picture:
        total = len(conversion.promoters)
        yield note(
            "Boxes are genes and rounded shapes are regulators. Green activates, red represses, "
            "orange does both, and a dashed arrow leads to the nearest regulator that a gene makes."
            + (f" The first {shown} of {total:,} genes are shown." if shown < total else "")
        )
        yield picture
