"""`sbml2markov distribution`"""

import argparse
from functools import partial
from typing import TYPE_CHECKING

from . import answers, common

if TYPE_CHECKING:
    from .._analysis.results.distribution import Distribution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    answers.add_times_and_species(parser)
    add = parser.add_argument
    add("--joint", nargs=2, metavar="ID", help="write and plot the joint distribution of these two")
    add(
        "--max-error",
        type=float,
        metavar="X",
        help="of the sum of all probabilities' errors (default: about 1e-10 if quick, else 1e-5)",
    )
    answers.add_shared_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    model, options = answers.model_and_options(arguments, "times", "species", "max_error")
    joint = arguments.joint
    if joint:
        options.setdefault("species", joint)
    found = model.distribution(**options)
    if not joint:
        return answers.write_outputs(arguments, found, lambda: _show(found))
    columns, draw = partial(found._joint_columns, joint), partial(found.plot_joint, *joint)
    return answers.write_outputs(arguments, found, lambda: _show(found), columns, draw)


def _show(found: "Distribution") -> None:
    import numpy as np

    from .terminal import MOST_ROWS, show_heading, show_line, show_table

    header, rows = found._summary()
    show_heading(f"Distribution: {found._accuracy}")
    show_table(header, rows[: 2 * MOST_ROWS])
    if len(rows) > 2 * MOST_ROWS:
        show_line(f"and {len(rows) - 2 * MOST_ROWS:,} more rows; -o writes all the probabilities")
    occupancies = [
        (name, state, f"{share:.4g}")
        for name, states in found._solved_promoters.items()
        for state, share in zip(states, np.atleast_2d(found.occupancy(name))[-1], strict=True)
    ]
    if occupancies:
        show_heading(f"Promoters, {found._title(is_last=True)}")
        show_table(("promoter", "state", "occupancy"), occupancies[:MOST_ROWS])
