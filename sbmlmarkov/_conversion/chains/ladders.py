"""From the lattice of a site group to binding and unbinding transitions in detailed balance."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from sympy import Add, Expr

from ..._detection.regulation import Regulator, RegulatorKind, regulator_name
from ..._detection.thresholds import Range, balance_point
from ..._network.expressions import Evaluate
from ..._network.operators import ZERO, call, number, power
from ..._network.products import constant_power, product
from ..._support.numbers import significant
from .lattice import BoundCounts, LatticeState, Thresholds, edges_of, line_of
from .subchain import State, Subchain, SubchainTransition, check_state_count


@dataclass(frozen=True, slots=True)
class _Link:
    """Two neighbouring states, with a binding from the lower and an unbinding from the upper."""

    lower: BoundCounts
    upper: BoundCounts
    off: float  # the unbinding rate, over the switching rate


@dataclass(frozen=True, slots=True)
class Axes:
    """The regulators that are the coordinates of a lattice, and how each of them binds."""

    regulators: tuple[Regulator, ...]
    thresholds: Thresholds
    stepwise: Collection[Regulator]  # those that bind one molecule at a time
    fitted: Collection[Regulator]  # those whose fractional powers were replaced

    def gains(self, lower: BoundCounts, upper: BoundCounts) -> dict[Regulator, float]:
        """How many more of each regulator are bound at `upper`, for those that differ."""
        triples = zip(self.regulators, lower, upper, strict=False)
        return {regulator: round(high - low, 10) for regulator, low, high in triples if high != low}

    def ladder_points(self, lower: BoundCounts, upper: BoundCounts) -> list[BoundCounts]:
        """The states of the ladder between two points, with several regulators binding in turn."""
        gains = self.gains(lower, upper)
        check_state_count(sum(gap for r, gap in gains.items() if r in self.stepwise))
        moves = [
            ((done + 0.5) / gap, [self.regulators.index(regulator)])
            for regulator, gap in gains.items()
            if regulator in self.stepwise
            for done in range(round(gap))
        ]
        if at_once := [self.regulators.index(r) for r in gains if r not in self.stepwise]:
            moves.append((0.5, at_once))
        point, path = list(lower), []
        for _, moving in sorted(moves)[:-1]:
            for axis in moving:
                point[axis] = upper[axis] if moving is at_once else point[axis] + 1
            path.append(tuple(point))
        return path


class LadderBuilder:
    """Turns a lattice into a subchain, with a ladder wherever an edge binds several molecules."""

    def __init__(
        self, lattice: Mapping[BoundCounts, LatticeState], axes: Axes, evaluate: Evaluate
    ) -> None:
        self._lattice, self._axes, self._evaluate = lattice, axes, evaluate
        self._nodes = dict(lattice)  # with the intermediate states that have been added

    def subchain(self, rate: Expr, budget: float) -> Subchain:
        """Build the subchain. `budget` is the relative error that ladders' inner states may add."""
        axes, nodes = self._axes, self._nodes
        edges = [(*edge, axes.ladder_points(*edge)) for edge in edges_of(list(self._lattice))]
        ladders_at = Counter(end for *ends, path in edges if path for end in ends)
        budget /= max(ladders_at.values(), default=1)
        ranges: dict[Regulator, Range] = {r: axes.thresholds[r].range for r in axes.fitted}
        links = []
        for lower, upper, path in edges:
            if not path:
                links.append(_Link(lower, upper, self._unbinding_multiplicity(lower, upper)))
                continue
            # Two ladders may cross. An extra coordinate keeps their states apart.
            path = [(*point, float(len(links))) if point in nodes else point for point in path]
            links += self._add_ladder(lower, path, upper, budget)
            if len(gains := axes.gains(lower, upper)) > 1:
                ranges |= {r: ranges.get(r, (0.0, axes.thresholds[r].range[1])) for r in gains}
            check_state_count(len(nodes))
        for regulator in axes.fitted:
            links = self._with_one_site_relaxation(links, regulator)

        order = {point: place for place, point in enumerate(sorted(nodes))}
        states = tuple(State(state_label(p, axes.regulators), nodes[p].ends) for p in order)
        transitions = tuple(t for link in links for t in self._transitions(link, order, rate))
        sites = {r: max(point[axis] for point in nodes) for axis, r in enumerate(axes.regulators)}
        return Subchain(states, transitions, sites, ranges)

    def _unbinding_multiplicity(self, lower: BoundCounts, upper: BoundCounts) -> float:
        """How many bound molecules could leave to go down an edge; 1 if the edge is concerted."""
        axis, *others = (axis for axis, count in enumerate(upper) if count != lower[axis])
        if others or not math.isclose(upper[axis] - lower[axis], 1):
            return 1.0
        fewest = min(p[axis] for p in self._lattice if line_of(p, axis) == line_of(upper, axis))
        return math.floor(upper[axis] - fewest + 1e-9)

    def _add_ladder(
        self, lower: BoundCounts, path: list[BoundCounts], upper: BoundCounts, budget: float
    ) -> list[_Link]:
        """Add states along `path`, rare enough to keep within `budget`, and return their links."""
        axes, evaluate = self._axes, self._evaluate
        bottom, top, gains = self._lattice[lower], self._lattice[upper], axes.gains(lower, upper)
        ratio = product(top.coefficient, over=bottom.coefficient)
        # The sum of u, ..., u^(n-1) is at most (n - 1) / 2 times 1 + u^n.
        small = budget / len(path) * (2 if len(gains) == 1 else 1)
        weights = []  # at the threshold, where the ladder's ends have the weight 1
        for point in path:
            bound = axes.gains(lower, point)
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
                at_levels = math.prod(levels[r] ** count for r, count in bound.items())
                factor = weight / at_levels / evaluate(ratio) ** progress
            part = constant_power(ratio, progress, evaluate)
            coefficient = product(number(factor), bottom.coefficient, part)
            self._nodes[point] = LatticeState(coefficient, (*bottom.ends, *top.ends))
            weights.append(weight)
        weights.append(1.0)
        # Equal conductances, and a mean time of 1 from full to empty at the threshold.
        conductance = sum(place * weight for place, weight in enumerate(weights, 1))
        pairs = pairwise([lower, *path, upper])
        return [_Link(*pair, conductance / w) for pair, w in zip(pairs, weights, strict=True)]

    def _with_one_site_relaxation(self, links: list[_Link], regulator: Regulator) -> list[_Link]:
        """Give each run of links along a fitted axis the relaxation rate of a single site."""
        axes, axis = self._axes, self._axes.regulators.index(regulator)
        along = [link for link in links if list(axes.gains(link.lower, link.upper)) == [regulator]]
        runs: dict[BoundCounts, list[_Link]] = {}  # by the point that each has reached
        for link in sorted(along, key=lambda link: link.lower[axis]):
            runs[link.upper] = [*runs.pop(link.lower, []), link]
        off_rates: dict[_Link, float] = {}
        for run in runs.values():
            points = [run[0].lower, *(link.upper for link in run)]
            logs = np.log([self._evaluate(self._nodes[point].coefficient) for point in points])
            logs += np.arange(len(points)) * math.log(axes.thresholds[regulator].value)
            off_rates.update(zip(run, _off_rates(logs), strict=True))
        return [replace(link, off=off_rates.get(link, link.off)) for link in links]

    def _transitions(
        self, link: _Link, order: Mapping[BoundCounts, int], rate: Expr
    ) -> Iterator[SubchainTransition]:
        """Yield a link's binding and unbinding. Each species of a pool gets its own binding."""
        bound, nodes = tuple(self._axes.gains(link.lower, link.upper).items()), self._nodes
        off = product(number(link.off), rate)
        on = product(off, nodes[link.upper].coefficient, over=nodes[link.lower].coefficient)
        (regulator, count), *others = bound
        is_single = count == 1 and not others
        if is_single and regulator.kind is RegulatorKind.POOL:
            levels = list(Add.make_args(regulator.expression))
        else:
            levels = [product(*(level_power(*pair) for pair in bound))]
        low, high = order[link.lower], order[link.upper]
        for level in levels:
            yield SubchainTransition(low, high, product(on, level), "binding", bound, not is_single)
        yield SubchainTransition(high, low, off, "unbinding", tuple((r, -n) for r, n in bound))


def state_label(point: BoundCounts, regulators: tuple[Regulator, ...]) -> str:
    """Name a state by each regulator and how many of it are bound, as in `Gal4_2_Gal80_1`."""
    names = [regulator_name(regulator).partition("+")[0] for regulator in regulators]
    return "_".join(
        f"{name}{'_' if name[-1].isdigit() else ''}{count:.3g}".replace(".", "p").replace("+", "")
        for name, count in zip(names, point, strict=False)
    )


def level_power(regulator: Regulator, exponent: float) -> Expr:
    """A regulator's level to a power, clamped at 0 where the rate could be negative or NaN."""
    level = regulator.expression
    # A species is left bare, so that its binding stays mass action.
    is_signed = regulator.is_signed and regulator.kind is not RegulatorKind.SPECIES
    is_root = exponent % 1 and regulator.kind is not RegulatorKind.EXPONENTIAL
    if is_root or (is_signed and exponent % 2):
        level = call("max", level, ZERO)
    return level if exponent == 1 else power(level, number(exponent))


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
