"""A stochastic simulation once every choice is made."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..._kernels.cache import is_compiled, kernel_for
from ..._kernels.compaction import Channel
from ..._kernels.program import Program
from ..._network.network import Network
from ..._runtime.driver.simulator import Kernel, Simulator
from ..._runtime.workspace import NO_SELECTOR, NOT_LOGGED, index_table
from ..methods.partitions import MethodSetup
from ..settings import Settings, Watcher


@dataclass(frozen=True, kw_only=True)
class Plan:
    """All that decides the runs. It can be pickled, for a cluster and for a result to replay."""

    network: Network
    settings: Settings  # without its scheduler and its watcher
    setup: MethodSetup
    values: Mapping[str, float]  # of every quantity at time 0
    peaks: np.ndarray  # see `Simulator`
    logged: frozenset[str] | None  # the reactions whose jumps are logged

    def simulator(self, program: Program, watcher: Watcher | None) -> Simulator:
        """What the driver needs to make these runs. A kernel is compiled when it is first asked
        for.
        """

        def kernels(width: int, entries: int) -> Kernel:
            if watcher and not is_compiled(program.model_code, width, entries):
                watcher.before_compiling()
            return kernel_for(program.model_code, width, entries)

        def selector(channel: Channel) -> int:
            if not self.logged or self.logged.isdisjoint(channel.reactions.values()):
                return NOT_LOGGED
            return program.system.index.get(channel.selector or "", NO_SELECTOR)

        selectors = [selector(channel) for channel in program.channels]
        return Simulator(
            settings=self.settings,
            layout=program.layout,
            kernels=kernels,
            p=program.constants.values(self.values),
            peaks=self.peaks,
            dt=self.setup.dt,
            selectors=None if self.logged is None else index_table(selectors),
            starts_stiff=self.setup.is_stiff,
        )
