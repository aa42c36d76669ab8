"""Solved moments of the variables, and what follows for any formula of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse
from sympy import Expr

from ..._equations.courses import finite_or_zero
from ..._network.expressions import evaluator
from ..allowance import Allowance
from ..process.inputs import Stretch, stretch_at
from ..process.jump_process import JumpProcess, Laws
from ..process.starts import Start
from .adjoint import MeanPath, StationarySweep, Sweep, TransientSweep
from .integration import steps_of
from .linear_noise import MeanEquations

Method = Literal["exact", "conditional", "linear-noise"]
_PROBES = 16


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What all methods for the moments start from."""

    process: JumpProcess
    laws: Laws
    start: Start
    stretches: list[Stretch]
    times: np.ndarray  # a single 0 for the stationary state
    steady_state: np.ndarray | None  # of the rate equations, if the moments are stationary
    budget: float

    @cached_property
    def mean_path(self) -> MeanPath:
        equations, allowance = MeanEquations(self.laws), Allowance(self.budget)
        steps = steps_of(equations, self.process, self.start.mean, self.stretches, allowance)
        ends, stretches, interpolants = [], [], []
        for stretch, solver in steps:
            ends.append(solver.t)
            stretches.append(stretch)
            interpolants.append(solver.dense_output())
            allowance.require(0.0, 50 * len(ends) * len(solver.y))
        return MeanPath(np.array(ends), stretches, interpolants)

    @cached_property
    def sweep(self) -> Sweep:
        spread, size = self.start.spread(), len(self.process.variables)
        if self.steady_state is not None:
            return StationarySweep(self.laws, self.steady_state, spread)
        rows = np.resize(np.flatnonzero(~self.process.is_promoter_state), size or 1)
        probes = np.zeros((size, _PROBES), order="F")
        probes[np.random.default_rng(0).choice(rows, _PROBES), np.arange(_PROBES)] = 1.0
        allowance = Allowance(self.budget)
        return TransientSweep(self.laws, self.mean_path, self.times, spread, probes, allowance)


@dataclass(frozen=True)
class Solution:
    setting: Setting
    method: Method
    means: np.ndarray  # (time, variable)
    covariances: np.ndarray | None  # (time, variable, variable); None for a large model
    # The means and variances at further times on the way, by which to judge an approximation.
    on_the_way: tuple[np.ndarray, np.ndarray] | None = None

    def linearised(self, formulas: Sequence[Expr]) -> tuple[np.ndarray, list[sparse.csc_array]]:
        """The formulas at the means as (time, formula), and their gradients at each time."""
        setting, process = self.setting, self.setting.process
        compiled = process.formulas(map(process.system.in_states, formulas))
        values, gradients, stretch = [], [], None
        for time, mean in zip(setting.times, self.means, strict=True):
            if stretch is not (stretch := stretch_at(setting.stretches, time)):
                compiled.set_constants(evaluator(stretch.values))
            values.append(compiled.values(time, mean))
            entries = (
                finite_or_zero(compiled.gradients(time, mean)),
                compiled.gradient_indices[::-1],
            )
            gradients.append(sparse.csc_array(entries, (len(mean), len(formulas))))
        return np.array(values), gradients

    def variances(
        self,
        gradients: list[sparse.csc_array],
        progress: Callable[[float], None] = lambda share: None,
    ) -> np.ndarray:
        """As (time, formula)."""
        if self.covariances is not None:
            pairs = zip(self.covariances, gradients, strict=True)
            return np.array([((own @ g) * g.toarray()).sum(axis=0) for own, g in pairs]).clip(0)
        columns, sweep = sparse.hstack(gradients, format="csc"), self.setting.sweep
        moments = np.arange(len(gradients)).repeat(gradients[0].shape[1])
        Allowance(self.setting.budget).require(
            sweep.seconds * np.mean(moments + 1) / len(gradients) * len(moments)
        )
        return sweep.variances(columns, moments, progress).reshape(len(gradients), -1)

    def covariance(self, gradients: list[sparse.csc_array]) -> np.ndarray:
        """At each time, for the gradients of two formulas."""
        columns = np.array([own.toarray().T for own in gradients])  # (time, 2, variable)
        if self.covariances is not None:
            return np.einsum("ti,tij,tj->t", columns[:, 0], self.covariances, columns[:, 1])
        moments = np.arange(len(columns)).repeat(2)
        steps = self.setting.sweep.effects(np.vstack(list(columns)).T, moments)
        return sum(
            ((own[:, ::2] * own[:, 1::2]).sum(axis=0) for _, own in steps), np.zeros(len(columns))
        )

    def noise_by_law(self, gradients: list[sparse.csc_array]) -> np.ndarray:
        """One formula's variance in the linear noise approximation, as (source, time).

        The sources are the laws, and last the draws at the start.
        """
        columns = sparse.hstack(gradients).toarray(order="F")
        parts = np.zeros((len(self.setting.laws.processes) + 1, len(gradients)))
        if not columns.any():
            return parts
        for is_start, effects in self.setting.sweep.effects(columns, np.arange(len(gradients))):
            if is_start:
                parts[-1] += (effects**2).sum(axis=0)
            else:
                parts[:-1] += effects**2
        return parts
