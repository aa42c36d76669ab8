"""A large model as tables, with code for each shape of rate law only."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import sympy
from sympy import Expr

from .._equations.codegen.printing import Constants, function, unevaluated
from .._equations.codegen.templates import Template, group_by_shape, template_branches
from .._equations.system import System
from .._network.expressions import identifiers, rewriter
from .._network.operators import ONE, STEPWISE, TIME, call, is_call, number, symbol
from .._runtime.workspace import NO_ROW
from .._support.errors import UnsupportedSbmlError

_ONE = "<one>"
_FEWEST_LISTED_TERMS = 3


@dataclass(frozen=True, kw_only=True)
class TabledModel:
    """A large model's code, and its `Tables` as lists."""

    code: list[str]
    records: list[list[int]]
    operands: list[int]
    changes: list[list[tuple[int, int]]]  # by process
    readers: list[list[int]]  # by state: the jumps whose hazards read it
    dependents: list[list[int]]  # by jump
    group_starts: list[int]
    rate_constants: list[tuple[int, str]]  # see `Layout`
    blocks: list[list[int]] = field(default_factory=list)

    @property
    def fields(self) -> list[list[Any]]:
        lists = (*_with_starts(self.changes), *_with_starts(self.dependents))
        return [self.records, self.operands, *lists, self.group_starts, self.blocks]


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
) -> TabledModel:
    processes, jumps = (*system.jumps, *system.flows), len(system.jumps)
    products = [as_product(process.rate, system) for process in processes]
    first = constants.place(*(ONE if product is None else product[0] for product in products))
    records = [[0, first + j, *product[1]] if product else [] for j, product in enumerate(products)]

    general = [j for j, product in enumerate(products) if product is None]
    operands: list[int] = []
    with_loops = _product_lister(system, constants, operands)
    rates = (clamp(processes[j].rate) if j < jumps else processes[j].rate for j in general)
    shapes = group_by_shape(map(with_loops, rates), system)
    for shape_number, shape in enumerate(shapes, start=1):
        for member, states, fixed in zip(shape.members, shape.states, shape.constants, strict=True):
            place = constants.place(*fixed)
            records[general[member]] = [shape_number, place, len(operands), NO_ROW]
            operands += states

    changes = [_changes(process, system, constants) for process in processes]
    readers: list[list[int]] = [[] for _ in system.states]
    for j, (jump, product) in enumerate(zip(system.jumps, products, strict=False)):
        names = filter(system.index.__contains__, identifiers(jump.rate))
        for state in set(product[1] if product else map(system.index.__getitem__, names)):
            readers[state].append(j)
    return TabledModel(
        code=_shape_rate(shapes, constants),
        records=records,
        operands=operands,
        changes=changes,
        readers=readers,
        dependents=[sorted({k for s, _ in own for k in readers[s]}) for own in changes[:jumps]],
        group_starts=group_starts,
        rate_constants=[(first + j, processes[j].id) for j in range(jumps) if products[j]],
    )


def as_product(rate: Expr, system: System) -> tuple[Expr, list[int]] | None:
    """The constant and the two states of a rate that is their product, or else None."""
    factors = sympy.Mul.make_args(rate)
    varying = [factor for factor in factors if system.varies(factor)]
    if len(varying) > 2 or not all(factor.is_Symbol and factor != TIME for factor in varying):
        return None
    names = [*(factor.name for factor in varying), _ONE, _ONE]
    fixed = [factor for factor in factors if factor not in varying]
    return unevaluated(sympy.Mul, fixed or [ONE]), [system.index[name] for name in names[:2]]


def _product_lister(
    system: System, constants: Constants, operands: list[int]
) -> Callable[[Expr], Expr]:
    """A function that lists each product of sums of counts in `operands`, and puts a call there.

    The gates of compact promoters then share one loop, and not a template for each size.
    """
    one = system.index[_ONE]

    def as_sum(factor: Expr) -> list[tuple[Expr, int]]:
        terms = []
        for term in sympy.Add.make_args(factor):
            found = as_product(term, system)
            if found is None or found[1][1] != one or found[1][0] < system.flowing:
                return []
            terms.append((found[0], found[1][0]))
        return terms

    def listed(node: Expr) -> Expr | None:
        if is_call(node, *STEPWISE):  # the loop would round it differently
            return node
        if not node.is_Mul or len(varying := list(filter(system.varies, node.args))) < 2:
            return None
        sums = {factor: terms for factor in varying if (terms := as_sum(factor))}
        if sum(map(len, sums.values())) < _FEWEST_LISTED_TERMS:
            return None
        weights = [weight for terms in sums.values() for weight, _ in terms]
        start = number(len(operands))
        operands.extend((constants.place_apart(*weights), len(weights)))
        for *others, last in ([state for _, state in terms] for terms in sums.values()):
            operands.extend((*others, ~last))
        rest = (rewrite(factor) for factor in node.args if factor not in sums)
        # The state that is always 1 makes the call vary, as the states that it stands for do.
        return unevaluated(sympy.Mul, [*rest, call("product_of_sums", start, symbol(_ONE))])

    rewrite = rewriter(listed)
    return rewrite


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
        "shape_rate(model, work, shape, constant, first, t, x)", [*body, "return spread(np.nan, t)"]
    )
