"""The levels at which a promoter's curve is compared with the source's."""

from functools import cache

import numpy as np

from ..._detection.regulated_model import RegulatedModel
from ..._detection.thresholds import Range
from ..._equations.courses import peak_of
from ..._network.operators import TIME
from ..chains.design import Design

_PILOT_POINTS, _SWEEP_POINTS = 16, 96


def sample_levels(design: Design, model: RegulatedModel) -> dict[str, np.ndarray]:
    """The levels at which to check a curve, as an array for each id that it reads.

    The first points are taken from the pilot run, and the rest sweep the regulators' ranges. Points
    outside a range that the design was fitted to are dropped.
    """
    regulation, ranges, pilot, source = design.original, design.ranges, model.pilot, model.valuation
    spans: dict[str, Range] = {}
    for regulator, (low, high) in ranges.items():
        level = regulator.expression
        is_direct = level.is_Symbol and level.name not in source.formulas
        for leaf in source.leaves([level]):
            peak = peak_of(pilot.values[leaf])
            if is_direct and leaf != TIME.name:
                spans[leaf] = low, high
            elif leaf != TIME.name and (leaf in source.varying or leaf in regulator.ids):
                spans.setdefault(leaf, (peak / 100, peak * 5) if peak else (low, high))

    expressions = [*(output.term for output in regulation.outputs), *(r.expression for r in ranges)]
    indices = np.linspace(0, len(pilot.times) - 1, _PILOT_POINTS + _SWEEP_POINTS).astype(int)
    indices[:_PILOT_POINTS] = np.linspace(0, len(pilot.times) - 1, _PILOT_POINTS)
    levels = {}
    for leaf in source.leaves(expressions):
        if leaf in source.varying or leaf in spans:
            course = pilot.values[leaf]
            levels[leaf] = course[indices] if np.ndim(course) else np.full(len(indices), course)
    cube = _latin_hypercube(len(spans))
    for (leaf, (low, high)), places in zip(spans.items(), cube, strict=True):
        levels[leaf][_PILOT_POINTS:] = low * (high / low) ** places

    point = source.at(levels)
    inside = np.ones(len(indices), dtype=bool)
    for regulator in ranges:
        low, high = design.valid_ranges.get(regulator, (0.0, np.inf))
        level = point.evaluate(regulator.expression)
        inside &= (low * (1 - 1e-9) <= level) & (level <= high * (1 + 1e-9))
    return {name: level[inside] for name, level in levels.items()}


@cache
def _latin_hypercube(count: int) -> np.ndarray:
    """Points that spread evenly over `count` dimensions, as `[dimension, point]` from 0 to 1."""
    even = np.tile(np.linspace(0, 1, _SWEEP_POINTS), (count, 1))
    return np.random.default_rng(0).permuted(even, axis=1)
