"""Checks of single settings. Each takes the key and the value, and returns the tidied value."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from .errors import SbmlMarkovError, prefixed, suggestion
from .numbers import wrong

Validator = Callable[[str, Any], Any]
Record = TypeVar("Record")


def apply(settings: Any, check: Validator, *keys: str) -> None:
    """Check and tidy fields of a frozen record in place. None passes where it is the default."""
    for key in keys:
        value = getattr(settings, key)
        if value is not None or getattr(type(settings), key, MISSING) is not None:
            object.__setattr__(settings, key, check(key, value))


def boolean(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise wrong(key, value, "true or false")
    return value


def name(key: str, value: Any) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise wrong(key, value, "a name in quotes")
    return value.strip()


def names(key: str, value: Any) -> tuple[str, ...]:
    return list_of(name)(key, [value] if isinstance(value, str) else value)


def one_of(*choices: str) -> Validator:
    """A check for one of the choices, in any case. It returns the choice as it is spelt here."""

    def check(key: str, value: Any) -> str:
        for choice in choices:
            if isinstance(value, str) and value.strip().casefold() == choice.casefold():
                return choice
        raise wrong(key, value, " or ".join(map(repr, choices)), suggestion(value, choices))

    return check


def list_of(check_item: Validator) -> Validator:
    def check(key: str, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise wrong(key, value, "a list")
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return tuple(check_item(f"{key}[{place}]", item) for place, item in enumerate(items))

    return check


def table_of(check_item: Validator) -> Validator:
    def check(key: str, value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise wrong(key, value, "a table")
        return {
            name(key, entry): check_item(f"{key}.{entry}", item) for entry, item in value.items()
        }

    return check


def record(kind: type) -> Validator:
    """A check for an instance of the dataclass `kind`, or a mapping from which to build one."""

    def check(key: str, value: Any) -> Any:
        if isinstance(value, kind):
            return value
        if not isinstance(value, Mapping):
            raise wrong(key, value, "a table of settings")
        with prefixed(key):
            return record_from(kind, value)

    return check


def record_from(kind: type[Record], given: Mapping[str, Any]) -> Record:
    """Build a dataclass from a mapping, and refuse an unknown or missing key by name."""
    known = {entry.name: entry for entry in fields(kind)}  # type: ignore[arg-type]
    for key in given:
        if key not in known:
            hint = suggestion(key, known) or f" The keys are {', '.join(known)}."
            raise SbmlMarkovError(f"There is no setting {key!r}.{hint}", element=key)
    for name, entry in known.items():
        if name not in given and entry.default is entry.default_factory is MISSING:
            raise SbmlMarkovError(f"{name} is missing. Add it.", element=name)
    return kind(**given)
