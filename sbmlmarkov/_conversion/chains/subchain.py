"""One independent part of a promoter, as a small Markov chain in the source's units."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sympy import Add, Expr

from ..._detection.regulation import MOST_STATES, Output, Regulator, through_gate
from ..._detection.thresholds import Range
from ..._network.expressions import Evaluate
from ..._network.operators import ONE
from ..._network.products import product
from ..._support.display import option
from ..._support.errors import SbmlMarkovError

Blend = tuple[tuple[int, Expr], ...]  # a mixture of a site group's states: (index, share) pairs
JointState = tuple[int, ...]  # a state of each subchain, by index


class UnconvertibleError(SbmlMarkovError):
    """One promoter cannot be built. The message is a reason and a remedy."""


@dataclass(frozen=True, slots=True)
class State:
    label: str
    ends: tuple[Blend, ...]  # it has the lowest activity of these; a ladder's states have two


@dataclass(frozen=True, slots=True)
class SubchainTransition:
    origin: int
    target: int
    rate: Expr  # per promoter in the origin
    kind: str  # "binding", "unbinding", "switching", "opening" or "closing"
    bound: tuple[tuple[Regulator, float], ...] = ()  # molecules taken on; negative if let go
    is_power_law: bool = False  # a concerted binding, and not mass action
    transcribes: bool = False

    @property
    def link(self) -> tuple[int, int]:
        """The two states in rising order, which a transition shares with its reverse."""
        return min(self.origin, self.target), max(self.origin, self.target)


@dataclass(frozen=True, slots=True)
class Subchain:
    states: tuple[State, ...]
    transitions: tuple[SubchainTransition, ...]
    sites: Mapping[Regulator, float] = field(default_factory=dict)
    valid_ranges: Mapping[Regulator, Range] = field(default_factory=dict)  # if fitted to one


@dataclass(frozen=True, slots=True)
class ActivityTable:
    """The activity of each joint state of some of a promoter's subchains."""

    subchains: tuple[int, ...]  # in rising order
    activities: Mapping[JointState, Expr]  # in the order of `joint_states`


def unblended(state: int) -> tuple[Blend, ...]:
    """The `ends` of a state that is exactly this one state of its site group."""
    return (((state, ONE),),)


def plain_states(labels: Iterable[str]) -> tuple[State, ...]:
    """States that each are exactly the site group's state at the same place."""
    return tuple(State(label, unblended(place)) for place, label in enumerate(labels))


def joint_states(subchains: Sequence[Subchain]) -> list[JointState]:
    """Every combination of one state of each subchain: the states of the whole promoter."""
    return list(itertools.product(*(range(len(subchain.states)) for subchain in subchains)))


def activities_of(
    output: Output, subchains: Sequence[Subchain], evaluate: Evaluate
) -> dict[JointState, Expr]:
    """An output's activity in each joint state of the subchains.

    A state inside a ladder takes the lower activity of its two ends, which keeps the tails right.
    """
    if output.inputs:
        tables = tables_of(output, subchains, evaluate)
        return {
            joint: through_gate(
                output.gate, [t.activities[tuple(joint[g] for g in t.subchains)] for t in tables]
            )
            for joint in joint_states(subchains)
        }

    def mixed(blends: Sequence[Blend]) -> Expr:
        terms = (
            product(activity, *(share for _, share in parts))
            for parts in itertools.product(*blends)
            if (activity := output.activities.get(tuple(s for s, _ in parts))) is not None
        )
        return Add(*terms)

    def lowest(joint: JointState) -> Expr:
        ends = (subchains[g].states[joint[g]].ends for g in output.groups)
        return min(map(mixed, itertools.product(*ends)), key=lambda value: abs(evaluate(value)))

    return {joint: lowest(joint) for joint in joint_states(subchains)}


def tables_of(
    output: Output, subchains: Sequence[Subchain], evaluate: Evaluate
) -> tuple[ActivityTable, ...]:
    """The activities of each of an output's tables, by the states of its own subchains alone."""
    tables = []
    for table in output.tables:
        order = sorted(table.groups)
        own = [subchains[group] for group in order]
        check_state_count(math.prod(len(subchain.states) for subchain in own))
        alone = replace(table, groups=tuple(map(order.index, table.groups)))
        tables.append(ActivityTable(tuple(order), activities_of(alone, own, evaluate)))
    return tuple(tables)


def check_state_count(count: float) -> None:
    if count > MOST_STATES:
        raise UnconvertibleError(
            f"Its chain would have at least {count:.0f} states, and the limit is {MOST_STATES}. "
            f"Use {option('scheme', 'concerted')} or a larger {option('tolerance')}, or give it "
            "fewer sites in a config."
        )
