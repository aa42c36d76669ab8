"""`sbml2markov examples`"""

import argparse

from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paths", action="store_true", help="show where each file is")


def run(arguments: argparse.Namespace) -> int:
    from xml.etree import ElementTree

    from .._locate import bundled_models

    for name, path in bundled_models().items():
        model = ElementTree.parse(path).find("{*}model")
        assert model is not None
        print(f"{name:<15}{path if arguments.paths else model.get('name')}")
    return common.DONE
