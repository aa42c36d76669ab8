"""Wording text for its reader: a model's names in place of ids, and flags or keywords for options.

Messages, tables and stored files are made with ids. Whatever hands text to a person (a warning, the
terminal, a page) passes it through `for_people`, which applies the names of the model at hand.
A message that names an option spells it with `option`.
"""

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")
_rename = ContextVar[Callable[[str], str]]("rename", default=str)
in_terminal = ContextVar("in_terminal", default=False)
_UNLIKE_FLAGS = {
    "folder": "-o",
    "log_jumps": "--jump-log",
    "parameters": "--set",
    "scales": "--scale",
}


def for_people(text: str) -> str:
    """The text with the current model's names in place of ids that say nothing."""
    return _rename.get()(text)


@contextmanager
def set_temporarily(variable: ContextVar[Any], value: Value) -> Iterator[Value]:
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


def renaming(rename: Callable[[str], str] = str) -> Any:
    """A context, or a decorator, inside which `for_people` applies `rename`."""
    return set_temporarily(_rename, rename)


def rename_from_now(rename: Callable[[str], str]) -> None:
    """Change what `for_people` applies, until the enclosing `renaming` ends."""
    _rename.set(rename)


def wording_for(*, terminal: bool) -> Any:
    """A context, or a decorator, inside which `option` gives flags, or else Python keywords."""
    return set_temporarily(in_terminal, terminal)


def flag(keyword: str) -> str:
    """The command's flag for a keyword of the Python API."""
    return _UNLIKE_FLAGS.get(keyword) or "--" + keyword.replace("_", "-")


def option(keyword: str, value: Any = None) -> str:
    """An option, with a value if one is given, as the reader would type it.

    `option("system_size", 5)` is `--system-size 5` in the command and `system_size=5` in Python.
    """
    if not in_terminal.get():
        return f"`{keyword}`" if value is None else f"{keyword}={value!r}"
    if value is None or isinstance(value, bool):
        return flag(f"no_{keyword}" if value is False else keyword)
    if isinstance(value, Mapping):
        return " ".join(option(keyword, f"{name}={number:g}") for name, number in value.items())
    words = value if isinstance(value, list) else [value]
    return shlex.join([flag(keyword), *(w if isinstance(w, str) else f"{w:g}" for w in words)])


def options(values: Mapping[str, Any]) -> str:
    """Several options with their values, as the reader would type them together."""
    return (" " if in_terminal.get() else ", ").join(option(*item) for item in values.items())
