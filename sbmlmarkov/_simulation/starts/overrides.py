"""The values that a user has changed, in this simulation and in those that it goes on from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._network.values import Values, varying_ids
from ..problem import Problem
from ..settings import Settings


@dataclass(frozen=True)
class Overrides:
    """They are by id, in the source's units."""

    in_force: Values  # as if given at time 0: the constants follow from these
    set_now: Values = field(default_factory=dict)  # of what varies, at the time of the state
    changed: tuple[str, ...] = ()  # the ids that differ from those of the state
    is_unbroken: bool = True  # whether nothing has been changed since time 0


def overrides_of(problem: Problem, settings: Settings) -> Overrides:
    given = problem.overrides(settings.parameters)
    if settings.start is None:
        return Overrides(given)
    ending, varying = settings.start._ending, varying_ids(problem.network)
    inherited: dict[str, Any] = {
        name: value if np.size(value) > 1 else float(np.ravel(value)[0])
        for name, value in ending.in_force.items()
        if name in problem.network.quantities
    }
    before = problem.values(inherited)
    changed = tuple(n for n, value in given.items() if n in varying or np.any(value != before[n]))
    return Overrides(
        in_force=inherited | {name: value for name, value in given.items() if name not in varying},
        set_now={name: value for name, value in given.items() if name in varying},
        changed=changed,
        is_unbroken=ending.is_unbroken and not changed,
    )
