"""`sbml2markov validate`"""

import argparse
from dataclasses import asdict, replace

from .._support.display import flag
from .._support.errors import SbmlMarkovError
from . import common

_STUDIES = {
    "step_size": "find the largest dt that the method stepped can take",
    "noise_split": "split the noise into promoter, transcription, translation and decay",
    "sweep": "vary the switching rate from 0.1 to 30 times",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    common.add_folder_options(parser)
    add = parser.add_argument
    add("--budget", type=float, default=60.0, metavar="SECONDS", help="time to spend (default 60)")
    add("--t-end", type=float, metavar="T", help="default: from a pilot run")
    add("--runs", type=int, metavar="N", help="default: what the budget allows")
    add("--seed", type=int, default=1, metavar="S", help="default 1")
    add("--threads", type=int, metavar="N", help="default: one for each core")
    add = parser.add_argument_group("further studies, each with a budget of its own").add_argument
    for name, purpose in _STUDIES.items():
        add(flag(name), action="store_true", help=purpose)
    add("--species", metavar="ID", help="what they follow (default: what shows the behaviour best)")
    common.add_conversion_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._export.reaction_list import reaction_list
    from .._report.folder import write_folder
    from .._simulation.problem import Problem
    from .._validation.full import validate
    from .._validation.running.effort import ValidationOptions
    from .._validation.studies.noise_split import split_noise
    from .._validation.studies.step_size import study_step_size
    from .._validation.studies.sweep import sweep_switching_rate
    from . import terminal

    effort = ValidationOptions(
        arguments.budget, arguments.t_end, arguments.runs, arguments.seed, arguments.threads
    )
    if arguments.species and not any(getattr(arguments, name) for name in _STUDIES):
        raise SbmlMarkovError(
            "--species needs a study. Add --step-size, --noise-split or --sweep.", element="species"
        )
    conversion = common.convert_model(arguments)
    if not conversion.promoters:
        terminal.show_conversion(conversion, ())
        return common.NOTHING_TO_CONVERT
    folder = common.output_folder(arguments, conversion)
    terminal.show_conversion(conversion, reaction_list(conversion))
    problem = Problem.converted(conversion)
    # The studies go first, so that a mistyped species is refused before the long work.
    studies = []
    if arguments.step_size:
        studies.append(study_step_size(problem, arguments.species, effort))
    if arguments.noise_split:
        studies.append(split_noise(problem, arguments.species, effort))
    if arguments.sweep:
        studies.append(sweep_switching_rate(problem, arguments.species, None, effort))
    report = validate(problem, **asdict(effort))
    report = replace(report, checks=(*report.checks, *studies))
    written = write_folder(folder, problem, report, force=arguments.force)
    terminal.show_report(report, with_tables=True)
    terminal.show_files(written)
    return common.DONE if report.passed else common.FAILED
