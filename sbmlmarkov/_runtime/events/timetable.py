"""Finding, to the last bit, the next time at which a timed root function changes.

A timed root reads the time, and no state but those that events alone set. Bounds on the roots rule
out a change in a span of time. Spans halve where they cannot and double where they can, so no
change is missed, however brief.
"""

import numpy as np

from ..functions import one_lane
from ..workspace import STATE, TIME, Workspace
from .agenda import TIMED_STOP
from .event_model import EventModel
from .root_rules import FLICKER, differs

NEVER = 1e300  # the guess for roots that have no slope towards a change
_ERROR_OF_A_GUESS = 2.0**-51
_FIRST_INSTANT = 1e-30  # next to 0, the halving would go on through 300 powers of ten
_FEWEST_SPANS = 256  # before a search that has passed the end of the run gives up
# Bounds never part two sides that stay equal. So a root that has been in doubt this often is only
# sampled: densely at first, since its sides may be about to cross, and then at so many times a run.
_MOST_DOUBTS, _SAMPLES, _SAMPLES_NEARBY = 1024, 4096, 512


def schedule(model: EventModel, work: Workspace, run: int) -> int:
    """Put the next change, or some time well past the end, on the agenda. Returns the work done."""
    row, count, end = work.table[run], model.timed_roots, work.t_end
    t, x, out = row[TIME], one_lane(row[STATE:]), row[STATE + model.first_result :]
    before, doubts, flickers = out[2 * count :], out[3 * count :], out[4 * count :]
    # Rounding can make a root that has just changed flicker. Until `clear`, it counts if it lasts.
    clear = max(t + FLICKER * t, _FIRST_INSTANT)
    model.timed_guess(work, one_lane(clear), x, one_lane(out))
    guess, low, high, found, sampled_since = max(out[0], clear), t, t - FLICKER * t, np.inf, np.inf

    for spans in range(-1, 1_000_000):
        model.timed(work, one_lane(low), one_lane(high), x, one_lane(out))
        has_changed = in_doubt = False
        for i in range(count):
            is_different = differs(out[i], before[i])
            if spans <= 0:
                before[i], doubts[i], flickers[i] = out[i], 0.0, is_different
            elif is_different and (spans == 1 or high > clear or flickers[i] == 0):
                has_changed, flickers[i] = True, 0.0 if spans == 1 else flickers[i]
            elif out[count + i] != 0 and (high > clear or flickers[i] == 0):
                doubts[i] += 1
                if doubts[i] == _MOST_DOUBTS:
                    sampled_since = low
                spacing = max(low - sampled_since, end / _MOST_DOUBTS) / _SAMPLES_NEARBY
                is_long = high - low > min(spacing, end / _SAMPLES)
                in_doubt = in_doubt or is_long or doubts[i] < _MOST_DOUBTS
        if has_changed:
            found = high

        middle = low + min(0.5 * (high - low), max(low, 1.0))
        if spans <= 0:
            high = t if spans < 0 else clear
        elif (has_changed or in_doubt) and low < middle < high and high > _FIRST_INSTANT:
            high = middle
        elif has_changed or high >= NEVER or (spans > _FEWEST_SPANS and low > 2 * end):
            break
        else:
            low, high = high, next_span_end(low, high, t, guess, found)
    work.agenda[run, TIMED_STOP] = high if high < NEVER else np.inf
    return spans


def next_span_end(low: float, high: float, start: float, guess: float, found: float) -> float:
    """Where the span ends that follows one without a change, from `low` to `high`."""
    if found < np.inf:
        middle = high + 0.5 * (found - high)
        return middle if high < middle else found
    early, late = guess * (1 - _ERROR_OF_A_GUESS), guess * (1 + _ERROR_OF_A_GUESS)
    if low == start and high < early:
        return NEVER if guess >= NEVER else early
    if high == early:
        return late
    return high + (high - start if high == late else 2 * (high - low))
