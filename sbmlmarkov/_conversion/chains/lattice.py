"""The states of a group of sites, as points whose coordinates are the bound counts."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Add, Expr, Mul

from ..._detection.regulation import Regulator, SiteGroup
from ..._detection.thresholds import Threshold
from ..._network.expressions import Evaluate
from ..._network.operators import ONE, number
from ..._network.products import constant_power
from ..._support.numbers import significant
from .subchain import Blend, check_state_count, unblended

BoundCounts = tuple[float, ...]
Thresholds = Mapping[Regulator, Threshold]


@dataclass(frozen=True, slots=True)
class LatticeState:
    """A point's weight without the regulators' levels, and what its activity is taken from."""

    coefficient: Expr
    ends: tuple[Blend, ...]  # as in `State`


@dataclass(frozen=True, slots=True)
class Approximant:
    """The polynomials that stand for one regulator's fractional powers."""

    threshold: Threshold
    polynomials: Mapping[float, np.ndarray]  # in level over threshold, by the exponent replaced


def bound_counts(group: SiteGroup) -> list[BoundCounts]:
    """The point of each state of a site group, which is its exponent of each regulator."""
    axes = group.regulators
    return [
        tuple(round(dict(weight.powers).get(axis, 0.0), 10) for axis in axes)
        for weight in group.weights
    ]


def lattice_of(
    group: SiteGroup, approximants: Mapping[Regulator, Approximant], evaluate: Evaluate
) -> dict[BoundCounts, LatticeState]:
    """The states of a site group by point, with fractional powers replaced by polynomials.

    Terms that land on one point become one state, which is a blend of those they came from.
    """
    counts = bound_counts(group)
    if not approximants:
        states = (LatticeState(w.coefficient, unblended(s)) for s, w in enumerate(group.weights))
        return dict(zip(counts, states, strict=True))
    fits = [approximants.get(axis) for axis in group.regulators]

    def in_thresholds(point: BoundCounts, sign: int) -> Expr:
        pairs = zip(fits, point, strict=True)
        return Mul(
            *(constant_power(f.threshold.expression, sign * n, evaluate) for f, n in pairs if f)
        )

    parts: dict[BoundCounts, list[tuple[int, Expr]]] = {}
    for state, weight in enumerate(group.weights):
        at_thresholds = weight.coefficient * in_thresholds(counts[state], 1)
        for terms in itertools.product(*map(_polynomial_terms, fits, counts[state])):
            point, factors = zip(*terms, strict=True)
            parts.setdefault(point, []).append((state, number(math.prod(factors)) * at_thresholds))
        check_state_count(len(parts))

    nodes = {}
    for point, blend in parts.items():
        total = Add(*(part for _, part in blend))
        shares = tuple((s, part / total if len(blend) > 1 else ONE) for s, part in blend)
        nodes[point] = LatticeState(total * in_thresholds(point, -1), (shares,))
    return nodes


def _polynomial_terms(fit: Approximant | None, exponent: float) -> Sequence[tuple[float, float]]:
    """The (degree, coefficient) pairs that stand for a power, or itself if it was not fitted."""
    if fit is None:
        return [(exponent, 1.0)]
    return [(float(n), significant(c, 8)) for n, c in enumerate(fit.polynomials[exponent]) if c > 0]


def edges_of(points: Sequence[BoundCounts]) -> list[tuple[BoundCounts, BoundCounts]]:
    """The (lower, upper) pairs that connect a lattice's points.

    They are the neighbours along each axis, and then an edge from below to each part left apart.
    """
    ordered = sorted(points, key=lambda point: (sum(point), point))
    edges = []
    for axis in range(len(ordered[0])):
        last: dict[BoundCounts, BoundCounts] = {}
        for point in ordered:
            line = line_of(point, axis)
            if line in last:
                edges.append((last[line], point))
            last[line] = point

    joined = {ordered[0]}
    while True:
        while fresh := {p for edge in edges if not joined.isdisjoint(edge) for p in edge} - joined:
            joined |= fresh
        upper = next((point for point in ordered if point not in joined), None)
        if upper is None:
            return edges
        below = [p for p in ordered if p in joined and all(map(float.__le__, p, upper))]
        edges.append((below[-1], upper))


def line_of(point: BoundCounts, axis: int) -> BoundCounts:
    """A point without one coordinate, which names the line through it along that axis."""
    return point[:axis] + point[axis + 1 :]
