"""A large model's functions, as loops over `Tables`. Only `shape_rate` is generated."""

from typing import Any

import numpy as np

from ..functions import spread
from ..kernel_model import KernelModel
from ..simd.lanes import Lanes, any_lane, inlined, lane_of
from ..simd.rows import Rows, new_rows
from ..workspace import Workspace


@inlined
def tabled_rate(model: KernelModel, work: Workspace, j: Any, t: Lanes, x: Rows) -> Lanes:
    """The rate of process `j`. Shape 0, a constant times two states, needs no generated code."""
    records = work.tables.records
    shape, constant, first, second = records[j, 0], records[j, 1], records[j, 2], records[j, 3]
    if shape == 0:
        return work.p[np.uint32(constant)] * x[first] * x[second]
    return model.shape_rate(model, work, shape, constant, first, t, x)


@inlined
def tabled_product(work: Workspace, start: Lanes, x: Rows) -> Lanes:
    """A product of weighted sums of states, such as the gate of a compact promoter.

    From `start` on, `operands` has its first weight's place in `p`, its number of terms, and each
    term's state. The last state of a sum is there as its complement.
    """
    operands, first = work.tables.operands, np.uint64(lane_of(start, 0))
    weights, terms = np.uint64(operands[first]), np.uint64(operands[first + np.uint64(1)])
    product, total = spread(1.0, start), spread(0.0, start)
    for k in range(terms):
        state = np.int64(operands[first + np.uint64(2) + k])
        total = total + work.p[weights + k] * x[max(state, ~state)]
        if state < 0:
            product, total = product * total, spread(0.0, start)
    return product


@inlined
def tabled_hazard(model: KernelModel, work: Workspace, j: int, t: Lanes, x: Rows) -> Lanes:
    """The hazard of jump `j`. A product of states is clamped, since a flow may just overshoot 0."""
    rate = tabled_rate(model, work, j, t, x)
    return np.maximum(rate, 0.0) if work.tables.records[j, 0] == 0 else rate


@inlined
def add_changes(work: Workspace, j: int, times: Lanes, x: Rows) -> None:
    """Add to `x` what process `j` changes, so many times."""
    tables = work.tables
    for k in range(np.uint32(tables.change_starts[j]), np.uint32(tables.change_starts[j + 1])):
        state = tables.changes[k, 0]
        x[state] = x[state] + times * work.p[np.uint32(tables.changes[k, 1])]


@inlined
def tabled_first_channel(work: Workspace, group: int) -> Any:
    return np.int64(work.tables.group_starts[group])


@inlined
def tabled_flow(model: KernelModel, work: Workspace, t: Lanes, y: Rows, x: Rows, out: Rows) -> None:
    """The right-hand side and the summed hazard, with `y` for the flowing states of `x`."""
    whole = new_rows(model.states, model.width)
    for i in range(model.flowing):
        whole[i] = y[i]
        out[i] = 0.0
    for i in range(model.flowing, model.states):
        whole[i] = x[i]
    for j in range(model.channels, len(work.tables.records)):
        add_changes(work, j, tabled_rate(model, work, j, t, whole), out)
    total = np.where(t == t, 0.0, 0.0)
    if not model.is_stepped:
        for j in range(model.channels):
            total = total + tabled_hazard(model, work, j, t, whole)
    out[model.flowing] = total


@inlined
def tabled_hazards(model: KernelModel, work: Workspace, group: int, t: Lanes, x: Rows,
                   sums: Rows) -> Lanes:  # fmt: skip
    """Fill `sums` with the running sums of a group's hazards, and return the lowest hazard."""
    first = tabled_first_channel(work, group)
    total = lowest = np.where(t == t, 0.0, 0.0)
    for j in range(first, tabled_first_channel(work, group + 1)):
        hazard = tabled_hazard(model, work, j, t, x)
        total, lowest = total + hazard, np.minimum(lowest, hazard)
        sums[j - first] = total
    return lowest


@inlined
def tabled_fire(model: KernelModel, work: Workspace, group: int, t: Lanes, x: Rows, sums: Rows,
                target: Lanes) -> None:  # fmt: skip
    """In each lane, fire the first channel of the group whose running sum is over `target`."""
    first, undecided = tabled_first_channel(work, group), target < np.inf
    for j in range(first, tabled_first_channel(work, group + 1)):
        chosen = undecided & (target < sums[j - first])
        if any_lane(chosen):
            add_changes(work, j, np.where(chosen, 1.0, 0.0), x)
            undecided &= ~chosen
            if not any_lane(undecided):
                break


class TabledFunctions:
    """What stands in for a small model's generated functions."""

    flow, hazards, fire = tabled_flow, tabled_hazards, tabled_fire
    first_channel, product_of_sums = tabled_first_channel, tabled_product
