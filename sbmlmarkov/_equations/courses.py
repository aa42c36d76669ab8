"""Classifying and measuring a course: the values of one variable over time."""

from typing import Any, Literal

import numpy as np

Kind = Literal["oscillation", "damped oscillation", "bistability", "pulse", "settling"]

_LEAST_SWING = 0.2  # of the mean
_SETTLED = 0.1  # how far a full swing may differ from the late ones, as a share of them


def is_cycling(course: np.ndarray) -> bool:
    """Whether the course oscillates lastingly, and by enough of its level to be seen in a cell."""
    late = course[len(course) // 2 :]
    return bool(np.ptp(late) > _LEAST_SWING * abs(late.mean())) and kind_of(course) == "oscillation"


def cycle_of(times: np.ndarray, course: np.ndarray) -> tuple[float, float]:
    """The time of an oscillation's first peak of full height, and its period."""
    # The horizon may cut the last fall short.
    peaks, troughs = (np.array(points[:-1]) for points in turning_points(course, 0.01))
    swings = course[peaks] - course[troughs]
    usual = swings[len(swings) // 2 :].max()
    main = times[peaks[np.abs(swings - usual) <= _SETTLED * usual]]
    return float(main[0]), float(np.median(np.diff(main if len(main) > 1 else times[peaks])))


def kind_of(course: np.ndarray) -> Kind:
    """Classify an evenly sampled course by its peaks. One course never shows "bistability"."""
    if np.ptp(course) <= 1e-3 * np.abs(course).max():
        return "settling"
    peaks, troughs = turning_points(course, 0.01)
    if len(peaks) >= 3:
        middle, last = (np.ptp(part) for part in np.array_split(course, 3)[1:])
        is_sustained = last > 0.7 * middle and peaks[-1] > 2 * len(course) // 3
        return "oscillation" if is_sustained and len(troughs) >= 3 else "damped oscillation"
    peak = int(course.argmax())
    rise, fall = course[peak] - course[: peak + 1].min(), course[peak] - course[peak:].min()
    return "pulse" if rise > 0.3 * abs(course[peak]) and fall > 0.4 * rise else "settling"


def turning_points(course: np.ndarray, share: float) -> tuple[list[int], list[int]]:
    """The indices of the peaks that stand out by a share of the range, and of the next troughs."""
    least, peaks, troughs = share * np.ptp(course), [], []
    levels, extreme, is_rising = course.tolist(), 0, False
    for index, level in enumerate(levels):
        change = level - levels[extreme] if is_rising else levels[extreme] - level
        if change > 0:
            extreme = index
        elif -change > least:
            if is_rising:
                peaks.append(extreme)
            elif peaks:
                troughs.append(extreme)
            extreme, is_rising = index, not is_rising
    if len(troughs) < len(peaks):
        troughs.append(extreme)
    return peaks, troughs


def peak_of(trajectory: Any) -> float:
    """The largest finite value, or 0 if none is positive."""
    values = np.atleast_1d(trajectory)
    return float(values.max(initial=0.0, where=np.isfinite(values)))


def goes_negative(trajectory: Any) -> bool:
    """Whether a course, or a constant, falls below zero by more than an integrator's error."""
    if np.ndim(trajectory) == 0:
        return bool(trajectory < 0)
    lowest = np.fmin.reduce(trajectory)
    return bool(lowest < 0 and lowest < -1e-4 * np.fmax.reduce(trajectory) - 1e-12)


def finite_or_zero(values: Any) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0.0)


def mean_of(course: Any) -> float:
    """The mean over time, in which a value that is not finite counts as 0."""
    values = finite_or_zero(course)
    return float(values.sum() / values.size)
