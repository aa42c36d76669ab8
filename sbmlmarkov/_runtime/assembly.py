"""Choosing the algorithm for a generated model, and compiling the two together."""

import inspect
from typing import Any

from numba import njit, typeof

from .blocks.stepping import runge_kutta_trial, taylor_trial
from .blocks.thinning import begin_blocks, block_step
from .delays.traces import follow_past
from .events.event_rules import fire_events
from .events.resuming import fire_no_events, follow_no_past, schedule_nothing
from .events.timetable import schedule
from .kernel_model import Algorithm, GeneratedModel
from .methods.direct import direct_step
from .methods.fixed_steps import land_on_draw, land_with_noise
from .methods.hybrid import hybrid_step, land_on_jump
from .methods.linear import linear_step
from .methods.pauses import resume_at_once, resume_in_kernel
from .methods.remembering import (
    remember_no_step,
    remember_nothing,
    remember_states,
    remember_step,
    sample_no_past,
    sample_past,
)
from .methods.root_search import cut_at_root, never_cut
from .methods.runs import (
    advance,
    begin_at_once,
    count_no_repairs,
    count_repairs,
    with_lane_constants,
    with_shared_constants,
)
from .methods.sparse import begin_sparse, first_leaf, sparse_step
from .methods.tabled import TabledFunctions
from .methods.whole_molecules import draw_for_run, make_whole
from .simd import lookups  # noqa: F401  (teaches numba `lookup`)
from .simd.compiled_model import CompiledModel
from .simd.lanes import JIT_OPTIONS, inlined
from .simd.references import by_reference
from .steppers.explicit import explicit_step
from .steppers.implicit import implicit_step
from .workspace import COURSE_COLUMNS, STATE, Workspace, example_workspace


def assemble(generated: GeneratedModel, name: str, width: int, entries: int) -> Any:
    """Compile the kernel for `width` runs side by side, and return numba's dispatcher for it.

    It is implicit if the Jacobian's `entries` are given. `name` must differ between kernels, since
    it goes into the names of the compiled functions.
    """
    parts = vars(_algorithm_for(generated, width, entries)).copy()
    tabled = vars(TabledFunctions) if generated.is_tabled else {}
    for part, value in {**vars(generated), **tabled}.items():
        if inspect.isfunction(value):
            value.__qualname__ = f"{name}_{part}"
            value = inlined(value)
        if not part.startswith("_"):
            parts[part] = value
    model: Any = CompiledModel(name, parts)

    def kernel(work: Workspace) -> None:
        advance(model, by_reference(work))

    kernel.__qualname__ = name
    return njit((typeof(example_workspace()),), nogil=True, **JIT_OPTIONS)(kernel)


def _algorithm_for(generated: GeneratedModel, width: int, entries: int) -> Algorithm:
    is_sparse = generated.is_tabled and not generated.has_flow
    begin, step = (begin_sparse, sparse_step) if is_sparse else (begin_at_once, direct_step)
    if generated.has_flow:
        begin, step = (
            (begin_blocks, block_step) if generated.largest_block else (begin, hybrid_step)
        )
    if generated.is_linear and not (entries or generated.largest_block):
        step = linear_step
    land = land_with_noise if generated.noises else land_on_jump
    delays, events, is_timed = generated.delays, generated.events, generated.timed_roots
    pauses = delays or events or is_timed or generated.pausing_roots
    return Algorithm(
        width=width,
        entries=entries,
        can_stiffen=not entries,
        columns=STATE + generated.states + generated.pausing_roots,
        lag_values=3 * delays,
        rhs_size=generated.flowing + 1,
        first_leaf=first_leaf(generated.channels),
        first_end=first_leaf(max(generated.watched, 1)),
        course_columns=COURSE_COLUMNS,
        largest_jacobian=generated.largest_block**2,
        largest_stages=5 * generated.largest_block,
        for_lanes=with_lane_constants if generated.lane_constants else with_shared_constants,
        resume=resume_in_kernel if pauses else resume_at_once,
        begin=begin,
        step=step,
        count_repairs=count_repairs if generated.repairs else count_no_repairs,
        stepper=implicit_step if entries else explicit_step,
        explicit_trial=taylor_trial if generated.is_linear else runge_kutta_trial,
        cut=cut_at_root if generated.roots_drift else never_cut,
        land=land_on_draw if generated.is_stepped else land,
        remember_step=remember_step if delays else remember_no_step,
        remember_states=remember_states if delays else remember_nothing,
        sample_past=sample_past if delays else sample_no_past,
        draw=draw_for_run,
        make_whole=make_whole,
        follow_past=inlined(follow_past if delays else follow_no_past),
        fire_events=inlined(fire_events if events else fire_no_events),
        schedule=inlined(schedule if is_timed else schedule_nothing),
    )
