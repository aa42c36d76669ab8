"""The size and depth that a formula would have if written out, found without writing it out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Expr

from ..._network.expressions import children
from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError, suggestion
from ..limits import MAX_FORMULA_DEPTH, MAX_FORMULA_NODES
from .terms import FunctionCall, Term, too_deep_error


@dataclass(slots=True)
class TreeSize:
    nodes: int = 0
    depth: int = 0

    def add(self, nodes: int, depth: int) -> None:
        self.nodes += nodes
        self.depth = max(self.depth, depth)

    def check(self) -> None:
        if self.nodes > MAX_FORMULA_NODES:
            raise UnsupportedSbmlError(
                "The formula, with the functions and rules that it uses written out, is larger "
                f"than the limit of {MAX_FORMULA_NODES:,} numbers, ids and operations. Look for a "
                "chain of definitions that each use the one before more than once."
            )
        if self.depth > MAX_FORMULA_DEPTH:
            raise too_deep_error()


@dataclass(frozen=True)
class FunctionSize:
    """The size of a function's body. For each argument: how many uses, and the deepest one."""

    body: TreeSize
    arguments: tuple[TreeSize, ...]


def term_size(
    term: Term, arguments: Sequence[str], known: Mapping[str, FunctionSize]
) -> FunctionSize:
    """Measure a term with its `known` functions inlined, and check its calls and the limits."""
    body = TreeSize()
    uses = {name: TreeSize() for name in arguments}
    stack = [(term, 1, 1)]
    while stack:
        part, copies, level = stack.pop()
        if isinstance(part, FunctionCall):
            callee = _callee_size(part, known)
            body.add(copies * callee.body.nodes, level + callee.body.depth)
            body.check()
            for operand, use in zip(part.operands, callee.arguments, strict=True):
                stack.append((operand, copies * max(use.nodes, 1), level + max(use.depth, 1)))
        elif isinstance(part, str) and part in uses:
            uses[part].add(copies, level)
        else:
            body.add(copies, level)
            if isinstance(part, tuple):
                stack.extend((operand, copies, level + 1) for operand in part.operands)
    for size in (body, *uses.values()):
        size.check()
    return FunctionSize(body, tuple(uses.values()))


def _callee_size(call: FunctionCall, known: Mapping[str, FunctionSize]) -> FunctionSize:
    """The size of the called function, which must be defined and take that many arguments."""
    name, given = call.name, len(call.operands)
    if name not in known:
        hint = suggestion(name, known) or " Add a function definition with a formula for it."
        raise InvalidSbmlError(f"The function '{name}' is not defined.{hint}")
    if given != len(known[name].arguments):
        raise InvalidSbmlError(
            f"The function '{name}' takes {len(known[name].arguments)} argument(s) but is given "
            f"{given}. Correct the call or the definition."
        )
    return known[name]


def expression_size(expression: Expr, known: dict[Expr, TreeSize]) -> TreeSize:
    """Measure an expression, and check the limits.

    `known` caches the results. A symbol that is in it counts as the formula that it stands for.
    """
    if expression not in known:
        size = TreeSize(1, 1)
        for child in children(expression):
            inner = expression_size(child, known)
            size.add(inner.nodes, inner.depth + 1)
        size.check()
        known[expression] = size
    return known[expression]
