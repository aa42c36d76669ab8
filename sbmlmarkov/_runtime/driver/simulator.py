"""Everything that decides the runs of one simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np

from ..processor import register_width
from ..settings import RunSettings
from ..stationary import AlikeChains, alike_chains
from ..steppers.sparsity import plan_jacobian
from ..workspace import (
    EventTables,
    Layout,
    Pattern,
    Tables,
    Workspace,
    as_event_tables,
    as_tables,
    index_table,
)
from .starts import Continuation, OwnValues

DEFAULT_RTOL = 1e-5
DEFAULT_ATOL = 1e-4  # in molecules
_SMALLEST_SIZE = 1e-30
_MOST_COST_FOR_TWO_REGISTERS = 300
Kernel = Callable[[Workspace], None]


def width_for(runs: int, layout: Layout) -> int:
    """How many runs a kernel holds side by side.

    Two registers for each value hide the latency of one, until a step has so many values that
    moving them to and from the stack costs more.
    """
    if layout.scratch or runs < 4:
        return 1
    if layout.is_tabled:
        return 4
    return max(register_width(), 4) * (1 if layout.step_cost > _MOST_COST_FOR_TWO_REGISTERS else 2)


@dataclass(frozen=True, kw_only=True)
class Simulator:
    """A generated model with its constants and settings. Run i is the same whatever else is run."""

    settings: RunSettings
    layout: Layout
    kernels: Callable[[int, int], Kernel]  # from the width and the Jacobian's entries
    p: np.ndarray  # of a typical run
    peaks: np.ndarray  # that the flowing states are expected to reach; infinite if unknown
    dt: float = np.inf  # the fixed step, if the method has one
    selectors: np.ndarray | None = None  # see `Log`; None for no log
    starts_stiff: bool = False  # spares the explicit kernel, where the flow is known to be stiff
    own_values: OwnValues = field(default_factory=OwnValues)
    continuation: Continuation | None = None
    first_run: int = 0  # the run in the first row of those two
    distinct_streams: int | None = None  # so many runs apart, runs have the same random numbers
    chosen_states: Sequence[int] | None = None  # those to sample, if not all

    @property
    def rtol(self) -> float:
        return self.settings.rtol or DEFAULT_RTOL

    @cached_property
    def atols(self) -> np.ndarray:
        """The absolute tolerance of each flowing state, and then that of the summed hazard.

        It shrinks with a state that stays small. The variable of a rate rule has no natural unit,
        so its tolerance follows its own size.
        """
        atol, molecules = self.settings.atol or DEFAULT_ATOL, self.layout.molecules
        first = np.abs(self.p[self.layout.start :][: len(self.peaks)])
        sizes = np.minimum(self.peaks, np.where((first > 0) & (first < 1), first, 1.0))
        tolerances = 1e-5 * atol * np.maximum(sizes, _SMALLEST_SIZE)
        tolerances[molecules] = atol * np.clip(10 * self.peaks[molecules], 1e-8, 1.0)
        return np.append(tolerances, 10 * self.rtol)

    @cached_property
    def sampled(self) -> np.ndarray:
        chosen = self.chosen_states
        return index_table(range(len(self.layout.names)) if chosen is None else chosen)

    @cached_property
    def chains(self) -> list[AlikeChains]:
        return list(alike_chains(self.layout.chains))

    @cached_property
    def pools(self) -> list[np.ndarray]:
        """The layout's pools of each size, as (state, pool)."""
        by_size = groupby(sorted(self.layout.pools, key=len), key=len)
        return [np.array(list(pools)).T for _, pools in by_size]

    @cached_property
    def own_constants(self) -> np.ndarray:
        """Those of the slots of `own_values`, from the first, that the kernel reads."""
        slots = self.own_values.slots
        return slots[slots < self.layout.start]

    @cached_property
    def event_tables(self) -> EventTables:
        return as_event_tables(self.layout.events.tables)

    @cached_property
    def tables(self) -> Tables:
        return as_tables(self.layout.tables)

    @cached_property
    def jacobian(self) -> tuple[Pattern, int]:
        return plan_jacobian(self.layout.reads)

    def kernel(self, width: int, is_stiff: bool) -> Kernel:
        return self.kernels(width, self.jacobian[1] if is_stiff else 0)
