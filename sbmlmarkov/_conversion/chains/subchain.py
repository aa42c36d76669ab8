"""One independent part of a promoter, as a small Markov chain in the source's units."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Expr

from ..._detection.regulation import Regulator
from ..._detection.thresholds import Range
from ..._network.operators import ONE
from ..._support.display import option
from ..._support.errors import SbmlMarkovError
from ..options.records import MOST_STATES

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


def unblended(state: int) -> tuple[Blend, ...]:
    """The `ends` of a state that is exactly this one state of its site group."""
    return (((state, ONE),),)


def joint_states(subchains: Sequence[Subchain]) -> list[JointState]:
    """Every combination of one state of each subchain: the states of the whole promoter."""
    return list(itertools.product(*(range(len(subchain.states)) for subchain in subchains)))


def check_state_count(count: float) -> None:
    if count > MOST_STATES:
        raise UnconvertibleError(
            f"Its chain would have at least {count:.0f} states, and the limit is {MOST_STATES}. "
            f"Use {option('scheme', 'concerted')} or a larger {option('tolerance')}, or give it "
            "fewer sites in a config."
        )
