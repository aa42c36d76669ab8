"""The data of a result."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from sympy import Expr

from ..._counting.sizes import Sizes
from ..._equations.codegen.printing import numeric_function
from ..._equations.system import System
from ..._network.expressions import identifiers
from ..._network.names import Names
from ..._network.operators import symbol
from ..._support.errors import warn


@dataclass(frozen=True, slots=True)
class Unit:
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
    """Ordered by run and time."""

    runs: np.ndarray
    times: np.ndarray
    reactions: np.ndarray  # indices into `ids`
    ids: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Recording:
    method: str
    runs: int
    seed: int | None
    time: np.ndarray
    sizes: Sizes
    parameters: Mapping[str, float]
    notes: tuple[str, ...]
    ids: tuple[str, ...]
    units: Mapping[str, Unit]
    promoters: Mapping[str, PromoterStates]
    names: Names = field(default_factory=Names)
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # as held; (runs, points)
    moments: Mapping[str, np.ndarray] = field(default_factory=dict)  # or mean and deviation only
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
        unit = self.units[name]
        is_scaled = unit.held_in_molecules and not unit.is_promoter_state
        return held / (self.sizes.of(name) if is_scaled else 1.0)

    def in_source_units(self, name: str) -> np.ndarray:
        """In the units that the id has in the source's equations."""
        if name not in self.units:
            return np.array(self.columns[name], float)
        unit, values = self.units[name], self.in_source_substance(name, self.columns[name])
        return values / self.volume(name) if unit.held_as_amount > unit.shown_as_amount else values


class Columns(Mapping[str, np.ndarray]):
    """Each quantity as (runs, points), worked out from the sampled states when it is asked for.

    The `rates` of reactions can be asked for too, but are not listed.
    """

    def __init__(
        self,
        system: System,
        values: Mapping[str, float],
        times: np.ndarray,
        samples: np.ndarray,
        ids: Mapping[str, object],
        rates: Mapping[str, Expr] | None = None,
    ) -> None:
        self._system, self._values, self._times = system, values, times
        self._samples, self._ids, self._rates = samples, ids, rates or {}

    def __getitem__(self, name: str) -> np.ndarray:
        system, shape = self._system, self._samples.shape[:2]
        if name in system.index:
            return self._samples[:, :, system.index[name]]
        if name not in self:
            raise KeyError(name)
        formula = system.in_states(self._rates.get(name, symbol(name)))
        if name in self._ids and not system.varies(formula):
            return np.broadcast_to(self._values[name], shape)
        read = [state for state in identifiers(formula) if state in system.index]
        function = numeric_function([formula], read, self._values)
        with np.errstate(all="ignore"):
            return np.broadcast_to(function(self._times, [self[s] for s in read])[0], shape)

    def __contains__(self, name: object) -> bool:
        return name in self._ids or name in self._rates

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)
