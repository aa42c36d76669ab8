"""Pauses in a kernel: the rules that it shares with the ODE solver, compiled."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from ..delays.traces import (
    extend_trace,
    find_breaks,
    is_crowded,
    level_at,
    note_lag,
    piece_at,
    recalled,
    steepest_slope,
)
from ..events.event_rules import (
    dequeue,
    event_formula,
    execute,
    next_to_fire,
    note_meetings,
    queue_triggered,
)
from ..events.resuming import resume
from ..events.root_rules import differs
from ..events.timetable import next_span_end
from ..functions import one_lane
from ..kernel_model import KernelModel
from ..simd.hints import seldom_called
from ..simd.lanes import JIT_OPTIONS, compiled, inlined
from ..workspace import RUNNING, STATE, STATUS, STOP, TIME, Workspace

# The plain functions that the shared rules call by name.
_OF_EVENTS = (note_meetings, queue_triggered, next_to_fire, execute, event_formula, dequeue)
_OF_TRACES = (extend_trace, find_breaks, is_crowded, level_at, note_lag, piece_at, recalled)
for _shared in (resume, differs, next_span_end, steepest_slope, *_OF_EVENTS, *_OF_TRACES):
    register_jitable(forceinline=True, **JIT_OPTIONS)(_shared)


@compiled
def resume_in_kernel(model: Any, work: Workspace, owner: int) -> int:
    """`resume`, after which the run pauses again where a root function leaves its present value."""
    seldom_called()
    done, row = resume(model, work, owner), work.table[owner]
    x, out = row[STATE:], row[STATE + model.first_result :]
    model.root_values(work, one_lane(row[TIME]), one_lane(x), one_lane(x), one_lane(out))
    for i in range(model.pausing_roots):
        x[model.states + i] = out[i]
    return done


@inlined
def resume_at_once(model: KernelModel, work: Workspace, owner: int) -> int:
    """For a model that pauses only at its start."""
    work.table[owner, STATUS], work.table[owner, STOP] = RUNNING, np.inf
    return 0
