"""`sbml2markov moments`"""

import argparse
from typing import TYPE_CHECKING

from . import answers, common

if TYPE_CHECKING:
    from .._analysis.results.moments import Moments

_MOST_SPLIT, _MOST_SOURCES = 8, 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    answers.add_times_and_species(parser)
    parser.add_argument(
        "--method",
        metavar="M",
        help="where they are not exact: linear-noise, conditional, or auto (the default)",
    )
    answers.add_shared_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    model, options = answers.model_and_options(arguments, "times", "species", "method")
    found = model.moments(**options)
    return answers.write_outputs(arguments, found, lambda: _show(found))


def _show(found: "Moments") -> None:
    import numpy as np

    from .terminal import MOST_ROWS, show_heading, show_line, show_table

    ids, times = found.ids[:MOST_ROWS], 1 if found.time is None else len(found.time)
    show_heading(f"Moments: {found._title}")
    show_table(*found._summary(ids, last_only=len(ids) * times > 2 * MOST_ROWS))
    if len(found.ids) > len(ids) or len(ids) * times > 2 * MOST_ROWS:
        show_line("-o writes all species at all times")
    rows = []
    for name in ids[:_MOST_SPLIT]:
        shares = {source: np.ravel(own)[-1] for source, own in found.noise_sources(name).items()}
        parts = [f"{source} {share:.0%}" for source, share in shares.items() if share >= 0.005]
        rows += [(name, ", ".join(parts[:_MOST_SOURCES]))] * bool(parts)
    if rows:
        when = "" if found.time is None else f" at time {found.time[-1]:g}"
        show_heading(f"Sources of the variance{when}")
        show_table(("species", "shares"), rows)
