"""Finding states that a cell can reach, by long series of firings that ignore the odds."""

from collections.abc import Iterator

import numpy as np

from .jump_process import JumpProcess

_WALKS, _MOST_SERIES = 16, 300


def wander(
    process: JumpProcess, start: np.ndarray, scale: float, count: int, time: float = 0.0
) -> Iterator[np.ndarray]:
    """Yield the states of so many walks, from the start to far beyond `scale` molecules.

    Each walk has favourite reactions.
    """
    random, x = np.random.default_rng(0), np.repeat(start[:, None], count, axis=1)
    reactions = int(process.propensities.is_jump.sum())
    favour = random.normal(0.0, 4.0, (reactions, count))
    longest = np.geomspace(scale, 300 * scale, count)
    yield x
    for _ in range(min(20 + 4 * reactions, _MOST_SERIES) if reactions else 0):
        firings = np.broadcast_to(np.ceil(longest ** random.random(count)), favour.shape)
        x = _after_series(process, x, favour + random.gumbel(size=favour.shape), firings, time)
        yield x


def state_near(process: JumpProcess, start: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The nearest to `target` that some walks find."""
    laws, random = process.propensities, np.random.default_rng(0)
    weights = np.where(process.is_promoter_state, 0.1, 1 / (1 + np.abs(target)))[:, None]
    changes = laws.stoichiometry.toarray()[:, laws.is_jump]
    sizes = np.maximum((weights * changes**2).sum(axis=0), 1e-300)[:, None]
    x, nearest, least = np.repeat(1.0 * start[:, None], _WALKS, axis=1), start, np.inf
    for _ in range(_MOST_SERIES if changes.size else 0):
        gaps = target[:, None] - x
        if (distances := (weights * gaps**2).sum(axis=0)).min() < least:
            nearest, least = x[:, distances.argmin()], distances.min()
        if least < 0.1 * len(start):
            break
        firings = changes.T @ (weights * gaps) / sizes
        # A step away is taken now and then, since it may be needed for the next one.
        merits = 2.0 * (firings > 0.5) + random.gumbel(size=firings.shape)
        x = _after_series(process, x, merits, np.maximum(firings.round(), 1))
    return nearest.astype(np.int64)


def _after_series(
    process: JumpProcess, x: np.ndarray, merits: np.ndarray, firings: np.ndarray, time: float = 0.0
) -> np.ndarray:
    """Let each walk's best reaction that can fire do so, up to its number of `firings`."""
    laws, walks = process.propensities, np.arange(x.shape[1])
    can_fire = laws.at(time, x)[laws.is_jump] > 0
    chosen = np.where(can_fire, merits, -np.inf).argmax(axis=0)
    step = laws.stoichiometry[:, chosen].toarray() * can_fire.any(axis=0)
    count = np.minimum(np.where(step < 0, x // -step, np.inf).min(axis=0), firings[chosen, walks])
    lasts = laws.at(time, x + (count - 1) * step)[chosen, walks] > 0
    return x + step * np.where(lasts, count, np.minimum(count, 1))
