"""Ending a step of the flow where a root function of the state first changes.

Bounds on the step's interpolant give bounds on each root function. Where those leave a change open,
the step is searched from its start in parts that halve and double, so no brief change is missed.
`c1` to `c3` are the interpolant's coefficients, and a share is a fraction of the step `h`.
"""

from typing import Any

import numpy as np

from ..events.root_rules import CLEARANCE, FLICKER, path_bounds, resting_bounds
from ..kernel_model import KernelModel
from ..simd.hints import seldom_called
from ..simd.lanes import Lanes, any_lane, compiled, inlined
from ..simd.rows import Rows, new_rows
from ..steppers.explicit import interpolate
from ..workspace import STATE, TIME, Workspace
from .runs import has_crossed_root, lanes_differ

_FINEST_PART = 2.0**-52  # of a step
# Bounds never part two sides that stay equal. So after this many parts, ever longer ones are only
# compared at their ends.
_MOST_BOUNDED_PARTS = 1024
_LONGEST_UNBOUNDED_PART = 1 / 32
_SHARE, _END, _CUT = range(3)
_lanes_path_bounds, _lanes_resting_bounds = inlined(path_bounds), inlined(resting_bounds)


@inlined
def never_cut(model: KernelModel, run: Rows, work: Workspace, h: Lanes, share: Lanes, end: Lanes,
              latest: Lanes, accepted: Lanes, c1: Rows, c2: Rows, c3: Rows) -> Any:  # fmt: skip
    """`cut_at_root` for a model whose root functions change only at jumps."""
    return share, end, accepted & ~accepted, accepted & ~accepted


@inlined
def cut_at_root(model: KernelModel, run: Rows, work: Workspace, h: Lanes, share: Lanes, end: Lanes,
                latest: Lanes, accepted: Lanes, c1: Rows, c2: Rows, c3: Rows) -> Any:  # fmt: skip
    """Shorten each accepted step to its first root, if it has one.

    Returns the new share and end, the lanes that were cut, and those of them that must pause.
    """
    y, may_change = new_rows(model.rhs_size, model.width), new_rows(model.roots, model.width)
    interpolate(model, share, run[STATE:], c1, c2, c3, y)
    last = np.minimum(end, latest)
    _bound_part(model, run, work, run[TIME], last, run[STATE:], y, share, c2, c3, may_change)
    suspect = has_crossed_root(model, run, work, last, y)
    for i in range(model.roots):
        suspect |= may_change[i] != 0.0
    found = new_rows(3, model.width)
    found[_SHARE], found[_END], found[_CUT] = share, end, 0.0
    if any_lane(accepted & suspect):
        _search_step(model, run, work, h, latest, accepted & suspect, c1, c2, c3, found)
    return found[_SHARE], found[_END], found[_CUT] > 0.0, found[_CUT] > 1.0


@compiled
def _bound_roots(model: KernelModel, run: Rows, work: Workspace, start: Lanes, end: Lanes,
                 lows: Rows, highs: Rows, may_change: Rows) -> None:  # fmt: skip
    model.roots_may_change(work, start, end, lows, highs, run[STATE:], may_change)


@inlined
def _bound_part(model: KernelModel, run: Rows, work: Workspace, start: Lanes, end: Lanes,
                first: Rows, last: Rows, length: Lanes, c2: Rows, c3: Rows,
                may_change: Rows) -> None:  # fmt: skip
    """Mark the root functions that may change in a part of the step, whose share is `length`."""
    lows, highs = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    for i in range(model.flowing):
        half_bend = (np.abs(c2[i]) + 3.0 * np.abs(c3[i])) * length * length
        lows[i], highs[i] = _lanes_path_bounds(first[i], last[i], half_bend)
    _bound_roots(model, run, work, start, end, lows, highs, may_change)


@compiled
def _find_resting_roots(model: KernelModel, run: Rows, work: Workspace, t: Lanes, y: Rows,
                        near: Rows) -> None:  # fmt: skip
    """Mark the root functions that are within the solver's tolerance of changing."""
    lows, highs = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    for i in range(model.flowing):
        lows[i], highs[i] = _lanes_resting_bounds(y[i], work.rtol, work.atol[i])
    _bound_roots(model, run, work, t, t, lows, highs, near)


@compiled
def _search_step(model: KernelModel, run: Rows, work: Workspace, h: Lanes, latest: Lanes,
                 going: Lanes, c1: Rows, c2: Rows, c3: Rows, found: Rows) -> None:  # fmt: skip
    """Bring `found` forward to the first change. Its `_CUT` is 2 for a pausing root, else 1."""
    seldom_called()
    x, t = run[STATE:], run[TIME]
    first, last = new_rows(model.rhs_size, model.width), new_rows(model.rhs_size, model.width)
    before, now = new_rows(model.roots, model.width), new_rows(model.roots, model.width)
    resting, may_change = new_rows(model.roots, model.width), new_rows(model.roots, model.width)
    interpolate(model, found[_SHARE], x, c1, c2, c3, last)
    _find_resting_roots(model, run, work, t, x, resting)
    _find_resting_roots(model, run, work, np.minimum(found[_END], latest), last, may_change)
    for i in range(model.roots):
        resting[i] = resting[i] * may_change[i]
    model.root_values(work, t, x, x, before)
    for i in range(model.pausing_roots):
        before[i], resting[i] = x[model.states + i], 0.0

    # The last change may flicker on into the very start of this step. So the first part, up to
    # `clear`, is searched only if a change lasts to its end.
    whole, unbounded, parts = found[_SHARE], _FINEST_PART, 0
    low = np.minimum(FLICKER * t / h, whole)
    length = np.maximum(CLEARANCE * whole, low)
    clear = low + length
    while any_lane(going):
        high = np.minimum(low + length, found[_SHARE])
        start = np.minimum(t + low * h, latest)
        end = np.minimum(np.where(high < found[_SHARE], t + high * h, found[_END]), latest)
        interpolate(model, low, x, c1, c2, c3, first)
        interpolate(model, high, x, c1, c2, c3, last)
        _bound_part(model, run, work, start, end, first, last, high - low, c2, c3, may_change)
        model.root_values(work, end, last, x, now)
        cut, in_doubt = np.where(going, 0.0, 0.0), going & ~going
        for i in range(model.roots):
            changed = (resting[i] == 0.0) & lanes_differ(now[i], before[i])
            cut = np.maximum(cut, np.where(changed, 2.0 if i < model.pausing_roots else 1.0, 0.0))
            in_doubt |= (resting[i] == 0.0) & (may_change[i] != 0.0)
        is_past = going & (cut > 0.0)
        found[_SHARE] = np.where(is_past, high, found[_SHARE])
        found[_END] = np.where(is_past, end, found[_END])
        found[_CUT] = np.where(is_past, cut, found[_CUT])
        halves = is_past | (in_doubt & (high - low > unbounded) & (high > clear))
        rest = np.where(halves, high - low, found[_SHARE] - high)
        going &= (rest > _FINEST_PART * high) & (high > _FINEST_PART * clear)
        low, length = np.where(halves, low, high), np.where(halves, 0.5 * (high - low), 2 * length)
        if parts == 0:
            length = np.where(halves, length, whole)
        parts += 1
        if parts > _MOST_BOUNDED_PARTS:
            unbounded = min(1.2 * unbounded, _LONGEST_UNBOUNDED_PART)
