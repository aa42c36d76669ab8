"""Options that may bring a noisy model back to its source's behaviour."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..._conversion.conversion import Conversion
from ..._conversion.options.records import Options
from ..._counting.sizing.groups import FEWEST_AT_PEAK
from ..._support.display import options, wording_for
from ..._support.numbers import significant

Cause = Literal["promoters", "molecules", "both"]

_QUIET = 0.01  # the squared CV of a promoter that hardly matters
_LEAST_QUIETING = 5
_SOME_MORE, _MANY_MORE = 3, 10  # times the molecules


@dataclass(frozen=True)
class Remedy:
    """A change to the options of a conversion that lowers one kind of noise, or both."""

    cause: Cause  # the noise that it removes
    changes: dict[str, Any]  # to the options, as keywords of `convert`
    drops_own_rates: bool = False  # whether it unsets rates that the config gives single promoters

    def as_typed(self) -> str:
        """The changes as the reader would type them."""
        return options(self.changes) + ", and no rates for single promoters" * self.drops_own_rates

    @wording_for(terminal=True)
    def flags(self) -> str:
        """The changes as the command takes them, which is how `report.json` stores them."""
        return self.as_typed()

    def options(self, given: Options) -> Options:
        """The given options with the changes. Faster promoters replace any rates that were set."""
        if self.cause != "molecules":
            unset = {"switching_rate": None, "burst_size": None}
            promoters = {name: replace(own, **unset) for name, own in given.promoters.items()}  # type: ignore[arg-type]
            given = replace(given, separation=None, promoters=promoters, **unset)  # type: ignore[arg-type]
        return replace(given, **self.changes)

    def __add__(self, other: "Remedy") -> "Remedy":
        """Combine this remedy's faster promoters with the other's larger counts."""
        sizes = {key: value for key, value in other.changes.items() if key != "burst_size"}
        return Remedy("both", sizes | self.changes, self.drops_own_rates)


def faster_promoters(conversion: Conversion) -> Iterator[Remedy]:
    """Remedies that make the promoters' noise negligible, the cheaper to simulate first."""
    noisy = [p for p in conversion.promoters if p.switching_rate and p.burst_size > 0]
    noises = [p.burst_size / p.mean_molecules if p.mean_molecules > 0 else 0.0 for p in noisy]
    if not any(noises):
        return
    factors = [max(noise / _QUIET, _LEAST_QUIETING) for noise in noises]
    settings = conversion.options.promoters.values()
    has_own_rates = any(own.switching_rate or own.burst_size for own in settings)
    sizes = [
        p.burst_size / factor
        for p, noise, factor in zip(noisy, noises, factors, strict=True)
        if noise > 0.1 * max(noises)
    ]
    yield Remedy("promoters", {"burst_size": significant(min(sizes), 1)}, has_own_rates)
    separation = max(p._separation * factor for p, factor in zip(noisy, factors, strict=True))
    yield Remedy("promoters", {"separation": significant(separation, 1)}, has_own_rates)


def more_molecules(conversion: Conversion) -> Iterator[Remedy]:
    """Remedies that raise the counts of molecules, the cheaper to simulate first."""
    counts = {
        regulation.main_product: promoter.mean_molecules
        for regulation, promoter in zip(conversion.regulations, conversion.promoters, strict=True)
        if promoter.mean_molecules > 0
        and regulation.main_product not in conversion.sizes.continuous
    }
    enough = significant(FEWEST_AT_PEAK / min(counts.values(), default=math.inf), 1)
    for factor in (_SOME_MORE, max(_MANY_MORE, enough)):
        if remedy := _with_molecules(conversion, counts, factor):
            yield remedy


def _with_molecules(
    conversion: Conversion, counts: dict[str, float], factor: float
) -> Remedy | None:
    """The remedy that multiplies the gene products' mean `counts` by `factor`, if one can."""
    options, sizes = conversion.options, conversion.sizes
    changes: dict[str, Any] = {}
    has_abundance = options.abundance or any(s.abundance for s in options.promoters.values())
    # One system size would undo the sizes of the groups, which an abundance keeps in proportion.
    if has_abundance or sizes.own or sizes.continuous:
        known = {**counts, **options.abundance} if has_abundance else dict(list(counts.items())[:1])
        if not known:
            return None
        changes["abundance"] = {name: significant(factor * n, 3) for name, n in known.items()}
    if options.system_size or not changes:
        changes["system_size"] = significant(factor * sizes.system_size, 3)
    if options.burst_size:  # the same bursts among more molecules would be less promoter noise
        changes["burst_size"] = factor * options.burst_size
    return Remedy("molecules", changes)
