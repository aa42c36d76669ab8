"""What a report keeps of its simulations, for the plots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._simulation.results.result import Result
from .runner import Ensemble, Timing

_MOST_SHOWN = 8
_LATE_SAMPLES = 4000


@dataclass(frozen=True)
class Course:
    times: np.ndarray
    mean: np.ndarray
    band: np.ndarray | None = None  # the 10th and the 90th percentile
    example: np.ndarray | None = None  # one run
    late: np.ndarray | None = None  # values from the second half of the time


@dataclass(frozen=True)
class Cells:
    """A few single runs beside the source's solution, by variable."""

    method: str
    times: np.ndarray
    source: Mapping[str, np.ndarray]
    runs: Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Exhibits:
    cells: Cells | None
    courses: Mapping[str, Mapping[str, Course]]  # by variable, then by method
    molecule: Mapping[str, float]
    occupancy_method: str
    occupancy_end: float
    occupancies: Mapping[str, np.ndarray]  # by promoter: (point, state)
    timings: Sequence[Timing]


def shown_variables(first: str, variables: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys([first, *variables]) if name][:_MOST_SHOWN]


def course_of(found: Result | Ensemble, name: str) -> Course:
    if isinstance(found, Result):
        return Course(found.time, found[name][0])
    runs = found.values[name]
    late = runs[:, runs.shape[1] // 2 :].ravel()
    sample = late[np.random.default_rng(0).integers(len(late), size=_LATE_SAMPLES)]
    band = np.quantile(runs, [0.1, 0.9], axis=0)
    return Course(found.times, runs.mean(axis=0), band, runs[0].copy(), sample)
