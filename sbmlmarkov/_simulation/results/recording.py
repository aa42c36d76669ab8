"""The data of a result."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from sympy import Expr

from ..._counting.sizes import Sizes
from ..._equations.codegen.printing import numeric_function
from ..._equations.system import System
from ..._network.expressions import identifiers
from ..._network.names import Names
from ..._network.operators import symbol
from ..._support.computer import usable_memory
from ..._support.display import option
from ..._support.errors import SbmlMarkovError, warn

_ALWAYS_FITS = 2**27


@dataclass(frozen=True, slots=True)
class Representation:
    """How a species' numbers are held, and what its id stands for in the source."""

    compartment: str
    shown_as_amount: bool
    held_as_amount: bool
    held_in_molecules: bool
    is_promoter_state: bool


@dataclass(frozen=True, slots=True)
class PromoterStates:
    states: tuple[str, ...]
    activities: tuple[float, ...]
    copies: int
    transitions: Mapping[str, tuple[int, int]]  # origin and target, by reaction


@dataclass(frozen=True, slots=True)
class JumpLog:
    """The logged jumps of an ensemble, as parallel arrays ordered by run and then by time."""

    runs: np.ndarray
    times: np.ndarray
    reactions: np.ndarray  # indices into `ids`
    ids: tuple[str, ...]

    def dwell_times(self, promoter: PromoterStates, labels: Sequence[str]) -> dict[str, np.ndarray]:
        """The lengths of a promoter's whole stays, by label. `labels` has one for each state."""
        names = list(dict.fromkeys(labels))
        entered = np.full(len(self.ids), -1)
        for index, reaction in enumerate(self.ids):
            origin, target = promoter.transitions.get(reaction, (0, 0))
            if labels[origin] != labels[target]:
                entered[index] = names.index(labels[target])
        own = entered[self.reactions] >= 0
        runs, times, kinds = self.runs[own], self.times[own], entered[self.reactions[own]]
        is_complete, lengths = runs[1:] == runs[:-1], np.diff(times)
        return {name: lengths[is_complete & (kinds[:-1] == i)] for i, name in enumerate(names)}


@dataclass(frozen=True, kw_only=True)
class Recording:
    """The data behind a `Result`. Each column is in the `Representation` that its runs used."""

    method: str
    runs: int
    seed: int | None
    time: np.ndarray
    sizes: Sizes
    parameters: Mapping[str, float]
    notes: tuple[str, ...]
    ids: tuple[str, ...]
    units: Mapping[str, Representation]
    promoters: Mapping[str, PromoterStates]
    names: Names = field(default_factory=Names)
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # as held; (runs, points)
    moments: Mapping[str, np.ndarray] = field(default_factory=dict)  # statistics_only: mean and sd
    mean_jumps: float = 0.0
    log: JumpLog | None = None
    replay: Callable[[], JumpLog] | None = None  # the same runs again, logging the promoters

    def with_warnings(self, sentences: list[str]) -> "Recording":
        """Warn of each sentence, and keep it with the result."""
        for sentence in sentences:
            warn(sentence)
        return replace(self, notes=(*self.notes, *sentences))

    def volume(self, name: str) -> np.ndarray:
        return self.columns[self.units[name].compartment]

    def held_amount(self, name: str) -> np.ndarray:
        held = self.columns[name]
        return held if self.units[name].held_as_amount else held * self.volume(name)

    def in_source_substance(self, name: str, held: np.ndarray) -> np.ndarray:
        """A species' values as they are held, converted to the source's unit of substance."""
        unit = self.units[name]
        is_scaled = unit.held_in_molecules and not unit.is_promoter_state
        return held / (self.sizes.of(name) if is_scaled else 1.0)

    def in_source_units(self, name: str) -> np.ndarray:
        """A quantity as (runs, points), in the units that its id has in the source's equations."""
        if name not in self.units:
            return np.array(self.columns[name], float)
        unit, values = self.units[name], self.in_source_substance(name, self.columns[name])
        return values / self.volume(name) if unit.held_as_amount > unit.shown_as_amount else values


@dataclass(frozen=True, eq=False, repr=False)
class Columns(Mapping[str, np.ndarray]):
    """Each quantity as (runs, points), worked out from the sampled states when it is asked for.

    The `rates` of reactions can be asked for too, but are not listed.
    """

    system: System
    initial: Mapping[str, float]
    times: np.ndarray
    samples: np.ndarray
    ids: Collection[str]
    rates: Mapping[str, Expr] = field(default_factory=dict)

    def __getitem__(self, name: str) -> np.ndarray:
        system, shape = self.system, self.samples.shape[:2]
        if name in system.index:
            return self.samples[:, :, system.index[name]]
        if name not in self:
            raise KeyError(name)
        formula = system.in_samples(self.rates.get(name, symbol(name)))
        if name in self.ids and not system.varies(formula):
            return np.broadcast_to(self.initial[name], shape)
        read = [state for state in identifiers(formula) if state in system.index]
        function = numeric_function([formula], read, self.initial)
        with np.errstate(all="ignore"):
            return np.broadcast_to(function(self.times, [self[s] for s in read])[0], shape)

    def __contains__(self, name: object) -> bool:
        return name in self.ids or name in self.rates

    def __iter__(self) -> Iterator[str]:
        return iter(self.ids)

    def __len__(self) -> int:
        return len(self.ids)


def require_memory(runs: int, points: int, states: int) -> None:
    """Refuse an array of (runs, points, states) unless it fits in memory with two more columns."""
    needed = 8 * runs * points * (states + 2)
    if needed > _ALWAYS_FITS and needed > (free := usable_memory()):
        raise SbmlMarkovError(
            f"{runs:,} runs of {points:,} points need {needed / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:,.1f} GB is free. Ask for fewer points or runs, or keep only the mean "
            f"and deviation ({option('statistics_only', True)})."
        )
