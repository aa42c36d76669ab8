"""The cases in which approximate moments mislead."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..._equations.courses import is_cycling
from ..._network.expressions import identifiers
from ..._network.operators import TIME
from ..._support.errors import listing
from ..process.jump_process import JumpProcess
from ..process.steady_states import SteadyStates, decay_rates
from .closure import degree_in
from .solution import Solution

_WIDEST = 0.3  # the CV of what a curved law reads
_SAFE = 10  # deviations from extinction
_STIFFEST = 1e11


def doubts(
    solution: Solution, search: SteadyStates | None, variances: Mapping[str, np.ndarray]
) -> Iterator[str]:
    """Yield a warning for each. `variances` are those of some variables, at each time."""
    setting, process = solution.setting, solution.setting.process
    if (
        setting.steady_state is not None
        and (ratio := _stiffness(process, setting.steady_state)) > _STIFFEST
    ):
        yield f"The rates are {ratio:.0g} times apart, so rounding may spoil these moments."
    lowest = zip(process.variables, solution.means.min(axis=0), strict=True)
    if negative := [
        name for name, mean in lowest if mean < -1e-3 and name in process.system.counted
    ]:
        yield (
            f"The rate equations make {listing(negative, 3)} negative, where a count "
            "stops at zero, so these moments are wrong. Use distribution or simulate."
        )
    if solution.method == "exact":
        return
    stable = search.stable if search else []
    if len(stable) > 1:
        gaps = np.abs(stable[0] - stable[1]) / np.sqrt(1 + np.abs(stable[0]) + np.abs(stable[1]))
        row = int((gaps * ~process.is_promoter_state).argmax())
        yield (
            f"The model is bistable: {process.variables[row]} rests at {stable[0][row]:.3g} or "
            f"{stable[1][row]:.3g} molecules. These moments should not be trusted, since they miss "
            f"the cells that flip. Use distribution, first_passage or simulate."
        )
    elif setting.steady_state is None and _oscillates(solution):
        yield (
            "The model oscillates. Its cells drift out of phase, which these moments follow for "
            "only a few cycles. Use simulate."
        )
    elif dying := _can_die_out(solution, search, variances):
        yield (
            f"{listing(dying, 3)} can die out for good, which these moments miss. Use distribution "
            "or simulate."
        )
    elif wide := _too_wide(solution, variances):
        # The widest noise can come before the times that were asked for, and spoil what follows.
        when = f" at some time up to {setting.times[-1]:g}" if setting.steady_state is None else ""
        yield (
            f"The noise of {listing(wide, 3)}{when} is too wide to take the rates for linear, so "
            "these moments may be far off. Use distribution or simulate."
        )


def _stiffness(process: JumpProcess, state: np.ndarray) -> float:
    rates = decay_rates(process, state)
    rates = np.abs(process.rates.jacobian(0.0, state).diagonal() if rates is None else rates)
    return float(rates.max(initial=0.0) / rates[rates > 0].min(initial=np.inf))


def _can_die_out(
    solution: Solution, search: SteadyStates | None, variances: Mapping[str, np.ndarray]
) -> list[str]:
    """The variables that are 0 in a steady state, and whose noise comes near to that."""
    if search is None or search.states.shape[1] < 2:
        return []
    index, is_absent = solution.setting.process.index, (search.states == 0).any(axis=1)
    return [
        name
        for name, variance in variances.items()
        if is_absent[index[name]]
        and 0 < solution.means[-1, index[name]] < _SAFE * variance[-1] ** 0.5
    ]


def _oscillates(solution: Solution) -> bool:
    setting = solution.setting
    courses = setting.mean_path.at(np.linspace(0.0, setting.times[-1], 400))
    is_free = TIME.name not in setting.process.upstream  # a driven cycle keeps its phase
    return is_free and any(map(is_cycling, courses.T[:200]))


def _too_wide(solution: Solution, variances: Mapping[str, np.ndarray]) -> list[str]:
    """The variables that curved laws read, and whose CV is large while they matter."""
    process, means = solution.setting.process, solution.means
    if solution.on_the_way:
        means, variances = (
            solution.on_the_way[0],
            dict(zip(process.variables, solution.on_the_way[1].T, strict=True)),
        )
    degree = degree_in(process.variables)
    curved = (own.rate for own in process.propensities.processes if degree(own.rate) > 1)
    wide = {}
    for name in variances.keys() & identifiers(*curved) & set(process.molecule_ids):
        mean = np.abs(means[:, process.index[name]])
        matters = ((mean >= 0.2 * mean.max()) | (variances[name] > 1)) & (mean > 1e-9)
        wide[name] = (np.sqrt(variances[name][matters]) / mean[matters]).max(initial=0.0)
    widest = sorted(sorted(wide), key=wide.__getitem__, reverse=True)
    return [f"{name} (CV {wide[name]:.2g})" for name in widest if wide[name] > _WIDEST]
