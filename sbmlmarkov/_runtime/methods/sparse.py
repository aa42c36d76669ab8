"""The direct method for models of hundreds of reactions and more, one run at a time.

A jump updates only the hazards that depend on it (Gibson and Bruck, 2000), and the next is found in
a tree of sums with eight children to a node. Node i has children 8i to 8i + 7, and the root is node
1. A sum is always worked out afresh, so no rounding builds up and a pause changes nothing.
"""

from typing import Any

import numpy as np

from ..functions import spread
from ..kernel_model import KernelModel
from ..simd.hints import prefetch
from ..simd.lanes import inlined, lane_of
from ..simd.rows import Rows, new_rows
from ..simd.streams import draw_exponential, draw_uniform
from ..workspace import HAZARD_LEFT, JUMPS, RUNNING, STATE, STATUS, STREAM, Workspace
from .direct import between_stops, pause_at_root, reach_jump
from .runs import log_jump
from .tabled import add_changes, tabled_rate

_LEAVES_IN_CACHE = 2**15
_JUST_UNDER_ONE = 1 - 2.0**-52


def first_leaf(channels: int) -> int:
    """The node of the first hazard: the least power of 8 that leaves room for them all."""
    return int(8 ** max(1, -(-(channels - 1).bit_length() // 3)))


@inlined
def _update_leaf(model: KernelModel, work: Workspace, j: int, clock: Any, x: Rows) -> None:
    """Work out hazard `j` again. A negative one becomes NaN, which then spoils the total."""
    hazard = lane_of(tabled_rate(model, work, np.uint64(j), clock, x), 0)
    work.scratch[np.uint64(model.first_leaf + j)] = hazard if hazard >= 0.0 else np.nan


@inlined
def _add_up(tree: np.ndarray, node: int) -> None:
    k = np.uint32(8 * node)
    left = (tree[k] + tree[k | 1]) + (tree[k | 2] + tree[k | 3])
    tree[np.uint64(node)] = left + ((tree[k | 4] + tree[k | 5]) + (tree[k | 6] + tree[k | 7]))


@inlined
def begin_sparse(model: KernelModel, run: Rows, work: Workspace) -> int:
    """Fill the tree of sums for a run that has just been loaded. Returns the cost, in steps."""
    for j in range(model.channels):
        _update_leaf(model, work, j, between_stops(run), run[STATE:])
    first, last = np.int64(model.first_leaf), model.first_leaf + model.channels - 1
    while first > 1:
        first, last = first >> 3, last >> 3
        for node in range(first, last + 1):
            _add_up(work.scratch, node)
    return model.channels // 32


@inlined
def chosen_child(tree: np.ndarray, node: int, target: float) -> tuple[int, float]:
    """The child at which the running sum of the node's passes `target`, and what is left of that.

    The running sums are rounded as in `_add_up`, so a child whose sum is 0 is never chosen.
    """
    k, before = np.uint32(8 * node), new_rows(8, 1)
    target = min(target, _JUST_UNDER_ONE * tree[np.uint64(node)])
    two = tree[k] + tree[k | 1]
    four, pair = two + (tree[k | 2] + tree[k | 3]), tree[k | 4] + tree[k | 5]
    before[0], before[1], before[2], before[3] = 0.0, tree[k], two, two + tree[k | 2]
    before[4], before[5] = four, four + tree[k | 4]
    before[6], before[7] = four + pair, four + (pair + tree[k | 6])
    child = 0
    for i in range(1, 8):
        child += target >= before[i, 0]
    return 8 * node + child, target - before[child, 0]


@inlined
def draw_node(tree: np.ndarray, level: int, stream: Rows) -> int:
    """A node of the level that starts at the node `level`, in proportion to its sum.

    Each level has a random number of its own. A single one would do, but each jump would then shift
    the choice of the next, which `foresight` could not guess.
    """
    node, first = 1, 1
    while first < level:
        target = lane_of(draw_uniform(stream), 0) * tree[np.uint64(node)]
        node, first = chosen_child(tree, node, target)[0], 8 * first
    return node


@inlined
def _chosen_leaf(model: KernelModel, tree: np.ndarray, share: float) -> int:
    """The channel at which the running sum of the hazards passes this share of their total."""
    node, target = 1, share * tree[1]
    while node < model.first_leaf:
        if model.first_leaf > _LEAVES_IN_CACHE and 64 * node >= model.first_leaf > 8 * node:
            for child in range(8):
                prefetch(tree, 8 * (8 * node + child))
        node, target = chosen_child(tree, node, target)
    return node - model.first_leaf


@inlined
def sparse_step(model: KernelModel, run: Rows, work: Workspace) -> bool:
    """Let the run jump once, and update the hazards and sums that the jump changes."""
    tree, tables, x, clock = work.scratch, work.tables, run[STATE:], between_stops(run)
    total = spread(tree[1], clock)
    model.count_repairs(model, run, work, clock)
    if not reach_jump(model, run, work, total, total):
        return True
    j = _chosen_leaf(model, tree, lane_of(draw_uniform(run[STREAM:]), 0))
    if len(work.log.rows):
        log_jump(run, 0, j, work.log)
    add_changes(work, j, spread(1.0, clock), x)
    run[HAZARD_LEFT] = draw_exponential(run[STREAM:])
    run[JUMPS] = run[JUMPS] + 1.0

    starts = tables.dependent_starts
    update_hazards(model, work, np.int64(starts[j]), np.int64(starts[j + 1]), clock, x)
    return pause_at_root(model, run, work, clock, run[STATUS] == RUNNING)


@inlined
def update_hazards(model: KernelModel, work: Workspace, first: Any, end: Any, clock: Any,
                   x: Rows) -> None:  # fmt: skip
    """Work out again the hazards in this range of `dependents`, and the sums above them."""
    tree, tables, last = work.scratch, work.tables, end - 1
    for k in range(first, end):
        dependent = np.int64(tables.dependents[np.uint64(k)])
        _update_leaf(model, work, dependent, clock, x)
        # Ancestors that the next dependent shares are left to it.
        node = (model.first_leaf + dependent) >> 3
        shared = (model.first_leaf + tables.dependents[np.uint64(k + 1)]) >> 3 if k < last else 0
        while node != shared:
            _add_up(tree, node)
            node, shared = node >> 3, shared >> 3
