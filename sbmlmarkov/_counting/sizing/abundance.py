"""Sizes from the numbers of molecules that the user knows."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ..._network.network import Network
from ..._support.display import option
from ..._support.errors import SbmlMarkovError, listing, suggestion
from ..._support.numbers import significant
from ..sizes import Sizes
from .groups import ReactionFluxes


def check_abundance(network: Network, abundance: Mapping[str, float], known: list[str]) -> None:
    """Refuse an abundance for any id that is not among the `known` countable variables."""
    for name in abundance:
        if name not in known:
            exists = name in network.quantities
            cause = "no reaction makes or uses it" if exists else "there is no such id"
            hint = "" if exists else suggestion(name, known)
            remedy = hint or f" Choose among {listing(known)}."
            raise SbmlMarkovError(
                f"The abundance of {name!r} cannot be set: {cause}.{remedy}", element=name
            )


def apply_abundance(
    sizes: Sizes,
    reactions: ReactionFluxes,
    by_group: list[float],
    abundance: Mapping[str, float],
    moves_all: bool,
) -> tuple[Sizes, list[float]]:
    """Size the group of each species in `abundance`, and return the sizes and each group's.

    With `moves_all` the other groups, and the system size, follow the first in proportion.
    """
    fixed: dict[int, tuple[str, float]] = {}
    for name, count in abundance.items():
        mean = float(reactions.amounts[name].mean()) if name in reactions.amounts else 0.0
        if not 0 < mean < math.inf:
            raise SbmlMarkovError(
                f"The abundance of {name!r} cannot be set: the source's solution has none of it. "
                f"Name another species, or use {option('system_size')}.",
                element=name,
            )
        index = next(i for i, g in enumerate(reactions.groups) if name in (*g.species, *g.sinks))
        other, size = fixed.setdefault(index, (name, significant(count / mean, 4)))
        if not math.isclose(size, count / mean, rel_tol=0.01):
            raise SbmlMarkovError(
                f"Reactions turn {other} and {name} into one another, so the abundance of {other} "
                f"already makes that of {name} {size * mean:.4g}. Give one of them.",
                element=name,
            )
    first, (name, size) = next(iter(fixed.items()))
    if moves_all:
        ratio, old = size / by_group[first], by_group[first]

        def rescale(own: float) -> float:
            return size if own == old else significant(own * ratio, 4)

        count = abundance[name]
        origin = f"That gives {name} a mean of {count:g} molecules ({option('abundance')})."
        sizes = replace(sizes, system_size=rescale(sizes.system_size), origin=origin)
        by_group = list(map(rescale, by_group))
    if any(size != by_group[index] for index, (_, size) in fixed.items()):
        origin = "Some species have sizes of their own, to give them the abundance that was set."
        sizes = replace(sizes, own_origin=f"{origin} {sizes.own_origin}".strip())
    return sizes, [fixed[i][1] if i in fixed else own for i, own in enumerate(by_group)]
