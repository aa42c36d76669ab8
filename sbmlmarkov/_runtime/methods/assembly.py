"""Choosing the algorithm for a generated model, and compiling the two together."""

import inspect
from collections.abc import Callable
from typing import Any

from numba import njit

from ..simd import lookups  # noqa: F401  (teaches numba `lookup`)
from ..simd.compiled_model import CompiledModel
from ..simd.lanes import JIT_OPTIONS, inlined
from ..steppers.explicit import explicit_step
from ..steppers.implicit import implicit_step
from ..workspace import STATE, Job
from .direct import direct_step
from .fixed_steps import land_on_tick, land_with_noise
from .hybrid import hybrid_step, land_on_jump
from .root_search import cut_at_switch, never_cut
from .runs import (
    advance,
    begin_at_once,
    count_no_repairs,
    count_repairs,
    keep_switches,
    rebase_switches,
)
from .sparse import begin_sparse, first_leaf, sparse_step
from .tabled import tabled_fire, tabled_first_channel, tabled_flow, tabled_hazards


def assemble(source: Any, name: str, width: int, entries: int) -> Callable[[Job], None]:
    """The kernel for `width` runs side by side; implicit if the Jacobian's `entries` are given.

    `name` must differ between kernels, since it goes into the names of the compiled functions.
    """
    parts: dict[str, Any] = {
        "width": width,
        "entries": entries,
        "can_stiffen": not entries,
        "columns": STATE + source.states + source.watches,
        "slopes": source.flowing + 1,
        "begin": begin_at_once,
        "rebase": rebase_switches if source.watches > source.triggers else keep_switches,
        "count_repairs": count_repairs if source.repairs else count_no_repairs,
        "step": hybrid_step if source.has_flow else direct_step,
        "stepper": implicit_step if entries else explicit_step,
        "cut": cut_at_switch if source.switches_drift else never_cut,
        "land": land_with_noise if source.noises else land_on_jump,
    }
    if source.is_stepped:
        parts["land"] = land_on_tick
    if source.is_tabled:
        parts |= {"flow": tabled_flow, "hazards": tabled_hazards, "fire": tabled_fire}
        parts |= {"first_channel": tabled_first_channel, "first_leaf": first_leaf(source.channels)}
        if not source.has_flow:
            parts |= {"begin": begin_sparse, "step": sparse_step}
    for part, value in vars(source).items():
        if inspect.isfunction(value):
            value.__qualname__ = f"{name}_{part}"
            parts[part] = inlined(value)
        elif isinstance(value, int) and not part.startswith("_"):
            parts[part] = value
    model = CompiledModel(name, parts)

    def kernel(job: Job) -> None:
        advance(model, job)

    kernel.__qualname__ = name
    return njit(nogil=True, **JIT_OPTIONS)(kernel)
