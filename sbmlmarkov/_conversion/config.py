"""Options as a TOML file."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from .._errors import SbmlMarkovError, listing, suggestion
from .._numbers import significant
from .checks import record_from
from .conversion import Conversion
from .options import DEFAULT_SEPARATION, Options, PromoterSettings
from .promoter import Promoter

FORMAT_VERSION = 1

_PACES = ("separation", "switching_rate", "burst_size")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_options(
    config: str | os.PathLike[str] | Mapping[str, Any] | None = None, **given: Any
) -> Options:
    """The options of a TOML file or of an equal mapping. Keywords that are not None win."""
    given = {key: value for key, value in given.items() if value is not None}
    if config is None:
        return record_from(Options, given)
    if not isinstance(config, str | os.PathLike | Mapping):
        raise SbmlMarkovError(f"config is {config!r}, but must be a file's path or a mapping.")
    try:
        table = dict(config) if isinstance(config, Mapping) else _parsed(Path(config))
        version = table.pop("format_version", FORMAT_VERSION)
        if version != FORMAT_VERSION or isinstance(version, bool):
            raise SbmlMarkovError(
                f"format_version is {version!r}, and this sbmlmarkov reads {FORMAT_VERSION}. "
                "Correct it, or upgrade sbmlmarkov."
            )
        _check_places(table)
        record_from(Options, table)
    except SbmlMarkovError as error:
        name = "config" if isinstance(config, Mapping) else os.fspath(config)
        raise SbmlMarkovError(f"{name}: {error}") from None
    # These all set the switching rate, so one that is given last must not lose to the file's other.
    if not given.keys().isdisjoint(_PACES):
        table = {key: value for key, value in table.items() if key not in _PACES}
    if isinstance(given.get("abundance"), Mapping):
        given["abundance"] = {**table.get("abundance", {}), **given["abundance"]}
    return record_from(Options, table | given)


def starting_config(conversion: Conversion) -> str:
    """A config that changes nothing, with each choice as a comment at its present value."""
    options = conversion.options
    lines = [
        f"# Conversion settings for {conversion.source.id}. Remove a leading # to use a line.",
        f"format_version = {FORMAT_VERSION}",
        "",
        _choice(
            "separation",
            options.separation or DEFAULT_SEPARATION,
            "switching rate over turnover, in place of pacing by noise",
        ),
        _choice(
            "switching_rate",
            options.switching_rate or 1.0,
            "or one rate for all; or burst_size = 5",
        ),
        _choice(
            "system_size",
            conversion.system_size,
            "molecules per unit of substance, for all species",
        ),
        _choice("scheme", options.scheme, 'or "concerted": exact, but not mass action'),
        _choice("tolerance", options.tolerance, "largest relative error of a promoter's curve"),
        _choice("expand_enzymes", options.expand_enzymes, "Michaelis-Menten laws as mass action"),
        _choice("require_mass_action", options.require_mass_action, "refuse any general law"),
        _choice("only", options.only, "convert just these ids"),
        _choice("skip", options.skip, "leave these ids as they are"),
    ]
    for promoter in conversion.promoters:
        lines += ["", *_promoter_lines(promoter)]
    for entry in conversion.skipped:
        if entry.can_force:
            reason = " ".join(entry.reason.split())
            printable = "".join(filter(str.isprintable, reason))
            lines += ["", f"# Not converted. {printable}", f"# [promoters.{entry.sources[0]}]"]
            lines.append(_choice("convert", True, "convert it all the same"))
    return "\n".join(lines) + "\n"


def _promoter_lines(promoter: Promoter) -> list[str]:
    table = f"promoters.{promoter.id}"
    lines = [
        f"[{table}]  # {promoter.logic}, in {listing(promoter.sources)}",
        _choice("convert", False, "leave the source's law as it is"),
        _choice("scheme", promoter.scheme),
        _choice(
            "switching_rate",
            promoter.switching_rate or 1.0,
            f"ends its pacing, which burst_size = {_number(promoter.burst_size):g} would keep",
        ),
        _choice("abundance", _number(promoter.mean_molecules), "mean molecules of the product"),
        _choice("copies", promoter.copies, "they share the source's rate"),
        _choice("sequestration", True, "binding takes the regulator from the free pool"),
        _choice("initial_state", promoter.states[0], 'by default "stationary"'),
    ]
    if len(promoter.sites) > 1:
        lines.append(_choice("logic", "AND", 'or "OR", "AND-NOT", or a truth_table instead'))
    for name, sites in promoter.sites.items():
        key = json.dumps(name) if "+" in name else name
        lines += [
            f"# [{table}.regulators.{key}]",
            _choice(
                "sites", max(round(sites), 1), "identical sites, in place of the source's curve"
            ),
            _choice("cooperativity", 1.0, "binding is this much faster once a site is bound"),
            _choice("activity", "threshold", 'or "proportional"'),
        ]
    return [
        *lines,
        f"# [{table}.chromatin]",
        _choice("opening_rate", (promoter.switching_rate or 1.0) / 100),
        _choice("closing_rate", (promoter.switching_rate or 1.0) / 100),
    ]


def _number(value: float) -> float:
    return significant(value, 3) if value > 0 else 1.0


def _choice(key: str, value: Any, comment: str = "") -> str:
    text = f"{value:.12g}" if isinstance(value, float) else json.dumps(value)
    return f"# {key} = {text}{comment and '  # '}{comment}"


def _parsed(path: Path) -> dict[str, Any]:
    try:
        data = path.expanduser().read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SbmlMarkovError(f"The config cannot be read ({cause}). Check the path.") from None
    # Keys and ids are ASCII, so the bytes of an unknown code page can only be in comments.
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data.startswith(b"\0") else "utf-16-le"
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


def _check_places(table: Mapping[str, Any]) -> None:
    """Name the likely slip where a known key stands in the wrong table."""
    general = [entry.name for entry in fields(Options)]
    particular = [entry.name for entry in fields(PromoterSettings)]
    for key in table:
        if key in particular and key not in general:
            raise SbmlMarkovError(
                f"{key} is a setting of one promoter. Put it under [promoters.ID]."
            )
        if key not in general and (hint := suggestion(key, [*general, "format_version"])):
            raise SbmlMarkovError(f"There is no setting {key!r}.{hint}")
    promoters = table.get("promoters")
    for name, settings in promoters.items() if isinstance(promoters, Mapping) else ():
        for key in settings if isinstance(settings, Mapping) else ():
            if key in general and key not in particular:
                raise SbmlMarkovError(
                    f"promoters.{name}: {key} applies to the whole model. Move it to the top, "
                    "above the first [table]."
                )
