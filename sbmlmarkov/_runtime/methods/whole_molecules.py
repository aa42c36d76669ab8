"""Making counts whole again after an event, without bias."""

import math

import numpy as np

from ..events.agenda import CULPRIT, CULPRIT_VALUE
from ..events.event_rules import END, FIRST_PORTION, FIRST_UPDATE, IS_COUNTED, TARGET
from ..functions import one_lane
from ..kernel_model import KernelModel
from ..simd.lanes import compiled, inlined, lane_of
from ..simd.streams import draw_uniform
from ..workspace import BAD_COUNT, STATE, STATUS, STREAM, Workspace

_SHARE_ROUNDING = 1e-9
_LEAST_MEAN_FOR_REJECTION = 10.0


@inlined
def draw_for_run(row: np.ndarray) -> float:
    """A uniform number from the stream of the run with this row."""
    return lane_of(draw_uniform(one_lane(row[STREAM:])), 0)


@inlined
def make_whole(model: KernelModel, work: Workspace, run: int, event: int) -> None:
    """Draw each of the event's portions, and then round the counts that it has set.

    A portion is a share of the molecules of one state, which the event has put into another or left
    in place. It is replaced by a binomial draw with the same mean. No molecule goes into two
    portions, and one that does not fit in what is left of its origin stays as it is.
    """
    row, formulas, bounds = work.table[run], work.events.formulas, work.events.events[event]
    x, results = row[STATE:], row[STATE + model.first_result + 1 :]
    origin, left, room = -1, 0.0, 0.0
    for index in range(bounds[FIRST_PORTION], bounds[END], 2):
        count, share = (
            results[index - bounds[FIRST_UPDATE]],
            results[index - bounds[FIRST_UPDATE] + 1],
        )
        if formulas[index, TARGET] != origin:
            origin, left, room = formulas[index, TARGET], count, 1.0
        target, mean = formulas[index + 1, TARGET], share * count
        fits = room > 0 and 0 < share <= room + _SHARE_ROUNDING
        if (
            fits
            and x[target] >= mean * (1 - _SHARE_ROUNDING)
            and 0 <= left == np.floor(left) < 2.0**53
        ):
            drawn = draw_binomial(row, left, min(share / room, 1.0))
            x[target] += drawn - mean
            left, room = left - drawn, room - share

    # One draw serves all the counts (systematic sampling), so a total that is whole stays so.
    fractions = draw_for_run(row)
    for index in range(bounds[FIRST_UPDATE], bounds[FIRST_PORTION]):
        if formulas[index, IS_COUNTED]:
            target = formulas[index, TARGET]
            count = whole = np.floor(x[target])
            fractions += x[target] - whole
            if fractions >= 1:
                count, fractions = whole + 1, fractions - 1
            x[target] = count
            if not 0 <= count < 2.0**53:
                row[STATUS] = BAD_COUNT
                work.agenda[run, CULPRIT], work.agenda[run, CULPRIT_VALUE] = target, count
                return


@compiled
def draw_binomial(row: np.ndarray, trials: float, chance: float) -> float:
    """By inversion for a small mean, and otherwise by transformed rejection (Hörmann, 1993)."""
    p = min(chance, 1.0 - chance)
    odds = p / (1.0 - p)
    if trials * p < _LEAST_MEAN_FOR_REJECTION:
        drawn, term, rest = 0.0, math.exp(trials * math.log1p(-p)), draw_for_run(row)
        while rest > term > 0 and drawn < trials:
            drawn, rest = drawn + 1, rest - term
            term *= odds * (trials - drawn + 1) / drawn
    else:
        deviation, mode = math.sqrt(trials * p * (1.0 - p)), np.floor((trials + 1) * p)
        b = 1.15 + 2.53 * deviation
        a = -0.0873 + 0.0248 * b + 0.01 * p
        while True:
            u, v = draw_for_run(row) - 0.5, draw_for_run(row)
            margin = 0.5 - abs(u)
            drawn = np.floor((2 * a / margin + b) * u + trials * p + 0.5)
            if not 0 <= drawn <= trials:
                continue
            if margin >= 0.07 and v <= 0.92 - 4.2 / b:
                break
            height = v * (2.83 + 5.1 / b) * deviation / (a / (margin * margin) + b)
            by_successes = _log_factorial_ratio(mode, drawn) + (drawn - mode) * math.log(odds)
            if math.log(height) <= by_successes + _log_factorial_ratio(
                trials - mode, trials - drawn
            ):
                break
    return drawn if p == chance else trials - drawn


@inlined
def _log_factorial_ratio(above: float, below: float) -> float:
    """ln(above! / below!). For large numbers, Stirling's series avoids a difference of giants."""
    if min(above, below) < 100:
        return math.lgamma(above + 1) - math.lgamma(below + 1)
    gap = above - below
    series = (1 / above - 1 / below) / 12
    return gap * (math.log(above) - 1) + (below + 0.5) * math.log1p(gap / below) + series
