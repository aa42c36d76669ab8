"""Checks of the options that the fits share."""

from collections.abc import Collection

from .._support.errors import SbmlMarkovError, suggestion


def option(name: str) -> str:
    """An option as Python and the command line spell it."""
    return f"`{name}` (--{name.replace('_', '-')})"


def one_of(label: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise SbmlMarkovError(
            f"{label} must be one of {', '.join(choices)}, not {value!r}."
            + suggestion(str(value), choices)
        )
    return value
