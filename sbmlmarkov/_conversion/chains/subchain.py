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

Blend = tuple[tuple[int, Expr], ...]  # states of the source's group, and their shares
JointState = tuple[int, ...]


class UnconvertibleError(SbmlMarkovError):
    """One promoter cannot be built. The message is a reason and a remedy."""


@dataclass(frozen=True, slots=True)
class State:
    label: str
    ends: tuple[Blend, ...]  # its activity is the lowest of these


@dataclass(frozen=True, slots=True)
class SubchainTransition:
    origin: int
    target: int
    rate: Expr  # per promoter in the origin
    kind: str
    bound: tuple[tuple[Regulator, float], ...] = ()  # molecules taken on; negative if let go
    is_power_law: bool = False
    transcribes: bool = False

    @property
    def link(self) -> tuple[int, int]:
        return min(self.origin, self.target), max(self.origin, self.target)


@dataclass(frozen=True, slots=True)
class Subchain:
    states: tuple[State, ...]
    transitions: tuple[SubchainTransition, ...]
    sites: Mapping[Regulator, float] = field(default_factory=dict)
    valid_ranges: Mapping[Regulator, Range] = field(default_factory=dict)  # where it is limited


def unblended(state: int) -> tuple[Blend, ...]:
    return (((state, ONE),),)


def joint_states(subchains: Sequence[Subchain]) -> list[JointState]:
    return list(itertools.product(*(range(len(subchain.states)) for subchain in subchains)))


def check_state_count(count: float) -> None:
    if count > MOST_STATES:
        raise UnconvertibleError(
            f"Its chain would have at least {count:.0f} states, and the limit is {MOST_STATES}. "
            f"Use {option('scheme', 'concerted')} or a larger {option('tolerance')}, or give it "
            "fewer sites in a config."
        )
