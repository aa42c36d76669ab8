"""A conversion in a few words, for the terminal and for notebooks."""

import math
from collections.abc import Sequence

from .._conversion.conversion import Conversion
from .._conversion.promoter import Promoter
from .._detection.regulation import Skipped
from .._network.network import Network
from .._support.display import option
from .._support.errors import listing
from .._validation.report import as_text

PROMOTER_COLUMNS = ("gene", "regulators", "logic", "sites", "states", "curve error")
BURST_COLUMNS = ("gene", "mean molecules", "burst size", "burst frequency", "CV added")
BURST_NOTE = (
    "These are of each gene's product, along the source's solution. A burst is in molecules, its "
    "frequency per unit of time, and the CV is what the promoter alone would give."
)
NAMES_NOTE = "Names are shown for ids that say nothing. Options take either; files hold the ids."
_EFFECT_SIGNS = {"activates": " (+)", "represses": " (-)", "mixed": " (+/-)"}


def heading_for(source: Network, identifier: str) -> str:
    """An id with its name in brackets, unless the name is already shown in place of the id."""
    quantity = source.quantities.get(identifier)
    name = quantity.label.name if quantity and identifier not in source.names.labels else ""
    return identifier if name in ("", identifier) else f"{identifier} ({name})"


def promoter_row(promoter: Promoter) -> tuple[str, ...]:
    regulators = (name + _EFFECT_SIGNS[effect] for name, effect in promoter.regulators.items())
    if not promoter.calibrated:
        error = f"own design, {promoter.curve_distance:.0%} away"
    else:
        error = "exact" if promoter.curve_error < 1e-7 else f"{promoter.curve_error:.2%}"
    return (
        promoter.id,
        ", ".join(regulators) or "none",
        promoter.logic + ("" if promoter.elementary else " *"),
        " + ".join(f"{count:g}" for count in promoter.sites.values()) or "0",
        str(len(promoter.states)),
        error,
    )


def burst_row(promoter: Promoter) -> tuple[str, ...]:
    numbers = (
        promoter.mean_molecules,
        promoter.burst_size,
        promoter.burst_frequency,
        promoter.added_cv,
    )
    return promoter.id, *(as_text(number if math.isfinite(number) else None) for number in numbers)


def why_nothing_converted(skipped: Sequence[Skipped]) -> str:
    """A message on why the model got no promoter, and on what to do about it."""
    forcible = [source for entry in skipped if entry.can_force for source in entry.sources]
    if forcible:
        return (
            f"Nothing was converted: the form of {listing(forcible)} fits a promoter, but the "
            "evidence does not. To convert a gene all the same, use "
            f"{option('only', forcible[:1])}."
        )
    if skipped:
        sources = (source for entry in skipped for source in entry.sources)
        return f"Nothing was converted: no promoter can stand for {listing(sources)}."
    return (
        "Nothing was converted: no synthesis rate saturates in a regulator, as a Hill function "
        "does. To put a promoter on a gene with a constant rate, describe it in "
        f"{option('config')}."
    )


def noise_settings(conversion: Conversion) -> list[str]:
    """Sentences on the switching rate and the system size, and on how each was chosen."""
    rates = {p.id: p.switching_rate for p in conversion.promoters if p.switching_rate}
    size = f"Molecules per unit of substance ({option('system_size')}, {option('abundance')})"
    size += f": {conversion.system_size:.6g}. {conversion.sizes.origin}"
    if not rates:
        return [size]
    values = listing(f"{rate:.3g} for {name}" for name, rate in rates.items())
    if len(set(rates.values())) == 1:
        values = f"{max(rates.values()):.3g}"
    first = next(promoter for promoter in conversion.promoters if promoter.switching_rate)
    origin = first.switching_rate_origin
    if any(promoter.switching_rate_origin != origin for promoter in conversion.promoters):
        origin = f"For {first.id}, {origin[0].lower()}{origin[1:]}"
    rate = f"Switching rate per unit of time ({option('switching_rate')}, {option('burst_size')})"
    return [f"{rate}: {values}. {origin}", size]
