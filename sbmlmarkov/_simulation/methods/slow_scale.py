"""The method `slow-scale`: `ssa`, less its fast pairs and the jumps of very abundant species."""

from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from ..._equations.courses import mean_of
from ..._equations.fast_pairs.groups import MOST_PAIRS, Group, IrreducibleError, group_of, linked
from ..._equations.fast_pairs.pairs import Pair, find_pairs
from ..._equations.fast_pairs.relaxation import fluxes_of, relaxation_of
from ..._network.expressions import evaluator
from ..._network.operators import TIME
from ..._support.errors import listing
from ..problem import Problem
from ..scenarios import counts_in, scenarios_of
from ..settings import Settings
from .averages import TimeAverages, stretches
from .fast_limit import fast_limit_fault
from .separation import SEPARATION, imbalance_fault, separation_in

ABUNDANT = 1e5  # molecules, whose own noise is 0.3% of them
_FLOW_COST = 3  # of a jump beside a flow, in plain jumps
_REAL_SHARE = 0.2  # of the jumps, from which a note says why they are made
_PASSING = 0.1  # of a stretch, for which an abundant species may be on its way up from nothing
_UNSEEN = 1e-3  # molecules
_IDLE = 1e-3  # firings in a run


@dataclass(frozen=True)
class Reduction:
    """Where `slow-scale` departs from `ssa`."""

    held: frozenset[str]  # reactions
    flowing: frozenset[str]  # reactions
    abundant: tuple[str, ...]  # the species that those change
    notes: tuple[str, ...]


def reduction_for(problem: Problem, settings: Settings, switching: Collection[str]) -> Reduction:
    """What can be held or can flow in every scenario. The reactions in `switching` always jump."""
    return _Reducer(problem, settings, switching).reduce()


class _Reducer:
    def __init__(self, problem: Problem, settings: Settings, switching: Collection[str]) -> None:
        scenarios, self._network = scenarios_of(problem, settings), problem.network
        self._problem, self._scenarios = problem, scenarios
        self._duration = scenarios[0].duration
        self._courses = [counts_in(problem, scenario) for scenario in scenarios]
        each = [TimeAverages(problem.network, levels, switching) for levels in self._courses]
        self._averages = each[0]
        self._flux = {name: max(own.flux[name] for own in each) for name in each[0].flux}
        self._switches = max(sum(own.switches.values()) for own in each)
        self._pairs = find_pairs(problem.network, self._flux)
        self._refusals: dict[Pair, str] = {}

    def reduce(self) -> Reduction:
        abundant, changes = self._abundant_species(), self._averages.changes
        # A pair of abundant species that have to flow anyway flows with them.
        paired = {name for pair in self._pairs for name in pair.reactions}
        flowing = self._flows(abundant, paired)
        busy = {species for name in flowing for species in changes[name]}
        pairs = [
            pair
            for pair in self._pairs
            if busy.isdisjoint(pair.species) or not abundant.issuperset(pair.species)
        ]
        groups = self._worth_holding(self._valid_groups(pairs), flowing)
        while groups and (fault := self._fast_limit_fault(groups)):
            # Each try takes a solution, so the slower half goes at once.
            groups.sort(key=self._relaxation, reverse=True)
            groups, slower = groups[: len(groups) // 2], groups[len(groups) // 2 :]
            self._refusals |= {pair: fault for group in slower for pair in group.pairs}
            groups = self._worth_holding(groups, flowing)
        held = {name for group in groups for name in group.reactions}
        # A draw needs whole counts, except of a binding's partner that has no other form.
        abundant -= {
            name
            for group in groups
            for name, forms in group.forms_of.items()
            if len(forms.weights) > 1 or forms is group.bound or len(group.free) == 1
        }
        flowing = self._flows(abundant, held)
        species = tuple(dict.fromkeys(name for reaction in flowing for name in changes[reaction]))
        notes = (self._note(groups, species), *self._notes_on_refusals(held.union(flowing)))
        return Reduction(frozenset(held), frozenset(flowing), species, notes)

    def _jumps(self, reactions: Collection[str]) -> float:
        """In a unit of time."""
        return sum(self._flux[name] for name in reactions)

    def _jumps_without(self, reactions: Collection[str]) -> float:
        return self._switches + self._jumps(self._flux.keys() - reactions)

    def _abundant_species(self) -> set[str]:
        """The species that are abundant whenever they change, but for a swift rise from few."""
        found = {name for name in self._averages.count if self._peak(name) >= ABUNDANT}
        for levels in self._courses:
            evaluate, times = evaluator(levels), levels[TIME.name]
            firings = {name: np.zeros(len(times)) for name in found}
            for reaction, changes in self._averages.changes.items():
                for name in found.intersection(changes):
                    rate = evaluate(self._network.reactions_by_id[reaction].rate)
                    firings[name] += self._duration * np.abs(rate)
            for name, own in firings.items():
                is_few = ~(levels[name] >= ABUNDANT) & ~(own < _IDLE)
                lingers = any(is_few[part].mean() > _PASSING for part in stretches(len(times)))
                # A slow start, as of growth from one molecule, would set the timing of all else.
                if lingers or (is_few & ~(own >= ABUNDANT)).any():
                    found.remove(name)
        return found

    def _flows(self, abundant: set[str], left_out: set[str]) -> list[str]:
        """The reactions that change only abundant species, if they make most of the jumps."""
        changes = self._averages.changes
        flows = [n for n in changes if changes[n] and abundant.issuperset(changes[n])]
        flows = [name for name in flows if name not in left_out]
        rest = self._jumps_without(left_out.union(flows))
        return flows if self._jumps(flows) > _FLOW_COST * rest else []

    def _valid_groups(self, pairs: list[Pair]) -> list[Group]:
        """The groups that can be held. Any other loses its slowest pairs, and is tried again."""
        speeds = {}
        for pair in pairs:
            gaps = (imbalance_fault(pair, levels, self._duration) for levels in self._courses)
            fault = separation_in(self._network).obstacle(pair) or next(filter(None, gaps), "")
            if fault:
                self._refusals[pair] = fault
            else:
                speeds[pair] = np.median(relaxation_of([pair], self._courses[0]))
        waiting, groups = deque(linked(list(speeds))), []
        while waiting:
            together = waiting.popleft()
            try:
                groups.append(self._checked_group(together))
            except IrreducibleError as error:
                count = len(together) // 2 if len(together) > 2 * MOST_PAIRS else 1
                slowest = set(sorted(together, key=speeds.__getitem__)[:count])
                self._refusals |= dict.fromkeys(slowest, str(error))
                waiting += linked([pair for pair in together if pair not in slowest])
        # A constant has to be a number between two slow jumps, and a fast species is not.
        fast = {name for group in groups for name in group.forms_of}
        for group in groups:
            for name in filter(fast.__contains__, group.inputs):
                fault = f"a rate constant reads {name}, which is itself fast"
                self._refusals |= dict.fromkeys(group.pairs, fault)
        return [group for group in groups if fast.isdisjoint(group.inputs)]

    def _checked_group(self, pairs: list[Pair]) -> Group:
        group, separation = group_of(pairs), separation_in(self._network)
        for levels in self._courses:
            if fault := separation.fault(group, levels, self._duration, SEPARATION):
                raise IrreducibleError(fault)
        return group

    def _fast_limit_fault(self, groups: list[Group]) -> str:
        held = [name for group in groups for name in group.reactions]
        species = [name for name in self._averages.count if self._peak(name) > _UNSEEN]
        faults = (fast_limit_fault(self._problem, each, held, species) for each in self._scenarios)
        return next(filter(None, faults), "")

    def _peak(self, species: str) -> float:
        return max(np.max(levels[species]) for levels in self._courses)

    def _relaxation(self, group: Group) -> float:
        return float(np.median(separation_in(self._network).relaxation(group, self._courses[0])))

    def _worth_holding(self, groups: list[Group], flows: list[str]) -> list[Group]:
        """The groups without the idlest, which together no more than double the jumps.

        Holding a pair makes each other jump dearer, so a smaller saving would be none.
        """
        rest = self._jumps_without({*flows, *(n for group in groups for n in group.reactions)})
        savings = np.array([sum(map(self._balanced_jumps, group.pairs)) for group in groups])
        order = np.argsort(savings, kind="stable")
        return [groups[place] for place in order[np.cumsum(savings[order]) > rest][::-1]]

    def _balanced_jumps(self, pair: Pair) -> float:
        """Those that undo each other. A start far from equilibrium is over too soon to count."""
        return max(2 * mean_of(np.minimum(*fluxes_of(pair, own))) for own in self._courses)

    def _note(self, groups: list[Group], abundant: Collection[str]) -> str:
        if not groups and not abundant:
            return "The method slow-scale found nothing to reduce, so it is ssa, which is exact."
        note = "The method slow-scale is an approximation."
        if groups:
            slowest = min(map(self._relaxation, groups))
            note += (
                " These fast pairs are held at equilibrium, and their counts are drawn from it: "
                f"{listing(str(pair) for group in groups for pair in group.pairs)}. What they do "
                f"within about {1 / slowest:.2g} time units is not resolved."
            )
        if abundant:
            note += f" These species flow, and have no noise of their own: {listing(abundant)}."
        return note

    def _notes_on_refusals(self, removed: set[str]) -> Iterator[str]:
        """Yield a sentence on reversible reactions that still make a real share of the jumps."""
        left = {p: fault for p, fault in self._refusals.items() if p.reactions[0] not in removed}
        busiest = sorted(left, key=lambda pair: -self._jumps(pair.reactions))
        least = _REAL_SHARE * self._jumps_without(removed)
        if self._jumps([name for pair in left for name in pair.reactions]) > least:
            enough = _REAL_SHARE * self._jumps(busiest[0].reactions)
            reasons = (f"{p} ({left[p]})" for p in busiest if self._jumps(p.reactions) >= enough)
            yield f"These pairs go on jumping: {listing(reasons, 3)}."
        paired = {name for pair in self._pairs for name in pair.reactions}
        others = self._averages.fast_pairs(self._duration) - paired - removed
        if self._jumps(others) > least:
            yield (
                f"These reversible reactions go on jumping: {listing(sorted(others))}. Only mass "
                "action of the forms A <-> B, A + B <-> C and 2 A <-> C can be held."
            )
