"""Replacing fractional powers of a regulator by polynomials with no negative coefficient.

A group's weights hold the powers u^0, u^a, u^b, ... Only their ratios matter, so polynomials with
P_a / P_0 close to u^a give the same curve, and each of their terms is a state with a whole number
of sites bound.
"""

import math
from functools import lru_cache

import numpy as np

_EXTRA_SITES = 14  # tried beyond the fewest that could hold the powers
_ROUNDS = 12  # of reweighting


def fit_powers(
    exponents: tuple[float, ...], grid: np.ndarray, shares: np.ndarray, budget: float
) -> np.ndarray:
    """Fit a polynomial to each power, on the fewest sites whose error is within `budget`.

    The result is the coefficients as `[exponent, degree]`, or the best found if none is within it.
    `shares[0, exponent, point, case]` is the probability of the states with that exponent, and
    `shares[1]` their share of the output, at each point of the grid and in each of some cases.
    """
    # Single precision lets promoters of one shape share a fit, whatever their rounding errors.
    rounded = np.round(np.log(np.maximum(shares, 1e-200)), 4).astype(np.float32) + np.float32(0)
    return _cached_fit(exponents, grid.tobytes(), rounded.tobytes(), budget)


@lru_cache(maxsize=1024)
def _cached_fit(
    exponents: tuple[float, ...], grid_bytes: bytes, share_bytes: bytes, budget: float
) -> np.ndarray:
    """Do the work of `fit_powers`, with the arrays as bytes so that they can be a cache's key."""
    grid = np.frombuffer(grid_bytes)
    shares = np.exp(np.frombuffer(share_bytes, np.float32).astype(float))
    shares = shares.reshape(2, len(exponents), len(grid), -1)
    shares /= shares.sum(axis=1, keepdims=True)
    fewest = max(math.ceil(exponents[-1]), min(len(exponents) - 1, 2))
    fits = []
    for sites in range(fewest, fewest + _EXTRA_SITES + 1):
        with np.errstate(all="ignore"):
            fits.append(_fit_on_sites(sites, np.array(exponents), grid, shares))
        if fits[-1][0] <= budget:
            break
    return min(fits, key=lambda fit: fit[0])[1]


def _fit_on_sites(
    sites: int, exponents: np.ndarray, grid: np.ndarray, shares: np.ndarray
) -> tuple[float, np.ndarray]:
    """Fit polynomials of one degree, and return their largest error and their coefficients.

    This is linearised least squares, reweighted towards the minimax fit (Lawson, 1961). It suits up
    to a few tens of sites.
    """
    from scipy.optimize import nnls

    # The empty state is the source's empty state and the full one its full one, so that the curve
    # is exact at zero and at saturation.
    allowed = np.ones((len(exponents), sites + 1), dtype=bool)
    allowed[1:, 0] = allowed[:-1, -1] = False
    # ratio[e, point] = terms[e, degree, point] summed with the coefficients, is P_e / u^e.
    powers = np.arange(sites + 1) - exponents[:, None]
    terms = np.exp(np.clip(powers[:, :, None] * np.log(grid), -300, 300))
    probability, output = shares
    # The first-order change of the output, and a tenth of that of each probability, so that the
    # states keep their meaning where the output does not tell them apart.
    effects = _strongest_cases(output - probability)
    typical = probability.mean(axis=2)
    own = 0.1 * typical[:, :, None] * (np.eye(len(exponents))[:, None, :] - typical.T[None])
    effects = np.concatenate([effects, own[:, :, 1:]], axis=2)
    regressors = np.einsum("epc,edp->pced", effects, terms)[:, :, allowed]
    level = np.einsum("ep,edp->ped", typical, terms)[:, allowed]

    best = (math.inf, allowed * 1.0)
    scale = (1 + grid) ** (sites - exponents[-1])
    emphasis = np.ones(len(grid))
    for _ in range(_ROUNDS):
        rows = (regressors * (np.sqrt(emphasis) / scale)[:, None, None]).reshape(-1, level.shape[1])
        system = np.vstack([rows, (emphasis[:, None] * level / scale[:, None]).mean(axis=0)])
        norms = np.linalg.norm(system, axis=0)
        if not np.all(np.isfinite(norms) & (norms > 0)):
            break
        target = np.zeros(len(system))
        target[-1] = 1
        try:
            solution, _ = nnls(system / norms, target, maxiter=100 * len(norms))
        except RuntimeError:
            break
        coefficients = np.zeros(allowed.shape)
        coefficients[allowed] = solution / norms
        ratios = np.einsum("ed,edp->ep", coefficients, terms)
        total, made = (np.einsum("epc,ep->pc", share, ratios) for share in shares)
        scale = np.einsum("ep,ep->p", typical, ratios)
        drift = 0.1 * np.abs(typical * (ratios / scale - 1)).max(axis=0)
        errors = np.maximum(np.abs(made / total - 1).max(axis=1), drift)
        if coefficients[0, 0] > 0 and coefficients.any(axis=1).all() and errors.max() < best[0]:
            best = (float(errors.max()), coefficients / coefficients[0, 0])
        emphasis = emphasis * (np.minimum(errors, 1) + 1e-12) ** 0.7
        emphasis = np.maximum(emphasis / emphasis.mean(), 1e-4)
    return best


def _strongest_cases(effects: np.ndarray) -> np.ndarray:
    """At each point, the effects in those cases in which some exponent matters most."""
    cases = np.abs(effects).argmax(axis=2).T[None, :, 1:]
    return np.take_along_axis(effects, cases, axis=2)
