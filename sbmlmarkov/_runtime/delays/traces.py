"""Writing and reading one run's traces. The ODE solver calls these, and kernels compile them.

A run stops wherever the time that a delay reads comes to a break. So the past of a count is an
ordinary state that changes at pauses, and that of a flow is smooth within each step.
"""

import numpy as np

from ..events.agenda import CULPRIT, CULPRIT_VALUE, TIMED_STOP
from ..events.event_model import EventModel
from ..functions import one_lane
from ..workspace import (
    CROWDED,
    FORGOTTEN_PAST,
    LENGTHENED_LAG,
    NEGATIVE_LAG,
    NO_ROW,
    STATE,
    STATUS,
    STOP,
    TIME,
    Workspace,
)
from .history import (
    BREAKS_ROW,
    END_PIECE,
    FIRST_PIECE,
    HINT,
    IS_BREAK,
    LAG,
    LAG_BOUND,
    LAST_BREAK,
    LEVEL,
    LONGEST_LAG,
    NEXT_BREAK,
    RECALLED_ROW,
    ROOM_END,
    SINCE,
    SPARE_PIECES,
    TRACE_ROW,
    UNBOUNDED,
    VALUE_ROW,
)

LEAST_MOVING_LAG = -1e-9  # a lag that decays to 0 may overshoot by a solver's error
_LEAST_JUMP = 1e-6  # of a flowing state, as a share of it; a smaller one is left to error control


def follow_past(model: EventModel, work: Workspace, run: int) -> None:
    """Note the run's states in its traces, read its past, and stop it at the next break."""
    row, agenda = work.table[run], work.agenda[run]
    t, x, out = row[TIME], row[STATE:], row[STATE + model.first_result :]
    row[STOP] = np.inf
    for k in range(model.delays):
        trace = work.traces[run * model.delays + k]
        if is_crowded(trace):
            row[STATUS] = CROWDED
            return
        # After an event or a timed change, any flow may take a new course.
        may_turn = t == agenda[CULPRIT_VALUE] or t >= agenda[TIMED_STOP]
        extend_trace(trace, work.pieces, t, x[int(trace[RECALLED_ROW])], may_turn)
        if trace[TRACE_ROW] != NO_ROW:
            x[int(trace[TRACE_ROW])] = run * model.delays + k
    for k in range(model.delays):
        trace = work.traces[run * model.delays + k]
        is_moving = trace[BREAKS_ROW] != NO_ROW
        if k == 0 or is_moving:  # it may read the past of an earlier delay
            model.lags(work, one_lane(t), one_lane(x), one_lane(out))
        lag, trace[LAG_BOUND] = out[3 * k], out[3 * k + 2]
        note_lag(trace, lag)
        # Each kind of lag is compared with the breaks in the arithmetic by which the run stops.
        shift, now = (0.0, out[3 * k + 1]) if is_moving else (lag, t)
        is_negative = not lag >= (LEAST_MOVING_LAG if is_moving else 0.0)
        if is_negative or now < work.pieces[int(trace[FIRST_PIECE]), SINCE] + shift:
            too_long = LENGTHENED_LAG if trace[LAG_BOUND] < UNBOUNDED else FORGOTTEN_PAST
            row[STATUS] = NEGATIVE_LAG if is_negative else too_long
            agenda[CULPRIT], agenda[CULPRIT_VALUE] = k, lag
            return
        if not trace[LAST_BREAK] + shift <= now < trace[NEXT_BREAK] + shift:
            x[int(trace[VALUE_ROW])] = find_breaks(trace, work.pieces, shift, now)
        if is_moving:
            breaks = int(trace[BREAKS_ROW])
            x[breaks], x[breaks + 1] = trace[LAST_BREAK], trace[NEXT_BREAK]
        else:
            row[STOP] = min(row[STOP], trace[NEXT_BREAK] + lag)


def is_crowded(trace: np.ndarray) -> bool:
    return trace[END_PIECE] + SPARE_PIECES > trace[ROOM_END]


def note_lag(trace: np.ndarray, lag: float) -> None:
    trace[LAG], trace[LONGEST_LAG] = lag, max(trace[LONGEST_LAG], lag)


def extend_trace(
    trace: np.ndarray, pieces: np.ndarray, t: float, level: float, may_turn: bool
) -> bool:
    """Open a new piece at time `t`, unless the state is a count that has not changed.

    Returns whether that is the next break, of which the run does not know yet.
    """
    last = int(trace[END_PIECE]) - 1
    if trace[TRACE_ROW] == NO_ROW:
        is_break = level != pieces[last, LEVEL]
        if not is_break:
            return False
    else:
        expected = level_at(pieces, last, t)
        is_break = may_turn or abs(level - expected) > _LEAST_JUMP * (abs(level) + abs(expected))
    if t > pieces[last, SINCE]:
        last += 1
        trace[END_PIECE], pieces[last, SINCE], pieces[last, IS_BREAK] = last + 1, t, 0.0
    pieces[last, LEVEL] = level
    pieces[last, LEVEL + 1] = pieces[last, LEVEL + 2] = pieces[last, LEVEL + 3] = 0.0
    if is_break:
        pieces[last, IS_BREAK] = 1.0
    if is_break and trace[NEXT_BREAK] > t:
        trace[NEXT_BREAK] = t
        return True
    return False


def find_breaks(trace: np.ndarray, pieces: np.ndarray, shift: float, now: float) -> float:
    """Note the breaks around the time that is `shift` before `now`. Returns the level there."""
    piece = piece_at(trace, pieces, shift, now)
    before, after = piece, piece + 1
    while before > trace[FIRST_PIECE] and pieces[before, IS_BREAK] == 0:
        before -= 1
    while after < trace[END_PIECE] and pieces[after, IS_BREAK] == 0:
        after += 1
    trace[LAST_BREAK] = pieces[before, SINCE]
    trace[NEXT_BREAK] = pieces[after, SINCE] if after < trace[END_PIECE] else np.inf
    return pieces[piece, LEVEL]


def piece_at(trace: np.ndarray, pieces: np.ndarray, shift: float, now: float) -> int:
    """The piece that holds the time that is `shift` before `now`, or else the nearest."""
    piece, first, last = int(trace[HINT]), int(trace[FIRST_PIECE]), int(trace[END_PIECE]) - 1
    while piece < last and pieces[piece + 1, SINCE] + shift <= now:
        piece += 1
    while piece > first and pieces[piece, SINCE] + shift > now:
        piece -= 1
    trace[HINT] = piece
    return piece


def level_at(pieces: np.ndarray, piece: int, t: float) -> float:
    age = t - pieces[piece, SINCE] if pieces[piece, SINCE] > -np.inf else 0.0
    bend = pieces[piece, LEVEL + 2] + age * pieces[piece, LEVEL + 3]
    return pieces[piece, LEVEL] + age * (pieces[piece, LEVEL + 1] + age * bend)


def recalled(trace: np.ndarray, pieces: np.ndarray, now: float, t: float, when: float) -> float:
    """`functions.recall` for one run. It never reads beyond the breaks around the present step.

    A time inside the step itself is read from the straight line to the state's value `now`.
    """
    when = min(max(when, trace[LAST_BREAK]), trace[NEXT_BREAK])
    piece = piece_at(trace, pieces, 0.0, when)
    if pieces[piece, SINCE] == trace[NEXT_BREAK] and piece > trace[FIRST_PIECE]:
        piece -= 1
    if piece < trace[END_PIECE] - 1:
        return level_at(pieces, piece, when)
    if when >= t:
        return now
    since, level = pieces[piece, SINCE], pieces[piece, LEVEL]
    return level + (now - level) * (when - since) / (t - since)


def steepest_slope(trace: np.ndarray, pieces: np.ndarray, earliest: float, latest: float) -> float:
    """`functions.steepest` for one run. The open piece counts as flat."""
    piece, slope = piece_at(trace, pieces, 0.0, earliest), 0.0
    while piece < trace[END_PIECE] - 1 and pieces[piece, SINCE] <= latest:
        length = min(pieces[piece + 1, SINCE] - pieces[piece, SINCE], 1e100)
        bend = 2 * abs(pieces[piece, LEVEL + 2]) + 3 * length * abs(pieces[piece, LEVEL + 3])
        slope, piece = max(slope, abs(pieces[piece, LEVEL + 1]) + length * bend), piece + 1
    return slope
