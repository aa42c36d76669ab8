"""The errors and the warning that users see."""

import difflib
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path

from .display import for_people, set_temporarily

_held = ContextVar[list[str] | None]("held", default=None)
# A full stop in quotes or brackets is part of a name, or of another library's message.
_FIRST_SENTENCE = re.compile(r"(?>(?<!\w)'[^']*'|\([^()]*\)|.)*?[.?](?= [^a-z\d]| \w+=|$)", re.S)


class SbmlMarkovError(Exception):
    """Any error that a user's input or options can cause.

    Attributes:
        element: The id, option, column or file that is at fault; empty if no single one is.
        cause: What is wrong. It is the first sentence of the message.
        remedy: What to do about it, which is the rest.
    """

    def __init__(self, *args: object, element: object = "") -> None:
        super().__init__(*args)
        self.element = str(element)

    @property
    def cause(self) -> str:
        first = _FIRST_SENTENCE.match(str(self))
        sentence = first[0] if first else str(self)
        if sentence != str(self):
            return sentence
        # A message of one sentence may give its remedy after a semicolon.
        clause, semicolon, _ = sentence.partition("; ")
        return (clause + semicolon).strip()

    @property
    def remedy(self) -> str:
        return str(self).removeprefix(self.cause).strip()


class InvalidSbmlError(SbmlMarkovError):
    """The input is not SBML, or its mathematics has no meaning."""


class UnsupportedSbmlError(SbmlMarkovError):
    """The model is valid but uses something that sbmlmarkov cannot do."""


class SimulationError(SbmlMarkovError):
    """A simulation could not reach its end time."""


class UnknownIdError(SbmlMarkovError, KeyError):
    """A model or result has no such id. It is also a `KeyError`, as `result[id]` should raise."""

    __str__ = Exception.__str__


class SbmlMarkovWarning(UserWarning):
    """The work went on, but something about its result needs a look."""


def held_warnings() -> AbstractContextManager[list[str]]:
    """Collect this thread's warnings in place of giving them."""
    return set_temporarily(_held, [])


def warn(message: str) -> None:
    """Warn at the first line of the call stack that is not ours."""
    if (held := _held.get()) is not None:
        held.append(message)
        return
    package = str(Path(__file__).parents[1])
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(for_people(message), SbmlMarkovWarning, stacklevel=level)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" for a mistyped word, or nothing if no known word is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""


def listing(names: Iterable[str], most: int = 6) -> str:
    """Join names for a message, cutting a long list short."""
    items = list(names)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


@contextmanager
def prefixed(place: str, element: object = "") -> Iterator[None]:
    """Put the name of a file or a setting before the message of any error from inside it.

    The error keeps its own element if it has one, and otherwise gets `element` or the place.
    """
    try:
        yield
    except SbmlMarkovError as error:
        raise type(error)(f"{place}: {error}", element=error.element or element or place) from None
