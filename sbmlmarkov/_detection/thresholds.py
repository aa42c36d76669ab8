"""Where each regulator has its effect, and over what range a chain has to be right."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from sympy import Expr

from .._equations.courses import peak_of
from .._network.expressions import Evaluate
from .._network.operators import number
from .._network.products import constant_power, product
from .regulation import Regulator, SiteGroup

Range = tuple[float, float]

_BELOW, _ABOVE = 100, 5  # the factors by which a range extends below and above


@dataclass(frozen=True, slots=True)
class Threshold:
    """The level at which a regulator's first bound state is as likely as the one below it."""

    expression: Expr
    value: float
    exponent: float
    peak: float  # the regulator's highest level in the pilot run, or 0

    @property
    def range(self) -> Range:
        """The levels over which a chain must match the law: well beyond threshold and peak."""
        peak = self.peak or self.value
        return min(self.value, peak) / _BELOW, max(self.value, peak) * _ABOVE


def thresholds_of(
    group: SiteGroup, evaluate: Evaluate, in_pilot: Evaluate
) -> dict[Regulator, Threshold]:
    """The threshold of each regulator of a group: K for the weights 1 and `(x / K)^n`.

    `evaluate` gives the value of a constant, and `in_pilot` a formula's course in the pilot run. A
    regulator that never binds in a step of its own gets its level from `balance_point`.
    """
    coefficients = {frozenset(weight.powers): weight.coefficient for weight in group.weights}
    weights = sorted(group.weights, key=lambda weight: sum(n for _, n in weight.powers))
    peaks = {r: peak_of(in_pilot(r.expression)) for weight in weights for r, _ in weight.powers}
    found: dict[Regulator, Threshold] = {}
    for weight in weights:
        for regulator, exponent in weight.powers:
            below = coefficients.get(frozenset(weight.powers) - {(regulator, exponent)})
            if below is not None and regulator not in found:
                ratio = product(below, over=weight.coefficient)
                level = constant_power(ratio, 1 / exponent, evaluate)
                if 0 < (value := float(evaluate(level))) < math.inf:
                    found[regulator] = Threshold(level, value, exponent, peaks[regulator])
    for weight in weights:
        if any(regulator not in found for regulator, _ in weight.powers):
            ratio = evaluate(weight.coefficient) if not weights[0].powers else math.nan
            levels = balance_point(dict(weight.powers), ratio, peaks)
            for regulator, exponent in weight.powers:
                value, peak = levels[regulator], peaks[regulator]
                found.setdefault(regulator, Threshold(number(value), value, exponent, peak))
    return found


def balance_point(
    powers: Mapping[Regulator, float], coefficient: float, peaks: Mapping[Regulator, float]
) -> dict[Regulator, float]:
    """Levels, in proportion to the peaks, at which `coefficient * product of powers` is 1.

    Without a positive, finite coefficient they are the peaks themselves.
    """
    typical = {regulator: peaks[regulator] or 1.0 for regulator in powers}
    if not 0 < coefficient < math.inf:
        return typical
    logarithm = math.log(coefficient) + sum(n * math.log(typical[r]) for r, n in powers.items())
    factor = float(np.exp(np.clip(-logarithm / sum(powers.values()), -200, 200)))
    return {regulator: level * factor for regulator, level in typical.items()}
