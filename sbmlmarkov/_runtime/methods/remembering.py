"""Keeping the traces of delays up to date as the runs in the lanes step, and reading them."""

from typing import Any

import numpy as np
from numba.extending import overload

from ..delays.history import (
    BREAKS_ROW,
    END_PIECE,
    LAG,
    LEVEL,
    RECALLED_ROW,
    TRACE_ROW,
    VALUE_ROW,
)
from ..delays.traces import extend_trace, is_crowded, note_lag, recalled, steepest_slope
from ..functions import recall, spread, steepest
from ..kernel_model import KernelModel
from ..simd.lanes import JIT_OPTIONS, Lanes, LanesType, inlined, lane_of
from ..simd.rows import Rows, new_rows
from ..workspace import NO_ROW, OWNER, PAUSED, RUNNING, STATE, STATUS, STEP, TIME, Workspace


@inlined
def remember_states(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Extend the traces after a step. Returns True, since a run may pause to learn of a break."""
    for lane in range(model.width):
        if run[STATUS, lane] == RUNNING:  # a pause extends them itself
            for k in range(model.delays):
                trace = work.traces[int(run[OWNER, lane]) * model.delays + k]
                level = run[STATE + int(trace[RECALLED_ROW]), lane]
                is_news = extend_trace(trace, work.pieces, run[TIME, lane], level, False)
                if is_news or is_crowded(trace):
                    run[STATUS, lane] = PAUSED
    return True


@inlined
def remember_nothing(model: KernelModel, run: Rows, work: Workspace) -> bool:
    return False


@inlined
def remember_step(model: KernelModel, run: Rows, work: Workspace, accepted: Lanes, h: Lanes,
                  c1: Rows, c2: Rows, c3: Rows) -> None:  # fmt: skip
    """Give each open piece the interpolant of the step, and keep the next step within the lags.

    A step may be longer than a lag where the straight line of `recalled` is within the tolerance.
    """
    lags = new_rows(model.lag_values, model.width)
    model.lags(work, run[TIME], run[STATE:], lags)
    for lane in range(model.width):
        for k in range(model.delays if lane_of(accepted, lane) else 0):
            trace = work.traces[int(run[OWNER, lane]) * model.delays + k]
            note_lag(trace, lags[3 * k, lane])
            if trace[TRACE_ROW] == NO_ROW:
                continue
            i, last, length = int(trace[RECALLED_ROW]), int(trace[END_PIECE]) - 1, lane_of(h, lane)
            work.pieces[last, LEVEL + 1] = c1[i, lane] / length
            work.pieces[last, LEVEL + 2] = c2[i, lane] / length / length
            work.pieces[last, LEVEL + 3] = c3[i, lane] / length / length / length
            if trace[LAG] > 0 or trace[BREAKS_ROW] != NO_ROW:
                tolerance = work.rtol * abs(run[STATE + i, lane]) + work.atol[i]
                straight = length * np.sqrt(
                    4 * tolerance / (abs(c2[i, lane]) + 3 * abs(c3[i, lane]))
                )
                run[STEP, lane] = min(run[STEP, lane], max(trace[LAG], straight))


@inlined
def remember_no_step(model: KernelModel, run: Rows, work: Workspace, accepted: Lanes, h: Lanes,
                     c1: Rows, c2: Rows, c3: Rows) -> None:  # fmt: skip
    pass


@inlined
def sample_past(model: KernelModel, run: Rows, work: Workspace, t: Lanes, y: Rows) -> None:
    """Put into its state what each delay reads of a flow at time `t`, for a sample to hold."""
    x, lags = new_rows(model.states, model.width), new_rows(model.lag_values, model.width)
    for i in range(model.states):
        x[i] = y[i] if i < model.flowing else run[STATE + i]
    model.lags(work, t, x, lags)
    for k in range(model.delays):
        rows = work.traces[k]
        if rows[TRACE_ROW] != NO_ROW:
            now, trace = x[int(rows[RECALLED_ROW])], x[int(rows[TRACE_ROW])]
            run[STATE + int(rows[VALUE_ROW])] = recall(work, now, trace, t, lags[3 * k + 1])


@inlined
def sample_no_past(model: KernelModel, run: Rows, work: Workspace, t: Lanes, y: Rows) -> None:
    pass


# An empty lane reads trace 0, which changes nothing but its hint.
@overload(recall, jit_options={"forceinline": True, **JIT_OPTIONS}, strict=False)
def _recall_on_lanes(work: Any, now: LanesType, trace: Any, t: Any, when: Any) -> Any:
    width = now.width

    def in_each_lane(work: Workspace, now: Lanes, trace: Lanes, t: Lanes, when: Lanes) -> Lanes:
        found, when = new_rows(1, width), spread(when, t)
        for lane in range(width):
            own, level = work.traces[int(lane_of(trace, lane))], lane_of(now, lane)
            found[0, lane] = recalled(
                own, work.pieces, level, lane_of(t, lane), lane_of(when, lane)
            )
        return found[0]

    return in_each_lane


@overload(steepest, jit_options={"forceinline": True, **JIT_OPTIONS}, strict=False)
def _steepest_on_lanes(work: Any, trace: LanesType, earliest: Any, latest: Any) -> Any:
    width = trace.width

    def in_each_lane(work: Workspace, trace: Lanes, earliest: Lanes, latest: Lanes) -> Lanes:
        found, low, high = new_rows(1, width), spread(earliest, trace), spread(latest, trace)
        for lane in range(width):
            own = work.traces[int(lane_of(trace, lane))]
            found[0, lane] = steepest_slope(
                own, work.pieces, lane_of(low, lane), lane_of(high, lane)
            )
        return found[0]

    return in_each_lane
