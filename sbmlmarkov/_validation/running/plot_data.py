"""What a report keeps of its simulations, for the plots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._simulation.results.result import Result
from .runner import Ensemble, Timing

_LATE_SAMPLES = 4000


@dataclass(frozen=True)
class CourseSummary:
    """What is plotted of one variable in one simulation. A solution has only the mean."""

    times: np.ndarray
    mean: np.ndarray
    band: np.ndarray | None = None  # the 10th and the 90th percentile
    example: np.ndarray | None = None  # one run
    late: np.ndarray | None = None  # values from the second half of the time


@dataclass(frozen=True)
class SingleRuns:
    """A few single runs beside the source's solution, by variable."""

    method: str
    times: np.ndarray
    source: Mapping[str, np.ndarray]
    runs: Mapping[str, np.ndarray]


@dataclass(frozen=True)
class PlotData:
    """All that `report.html` draws of a validation's simulations."""

    single_runs: SingleRuns | None
    courses: Mapping[str, Mapping[str, CourseSummary]]  # by variable, then by method
    one_molecule: Mapping[str, float]
    occupancy_method: str
    occupancy_end: float
    occupancies: Mapping[str, np.ndarray]  # by promoter: (point, state)
    timings: Sequence[Timing]


def summarise_course(found: Result | Ensemble, name: str) -> CourseSummary:
    if isinstance(found, Result):
        return CourseSummary(found.time, found[name][0])
    runs = found.values[name]
    late = runs[:, runs.shape[1] // 2 :].ravel()
    sample = late[np.random.default_rng(0).integers(len(late), size=_LATE_SAMPLES)]
    band = np.quantile(runs, [0.1, 0.9], axis=0)
    return CourseSummary(found.times, runs.mean(axis=0), band, runs[0].copy(), sample)
