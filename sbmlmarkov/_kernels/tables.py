"""A large model as tables, with code for each shape of rate law only."""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from typing import Any

import sympy
from sympy import Expr

from .._equations.codegen.printing import Constants, function, unevaluated
from .._equations.codegen.templates import Template, group_by_shape, template_branches
from .._equations.system import System
from .._network.expressions import identifiers
from .._network.operators import ONE, TIME
from .._support.errors import UnsupportedSbmlError

_ONE = "<one>"


def arranged_for_tables(system: System, is_stepped: bool) -> tuple[System, list[int]]:
    """The system with a state that is always 1, and where each group of its jumps starts.

    For `stepped`, jumps that share no state form groups, which are drawn one after another.
    """
    system = replace(system, states=(*system.states, _ONE), starts=(*system.starts, ONE))
    if not is_stepped:
        return system, [0, len(system.jumps)]
    from scipy.cluster.hierarchy import DisjointSet

    linked = DisjointSet(state for jump in system.jumps for state, _ in jump.changes)
    for jump in system.jumps:
        for state in (*(state for state, _ in jump.changes), *identifiers(jump.rate)):
            if state in linked:
                linked.merge(jump.changes[0][0], state)
    groups: dict[str, list[Any]] = {}
    for jump in system.jumps:
        groups.setdefault(linked[jump.changes[0][0]], []).append(jump)
    jumps = tuple(jump for group in groups.values() for jump in group)
    return replace(system, jumps=jumps), [0, *accumulate(map(len, groups.values()))]


def tabulate(
    system: System, constants: Constants, clamp: Callable[[Expr], Expr], group_starts: list[int]
) -> tuple[list[str], list[list[Any]], list[tuple[int, str]]]:
    """The code of `shape_rate`, the fields of `Tables`, and `Layout.rate_constants`."""
    processes, jumps = (*system.jumps, *system.flows), len(system.jumps)
    products = [_as_product(process.rate, system) for process in processes]
    first = constants.place(*(ONE if product is None else product[0] for product in products))
    records = [[0, first + j, *product[1]] if product else [] for j, product in enumerate(products)]
    reads = [record[2:] for record in records]

    general = [j for j, product in enumerate(products) if product is None]
    rates = (clamp(processes[j].rate) if j < jumps else processes[j].rate for j in general)
    shapes, operands = group_by_shape(rates, system), list[int]()
    for number, shape in enumerate(shapes, start=1):
        for member, states, fixed in zip(shape.members, shape.states, shape.constants, strict=True):
            records[general[member]] = [number, constants.place(*fixed), len(operands), 0]
            reads[general[member]] = states
            operands += states

    changes = [_changes(process, system, constants) for process in processes]
    readers: list[list[int]] = [[] for _ in system.states]
    for j in range(jumps):
        for state in reads[j]:
            readers[state].append(j)
    dependents = [
        sorted({k for state, _ in own for k in readers[state]}) for own in changes[:jumps]
    ]
    tables: list[list[Any]] = [records, operands, *_with_starts(changes), *_with_starts(dependents)]
    signed = [(first + j, processes[j].id) for j in range(jumps) if products[j]]
    return _shape_rate(shapes, constants), [*tables, group_starts], signed


def _as_product(rate: Expr, system: System) -> tuple[Expr, list[int]] | None:
    """The constant and the two states of a rate that is their product, or else None."""
    factors = sympy.Mul.make_args(rate)
    varying = [factor for factor in factors if system.varies(factor)]
    if len(varying) > 2 or not all(factor.is_Symbol and factor != TIME for factor in varying):
        return None
    names = [*(factor.name for factor in varying), _ONE, _ONE]
    fixed = [factor for factor in factors if factor not in varying]
    return unevaluated(sympy.Mul, fixed or [ONE]), [system.index[name] for name in names[:2]]


def _changes(process: Any, system: System, constants: Constants) -> list[tuple[int, int]]:
    if any(system.varies(change) for _, change in process.changes):
        raise UnsupportedSbmlError(
            f"The stoichiometry of reaction '{process.id}' changes during a run, which the kernels "
            "for models this large cannot follow. Make it constant."
        )
    return [(system.index[state], constants.place(change)) for state, change in process.changes]


def _with_starts(lists: list[list[Any]]) -> tuple[list[Any], list[int]]:
    """The lists joined into one, and where each starts in it."""
    return [item for items in lists for item in items], [0, *accumulate(map(len, lists))]


def _shape_rate(shapes: list[Template], constants: Constants) -> list[str]:
    """The code of `shape_rate`, which has a branch for each template."""
    body = template_branches(shapes, constants, "work.tables.operands", "return spread({}, t)")
    return function(
        "shape_rate(work, shape, constant, first, t, x)", [*body, "return spread(np.nan, t)"]
    )
