"""How far a stochastic ensemble is from the source's ODE, in its levels and in its behaviour."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..._equations.courses import is_cycling
from ..report import as_text
from .behaviour import Behaviour
from .measures import Measures, jackknife, measure, period_of

NoiseVerdict = Literal["kept", "unclear", "lost"]
Series = Mapping[str, np.ndarray]  # by variable: (point,) for the source, (run, point) for runs

LEVEL_LIMIT = 1.5  # times the source's, either way
PERIOD_LIMIT = 0.15
_DEVIATIONS = 3.0  # standard errors from a limit, within which other runs may well cross it
_DEVIATIONS_OF_A_LOSS = 2.0  # beyond a limit, from which more runs are not worth their time
_MOST_CYCLING = 5  # variables whose periods are measured
_NEGLIGIBLE_LEVEL = 0.05  # of the peak
_OF_THE_MEAN_COURSE = {
    "damped oscillation": ("first peak height",),
    "pulse": ("height", "width"),
    "settling": ("final level",),
    "bistability": ("final level",),
}


@dataclass(frozen=True, slots=True)
class Departure:
    """One measure of one variable, in the source's solution and under noise."""

    measure: str
    variable: str
    source: float
    noisy: float  # NaN if the runs do not show it at all
    standard_error: float

    @property
    def ratio(self) -> float:
        with np.errstate(all="ignore"):
            return 1.0 if self.noisy == self.source else float(np.float64(self.noisy) / self.source)

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest ratio at which the behaviour counts as kept."""
        if self.measure == "period":
            return 1 - PERIOD_LIMIT, 1 + PERIOD_LIMIT
        return 1 / LEVEL_LIMIT, LEVEL_LIMIT

    @property
    def gap(self) -> float:
        """The size of the departure on a log scale: 0 for none, and 1 at the limit."""
        if not 0 < self.ratio < math.inf:
            return math.inf
        return math.log(self.ratio) / math.log(self.limits[self.ratio > 1])

    @property
    def verdict(self) -> NoiseVerdict:
        if self.gap > 1:
            return "lost"
        (low, high), reach = self.limits, _DEVIATIONS * self.standard_error / abs(self.source or 1)
        return "kept" if low <= self.ratio - reach and self.ratio + reach <= high else "unclear"

    @property
    def is_clearly_lost(self) -> bool:
        """Whether the measure is beyond its limit by over two standard errors, or is gone."""
        if not 1 < self.gap < math.inf:
            return self.gap > 1
        beyond = abs(self.noisy - self.source * self.limits[self.ratio > 1])
        return beyond > _DEVIATIONS_OF_A_LOSS * self.standard_error

    def __str__(self) -> str:
        what = f"the {self.measure} of {self.variable}"
        if math.isnan(self.noisy):
            return f"{what}, {as_text(self.source)} in the source, is gone"
        is_imprecise = self.verdict == "unclear" and math.isfinite(self.standard_error)
        error = f" (standard error {self.standard_error:.2g})" * is_imprecise
        return f"{what} is {as_text(self.noisy)}{error} against the source's {as_text(self.source)}"


def verdict_of(departures: Sequence[Departure]) -> NoiseVerdict:
    verdicts = {entry.verdict for entry in departures}
    return "lost" if "lost" in verdicts else "unclear" if "unclear" in verdicts else "kept"


def needs_more_runs(departures: Sequence[Departure]) -> bool:
    """Whether the verdict is in doubt. A narrow loss is, as it may be chance among many."""
    is_settled = any(entry.is_clearly_lost for entry in departures)
    return verdict_of(departures) != "kept" and not is_settled


def compare_with_source(
    behaviour: Behaviour, products: Sequence[str], times: np.ndarray, source: Series, runs: Series
) -> list[Departure]:
    """The departures in the behaviour's measures, then in each product's overall mean."""
    departures = _behaviour_departures(behaviour, times, source, runs) if behaviour.variable else []
    for name in products:
        # Of something that swings about zero, only the size has a mean to compare with.
        course, means = np.abs(source[name]), np.abs(runs[name]).mean(axis=1)
        error = float(means.std(ddof=1) / math.sqrt(len(means)))
        departures.append(Departure("mean", name, float(course.mean()), float(means.mean()), error))
    return departures


def _behaviour_departures(
    behaviour: Behaviour, times: np.ndarray, source: Series, runs: Series
) -> list[Departure]:
    """The departure in the period if anything cycles, or else in the mean course's measures."""

    def departures_of(name: str, statistics: Callable[[np.ndarray], Measures]) -> list[Departure]:
        wanted, found = statistics(source[name][None]), statistics(runs[name])
        errors = jackknife(statistics, runs[name])
        return [
            Departure(key, name, value, found[key], errors[key])
            for key, value in wanted.items()
            if math.isfinite(value)
        ]

    def period(name: str) -> list[Departure]:
        expected = period_of(times, source[name][None])
        return departures_of(name, lambda some: {"period": period_of(times, some, expected)})

    cycling = [name for name, course in source.items() if is_cycling(course)][:_MOST_CYCLING]
    periods = [entry for name in cycling for entry in period(name)]
    if periods:
        # A scarce variable may hide its cycle in its own noise, so the typical one speaks for all.
        return [sorted(periods, key=lambda entry: entry.gap)[len(periods) // 2]]
    name, keys = behaviour.variable, _OF_THE_MEAN_COURSE.get(behaviour.kind, ())

    if behaviour.kind == "bistability":  # cells that flip move the mean's final level
        behaviour = replace(behaviour, kind="settling")

    def of_mean(some: np.ndarray) -> Measures:
        measures = measure(behaviour, times, some.mean(axis=0, keepdims=True))
        return {key: measures[key] for key in keys}

    floor = _NEGLIGIBLE_LEVEL * np.abs(source[name]).max()
    found = departures_of(name, of_mean)
    return [entry for entry in found if entry.measure != "final level" or abs(entry.source) > floor]
