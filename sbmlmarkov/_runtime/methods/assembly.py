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
from ..workspace import STATE, Workspace
from .direct import direct_step
from .fixed_steps import land_on_draw, land_with_noise
from .hybrid import hybrid_step, land_on_jump
from .root_search import cut_at_root, never_cut
from .runs import advance, begin_at_once, count_no_repairs, count_repairs, keep_roots, reread_roots
from .sparse import begin_sparse, first_leaf, sparse_step
from .tabled import tabled_fire, tabled_first_channel, tabled_flow, tabled_hazards


def assemble(generated: Any, name: str, width: int, entries: int) -> Callable[[Workspace], None]:
    """The kernel for `width` runs side by side; implicit if the Jacobian's `entries` are given.

    `name` must differ between kernels, since it goes into the names of the compiled functions.
    """
    parts: dict[str, Any] = {
        "width": width,
        "entries": entries,
        "can_stiffen": not entries,
        "columns": STATE + generated.states + generated.pausing_roots,
        "rhs_size": generated.flowing + 1,
        "begin": begin_at_once,
        "reread": reread_roots if generated.pausing_roots > generated.trigger_roots else keep_roots,
        "count_repairs": count_repairs if generated.repairs else count_no_repairs,
        "step": hybrid_step if generated.has_flow else direct_step,
        "stepper": implicit_step if entries else explicit_step,
        "cut": cut_at_root if generated.roots_drift else never_cut,
        "land": land_with_noise if generated.noises else land_on_jump,
    }
    if generated.is_stepped:
        parts["land"] = land_on_draw
    if generated.is_tabled:
        parts |= {"flow": tabled_flow, "hazards": tabled_hazards, "fire": tabled_fire}
        parts |= {
            "first_channel": tabled_first_channel,
            "first_leaf": first_leaf(generated.channels),
        }
        if not generated.has_flow:
            parts |= {"begin": begin_sparse, "step": sparse_step}
    for part, value in vars(generated).items():
        if inspect.isfunction(value):
            value.__qualname__ = f"{name}_{part}"
            parts[part] = inlined(value)
        elif isinstance(value, int) and not part.startswith("_"):
            parts[part] = value
    model = CompiledModel(name, parts)

    def kernel(work: Workspace) -> None:
        advance(model, work)

    kernel.__qualname__ = name
    return njit(nogil=True, **JIT_OPTIONS)(kernel)
