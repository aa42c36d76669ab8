"""How far an ensemble is from a reference, beside how far two halves of the reference are apart.

A criterion is met by the measured value alone, so few runs never help. It is broken only if the
value is also beyond what chance does to the halves. In between, the runs are too few to tell.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..running.observables import Observables
from ..running.runner import WINDOWS, Ensemble, window_starts

LEAST_CORRELATION = 0.95
LARGEST_CV_GAP = 0.2
LARGEST_MEAN_GAP = 0.05
LARGEST_EXCESS_DISTANCE = 0.1
LEAST_STATE_AGREEMENT = 0.7

_COARSEST_BASELINE = 0.2  # of the distance, beyond which the runs cannot show agreement
_SPLITS = 24
_DEVIATIONS = 4.0
_BINS = 32
_NEGLIGIBLE = 1e-3  # of a variable's peak


@dataclass(frozen=True)
class Agreement:
    runs: int  # on each side
    variables: list[dict[str, Any]]  # a row each, with its "verdict"
    promoters: dict[str, float]  # the agreement of their states
    broken: dict[str, list[str]]  # the criteria that are not met, by variable or promoter
    unsure: list[str]  # the variables and promoters for which the runs are too few


@dataclass(frozen=True)
class _Statistic:
    value: float  # of the ensemble against a half of the reference
    baseline: float  # of the other half against it
    is_beyond_chance: bool


class _Halves:
    """Averages over runs: the ensemble's, and each half's in random splits of the reference."""

    def __init__(self, runs: int, reference_runs: int) -> None:
        self.runs = count = min(runs, reference_runs // 2)
        places = np.tile(np.arange(reference_runs), (_SPLITS, 1))
        places = np.random.default_rng(0).permuted(places, axis=1)
        self._halves = (places < count) / count, (places // count == 1) / count

    def means(self, own: np.ndarray, reference: np.ndarray) -> list[np.ndarray]:
        """The means of the ensemble, the first halves and the second, each as (split, ...)."""
        halves = (np.tensordot(weights, reference, 1) for weights in self._halves)
        return [own[: self.runs].mean(axis=0, keepdims=True), *halves]


def compare_ensembles(
    ensemble: Ensemble, reference: Ensemble, observables: Observables
) -> Agreement:
    """Judge each variable's mean, CV, course and distribution, and each promoter's states."""
    halves = _Halves(ensemble.runs, reference.runs)
    rows, kappas, broken, unsure = [], {}, {}, []
    with np.errstate(all="ignore"):
        for name, values in ensemble.values.items():
            theirs, molecule = reference.values[name], observables.one_molecule.get(name, 0.0)
            row, faults, is_shown = _compare_variable(halves, values, theirs, molecule)
            verdict = "differs" if faults else "agrees" if is_shown else "too few runs"
            rows.append({"variable": name, **row, "verdict": verdict})
            broken[name] = faults
            unsure += [name] if verdict == "too few runs" else []
        for name in (own for own in ensemble.occupancies if own in reference.occupancies):
            sides = ensemble.window_occupancies[name], reference.window_occupancies[name]
            discord = _statistic(_state_disagreement, halves.means(*sides))
            kappas[name], title = 1 - discord.value, f"the promoter of {name}"
            if kappas[name] <= LEAST_STATE_AGREEMENT and discord.is_beyond_chance:
                broken[title] = [f"state agreement {kappas[name]:.2f}"]
            elif kappas[name] <= LEAST_STATE_AGREEMENT:
                unsure.append(title)
    return Agreement(halves.runs, rows, kappas, {n: f for n, f in broken.items() if f}, unsure)


def _compare_variable(
    halves: _Halves, own: np.ndarray, reference: np.ndarray, molecule: float
) -> tuple[dict[str, float], list[str], bool]:
    """One variable's row of measures, its broken criteria, and whether it is shown to agree."""
    means, squares = halves.means(own, reference), halves.means(own**2, reference**2)
    # Noise below this is the solver's, and is not compared.
    floor = _NEGLIGIBLE * np.abs(reference.mean(axis=0)).max() + 1e-3 * molecule + 1e-150
    levels = [np.abs(mean).mean(axis=1) + floor for mean in means]
    deviations = [
        np.sqrt(np.maximum(square - mean**2, 0).mean(axis=1) + floor**2)
        for mean, square in zip(means, squares, strict=True)
    ]
    variations = [deviation / level for deviation, level in zip(deviations, levels, strict=True)]
    mean_ratio, cv_ratio = (float(v[0][0] / np.mean(v[1:])) for v in (levels, variations))
    level, variation = (_statistic(_log_gap, values) for values in (levels, variations))
    shape = _statistic(_decorrelation, means)
    is_noisy = max(deviations[0][0], deviations[1].mean()) > 3 * floor
    if is_noisy:
        histograms = _histograms(own[: halves.runs], reference, max(molecule, floor))
        distance = _statistic(_kolmogorov_distance, halves.means(*histograms))
    else:
        distance = _Statistic(0.0, 0.0, False)
    excess = np.sqrt(max(distance.value**2 - distance.baseline**2, 0.0))
    # A mean that hardly moves has no shape, and then SSA does not correlate with itself either.
    has_shape = means[1].std(axis=1).mean() > floor and shape.baseline < 1 - LEAST_CORRELATION

    correlation = 1 - shape.value
    criteria = (
        (f"mean {mean_ratio - 1:+z.0%}", abs(mean_ratio - 1) <= LARGEST_MEAN_GAP, level),
        (f"CV {cv_ratio - 1:+z.0%}", abs(cv_ratio - 1) <= LARGEST_CV_GAP, variation),
        (f"correlation {correlation:.2f}", not has_shape or correlation > LEAST_CORRELATION, shape),
        (f"distance {distance.value:.2f}", excess <= LARGEST_EXCESS_DISTANCE, distance),
    )
    faults = [text for text, is_met, found in criteria if not is_met and found.is_beyond_chance]
    is_shown = all(is_met for _, is_met, _ in criteria[1:])
    row = {
        "mean_ratio": mean_ratio,
        "cv_ratio": cv_ratio,
        "correlation": correlation if has_shape else np.nan,
        "distance": distance.value,
        "baseline_distance": distance.baseline,
    }
    return row, faults, is_shown and distance.baseline <= _COARSEST_BASELINE


def _statistic(gap: Callable[[Any, Any], np.ndarray], sides: list[np.ndarray]) -> _Statistic:
    """Apply a measure of `gap` to the three results of `_Halves.means`."""
    own, first, second = sides
    value, chance = float(gap(own, first).mean()), gap(second, first)
    is_beyond = value > chance.mean() + _DEVIATIONS * chance.std()
    return _Statistic(value, float(chance.mean()), bool(is_beyond))


def _log_gap(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.abs(np.log(one / other))


def _decorrelation(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """1 minus Pearson's correlation over time of two (split, point) arrays of mean courses."""
    one, other = (course - course.mean(axis=1, keepdims=True) for course in (one, other))
    norms = np.linalg.norm(one, axis=1) * np.linalg.norm(other, axis=1)
    return 1 - np.nan_to_num((one * other).sum(axis=1) / norms)


def _kolmogorov_distance(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The Kolmogorov distance between histograms, as the root mean square over the windows."""
    largest = np.abs(np.cumsum(one - other, axis=-1)).max(axis=-1)
    return np.sqrt((largest**2).mean(axis=-1))


def _state_disagreement(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """1 - Cohen's kappa of the closest pairing of two ensembles' states, window by window."""
    disagreement = 1 - np.minimum(one, other).sum(axis=-1).mean(axis=-1)
    by_chance = 1 - (one.mean(axis=1) * other.mean(axis=1)).sum(axis=-1)
    # A promoter that all but never leaves one state agrees, though kappa is 0/0 there.
    return disagreement / np.maximum(by_chance, 0.01)


def _histograms(own: np.ndarray, reference: np.ndarray, grain: float) -> list[np.ndarray]:
    """Histograms of both sides as (run, window, bin), with values rounded to `grain`.

    A window's bins are the quantiles of both sides together.
    """
    starts = [*window_starts(own.shape[1]), own.shape[1]]
    histograms = [np.zeros((len(side), WINDOWS, _BINS)) for side in (own, reference)]
    for window in range(WINDOWS):
        during = slice(starts[window], starts[window + 1], 3)
        samples = [np.round(side[:, during] / grain) for side in (own, reference)]
        pooled = np.sort(np.concatenate([samples[0].ravel(), samples[1].ravel()]))
        edges = pooled[np.arange(1, _BINS) * len(pooled) // _BINS]
        for histogram, sample in zip(histograms, samples, strict=True):
            bins = np.searchsorted(edges, sample) + _BINS * np.arange(len(sample))[:, None]
            counts = np.bincount(bins.ravel(), minlength=_BINS * len(sample))
            histogram[:, window] = counts.reshape(-1, _BINS) / sample.shape[1]
    return histograms
