"""Where text is put in the words that people know, on its way to them.

Messages, tables and stored files are made with ids. Whatever hands text to a person (a warning, the
terminal, a page) passes it through `for_people`, which applies the names of the model at hand.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_rename = ContextVar[Callable[[str], str]]("rename", default=str)


def for_people(text: str) -> str:
    return _rename.get()(text)


@contextmanager
def renaming(rename: Callable[[str], str] = str) -> Iterator[None]:
    token = _rename.set(rename)
    try:
        yield
    finally:
        _rename.reset(token)


def rename_from_now(rename: Callable[[str], str]) -> None:
    """Until the end of the `renaming` that is open."""
    _rename.set(rename)
