"""The commented config that `inspect --write-config` gives a user to start from."""

import json

from .._support.errors import listing
from .._support.numbers import significant
from .conversion import Conversion
from .options.config import FORMAT_VERSION
from .options.records import DEFAULT_SEPARATION
from .promoter import Promoter


def starting_config(conversion: Conversion) -> str:
    """A config that changes nothing, with each choice as a comment at its present value."""
    options, size = conversion.options, conversion.system_size
    separation, rate = options.separation or DEFAULT_SEPARATION, options.switching_rate or 1.0
    lines = [
        f"# Conversion settings for {conversion.source.id}. Remove a leading # to use a line.",
        f"format_version = {FORMAT_VERSION}",
        "",
        _setting(
            "separation", separation, "switching rate over turnover, in place of pacing by noise"
        ),
        _setting("switching_rate", rate, "or one rate for all; or burst_size = 5"),
        _setting("system_size", size, "molecules per unit of substance, for all species"),
        _setting("scheme", options.scheme, 'or "concerted": exact, but not mass action'),
        _setting("tolerance", options.tolerance, "largest relative error of a promoter's curve"),
        _setting("expand_enzymes", options.expand_enzymes, "Michaelis-Menten laws as mass action"),
        _setting("require_mass_action", options.require_mass_action, "refuse any general law"),
        _setting("compact", True, "independent groups of sites as separate chains"),
        _setting("only", options.only, "convert just these ids"),
        _setting("skip", options.skip, "leave these ids as they are"),
    ]
    for promoter in conversion.promoters:
        lines += ["", *_promoter_lines(promoter)]
    for entry in conversion.skipped:
        if entry.can_force:
            reason = " ".join(entry.reason.split())
            printable = "".join(filter(str.isprintable, reason))
            lines += ["", f"# Not converted. {printable}", f"# [promoters.{entry.sources[0]}]"]
            lines.append(_setting("convert", True, "convert it all the same"))
    return "\n".join(lines) + "\n"


def _promoter_lines(promoter: Promoter) -> list[str]:
    table, rate = f"promoters.{promoter.id}", promoter.switching_rate or 1.0
    burst, mean = _rounded_or_one(promoter.burst_size), _rounded_or_one(promoter.mean_molecules)
    lines = [
        f"[{table}]  # {promoter.logic}, in {listing(promoter.sources)}",
        _setting("convert", False, "leave the source's law as it is"),
        _setting("scheme", promoter.scheme),
        _setting(
            "switching_rate", rate, f"ends its pacing, which burst_size = {burst:g} would keep"
        ),
        _setting("abundance", mean, "mean molecules of the product"),
        _setting("copies", promoter.copies, "they share the source's rate"),
        _setting("sequestration", True, "binding takes the regulator from the free pool"),
        _setting("initial_state", promoter.states[0], 'by default "stationary"'),
    ]
    if len(promoter.sites) > 1:
        lines.append(_setting("logic", "AND", 'or "OR", "AND-NOT", or a truth_table instead'))
    for name, sites in promoter.sites.items():
        key = json.dumps(name) if "+" in name else name
        lines += [
            f"# [{table}.regulators.{key}]",
            _setting(
                "sites", max(round(sites), 1), "identical sites, in place of the source's curve"
            ),
            _setting("cooperativity", 1.0, "binding is this much faster once a site is bound"),
            _setting("activity", "threshold", 'or "proportional"'),
        ]
    return [
        *lines,
        f"# [{table}.chromatin]",
        _setting("opening_rate", rate / 100),
        _setting("closing_rate", rate / 100),
    ]


def _rounded_or_one(value: float) -> float:
    return significant(value, 3) if value > 0 else 1.0


def _setting(key: str, value: object, comment: str = "") -> str:
    """A line of TOML that is commented out, with a remark after it if one is given."""
    text = f"{value:.12g}" if isinstance(value, float) else json.dumps(value)
    return f"# {key} = {text}{comment and '  # '}{comment}"
