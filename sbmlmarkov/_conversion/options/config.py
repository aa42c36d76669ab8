"""Reading the options of a conversion from a TOML file and from keywords."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..._support.checks import record_from
from ..._support.display import wording_for
from ..._support.encodings import wide_encoding
from ..._support.errors import SbmlMarkovError, prefixed, suggestion
from ..._support.numbers import wrong
from .records import Options, PromoterSettings, settings_error

FORMAT_VERSION = 1

_RATE_KEYS = ("separation", "switching_rate", "burst_size")


def read_options(
    config: str | os.PathLike[str] | Mapping[str, Any] | None = None, **given: Any
) -> Options:
    """The options of a TOML file or of an equal mapping. Keywords that are not None win."""
    given = {key: value for key, value in given.items() if value is not None}
    if config is None:
        return record_from(Options, given)
    if not isinstance(config, str | os.PathLike | Mapping):
        raise wrong("config", config, "a file's path or a mapping")
    # A fault in the file is told by its key, even to the user of the command.
    name = "config" if isinstance(config, Mapping) else os.fspath(config)
    with prefixed(name), wording_for(terminal=False):
        table = dict(config) if isinstance(config, Mapping) else _read_toml(Path(config))
        version = table.pop("format_version", FORMAT_VERSION)
        if version != FORMAT_VERSION or isinstance(version, bool):
            raise SbmlMarkovError(
                f"format_version is {version!r}, and this sbmlmarkov reads {FORMAT_VERSION}. "
                "Correct it, or upgrade sbmlmarkov.",
                element="format_version",
            )
        _check_key_placement(table)
        record_from(Options, table)
    # These all set the switching rate, so one that is given last must not lose to the file's other.
    if not given.keys().isdisjoint(_RATE_KEYS):
        table = {key: value for key, value in table.items() if key not in _RATE_KEYS}
    if isinstance(given.get("abundance"), Mapping):
        given["abundance"] = {**table.get("abundance", {}), **given["abundance"]}
    return record_from(Options, table | given)


def _read_toml(path: Path) -> dict[str, Any]:
    """Parse a config in whatever encoding and line endings an editor saved it with."""
    try:
        data = path.expanduser().read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SbmlMarkovError(f"The config cannot be read ({cause}). Check the path.") from None
    # Keys and ids are ASCII, so the bytes of an unknown code page can only be in comments.
    encoding = wide_encoding(data) or "utf-8-sig"
    text = re.sub("\r\n?", "\n", data.decode(encoding, errors="replace")).replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f" The line is {text.split(chr(10))[int(place[1]) - 1][:80]!r}." if place else ""
        raise SbmlMarkovError(
            f"This is not TOML: {error}.{line} Write key = value, with text in straight quotes, a "
            "point for decimals, and true or false in lower case."
        ) from None


def _check_key_placement(table: Mapping[str, Any]) -> None:
    """Refuse a key that is misspelt or stands in the wrong table, and name the likely slip."""
    general = [entry.name for entry in fields(Options)]
    particular = [entry.name for entry in fields(PromoterSettings)]
    for key in table:
        if key in particular and key not in general:
            raise SbmlMarkovError(
                f"{key} is a setting of one promoter. Put it under [promoters.ID].", element=key
            )
        if key not in general and (hint := suggestion(key, [*general, "format_version"])):
            raise SbmlMarkovError(f"There is no setting {key!r}.{hint}", element=key)
    promoters = table.get("promoters")
    for name, settings in promoters.items() if isinstance(promoters, Mapping) else ():
        for key in settings if isinstance(settings, Mapping) else ():
            if key in general and key not in particular:
                remedy = "Move it to the top, above the first [table]."
                raise settings_error(name, f"{key} applies to the whole model. {remedy}")
