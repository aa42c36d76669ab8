"""`sbml2markov first-passage`"""

import argparse
from typing import TYPE_CHECKING

from . import answers, common

if TYPE_CHECKING:
    from .._analysis.results.first_passage import FirstPassage


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    add = parser.add_argument
    add("condition", metavar="CONDITION", help="such as 'V > 2*U', in the source's ids and units")
    add("--method", metavar="M", help="solver, sampler, or auto (the solver if the states fit)")
    add(
        "--max-error",
        type=float,
        metavar="X",
        help="relative (default: 1e-5 for the solver, and 0.1 for half of the sampler's interval)",
    )
    add("--seed", type=int, metavar="S", help="of the sampler (default: drawn, and printed)")
    add("--threads", type=int, metavar="N", help="of the sampler (default: one for each core)")
    answers.add_shared_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    model, options = answers.model_and_options(arguments, "method", "max_error", "seed", "threads")
    found = model.first_passage(arguments.condition, **options)
    return answers.write_outputs(arguments, found, lambda: _show(found))


def _show(found: "FirstPassage") -> None:
    from .terminal import show_heading, show_table

    show_heading(f"First passage: {found._doubt}")
    numbers = (f"{value:.6g}" for value in (found.mean, *found.interval, found.probability))
    show_table(
        ("condition", "mean time", "from", "to", "probability"), [(found.condition, *numbers)]
    )
