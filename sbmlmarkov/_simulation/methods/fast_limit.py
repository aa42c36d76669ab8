"""What holding some pairs does to the means, told by solving the ODE with those pairs sped up.

The rates around a pair do not show this, where the rest of a model magnifies a small change.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._network.operators import TIME
from ..problem import Problem
from ..scenarios import Scenario, courses_in
from .averages import stretches
from .separation import SEPARATION

_SPEED_UP = 30
_NEGLIGIBLE = 1e-3  # of a course's peak; a pilot run is no more accurate


def fast_limit_fault(
    problem: Problem, scenario: Scenario, held: Collection[str], species: Collection[str]
) -> str:
    """A clause on the one of `species` whose mean in some stretch moves too far, or else ""."""
    assert problem.pilot is not None
    source, parts = problem.source, problem.network.reactions_by_id
    fast = {name for reaction in held for name, _ in parts[reaction].part_of}
    reactions = (
        replace(r, rate=_SPEED_UP * r.rate) if r.id in fast else r for r in source.reactions
    )
    # With no horizon, the source's own pilot run is not taken for this one.
    unsolved = replace(problem.pilot, horizon=0.0)
    sped_up = Problem(replace(source, reactions=tuple(reactions)), problem.sizes, pilot=unsolved)
    usual, limit = courses_in(problem, scenario), courses_in(sped_up, scenario)
    times = usual[TIME.name][usual[TIME.name] <= limit[TIME.name][-1]]
    worst, culprit = 1 / SEPARATION, ""
    for name in (n for n in species if np.ndim(usual.get(n, 0)) and np.ndim(limit.get(n, 0))):
        before = usual[name][: len(times)]
        after = np.interp(times, limit[TIME.name], limit[name])
        floor = _NEGLIGIBLE * SEPARATION * np.abs(before).max() + 1e-300
        for part in stretches(len(times)):
            level = before[part].mean()
            if (shift := abs(after[part].mean() - level) / max(abs(level), floor)) > worst:
                worst, culprit = shift, name
    return culprit and f"its equilibrium moves {culprit} by {worst:.0%} in the ODE"
