"""The mean counts of one binding at equilibrium, as formulas that hold for few molecules too.

With `m` molecules of the scarcer partner in all, and `m + excess` of the other, `c` complexes have
the weight `K^c / (c! (m - c)! (m + excess - c)!)`. The mean number `u` of the scarcer partner that
are free obeys the recurrence of mean value analysis:

    u(m, excess) = m / (1 + K (excess + 1 + u(m - 1, excess + 1)))

A few steps of it are exact for as many molecules, since `u` is 0 at `m = 0`. For more they start
from the root of the deterministic equation, whose error each step shrinks.
"""

from dataclasses import dataclass

from sympy import Expr, Rational

from ..._network.operators import ZERO, call, divide, power

STEPS = 4
_HALF = Rational(1, 2)


@dataclass(frozen=True)
class Binding:
    """The distribution of the complexes, and the molecules that are free even if all else binds."""

    most: Expr  # complexes; `m` above
    excess: Expr  # above -1
    affinity: Expr  # `K` above
    spare: tuple[Expr, ...]  # of each partner; a dimer has one

    def means(self) -> tuple[tuple[Expr, ...], Expr]:
        """The mean free count of each partner, and the mean count of the complex."""
        # This is `excess + 1` in a form whose sign is plain, so that no law needs a repair.
        beyond = self.excess + 1 if len(self.spare) == 2 else self.spare[0] + _HALF
        free = _nearly_free(at_least_zero(self.most - STEPS), beyond + (STEPS - 1), self.affinity)
        for step in reversed(range(STEPS)):
            odds = self.affinity * (beyond + step + free)
            free = divide(at_least_zero(self.most - step) if step else self.most, 1 + odds)
        return tuple(spare + free * (2 // len(self.spare)) for spare in self.spare), free * odds


def binding_of(totals: tuple[Expr, ...], affinity: Expr) -> Binding:
    """The binding of two partners with these totals, or of one with itself.

    `affinity` is the forward constant over the backward one.
    """
    if len(totals) == 2:
        first, second = totals
        spare = at_least_zero(first - second), at_least_zero(second - first)
        return Binding(call("min", first, second), spare[0] + spare[1], affinity, spare)
    # (T - 2c) (T - 2c - 1) is 4 (T/2 - c) ((T - 1)/2 - c), so the halves bind like two partners.
    most = call("floor", totals[0] / 2)
    odd = at_least_zero(totals[0] - 2 * most)
    return Binding(most, odd - _HALF, 4 * affinity, (odd,))


def at_least_zero(formula: Expr) -> Expr:
    return call("max", formula, ZERO)


def _nearly_free(most: Expr, excess: Expr, affinity: Expr) -> Expr:
    """The deterministic free count, corrected for the variance that linear noise gives it."""
    linear = 1 + affinity * excess
    square = linear**2 + 4 * affinity * most
    free = divide(2 * most, linear + power(square, _HALF))
    return divide(free, 1 + divide(affinity**2 * (free + excess), square))
