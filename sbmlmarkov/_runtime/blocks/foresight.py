"""Loading into the cache what the next few steps will read. Nothing here changes a result.

A model of thousands of genes does not fit the near caches, and a jump would spend most of its time
waiting for memory. So a copy of the random stream runs some proposals ahead, and guesses their
channels. One table leads to the next, so each proposal follows every guess one table further.
"""

import numpy as np

from ..functions import one_lane
from ..kernel_model import KernelModel
from ..methods.runs import STREAM_WORDS
from ..methods.sparse import chosen_child, draw_node
from ..simd.hints import prefetch
from ..simd.lanes import inlined, lane_of
from ..simd.rows import Rows
from ..simd.streams import draw_bits, draw_uniform
from ..workspace import FIRST_TERM, STATE, STREAM, Workspace
from .brackets import first_to_end, step_ends
from .courses import CUBIC, HIGHEST, block_entry, course_of

_PROPOSALS_AHEAD = 4
_DRAWS_AFTER_THE_CHANNEL = 2  # of a proposal: for the next wait, and to accept it
_DEPENDENTS_LOOKED_AT = 2
_LINE = 8  # floats in a line of the cache

# The guesses are kept in the nodes from 16 to 63 of the tree of sums, which it does not use.
_STREAM_AHEAD = 16
_PARENT, _SHARE_OF_PARENT = 20, 21  # of the leaf that is furthest ahead
_GUESSES = 22  # the channels of the three proposals before that, from the soonest
_GUESSED_BLOCK = 25
_SINCE_STEP_END = 26  # proposals


@inlined
def begin_foresight(model: KernelModel, run: Rows, work: Workspace) -> None:
    if model.has_foresight:
        stream = one_lane(work.scratch)[_STREAM_AHEAD:]
        for word in range(STREAM_WORDS):
            stream[word] = run[STREAM + word]
        for _ in range(_PROPOSALS_AHEAD):
            _guess_parent(model, work)


@inlined
def foresee_at_step_end(model: KernelModel, work: Workspace) -> None:
    """Ask for what tells which block's step ends next."""
    if model.has_foresight:
        ends = step_ends(model, work)
        first = 8 * first_to_end(ends, model.first_end >> 3)
        prefetch(ends, first)
        for offset in (0, 2, 4, 6, 8):
            prefetch(work.tables.blocks, first - model.first_end + offset)
        work.scratch[_SINCE_STEP_END] = 0.0


@inlined
def foresee_at_proposal(model: KernelModel, run: Rows, work: Workspace, courses: Rows,
                        j: int) -> None:  # fmt: skip
    """Follow each guess further, now that channel `j` has been drawn."""
    if not model.has_foresight:
        return
    tree, guesses = work.scratch, one_lane(work.scratch)[_GUESSES:]
    if guesses[0, 0] != j:
        _prefetch_operands(model, run, work, courses, j)
        _prefetch_terms(work, _prefetch_dependents(model, run, work, courses, j))
    _foresee_next_end(model, run, work, courses)
    _prefetch_terms(work, np.int64(tree[_GUESSED_BLOCK]))
    tree[_GUESSED_BLOCK] = _prefetch_dependents(model, run, work, courses, np.int64(guesses[2, 0]))

    parent = np.int64(tree[_PARENT])
    leaf = chosen_child(tree, parent, tree[_SHARE_OF_PARENT] * tree[np.uint64(parent)])[0]
    # The parent's sum may have fallen to 0 since, which leads past the last channel.
    guess = min(leaf - model.first_leaf, model.channels - 1)
    guesses[0], guesses[1], guesses[2, 0] = guesses[1], guesses[2], guess
    _prefetch_operands(model, run, work, courses, guess)
    _guess_parent(model, work)


@inlined
def _guess_parent(model: KernelModel, work: Workspace) -> None:
    """Make the draws of one more proposal, and ask for the rows of the eight channels left."""
    tree, tables, stream = work.scratch, work.tables, one_lane(work.scratch)[_STREAM_AHEAD:]
    tree[_PARENT] = parent = draw_node(tree, model.first_leaf >> 3, stream)
    tree[_SHARE_OF_PARENT] = lane_of(draw_uniform(stream), 0)
    for _ in range(_DRAWS_AFTER_THE_CHANNEL):
        draw_bits(stream)
    prefetch(tree, 8 * parent)
    first = 8 * parent - model.first_leaf
    prefetch(tables.records, first + 4)
    for offset in (0, 8):
        prefetch(tables.records, first + offset)
        prefetch(tables.change_starts, first + offset)
        prefetch(tables.dependent_starts, first + offset)


@inlined
def _prefetch_operands(model: KernelModel, run: Rows, work: Workspace, courses: Rows,
                       j: int) -> None:  # fmt: skip
    """Ask for what the rows of channel `j` point to."""
    tables, row = work.tables, np.uint64(j)
    for end in (row, np.uint64(j + 1)):
        prefetch(tables.changes, tables.change_starts[end])
        prefetch(tables.dependents, tables.dependent_starts[end])
    for offset in (-2, 2):
        prefetch(work.p, tables.records[row, 1] + offset)
    for state in (tables.records[row, 2], tables.records[row, 3]):
        prefetch(run, STATE + state)
        course = course_of(model, courses, min(state, model.flowing))
        prefetch(course, CUBIC)
        prefetch(course, HIGHEST)


@inlined
def _prefetch_dependents(model: KernelModel, run: Rows, work: Workspace, courses: Rows,
                         j: int) -> int:  # fmt: skip
    """Ask for what some dependents of channel `j` read. Returns the block it restarts, or 0."""
    tables = work.tables
    first, end = tables.dependent_starts[np.uint64(j)], tables.dependent_starts[np.uint64(j + 1)]
    if first == end:
        return 0
    for k in range(_DEPENDENTS_LOOKED_AT):
        hazard = max(tables.dependents[np.uint64(max(end - 1 - k, first))], 0)
        prefetch(run, STATE + tables.records[np.uint64(hazard), 3])
    block = max(~int(tables.dependents[np.uint64(first)]), 0)
    _prefetch_block(model, run, work, courses, block)
    return block


@inlined
def _foresee_next_end(model: KernelModel, run: Rows, work: Workspace, courses: Rows) -> None:
    """In the two proposals after a block's step has ended, ask for the block that is next."""
    work.scratch[_SINCE_STEP_END] = since = work.scratch[_SINCE_STEP_END] + 1.0
    if since <= 2.0:
        block = first_to_end(step_ends(model, work), model.first_end) - model.first_end
        block = min(block, model.flowing - 1)  # where no block is watched, any leaf is least
        if since == 1.0:
            _prefetch_block(model, run, work, courses, block)
            _prefetch_terms(work, block)
        else:
            term = min(block_entry(work, block, FIRST_TERM), len(work.tables.records) - 1)
            for offset in (0, 2):
                prefetch(run, STATE + work.tables.records[np.uint64(term), 2] + offset)


@inlined
def _prefetch_block(model: KernelModel, run: Rows, work: Workspace, courses: Rows,
                    block: int) -> None:  # fmt: skip
    """Ask for what a step of a block of one or two states reads, except for its terms."""
    for column in (0, _LINE, 2 * _LINE, 2 * model.course_columns - 1):
        prefetch(course_of(model, courses, block), column)
    prefetch(run, STATE + block)
    prefetch(work.atol, block)
    prefetch(step_ends(model, work), model.first_end + block)
    prefetch(step_ends(model, work), (model.first_end + block) >> 3)
    prefetch(work.tables.blocks, block)
    prefetch(work.tables.blocks, block + 3)


@inlined
def _prefetch_terms(work: Workspace, block: int) -> None:
    """Ask for the terms of such a block. The constants of products lie in the order of records."""
    term = block_entry(work, block, FIRST_TERM)
    for offset in (0, 3, 6):
        prefetch(work.tables.records, term + offset)
        prefetch(work.p, work.tables.records[0, 1] + term + offset)
