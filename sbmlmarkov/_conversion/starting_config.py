"""The commented config that `inspect --write-config` gives a user to start from."""

import json
from typing import Any

from .._support.errors import listing
from .._support.numbers import significant
from .conversion import Conversion
from .options.config import FORMAT_VERSION
from .options.records import DEFAULT_SEPARATION
from .promoter import Promoter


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
