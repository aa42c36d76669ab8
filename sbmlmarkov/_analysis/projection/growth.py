"""How much a projection grows from one solve to the next."""

import math

import numpy as np

from ..allowance import Allowance
from .states import Projection

_FIRST_DEPTH, _FIRST_ROOM = 12, 400
_FAR, _COST_FROM_FAR = 0.1, 3  # from such an error, it takes so many times the last solve


class Growth:
    """Doubles a projection while its error is large, and then adds what the error's fall asks."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance, self._depth, self._last_error = allowance, _FIRST_DEPTH, math.nan
        self._spent = allowance.spent

    def grown(self, projection: Projection, scores: np.ndarray, allowed: float) -> Projection:
        """`scores` are the exits' shares of the error, which is to fall to `allowed`."""
        error, room = scores.sum(), projection.size + _FIRST_ROOM
        if 0 < error < 0.3 * self._last_error and error > allowed > 0:
            orders_to_go = math.log(4 * error / allowed) / math.log(self._last_error / error)
            self._depth = max(math.ceil(self._depth * min(1.2 * orders_to_go, 3.0)), 3)
        elif not math.isnan(self._last_error):
            self._depth *= 2
        self._last_error = error
        variables, moves = projection.lattice.moves.shape
        seconds = (2 * room) * (3e-8 * moves + 2e-8 * variables)
        self._allowance.spend(2e-3 + seconds, 2 * room * (40 * variables + 70 * moves), room)
        grown = projection.grown(scores, allowed, self._depth, room)
        if grown.size - projection.size >= room:
            self._depth = max(int(0.7 * self._depth), 3)
        return grown

    def after_solve(
        self,
        projection: Projection,
        weights: np.ndarray,
        allowed: float,
        kept: list[int] | None,
    ) -> tuple[Projection, np.ndarray]:
        """The next projection of a solver that starts afresh each time, and the states' new places.

        A leak from a state adds its rate times the state's weight to the error. States that hardly
        any cell comes to are dropped first, except those in `kept`; None keeps all.
        """
        allowance, places = self._allowance, np.arange(projection.size)
        scores = weights[projection.exits.origins] * projection.exits.rates
        last_solve, self._spent = allowance.spent - self._spent, allowance.spent
        is_far = scores.sum() > max(_FAR, 1e4 * allowed)
        allowance.require(last_solve * (_COST_FROM_FAR if is_far else 1), states=projection.size)
        is_kept = weights * projection.total_rates > 0.03 * allowed / len(scores)
        is_kept |= projection.total_rates == 0
        if kept is not None and is_kept.mean() < 0.85:
            is_kept[kept] = True
            projection = Projection(projection.lattice, projection.counts[:, is_kept])
            scores = weights[is_kept][projection.exits.origins] * projection.exits.rates
            places = np.cumsum(is_kept) - 1
        return self.grown(projection, scores, allowed), places

    def start_again(self) -> None:
        """The next error belongs to another solve, and says nothing of the last growth."""
        self._last_error = math.nan
