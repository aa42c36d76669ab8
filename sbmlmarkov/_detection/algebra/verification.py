"""The numerical check that a promoter's stationary rate is the law that it was read from."""

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from ..._network.expressions import Evaluate, evaluator, identifiers
from ..._network.operators import TIME
from ..regulation import Output, Reading, SiteGroup
from ..scope import NoMatchError, Scope
from .polynomials import ROUNDING, Algebra

POINTS = 96
_LEAST_POINTS = 8
_TOLERANCE = 1e-8
# How far each point may lie from its centre. The narrow ranges are for the steepest curves.
_DECADES = np.geomspace(0.01, 4, POINTS)

SampledValues = NDArray[np.float64]


def verify(reading: Reading, parts: Sequence[Expr], algebra: Algebra) -> None:
    """Raise unless law = remainder + outputs at random levels of the variables.

    Half of the points also perturb the constants. `parts` are the law's summands.
    """
    law, scope, groups, outputs = algebra.law, algebra.scope, reading.groups, reading.outputs
    random = np.random.default_rng(1)
    values: dict[str, Any] = dict(sample_levels(scope.variables_in(law), groups, scope))
    for name in identifiers(law):
        if name not in values:
            factors = random.uniform(0.8, 1.25, POINTS)
            factors[::2] = 1.0
            values[name] = scope.values[name] * (1.0 if name in algebra.fixed_ids else factors)
    value_of = evaluator(values)

    with np.errstate(all="ignore"):
        for regulator, exponent in (p for g in groups for w in g.weights for p in w.powers):
            level = value_of(regulator.expression)
            if np.any(np.isnan(level**exponent) & np.isfinite(value_of(law))):
                raise NoMatchError("a regulator has no value at some levels where the law has one")
        chances = [state_probabilities(group, value_of) for group in groups]
        rates = [value_of(o.prefactor) * mean_activity(o, chances, value_of) for o in outputs]
        pairs = [(value_of(law), value_of(reading.remainder) + sum(rates))]
        pairs += [(value_of(o.term), rate) for o, rate in zip(outputs, rates, strict=True)]
        # Allow for the law's own rounding error, which is large where it subtracts, as in 1 - Hill.
        noise = ROUNDING * sum(np.abs(value_of(part)) for part in parts) + 1e-290
        for expected, found in pairs:
            known = np.isfinite(expected + found + noise) & np.ones(POINTS, bool)
            if known[::2].sum() < _LEAST_POINTS:
                raise NoMatchError("it has no finite value at most levels of its regulators")
            if np.any(known & (np.abs(found - expected) > _TOLERANCE * np.abs(expected) + noise)):
                raise NoMatchError("the promoter read from it does not reproduce its values")


def sample_levels(
    names: list[str], groups: Sequence[SiteGroup], scope: Scope
) -> dict[str, SampledValues]:
    """`POINTS` random levels of each variable, around its threshold and its initial value."""
    thresholds: dict[str, float] = {}
    for group in groups:
        for weight in group.weights:
            coefficient = scope.initial(weight.coefficient)
            if weight.powers and coefficient > 0:
                with np.errstate(all="ignore"):
                    level = coefficient ** (-1 / sum(exponent for _, exponent in weight.powers))
                for regulator, _ in weight.powers:
                    for name in regulator.ids:
                        thresholds.setdefault(name, level)

    random = np.random.default_rng(2)
    levels = {}
    for name in names:
        start = scope.values[name] or (30.0 if name == TIME.name else 1.0)
        centres = np.where(random.random(POINTS) < 0.6, thresholds.get(name, start), start)
        levels[name] = centres * 10 ** (_DECADES * random.uniform(-1, 1, POINTS))
    return levels


def state_probabilities(group: SiteGroup, value_of: Evaluate) -> list[SampledValues]:
    weights = [
        prod((value_of(r.expression) ** n for r, n in w.powers), start=value_of(w.coefficient))
        for w in group.weights
    ]
    total = sum(weights)
    return [weight / total for weight in weights]


def mean_activity(output: Output, chances: list[list[SampledValues]], value_of: Evaluate) -> Any:
    """An output's activity averaged over its states. `chances` is by group, then by state."""
    mean: Any = 0.0
    for states, activity in output.activities.items():
        factors = (chances[g][state] for g, state in zip(output.groups, states, strict=True))
        mean = mean + prod(factors, start=value_of(activity))
    return mean
