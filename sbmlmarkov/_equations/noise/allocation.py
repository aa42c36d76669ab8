"""Lowering a sum of noises to a target at the least cost."""

import numpy as np


def cheapest_factors(noises: np.ndarray, costs: np.ndarray, target: float) -> np.ndarray:
    """The factors of 1 or more with `sum(noises / factors) <= target` and least `costs @ factors`.

    By Lagrange's condition each factor that is above 1 is proportional to `sqrt(noise / cost)`.
    """
    if noises.sum() <= target:
        return np.ones(len(noises))
    merits = np.sqrt(noises / np.maximum(costs, 1e-12 * costs.max() + 1e-300))
    order = np.argsort(-merits)[: np.count_nonzero(merits)]
    cumulative = np.cumsum(noises[order] / merits[order])
    remaining = np.append(np.cumsum(noises[order][::-1])[-2::-1], 0.0)
    with np.errstate(divide="ignore"):
        scales = np.where(remaining < target, cumulative / (target - remaining), np.inf)
    # The best choice raises the fewest factors that leave the next one at or under 1.
    is_enough = np.append(scales[:-1] * merits[order][1:] <= 1, True)
    return np.maximum(scales[is_enough.argmax()] * merits, 1.0)
