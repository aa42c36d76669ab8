"""Formulas as plain lists, for JSON. Reading them back parses no text and runs no code."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr

from .expressions import children, constant_value
from .operators import FUNCTIONS, Call, call, symbol

_OPERATIONS = {"+": sympy.Add, "*": sympy.Mul, "^": sympy.Pow}


def formulas_as_data(formulas: Mapping[str, Expr]) -> dict[str, Any]:
    """A list of nodes, each its kind and then its operands by index, and each formula's index."""
    places: dict[Expr, int] = {}
    rows: list[list[Any]] = []

    def place(node: Expr) -> int:
        if node not in places:
            if node.is_Symbol:
                row = ["id", node.name]
            elif node.is_Rational:
                row = ["fraction", int(node.p), int(node.q)]
            elif not node.args:
                row = ["number", repr(constant_value(node))]
            else:
                sign = "+" if node.is_Add else "*" if node.is_Mul else "^"
                row = [node.name if isinstance(node, Call) else sign, *map(place, children(node))]
            places[node] = len(rows)
            rows.append(row)
        return places[node]

    return {"formulas": {name: place(formula) for name, formula in formulas.items()}, "nodes": rows}


def formulas_from_data(data: Mapping[str, Any]) -> dict[str, Expr]:
    built: list[Expr] = []
    for kind, *parts in data["nodes"]:
        if kind == "id":
            built.append(symbol(*parts))
        elif kind == "fraction":
            built.append(sympy.Rational(*map(int, parts)))
        elif kind == "number":
            built.append(sympy.Float(float(*parts)))
        elif kind in FUNCTIONS or kind == "delay":
            built.append(call(kind, *(built[index] for index in parts)))
        else:
            built.append(_OPERATIONS[kind](*(built[index] for index in parts), evaluate=False))
    return {name: built[index] for name, index in data["formulas"].items()}
