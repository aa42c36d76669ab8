"""`sbml2markov MODEL`"""

import argparse

from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    common.add_folder_options(parser)
    parser.add_argument("--no-check", action="store_true", help="skip the quick check")
    common.add_export_options(parser)
    common.add_conversion_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._export.formats.choice import chosen_exports, exported_files
    from .._export.reaction_list import reaction_list
    from .._report.folder import write_folder
    from .._simulation.problem import Problem
    from . import terminal

    exports = chosen_exports(common.split_ids(arguments.export), arguments.omit_readouts)
    conversion = common.convert_model(arguments)
    if not conversion.promoters:
        terminal.show_conversion(conversion, ())
        return common.NOTHING_TO_CONVERT
    extras = exported_files(conversion, exports)
    folder = common.output_folder(arguments, conversion, extras)
    terminal.show_conversion(conversion, reaction_list(conversion))
    problem, report = Problem.converted(conversion), None
    if not arguments.no_check:
        from .._validation.quick import quick_check

        report = quick_check(problem)
    written = write_folder(folder, problem, report, force=arguments.force, extras=extras)
    if report is not None:
        terminal.show_report(report)
    terminal.show_files(written)
    return common.DONE if report is None or report.passed else common.FAILED
