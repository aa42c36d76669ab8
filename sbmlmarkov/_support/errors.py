"""The errors and the warning that users see."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .display import for_people

_held = ContextVar[list[str] | None]("held", default=None)


class SbmlMarkovError(Exception):
    """Any error that a user's input or options can cause."""


class InvalidSbmlError(SbmlMarkovError):
    """The input is not SBML, or its mathematics has no meaning."""


class UnsupportedSbmlError(SbmlMarkovError):
    """The model is valid but uses something that sbmlmarkov cannot do."""


class SimulationError(SbmlMarkovError):
    """A simulation could not reach its end time."""


class UnknownIdError(SbmlMarkovError, KeyError):
    """Also a `KeyError`, as `result[id]` should raise."""

    __str__ = Exception.__str__


class SbmlMarkovWarning(UserWarning):
    """The work went on, but something about its result needs a look."""


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect this thread's warnings in place of giving them."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)


def warn(message: str) -> None:
    """Warn at the first line of the call stack that is not ours."""
    import inspect

    if (held := _held.get()) is not None:
        held.append(message)
        return
    package = str(Path(__file__).parents[1])
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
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
