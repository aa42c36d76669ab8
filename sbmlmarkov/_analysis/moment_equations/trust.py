"""The cases in which approximate moments mislead."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..._equations.courses import is_cycling
from ..._network.expressions import identifiers
from ..._network.operators import TIME
from ..._support.errors import listing
from ..process.steady_states import SteadyStates, is_stable
from .closure import degree_in
from .solution import Solution

_WIDEST = 0.3  # the CV of what a curved law reads


def doubts(
    solution: Solution, search: SteadyStates | None, variances: Mapping[str, np.ndarray]
) -> Iterator[str]:
    """Yield a warning for each. `variances` are those of some variables, at each time."""
    setting, process = solution.setting, solution.setting.process
    stable = [s for s in (search.states.T if search else ()) if is_stable(process, s)]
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
    elif wide := _too_wide(solution, variances):
        yield (
            f"The noise of {listing(wide, 3)} is too wide to take the rates for linear, so these "
            "moments may be far off. Use distribution or simulate."
        )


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
        matters = (mean >= 0.2 * mean.max()) & (mean > 1e-9)
        wide[name] = (np.sqrt(variances[name][matters]) / mean[matters]).max(initial=0.0)
    widest = sorted(sorted(wide), key=wide.__getitem__, reverse=True)
    return [f"{name} (CV {wide[name]:.2g})" for name in widest if wide[name] > _WIDEST]
