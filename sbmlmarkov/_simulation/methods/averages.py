"""How many molecules there are and how often each reaction fires, along the source's solution."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from ..._equations.courses import mean_of
from ..._network.expressions import evaluator
from ..._network.network import Network
from ..._network.operators import TIME

LOW_COPY = 100  # molecules, on average
_FAST = 10  # times the slow flux through the same species
_STRETCHES = 5


def stretches(points: int) -> list[np.ndarray]:
    """Split the points' indices into a few equal parts, so that means show lasting changes."""
    return np.array_split(np.arange(points), min(_STRETCHES, points))


def by_stretch(levels: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the courses in `levels`, cut to each of their `stretches` in turn."""
    for part in stretches(len(levels[TIME.name])):
        yield {name: level[part] if np.ndim(level) else level for name, level in levels.items()}


class TimeAverages:
    """The mean count of each species and flux of each reaction, over the courses in `levels`.

    The promoters' transitions, `switching`, are left out of all but `switches`, their own fluxes.
    """

    def __init__(
        self, network: Network, levels: Mapping[str, Any], switching: Collection[str]
    ) -> None:
        evaluate = evaluator(levels)
        reactions = [reaction for reaction in network.reactions if reaction.id not in switching]
        mean_change = cache(lambda by: mean_of(evaluate(by)))
        self.changes = {
            r.id: {name: mean_change(by) for name, by in network.changes(r).items()}
            for r in reactions
        }
        self.flux = {r.id: abs(mean_of(evaluate(r.rate))) for r in reactions}
        self.count = {name: mean_of(levels[name]) for own in self.changes.values() for name in own}
        self._consumers: dict[str, list[str]] = {}
        for reaction, changes in self.changes.items():
            for species in (name for name, by in changes.items() if by < 0):
                self._consumers.setdefault(species, []).append(reaction)
        self.switches = {
            r.id: mean_of(evaluate(r.rate)) for r in network.reactions if r.id in switching
        }

    def jumping(self, discrete: Collection[str]) -> set[str]:
        """The reactions that change a discrete species."""
        return {name for name, own in self.changes.items() if any(s in discrete for s in own)}

    def changed_with(self, species: str) -> list[str]:
        """The species that are changed by any reaction that consumes this one."""
        return [other for name in self._consumers.get(species, ()) for other in self.changes[name]]

    def fast_pairs(self, horizon: float) -> set[str]:
        """The reactions that, with their reverse, far outpace other changes of some species."""
        by_change = {frozenset(own.items()): name for name, own in self.changes.items()}
        reverse = {
            name: by_change.get(frozenset((species, -by) for species, by in own.items()))
            for name, own in self.changes.items()
            if own and min(own.values()) < 0 < max(own.values())
        }
        slow = {name: 30 * count / horizon for name, count in self.count.items()}
        for name, own in self.changes.items():
            for species in own if reverse.get(name) is None else ():
                slow[species] = max(slow[species], self.flux[name])
        return {
            name
            for name, other in reverse.items()
            if other
            and min(self.flux[name], self.flux[other])
            > _FAST * min(slow[species] for species in self.changes[name])
        }

    def fastest_turnover(self, reactions: Collection[str]) -> float:
        """The highest rate, per molecule, at which these reactions consume any species."""
        losses = dict.fromkeys(self.count, 0.0)
        for name in reactions:
            for species, by in self.changes[name].items():
                losses[species] += max(-by, 0.0) * self.flux[name]
        return max((losses[name] / n for name, n in self.count.items() if n > 0), default=0.0)
