"""What is public may grow, but `public_surface.txt` must stay true of it, line for line.

After adding to it, run `python -m tests.test_public_surface`.
"""

import argparse
import dataclasses
import inspect
from pathlib import Path

import pytest

import sbmlmarkov
from sbmlmarkov._cli.main import parser_for

PINNED = Path(__file__).with_name("public_surface.txt")
COMMANDS = ("convert", "inspect", "simulate", "validate", "batch", "fit", "examples", "network")
COMMANDS += ("distribution", "moments", "first-passage")
# An argument that has gained a default can still be given, so its first line stays true.
ONCE_REQUIRED = {("simulate", "t_end")}


def arguments(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        position = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        if (name.partition(".")[2], parameter.name) in ONCE_REQUIRED:
            yield f"{name}({parameter.name}){position}"
        yield f"{name}({parameter.replace(annotation=parameter.empty)}){position}"


def members(name, kind):
    yield name
    if issubclass(kind, BaseException):
        yield from (f"{name} is {base.__name__}" for base in kind.__bases__)
        added = set(dir(kind())) - set(dir(Exception))
        yield from (f"{name}.{member}" for member in sorted(added) if member[0] != "_")
        return
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*dir(kind), *fields}):
        if inspect.isfunction(value := getattr(kind, member, None)) and member[0] != "_":
            yield from arguments(f"{name}.{member}", value)
        elif member[0] != "_":
            yield f"{name}.{member}"


def flags(parser):
    for action in parser._actions:
        yield from (f"{parser.prog} {flag}" for flag in action.option_strings)
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from flags(subparser)


def surface():
    for name in sorted(sbmlmarkov.__all__):
        value = getattr(sbmlmarkov, name)
        yield from members(name, value) if inspect.isclass(value) else arguments(name, value)
    for command in COMMANDS:
        yield from flags(parser_for([command])[0])


def test_the_surface_is_as_pinned():
    assert list(surface()) == PINNED.read_text().splitlines()


def test_dir_lists_the_public_names_and_the_version():
    assert dir(sbmlmarkov) == sorted([*sbmlmarkov.__all__, "__version__"])


def test_every_module_is_private():
    package = Path(sbmlmarkov.__file__).parent
    assert [path.name for path in package.iterdir() if path.name[0] != "_"] == ["py.typed"]


@pytest.mark.filterwarnings("ignore:At a system size of 1")
@pytest.mark.parametrize("name", ["gal", "toggle"])
def test_models_and_promoters_show_themselves_in_a_notebook(name):
    original, model = sbmlmarkov.load(name), sbmlmarkov.convert(name)
    promoter = model.promoters[0]
    assert promoter.sources[0] in original._repr_html_()
    assert promoter.logic in model._repr_html_()
    assert promoter.states[-1] in promoter._repr_html_() and "<img" in promoter._repr_html_()


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n")
