"""Grouping formulas that differ only in which states and constants they read.

A genome-scale model has a handful of shapes, so code and derivatives are made once for each.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Expr

from ..._network.expressions import children
from ..._network.operators import STEPWISE, TIME, Call, call, power, symbol
from ..system import System
from .printing import joined


@dataclass
class Shape:
    template: Expr  # in `state_slot(k)`, `constant_slot(k)` and time
    members: list[int] = field(default_factory=list)  # positions among the formulas
    states: list[list[int]] = field(default_factory=list)  # for each member, by slot
    constants: list[list[Expr]] = field(default_factory=list)

    @property
    def slots(self) -> list[str]:
        states = (state_slot(k).name for k in range(len(self.states[0])))
        return [*states, *(constant_slot(k).name for k in range(len(self.constants[0])))]


def state_slot(index: int) -> Expr:
    return symbol(f"<state {index}>")


def constant_slot(index: int) -> Expr:
    return symbol(f"<constant {index}>")


def group_by_shape(formulas: Iterable[Expr], system: System) -> list[Shape]:
    shapes: dict[Any, Shape] = {}
    for position, formula in enumerate(formulas):
        outline = _Outline(system)
        key = outline.of(formula, False)
        if key not in shapes:
            shapes[key] = Shape(_template(key))
        shape = shapes[key]
        shape.members.append(position)
        shape.states.append(list(outline.states))
        shape.constants.append(outline.constants)
    return list(shapes.values())


class _Outline:
    """Nested tuples, which are much cheaper to build and compare than sympy expressions."""

    def __init__(self, system: System) -> None:
        self._varies, self._index = system.varies, system.index
        self.states: dict[int, int] = {}
        self.constants: list[Expr] = []
        self._known: dict[tuple[Expr, bool], Any] = {}

    def of(self, node: Expr, exact: bool) -> Any:
        if (node, exact) not in self._known:
            self._known[node, exact] = self._of(node, exact)
        return self._known[node, exact]

    def _of(self, node: Expr, exact: bool) -> Any:
        if node == TIME or (exact and node.is_Rational):
            return node
        if not self._varies(node) and not (exact and node.args):
            self.constants.append(node)
            return "constant", len(self.constants) - 1
        if node.is_Symbol:
            return "state", self.states.setdefault(self._index[node.name], len(self.states))
        if node.is_Pow:
            exponent = node.exp if node.exp.is_Integer else self.of(node.exp, exact)
            return power, self.of(node.base, exact), exponent
        if isinstance(node, Call):
            exact = exact or node.name in STEPWISE
            return call, node.name, *(self.of(operand, exact) for operand in children(node))
        fixed = [] if exact else [operand for operand in node.args if not self._varies(operand)]
        operands = [joined(node.func, fixed)] if fixed else []
        operands += [operand for operand in node.args if exact or self._varies(operand)]
        return node.func, *(self.of(operand, exact) for operand in operands)


def _template(key: Any) -> Any:
    if not isinstance(key, tuple):
        return key
    if isinstance(key[0], str):
        return (state_slot if key[0] == "state" else constant_slot)(key[1])
    built: sympy.Basic = key[0](*map(_template, key[1:]))
    return built
