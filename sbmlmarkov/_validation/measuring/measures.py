"""The measures that belong to each behaviour. One that cannot be taken is NaN."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.fft import next_fast_len

from ..._equations.courses import Kind, turning_points
from .behaviour import Behaviour

Measures = dict[str, float]

# The two measures that best sum up each kind of behaviour.
MAIN_MEASURES: Mapping[Kind, tuple[str, str]] = {
    "oscillation": ("period", "amplitude"),
    "damped oscillation": ("period", "first peak height"),
    "bistability": ("switching rate", "high level"),
    "pulse": ("width", "height"),
    "settling": ("final level", "final CV"),
}

_GROUPS = 16
_FAINTEST_CYCLE = 0.04  # a peak of the autocorrelation that is lower is taken for chance


def measure(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    """The measures of a behaviour by name, such as period and amplitude, of (run, point) data."""
    with np.errstate(all="ignore"):
        measures = _MEASURES[behaviour.kind](behaviour, times, runs)
    return {name: float(value) for name, value in measures.items()}


def standard_errors(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    return jackknife(lambda some: measure(behaviour, times, some), runs)


def jackknife(statistics: Callable[[np.ndarray], Measures], runs: np.ndarray) -> Measures:
    """The standard error of each statistic, from leaving out one group of runs at a time."""
    groups = np.arange(len(runs)) % _GROUPS
    partial = [statistics(runs[groups != group]) for group in range(_GROUPS)]
    with np.errstate(all="ignore"):
        return {
            name: float(np.std([own[name] for own in partial]) * math.sqrt(_GROUPS - 1))
            for name in partial[0]
        }


def late_moments(runs: np.ndarray) -> tuple[float, float]:
    """The mean, and the variance between runs, averaged over the second half of the time."""
    late = runs[:, runs.shape[1] // 2 :]
    return float(late.mean()), float(late.var(axis=0, ddof=min(len(runs) - 1, 1)).mean())


def period_of(times: np.ndarray, runs: np.ndarray, expected: float = math.nan) -> float:
    """The period of (run, point) data: the first strong peak of its autocorrelation, or NaN.

    Unlike a count of cycles, it takes no burst for a cycle. The first quarter is left out. In a
    driven cycle, noise can lower the first peak more than later ones. So a peak near the `expected`
    period is taken if it rises at least half as far as the strong one.
    """
    late = runs[:, runs.shape[1] // 4 :]
    points, step = late.shape[1], times[1] - times[0]
    padded = next_fast_len(2 * points, real=True)
    power = (np.abs(np.fft.rfft(late - late.mean(), padded)) ** 2).sum(axis=0)
    correlation = np.fft.irfft(power, padded)[:points] / np.arange(points, 0, -1)
    correlation = correlation[: 2 * points // 3]
    # A peak is the highest point of one stretch above zero, after the first.
    stretches = np.split(np.arange(len(correlation)), np.flatnonzero(np.diff(correlation > 0)) + 1)
    peaks = [own[correlation[own].argmax()] for own in stretches[2::2]]
    peaks = [peak for peak in peaks if peak < len(correlation) - 1]
    peaks = [peak for peak in peaks if correlation[peak] > _FAINTEST_CYCLE * correlation[0]]
    if not peaks:
        return math.nan
    first = next(peak for peak in peaks if correlation[peak] >= 0.7 * correlation[peaks].max())
    if first * step > 1.5 * expected:
        low, high = (round(share * expected / step) for share in (0.75, 1.25))
        near = low + correlation[low : high + 1].argmax()
        rise = correlation[near] - correlation[:near].min()
        later = correlation[first] - correlation[near:first].min()
        if low < near < high and rise > later / 2:
            first = near
    return _peak_time(times, correlation, first) - float(times[0])


def _hysteresis_states(runs: np.ndarray, low: float, high: float) -> np.ndarray:
    """Label each point by the level last passed: 1 over `high`, -1 under `low`, 0 for neither."""
    side = (runs > high).astype(np.int8) - (runs < low)
    latest = np.maximum.accumulate(np.where(side != 0, np.arange(runs.shape[1]), 0), axis=1)
    return np.take_along_axis(side, latest, axis=1)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if values.size else math.nan


def _oscillation(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    """Measure each cycle, from one rise through the mean to the next, after the transient."""
    is_late = times >= np.clip(behaviour.settled_at, 0.2 * times[-1], 0.5 * times[-1])
    times, runs = times[is_late], runs[:, is_late]
    level = runs.mean()
    sides = _hysteresis_states(runs, level - 0.5 * (level - np.quantile(runs[:, ::4], 0.1)), level)
    run, before = np.nonzero(np.diff(sides, axis=1) == 2)
    share = (level - runs[run, before]) / (runs[run, before + 1] - runs[run, before])
    rises = times[before] + share * (times[1] - times[0])
    is_whole = run[1:] == run[:-1]
    periods, starts, flat = np.diff(rises)[is_whole], run * len(times) + before, runs.ravel()
    if not periods.size:
        return dict.fromkeys(_CYCLE_MEASURES, math.nan)
    swings = (np.maximum.reduceat(flat, starts) - np.minimum.reduceat(flat, starts))[:-1][is_whole]
    coherence = abs(np.exp(2j * np.pi * periods / periods.mean()).mean())
    found = periods.mean(), periods.std(), swings.mean(), swings.std() / swings.mean(), coherence
    return dict(zip(_CYCLE_MEASURES, found, strict=True))


_CYCLE_MEASURES = ("period", "period jitter", "amplitude", "amplitude CV", "phase coherence")


def _damped_oscillation(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    """Measure the first two peaks of the mean course, as noise keeps single runs ringing."""
    course = runs.mean(axis=0)
    peaks, troughs = turning_points(course, 0.02)
    when = [_peak_time(times, course, peak) for peak in peaks[:2]] + [math.nan] * 2
    drops = [*(course[peaks[:2]] - course[troughs[:2]]), np.float64("nan"), np.float64("nan")]
    return {
        "first peak time": when[0],
        "first peak height": course[peaks[0]] if peaks else math.nan,
        "period": when[1] - when[0],
        "damping time": (when[1] - when[0]) / np.log(drops[0] / drops[1]),
    }


def _peak_time(times: np.ndarray, course: np.ndarray, peak: int) -> float:
    """The time of a peak between samples, from the parabola through it and its neighbours."""
    left, middle, right = course[peak - 1 : peak + 2]
    shift = np.nan_to_num(0.5 * (left - right) / (left - 2 * middle + right))
    return float(times[peak] + shift * (times[1] - times[0]))


def _bistability(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    """Measure a switch's two levels, the mean stay at each, and how often it flips."""
    sides = _hysteresis_states(runs, *behaviour.thresholds)
    step, changes = times[1] - times[0], np.diff(sides, axis=1)
    falls, rises = np.float64((changes == -2).sum()), np.float64((changes == 2).sum())
    # A stay is the time in a state over the exits from it, so unfinished stays cause no bias.
    return {
        "high level": _mean(runs[sides == 1]),
        "low level": _mean(runs[sides == -1]),
        "residence time, high": step * (sides[:, :-1] == 1).sum() / falls,
        "residence time, low": step * (sides[:, :-1] == -1).sum() / rises,
        "switching rate": (falls + rises) / (len(runs) * times[-1]),
    }


def _pulse(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    """Measure each run's pulse, and average. The width is the time above half of its rise."""
    step, heights = times[1] - times[0], runs.max(axis=1)
    above = runs - (heights + runs[:, 0])[:, None] / 2
    earlier, later = above[:, :-1], above[:, 1:]
    shares = (np.maximum(earlier, 0) + np.maximum(later, 0)) / (np.abs(earlier) + np.abs(later))
    return {
        "peak time": times[runs.argmax(axis=1)].mean(),
        "height": heights.mean(),
        "width": step * np.nansum(shares, axis=1).mean(),
        "area": np.trapezoid(runs, times, axis=1).mean(),
    }


def _settling(behaviour: Behaviour, times: np.ndarray, runs: np.ndarray) -> Measures:
    """Measure the final level, its CV, and when the mean has gone halfway to that level."""
    level, variance = late_moments(runs)
    course = runs.mean(axis=0)
    has_moved = abs(level - course[0]) > 0.2 * abs(level)
    is_past_half = np.abs(course - course[0]) >= abs(level - course[0]) / 2
    return {
        "final level": level,
        "final CV": np.sqrt(variance) / abs(level),
        "half time": times[is_past_half.argmax()] if has_moved else math.nan,
    }


_MEASURES: Mapping[Kind, Callable[[Behaviour, np.ndarray, np.ndarray], Measures]] = {
    "oscillation": _oscillation,
    "damped oscillation": _damped_oscillation,
    "bistability": _bistability,
    "pulse": _pulse,
    "settling": _settling,
}
