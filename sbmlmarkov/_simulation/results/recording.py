"""The data of a result."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

import numpy as np
from sympy import Expr

from ..._counting.sizes import Sizes
from ..._equations.codegen.printing import numeric_function
from ..._equations.system import System
from ..._network.expressions import identifiers
from ..._network.names import Names
from ..._network.operators import TIME, symbol
from ..._network.values import Values
from ..._runtime.driver.starts import Continuation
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
    chain_sizes: Sequence[int] = ()  # how many of the states, in turn, belong to each chain

    def by_chain(self) -> Iterator["PromoterStates"]:
        """Yield each of its chains as if that were the whole promoter."""
        for first, end in pairwise([0, *accumulate(self.chain_sizes or [len(self.states)])]):
            transitions = {
                name: (origin - first, target - first)
                for name, (origin, target) in self.transitions.items()
                if first <= origin < end
            }
            own = slice(first, end)
            yield PromoterStates(self.states[own], self.activities[own], self.copies, transitions)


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
class Ending:
    """What runs need to go on, besides their last samples."""

    time: float
    fingerprint: Mapping[str, float]  # of the source
    added_values: Mapping[str, float]  # of the parameters that the conversion added
    in_force: Values  # the overrides that all constants follow from, as if given at time 0
    is_unbroken: bool  # whether those have held since time 0, with no value set on the way
    kernel: str  # a digest of all that gives `continuation.rows` its meaning; empty for an ODE
    recalled: Mapping[str, bool]  # for each delay, by a title: whether what it reads has flowed
    continuation: Continuation


@dataclass(frozen=True, kw_only=True)
class Recording:
    """The data behind a `Result`. Each column is in the `Representation` that its runs used."""

    method: str
    runs: int
    seed: int | None
    time: np.ndarray
    sizes: Sizes
    parameters: Values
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
    rates: Mapping[str, Expr] = field(default_factory=dict)  # of reactions, in the columns' ids
    ending: Ending | None = None
    why_no_ending: str = "it was saved by a release that kept none. Simulate again"

    @property
    def is_counted(self) -> bool:
        """Whether the runs were of a network in molecules, and not of the source itself."""
        return self.method != "ode"

    def at_end(self, ending: Ending) -> "Recording":
        """The recording of the last time alone."""
        columns, last = self.columns, np.array([ending.time])
        if isinstance(columns, Columns):
            columns = replace(columns, times=last, samples=columns.samples[:, -1:].copy())
        else:
            columns = {name: column[:, -1:].copy() for name, column in columns.items()}
        rates = {name: self.rates[name] for name in self.ids if name in self.rates}
        return replace(self, time=last, columns=columns, rates=rates, log=None, replay=None)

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
        if name not in self.columns:
            return np.array(self._rate(name), float)
        if name not in self.units:
            return np.array(self.columns[name], float)
        unit, values = self.units[name], self.in_source_substance(name, self.columns[name])
        return values / self.volume(name) if unit.held_as_amount > unit.shown_as_amount else values

    def _rate(self, name: str) -> np.ndarray:
        formula = self.rates[name]
        if isinstance(self.columns, Columns):
            return self.columns.evaluate(formula)
        read = [other for other in identifiers(formula) if other != TIME.name]
        return _evaluate(formula, self.time, {n: self.columns[n] for n in read}, {}, self.runs)


@dataclass(frozen=True, eq=False, repr=False)
class Columns(Mapping[str, np.ndarray]):
    """Each quantity as (runs, points), worked out from the sampled states when it is asked for."""

    system: System
    initial: Values
    times: np.ndarray
    samples: np.ndarray
    ids: Collection[str]
    index: Mapping[str, int]  # of each state that was sampled

    def __getitem__(self, name: str) -> np.ndarray:
        system = self.system
        if name in system.index:
            return self.samples[:, :, self.index[name]]
        if name not in self:
            raise KeyError(name)
        if system.varies(system.in_samples(symbol(name))):
            return self.evaluate(symbol(name))
        return np.broadcast_to(np.reshape(self.initial[name], (-1, 1)), self.samples.shape[:2])

    def evaluate(self, formula: Expr) -> np.ndarray:
        """A formula of the network, as (runs, points)."""
        formula, index = self.system.in_samples(formula), self.system.index
        read = [name for name in identifiers(formula) if name != TIME.name]
        arrays = {n: self[n] for n in read if n in index or np.ndim(self.initial[n])}
        return _evaluate(formula, self.times, arrays, self.initial, len(self.samples))

    def __contains__(self, name: object) -> bool:
        return name in self.ids

    def __iter__(self) -> Iterator[str]:
        return iter(self.ids)

    def __len__(self) -> int:
        return len(self.ids)


def _evaluate(
    formula: Expr, times: np.ndarray, arrays: Values, constants: Values, runs: int
) -> np.ndarray:
    function = numeric_function([formula], arrays, constants)
    with np.errstate(all="ignore"):
        return np.broadcast_to(function(times, list(arrays.values()))[0], (runs, len(times)))


def require_memory(runs: int, points: int, states: int) -> None:
    """Refuse an array of (runs, points, states) unless it fits in memory with two more columns."""
    needed = 8 * runs * points * (states + 2)
    if needed > _ALWAYS_FITS and needed > (free := usable_memory()):
        raise SbmlMarkovError(
            f"{runs:,} runs of {points:,} points need {needed / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:,.1f} GB is free. Ask for fewer points or runs, choose the species "
            f"({option('record')}), or keep only the mean and deviation "
            f"({option('statistics_only', True)})."
        )
