"""The number of sites, K and cooperativity from a dose-response curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import fdtrc, fdtri

from ..._support.checks import one_of
from ..._support.display import option
from ..._support.errors import SbmlMarkovError, warn
from ..._support.numbers import whole
from ..._tables.table import read_table
from ..intervals import CONFIDENCE, Estimate, Optimum, profile
from . import binding
from .doses import EXPECTED_NAMES, read_doses
from .least_squares import COOPERATIVITY, HALF_POINT, SATURATED, UNBOUND, CurveFitter, expression_of
from .result import QUANTITIES, DoseResponseFit, SiteFit

# The powers of the expression that the variance may be proportional to.
NOISES = {
    "estimated": (0.0, 0.5, 1.0, 1.5, 2.0),
    "constant": (0.0,),
    "counting": (1.0,),
    "proportional": (2.0,),
}

_DEFAULT_SITES = (1, 2, 3, 4, 5, 6)
_BEST_PRECISION = 1e-4  # the relative error assumed of data that a curve meets exactly
_SIGNIFICANT = 0.01


@dataclass(frozen=True)
class _Scatter:
    """How the points scatter about the best curve, which scales every test and interval."""

    weights: np.ndarray
    squares: float  # the weighted sum of squares of the best curve
    variance: float  # at a weight of 1
    freedom: int

    @property
    def threshold(self) -> float:
        """The rise in deviance at a 95% limit: Student's t squared, as variance is estimated."""
        return float(fdtri(1, self.freedom, CONFIDENCE))


def fit_dose_response(
    table: Any,
    *,
    regulator: str | None = None,
    expression: str | Sequence[str] | None = None,
    error: str | None = None,
    sites: int | Sequence[int] | None = None,
    activity: str = "all",
    noise: str = "estimated",
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> DoseResponseFit:
    """Fit promoters with different numbers of cooperative sites, and compare them.

    Args:
        table: A path, DataFrame, mapping or array, with a row per measurement.
        regulator: The column of regulator levels.
        expression: The column of expression, or several columns of replicates.
        error: A column of standard errors, which then weight the points.
        sites: The number of sites, or the numbers to compare. By default 1 to 6.
        activity: The promoter responds to "all" sites being bound, to "any", or in a way
            "proportional" to the bound sites.
        noise: How the scatter grows with expression: "estimated" from the data, "constant",
            "counting" (as its root) or "proportional".
        sheet, decimal, encoding: How to read the file, where it leaves that in doubt.
    """
    counts = _site_counts(sites)
    activity = one_of(*binding.ACTIVITIES)("activity", activity)
    noise = one_of(*NOISES)("noise", noise)
    if error is not None and noise != "estimated":
        raise SbmlMarkovError(
            f"{option('error')} and {option('noise')} both set the weights. Give either, not both.",
            element="noise",
        )
    expected = (*EXPECTED_NAMES, regulator, error)
    data = read_table(table, expected=expected, sheet=sheet, decimal=decimal, encoding=encoding)
    doses = read_doses(data, regulator=regulator, expression=expression, error=error)

    fitter = CurveFitter(doses.levels, doses.expression, activity)
    if doses.errors is None:
        power, weights = fitter.estimate_weights(NOISES[noise], counts)
        variance_law = f"proportional to the expression to the power {power:g} ({noise} noise)"
    else:
        weights = (doses.errors.min() / doses.errors) ** 2
        variance_law = f"proportional to the square of {error!r}"
    points, squares = fitter.fit(weights, counts)
    freedom = len(weights) - (3 if counts == [1] else 4)  # one site has no cooperativity
    floor = _BEST_PRECISION**2 * float(np.mean(weights * fitter.expression**2))
    scatter = _Scatter(weights, squares.min(), max(squares.min() / freedom, floor), freedom)

    comparison = tuple(
        _site_fit(fitter, scatter, count, point, own)
        for count, point, own in zip(counts, points, squares, strict=True)
    )
    plausible = [fit for fit in comparison if fit.plausible]
    chosen = counts.index(plausible[0].sites)
    cautions = _cautions(fitter, scatter, plausible, points[chosen])
    if len(counts) > 1 and plausible[0].sites == counts[-1]:
        cautions.append(f"More than {counts[-1]} sites may fit better. Try with {option('sites')}.")
    for caution in cautions:
        warn(caution)
    return DoseResponseFit(
        sites=plausible[0].sites,
        **{name: _envelope([getattr(fit, name) for fit in plausible]) for name in QUANTITIES},
        role="activator" if points[chosen, SATURATED] > points[chosen, UNBOUND] else "repressor",
        activity=activity,
        comparison=comparison,
        names=doses.names,
        levels=tuple(doses.levels.tolist()),
        expression=tuple(doses.expression.tolist()),
        source=data.path,
        assumptions=(
            doses.assumption,
            f"The sites are alike, and the response is {binding.ACTIVITIES[activity]}; "
            f"{option('activity')} sets that.",
            f"The errors are independent and normal, with a variance {variance_law}.",
        ),
        skipped=doses.skipped,
        cautions=tuple(cautions),
    )


def _site_counts(sites: Any) -> list[int]:
    given = _DEFAULT_SITES if sites is None else sites if np.ndim(sites) and len(sites) else [sites]
    return sorted({whole("sites", count, most=binding.MOST_SITES) for count in given})


def _site_fit(
    fitter: CurveFitter, scatter: _Scatter, sites: int, point: np.ndarray, squares: float
) -> SiteFit:
    """The estimates for one number of sites, with intervals only if that number is plausible."""
    excess = (squares - scatter.squares) / scatter.variance
    plausible = bool(excess <= scatter.threshold)
    estimands = fitter.estimands(sites, point)
    if plausible:
        totals, means, _ = fitter.pool_by_level(scatter.weights)

        def deviance(points: np.ndarray) -> np.ndarray:
            return (fitter.predict(points, sites) - means) ** 2 @ totals / scatter.variance

        optimum = Optimum(deviance, fitter.box, point, float(deviance(point)))
        restart = np.where(np.arange(4) == COOPERATIVITY, 1.0, point)
        found = profile(optimum, estimands, scatter.threshold, restart[None])
    else:
        found = [Estimate(float(each.at(point)), math.nan, math.nan) for each in estimands]
    log_constant, log_half, cooperativity, *ends = found
    if sites == 1:
        cooperativity = Estimate(0.0, 0.0, 0.0)
    elif math.isinf(cooperativity.high):  # K grows with q, and only the box would stop it
        log_constant = replace(log_constant, high=math.inf)
    q = cooperativity.through(lambda value: np.exp(sites * np.maximum(value, 0)))
    ends = [end.through(lambda x: fitter.unit * expression_of(max(x, 0))) for end in ends]
    return SiteFit(
        sites=sites,
        plausible=plausible,
        excess_deviance=float(excess),
        K=log_constant.through(np.exp),
        cooperativity=q,
        half_point=log_half.through(np.exp),
        hill_coefficient=q.through(lambda x: binding.hill_coefficient(sites, x, fitter.activity)),
        unbound=ends[0],
        saturated=ends[1],
    )


def _envelope(estimates: list[Estimate]) -> Estimate:
    """The first estimate's value, in an interval that covers those of all the estimates."""
    low, high = min(each.low for each in estimates), max(each.high for each in estimates)
    return Estimate(estimates[0].value, low, high)


def _cautions(
    fitter: CurveFitter, scatter: _Scatter, plausible: list[SiteFit], point: np.ndarray
) -> list[str]:
    first, weights = plausible[0], scatter.weights
    flat = weights @ (fitter.expression - np.average(fitter.expression, weights=weights)) ** 2
    if not _is_significant(flat - scatter.squares, 3, scatter.variance, scatter.freedom):
        return ["The expression does not clearly depend on the regulator, so the fit means little."]
    cautions = []
    if _lacks_fit(fitter, scatter):
        cautions.append(
            "The points depart from the best curve by more than their scatter, so the estimates "
            f"and intervals may mislead. Look at the plot, and try another {option('activity')}."
        )
    least, most = fitter.log_range
    if not least <= point[HALF_POINT] <= most or math.isinf(first.half_point.high):
        cautions.append(
            "The regulator levels do not span the half-point, so it and K are extrapolated. "
            "Measure over a wider range."
        )
    if math.isinf(first.cooperativity.high):
        cautions.append(
            f"A Hill function with exponent {first.sites} fits too. That is the limit in which "
            "all sites bind at once, so K and the cooperativity have no upper bound. Rely on the "
            "half-point and the Hill coefficient."
        )
    return cautions


def _lacks_fit(fitter: CurveFitter, scatter: _Scatter) -> bool:
    """Whether a polynomial in the rank of the level does clearly better than the best curve."""
    weights = scatter.weights
    size = min(len(fitter.levels), len(weights) - 3, 12)
    extra = size - (len(weights) - scatter.freedom)
    if extra < 1:
        return False
    ranks = np.linspace(-1, 1, len(fitter.levels))[fitter.level_of]
    basis = np.polynomial.legendre.legvander(ranks, size - 1) * np.sqrt(weights)[:, None]
    target = fitter.expression * np.sqrt(weights)
    rest = float(np.sum((target - basis @ np.linalg.lstsq(basis, target)[0]) ** 2))
    variance = max(rest / (len(weights) - size), _BEST_PRECISION**2 * float(np.mean(target**2)))
    return _is_significant(scatter.squares - rest, extra, variance, len(weights) - size)


def _is_significant(gain: float, parameters: int, variance: float, freedom: int) -> bool:
    """Whether an F-test finds that extra `parameters` lower the sum of squares by enough."""
    return bool(fdtrc(parameters, freedom, max(gain, 0) / parameters / variance) < _SIGNIFICANT)
