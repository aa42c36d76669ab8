"""How fast pairs return to equilibrium, at given counts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..._network.expressions import evaluator
from ..._network.operators import TIME
from .pairs import Pair

Levels = Mapping[str, Any]  # by id: a number, or an array with a value for each of the times


def relaxation_of(pairs: Sequence[Pair], levels: Levels) -> np.ndarray:
    """The lowest eigenvalue of the linearised pairs, which must form no cycle."""
    matrix = linearised(pairs, levels)
    rates = matrix[:, 0] if len(pairs) == 1 else np.linalg.eigvals(matrix).real
    return np.asarray(np.maximum(rates.min(axis=1), 0.0))


def linearised(pairs: Sequence[Pair], levels: Levels) -> np.ndarray:
    """How much a firing of each pair lowers the net rate of each, as (point, lowered, fired)."""
    matrix = np.zeros((len(levels[TIME.name]), len(pairs), len(pairs)))
    for row, pair in enumerate(pairs):
        for name, slope in slopes_of(pair, levels):
            for column, other in enumerate(pairs):
                matrix[:, row, column] += slope * (other.left.count(name) - (other.right == name))
    matrix[~np.isfinite(matrix).all(axis=(1, 2))] = 0.0
    return matrix


def slopes_of(pair: Pair, levels: Levels) -> Iterator[tuple[str, Any]]:
    """Yield how much each molecule in the pair's equation adds to its net rate."""
    evaluate = evaluator(levels)
    yield pair.right, -evaluate(pair.backward)
    for place, name in enumerate(pair.left):
        # With half a molecule more, it is right for a last pair of partners too.
        partner = np.maximum(levels[pair.left[1 - place]], 0) + 0.5 if pair.is_binding else 1
        yield name, evaluate(pair.forward) * partner


def fluxes_of(pair: Pair, levels: Levels) -> tuple[Any, Any]:
    """The deterministic rates of the pair's two directions."""
    evaluate = evaluator(levels)
    forward = math.prod((levels[name] for name in pair.left), start=evaluate(pair.forward))
    return forward, evaluate(pair.backward) * levels[pair.right]
