"""From the lattice of a group of sites to binding and unbinding steps in detailed balance."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import sympy
from sympy import Expr

from ..._detection.regulation import Regulator, RegulatorKind, name_of
from ..._detection.thresholds import Range, Threshold, balance_point
from ..._network.expressions import Evaluate
from ..._network.operators import ZERO, call, number, power
from ..._network.products import constant_power, product
from ..._support.numbers import significant
from .lattice import BoundCounts, LatticeState, edges_of, line_of
from .subchain import State, Subchain, SubchainTransition, check_state_count


@dataclass(frozen=True, slots=True)
class _Link:
    lower: BoundCounts
    upper: BoundCounts
    off: float  # the unbinding rate, over the switching rate


@dataclass(frozen=True, slots=True)
class Axes:
    regulators: tuple[Regulator, ...]
    thresholds: Mapping[Regulator, Threshold]
    stepwise: Collection[Regulator]  # those that bind one molecule at a time
    fitted: Collection[Regulator]  # those whose fractional powers were replaced


def binding_subchain(
    lattice: Mapping[BoundCounts, LatticeState],
    axes: Axes,
    rate: Expr,
    budget: float,
    evaluate: Evaluate,
) -> Subchain:
    """`budget` is the relative error that the intermediate states of ladders may add."""
    nodes = dict(lattice)
    edges = [(*edge, _ladder_points(*edge, axes)) for edge in edges_of(list(lattice))]
    ladders_at = Counter(end for *ends, path in edges if path for end in ends)
    budget /= max(ladders_at.values(), default=1)
    ranges: dict[Regulator, Range] = {r: axes.thresholds[r].range for r in axes.fitted}
    links = []
    for lower, upper, path in edges:
        if not path:
            links.append(_Link(lower, upper, _unbinding_multiplicity(lower, upper, lattice)))
            continue
        # Two ladders may cross. An extra coordinate keeps their states apart.
        path = [(*point, float(len(links))) if point in nodes else point for point in path]
        intermediates, weights = _ladder(lattice, lower, upper, path, axes, budget, evaluate)
        nodes |= intermediates
        # Equal conductances, and a mean time of 1 from full to empty at the threshold.
        conductance = sum(place * weight for place, weight in enumerate(weights, 1))
        pairs = pairwise([lower, *path, upper])
        links += [_Link(*pair, conductance / w) for pair, w in zip(pairs, weights, strict=True)]
        if len(gains := _bound_between(lower, upper, axes)) > 1:
            ranges |= {r: ranges.get(r, (0.0, axes.thresholds[r].range[1])) for r in gains}
        check_state_count(len(nodes))
    for regulator in axes.fitted:
        links = _with_one_site_relaxation(links, nodes, axes, regulator, evaluate)

    order = {point: place for place, point in enumerate(sorted(nodes))}
    states = tuple(State(state_label(point, axes.regulators), nodes[point].ends) for point in order)
    transitions = tuple(
        step for link in links for step in _link_transitions(link, nodes, order, axes, rate)
    )
    sites = {r: max(point[axis] for point in nodes) for axis, r in enumerate(axes.regulators)}
    return Subchain(states, transitions, sites, ranges)


def state_label(point: BoundCounts, regulators: tuple[Regulator, ...]) -> str:
    """Each regulator and how many of it are bound, as in `Gal4_2_Gal80_1` or `PZ2`."""
    names = [name_of(regulator).partition("+")[0] for regulator in regulators]
    return "_".join(
        f"{name}{'_' if name[-1].isdigit() else ''}{count:.3g}".replace(".", "p").replace("+", "")
        for name, count in zip(names, point, strict=False)
    )


def level_power(regulator: Regulator, exponent: float) -> Expr:
    """Clamped where a negative level would give a negative rate, or under a root no rate."""
    level = regulator.expression
    # A species is left bare, so that its binding stays mass action.
    is_signed = regulator.is_signed and regulator.kind is not RegulatorKind.SPECIES
    is_root = exponent % 1 and regulator.kind is not RegulatorKind.EXPONENTIAL
    if is_root or (is_signed and exponent % 2):
        level = call("max", level, ZERO)
    return level if exponent == 1 else power(level, number(exponent))


def _bound_between(lower: BoundCounts, upper: BoundCounts, axes: Axes) -> dict[Regulator, float]:
    triples = zip(axes.regulators, lower, upper, strict=False)
    return {regulator: round(high - low, 10) for regulator, low, high in triples if high != low}


def _ladder_points(lower: BoundCounts, upper: BoundCounts, axes: Axes) -> list[BoundCounts]:
    """The states between two, with several regulators binding in turn."""
    gains = _bound_between(lower, upper, axes)
    check_state_count(sum(gap for r, gap in gains.items() if r in axes.stepwise))
    moves = [
        ((done + 0.5) / gap, [axes.regulators.index(regulator)])
        for regulator, gap in gains.items()
        if regulator in axes.stepwise
        for done in range(round(gap))
    ]
    if at_once := [axes.regulators.index(r) for r in gains if r not in axes.stepwise]:
        moves.append((0.5, at_once))
    point, path = list(lower), []
    for _, moving in sorted(moves)[:-1]:
        for axis in moving:
            point[axis] = upper[axis] if moving is at_once else point[axis] + 1
        path.append(tuple(point))
    return path


def _unbinding_multiplicity(
    lower: BoundCounts, upper: BoundCounts, lattice: Collection[BoundCounts]
) -> float:
    """How many molecules could leave in a single binding's reverse; 1 for a concerted step."""
    gains = [axis for axis, count in enumerate(upper) if count != lower[axis]]
    axis = gains[0]
    if len(gains) > 1 or not math.isclose(upper[axis] - lower[axis], 1):
        return 1.0
    line = line_of(upper, axis)
    return math.floor(
        upper[axis] - min(p[axis] for p in lattice if line_of(p, axis) == line) + 1e-9
    )


def _ladder(
    lattice: Mapping[BoundCounts, LatticeState],
    lower: BoundCounts,
    upper: BoundCounts,
    path: list[BoundCounts],
    axes: Axes,
    budget: float,
    evaluate: Evaluate,
) -> tuple[dict[BoundCounts, LatticeState], list[float]]:
    """The intermediate states, and the weights at the threshold of those and the upper end."""
    bottom, top = lattice[lower], lattice[upper]
    ratio = product(top.coefficient, over=bottom.coefficient)
    gains = _bound_between(lower, upper, axes)
    # The sum of u, ..., u^(n-1) is at most (n - 1) / 2 times 1 + u^n.
    small = budget / len(path) * (2 if len(gains) == 1 else 1)
    intermediates, weights = {}, []
    for point in path:
        bound = _bound_between(lower, point, axes)
        progress = sum(bound.values()) / sum(gains.values())
        weight = factor = small
        if len(gains) > 1:
            peaks = {regulator: axes.thresholds[regulator].peak for regulator in gains}
            levels = balance_point(gains, evaluate(ratio), peaks)
            # What is bound beyond a power of the whole monomial grows without limit.
            whole = min(bound.get(regulator, 0.0) / gap for regulator, gap in gains.items())
            for regulator, count in bound.items():
                excess = max(axes.thresholds[regulator].range[1] / levels[regulator], 1.0)
                weight /= excess ** (count - whole * gains[regulator])
            at_levels = math.prod(levels[regulator] ** count for regulator, count in bound.items())
            factor = weight / at_levels / evaluate(ratio) ** progress
        coefficient = product(
            number(factor), bottom.coefficient, constant_power(ratio, progress, evaluate)
        )
        intermediates[point] = LatticeState(coefficient, (*bottom.ends, *top.ends))
        weights.append(weight)
    return intermediates, [*weights, 1.0]


def _with_one_site_relaxation(
    links: list[_Link],
    nodes: Mapping[BoundCounts, LatticeState],
    axes: Axes,
    regulator: Regulator,
    evaluate: Evaluate,
) -> list[_Link]:
    """Give each run of steps along a fitted axis the relaxation rate of a single site."""
    along = [
        link for link in links if list(_bound_between(link.lower, link.upper, axes)) == [regulator]
    ]
    axis = axes.regulators.index(regulator)
    runs: dict[BoundCounts, list[_Link]] = {}  # by the point that each has reached
    for link in sorted(along, key=lambda link: link.lower[axis]):
        run = runs.pop(link.lower, [])
        runs[link.upper] = [*run, link]
    off_rates: dict[_Link, float] = {}
    for run in runs.values():
        points = [run[0].lower, *(link.upper for link in run)]
        logs = np.log([evaluate(nodes[point].coefficient) for point in points])
        logs += np.arange(len(points)) * math.log(axes.thresholds[regulator].value)
        off_rates |= dict(zip(run, _off_rates(logs), strict=True))
    return [replace(link, off=off_rates.get(link, link.off)) for link in links]


def _off_rates(log_weights: np.ndarray) -> list[float]:
    """Unbinding rates with which the chain relaxes at rate 2, as one site does at its threshold.

    Conductances follow the concave envelope of the log weights: a rare state between two common
    ones is left quickly, but no state that is ever common flickers.
    """
    envelope = log_weights.copy()
    for first in range(len(envelope)):
        for last in range(first + 2, len(envelope)):
            chord = np.linspace(log_weights[first], log_weights[last], last - first + 1)
            envelope[first : last + 1] = np.maximum(envelope[first : last + 1], chord)
    off = np.exp(envelope - log_weights)[1:]
    on = off * np.exp(np.diff(log_weights))
    # The generator acting on the fluxes has the non-zero eigenvalues, and this symmetric form.
    coupling = np.diag(np.sqrt(off[:-1] * on[1:]), -1)
    gap = np.linalg.eigvalsh(np.diag(on + off) + coupling)[0]
    return [significant(value, 8) for value in 2 * off / gap]


def _link_transitions(
    link: _Link,
    nodes: Mapping[BoundCounts, LatticeState],
    order: Mapping[BoundCounts, int],
    axes: Axes,
    rate: Expr,
) -> list[SubchainTransition]:
    gains = _bound_between(link.lower, link.upper, axes)
    bound = tuple(gains.items())
    off = product(number(link.off), rate)
    on = product(off, nodes[link.upper].coefficient, over=nodes[link.lower].coefficient)
    (regulator, count), *others = bound
    is_single = count == 1 and not others
    if is_single and regulator.kind is RegulatorKind.POOL:
        levels = list(sympy.Add.make_args(regulator.expression))
    else:
        levels = [product(*(level_power(*pair) for pair in bound))]
    lower, upper = order[link.lower], order[link.upper]
    return [
        *(
            SubchainTransition(lower, upper, product(on, level), "binding", bound, not is_single)
            for level in levels
        ),
        SubchainTransition(upper, lower, off, "unbinding", tuple((r, -n) for r, n in bound)),
    ]
