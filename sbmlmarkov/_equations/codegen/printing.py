"""From formulas to Python that runs on numpy values and, in kernels, on lanes.

No text of the model reaches the code: states are indices and constants are entries of `p`.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from ..._network.expressions import (
    as_fraction,
    constant_value,
    dependence_on,
    evaluator,
    identifiers,
)
from ..._network.operators import CONNECTIVES, ONE, STEPWISE, TIME, Call, is_call, is_condition
from ..._runtime import functions

PADDING = 8  # `lookup` reads tables in whole blocks
_LONGEST_TERM = 72
_ATOM, _PRODUCT, _SUM, _RELATION = 4, 3, 2, 1
_INFIX = {"*": _PRODUCT, "/": _PRODUCT, "+": _SUM, "-": _SUM}
_SIGNS = {"lt": "<", "leq": "<=", "eq": "==", "neq": "!=", "and": "&", "or": "|", "xor": "^"}
_NUMPY_NAMES = {"ln": "log", "rem": "fmod", "min": "minimum", "max": "maximum"}


class Constants:
    """The vector `p`: each formula that does not change during a run, worked out once."""

    def __init__(self) -> None:
        self.formulas: list[Expr] = []
        self._starts: dict[tuple[Expr, ...], int] = {}
        self._first: tuple[dict[str, float], np.ndarray] | None = None  # of the first `values`
        self._readers: dict[str, list[int]] = {}  # by id: the entries that read it

    def place(self, *formulas: Expr) -> int:
        """The index in `p` of the first of the formulas, which are added side by side if new."""
        if formulas not in self._starts:
            self._starts[formulas] = self.place_apart(*formulas)
        return self._starts[formulas]

    def place_apart(self, *formulas: Expr) -> int:
        """Like `place`, but always in new entries, even if equal formulas have some already.

        Rates of synthesis that are one constant at a system size of 1 are several at any other.
        Kept apart, they give the same code at every size, which spares a compile.
        """
        self.formulas += formulas
        return len(self.formulas) - len(formulas)

    def copy(self) -> "Constants":
        copied = Constants()
        copied.formulas, copied._starts = list(self.formulas), dict(self._starts)
        return copied

    def values(self, values: Mapping[str, float]) -> np.ndarray:
        """`p` at these values. After the first call, only what they change is worked out again."""
        evaluate, first = evaluator(values), self._first
        if first is None or len(first[1]) != len(self.formulas) + PADDING:
            p = np.array([*map(evaluate, self.formulas), *[0.0] * PADDING], dtype=float)
            self._first, self._readers = (dict(values), p.copy()), {}
            return p
        changed = [name for name, value in first[0].items() if values.get(name) != value]
        if changed and not self._readers:
            readers: dict[str, list[int]] = {}
            for slot, formula in enumerate(self.formulas):
                for name in identifiers(formula):
                    readers.setdefault(name, []).append(slot)
            self._readers = readers
        p = first[1].copy()
        for slot in {slot for name in changed for slot in self._readers.get(name, ())}:
            p[slot] = evaluate(self.formulas[slot])
        return p


def table(state: Expr, entries: Iterable[Expr]) -> Expr:
    """A formula that looks up the constant among `entries` whose index is the value of `state`."""
    return Call(sympy.core.symbol.Str("table"), state, *entries)


def unevaluated(operation: Any, operands: Sequence[Expr]) -> Expr:
    """The unevaluated sum or product of the operands, or the operand if there is only one."""
    return operands[0] if len(operands) == 1 else operation(*operands, evaluate=False)


def print_formulas(
    formulas: Iterable[Expr],
    names: Mapping[str, str],
    constants: Constants,
    *,
    as_written: bool = False,
    fuses: bool = False,
) -> tuple[list[str], list[str]]:
    """Code for the formulas: statements that name shared terms, and an expression for each.

    `names` has the code for each symbol that varies, time included. With `as_written` a division
    by a constant stays a division, as it does inside a relation, where rounding matters. With
    `fuses`, a product is added to a sum in one operation elsewhere.
    """
    printer = _Printer(names, constants, fuses)
    return printer.render([printer.whole_formula(formula, as_written) for formula in formulas])


def state_names(states: Iterable[str]) -> dict[str, str]:
    """The code for time and each state: `t`, `x[0]`, `x[1]` and so on."""
    return {TIME.name: "t"} | {state: f"x[{index}]" for index, state in enumerate(states)}


def function(signature: str, body: Iterable[str]) -> list[str]:
    """The lines of a function's definition, after an empty one."""
    return ["", f"def {signature}:", *(f"    {line}" for line in list(body) or ["pass"])]


def function_code(
    name: str,
    formulas: Iterable[Expr],
    names: Mapping[str, str],
    constants: Constants,
    *,
    as_written: bool = False,
) -> list[str]:
    """The lines of `name(t, x, p)`, which returns a list of the formulas' values."""
    statements, results = print_formulas(formulas, names, constants, as_written=as_written)
    body = [*statements, "return [", *(f"    {result}," for result in results), "]"]
    return function(f"{name}(t, x, p)", body)


def filling_function(
    signature: str,
    formulas: Iterable[Expr],
    names: Mapping[str, str],
    constants: Constants,
    *,
    as_written: bool = False,
) -> list[str]:
    """The lines of a function that takes the workspace, and puts the formulas' values in `out`."""
    statements, results = print_formulas(formulas, names, constants, as_written=as_written)
    statements += [f"out[{index}] = {result}" for index, result in enumerate(results)]
    return function(signature, ["p = work.p", *statements] if statements else [])


def class_code(name: str, body: Iterable[str]) -> list[str]:
    return [f"class {name}:", *(f"    {line}" if line else "" for line in body)]


def compile_class(body: Iterable[str]) -> Any:
    return _run_code(class_code("Generated", body))["Generated"]


def _run_code(lines: Iterable[str], work: Any = None) -> dict[str, Any]:
    namespace = vars(functions) | {"work": work}
    exec(compile("\n".join(lines), "<formulas>", "exec"), namespace)
    return namespace


def numeric_function(
    formulas: Iterable[Expr], states: Iterable[str], values: Mapping[str, Any], work: Any = None
) -> Callable[[Any, Any], list[Any]]:
    """Compile the formulas to a function of time and the states, each a numpy scalar or array.

    `work` is needed only by formulas that recall the past.
    """
    constants = Constants()
    code = function_code("formulas", formulas, state_names(states), constants)
    p = tuple(map(evaluator(values), constants.formulas))
    return partial(_run_code(code, work)["formulas"], p=p)


def as_rows(values: list[Any], count: int) -> np.ndarray:
    """Values that may each be a constant, as an array of (value, run)."""
    rows = np.empty((len(values), count))
    for index, value in enumerate(values):
        rows[index] = value
    return rows


def scalar_function(
    formulas: Iterable[Expr], states: Iterable[str], values: Mapping[str, float], work: Any
) -> Callable[[Any, np.ndarray], list[Any]]:
    """Like `numeric_function`, for one state vector: on Python's floats, or numpy if they raise."""
    on_numpy: Any = numeric_function(formulas, states, values, work)
    p = [float(constant) for constant in on_numpy.keywords["p"]]

    def evaluate(t: Any, x: np.ndarray) -> Any:
        try:
            return on_numpy.func(t, x.tolist(), p)
        except ArithmeticError:
            return on_numpy(t, x)

    return evaluate


class _Printer:
    """Gives each distinct operation an index, which most methods return. `render` writes them.

    With `as_written` a division stays one. Otherwise a constant divisor becomes a faster factor,
    which rounds differently.
    """

    def __init__(self, names: Mapping[str, str], constants: Constants, fuses: bool) -> None:
        self._names, self._constants, self._fuses = names, constants, fuses
        self._factors: dict[int, tuple[int, int]] = {}  # of each operation that is a product
        self._varies = dependence_on(names.keys())
        self._operations: dict[tuple[str, int, tuple[int, ...]], int] = {}
        self.value = cache(self._value)

    def render(self, results: list[int]) -> tuple[list[str], list[str]]:
        """The statements and the code of each result. Shared or long terms get a variable."""
        uses = Counter(results)
        for (_, _, operands), index in reversed(self._operations.items()):
            uses.update(operands if uses[index] else ())
        statements: list[str] = []
        code: list[tuple[str, int]] = []
        for index, (template, rank, operands) in enumerate(self._operations):
            parts = []
            for position, operand in enumerate(operands):
                text, operand_rank = code[operand]
                # Floating-point sums and products keep their order, from left to right.
                leads = position == 0 and rank in (_SUM, _PRODUCT)
                bare = rank == _ATOM or operand_rank > rank or (operand_rank == rank and leads)
                is_logical = rank == _RELATION and operand_rank == _RELATION
                parts.append(text if bare and not is_logical else f"({text})")
            text = template.format(*parts)
            is_long = len(text) > _LONGEST_TERM and index not in results
            if operands and uses[index] > (0 if is_long else 1):
                statements.append(f"v{len(statements)} = {text}")
                text, rank = f"v{len(statements) - 1}", _ATOM
            code.append((text, rank))
        return statements, [code[result][0] for result in results]

    def _emit(self, template: str, *operands: int, rank: int = _ATOM) -> int:
        return self._operations.setdefault((template, rank, operands), len(self._operations))

    def _infix(self, sign: str, left: int, right: int) -> int:
        index = self._emit(f"{{}} {sign} {{}}", left, right, rank=_INFIX.get(sign, _RELATION))
        if sign == "*":
            self._factors[index] = left, right
        return index

    def whole_formula(self, formula: Expr, as_written: bool) -> int:
        """Add a top-level formula. A constant gets its own entry of `p`, so no size changes the
        code.
        """
        if self._varies(formula) or formula.is_Number:
            return self.value(formula, as_written)
        return self._emit(f"p[{self._constants.place_apart(formula)}]")

    def _value(self, node: Expr, as_written: bool) -> int:
        """Add a node as a numeric value, in which a condition is 1 or 0."""
        if not self._varies(node):
            if node.is_Number and math.isfinite(value := constant_value(node)):
                return self._emit(repr(value))
            return self._emit(f"p[{self._constants.place(node)}]")
        if node.is_Symbol:
            return self._emit(self._names[node.name])
        if node.is_Add:
            return self._sum(node, as_written)
        if node.is_Mul or as_fraction([node])[1]:
            return self._product(sympy.Mul.make_args(node), as_written)
        if node.is_Pow:
            return self._power(node, as_written)
        if is_condition(node):
            return self._emit("np.where({}, 1.0, 0.0)", self._condition(node))
        return self._call(node, as_written or node.name in STEPWISE)

    def _constants_first(self, operation: Any, operands: Sequence[Expr]) -> list[Expr]:
        """The operands with the constant ones joined into the first."""
        fixed = [operand for operand in operands if not self._varies(operand)]
        varying = [operand for operand in operands if self._varies(operand)]
        return [unevaluated(operation, fixed), *varying] if fixed else varying

    def _sum(self, node: Expr, as_written: bool) -> int:
        terms = self._constants_first(sympy.Add, node.args)
        terms.sort(key=_has_minus_sign)
        total = self.value(terms[0], as_written)
        for term in terms[1:]:
            sign, term = ("-", -term) if _has_minus_sign(term) else ("+", term)
            value = self.value(term, as_written)
            if self._fuses and not as_written and value in self._factors:
                template = (
                    "multiply_add({}, {}, {})" if sign == "+" else "multiply_add(-({}), {}, {})"
                )
                total = self._emit(template, *self._factors[value], total)
            else:
                total = self._infix(sign, total, value)
        return total

    def _product(self, factors: Sequence[Expr], as_written: bool) -> int:
        above, below = as_fraction(factors if as_written else filter(self._varies, factors))
        if not as_written:
            above += [factor for factor in factors if not self._varies(factor)]

        def product(side: list[Expr]) -> int:
            ordered = self._constants_first(sympy.Mul, side or [ONE])
            return reduce(partial(self._infix, "*"), (self.value(f, as_written) for f in ordered))

        return self._infix("/", product(above), product(below)) if below else product(above)

    def _power(self, node: Expr, as_written: bool) -> int:
        base = self.value(node.base, as_written)
        if node.exp.is_Integer and 2 <= node.exp <= 4:
            return reduce(partial(self._infix, "*"), [base] * int(node.exp))
        if node.exp.is_Number and float(node.exp) == 0.5:
            return self._emit("np.sqrt(np.maximum({}, 0.0))", base)
        return self._emit("power({}, {})", base, self.value(node.exp, as_written))

    def _condition(self, node: Expr) -> int:
        if not self._varies(node):
            value = self._emit("spread({}, t)", self.value(node, True))
            return self._infix("!=", value, self._emit("0.0"))
        if is_call(node, "not"):
            return self._emit("np.logical_not({})", self._condition(node.operands[0]))
        if is_call(node, *CONNECTIVES):
            conditions = map(self._condition, node.operands)
            return reduce(partial(self._infix, _SIGNS[node.name]), conditions)
        if is_condition(node):  # a comparison
            return self._infix(_SIGNS[node.name], *(self.value(o, True) for o in node.operands))
        return self._infix("!=", self.value(node, True), self._emit("0.0"))

    def _call(self, node: Call, as_written: bool) -> int:
        name, operands = node.name, node.operands
        if name == "table":
            place = f"{self._constants.place_apart(*operands[1:])}, {len(operands) - 1}"
            return self._emit(f"lookup(p, {place}, {{}})", self.value(operands[0], as_written))
        if name == "piecewise":
            result = self.value(operands[-1], as_written)
            for value, condition in zip(operands[-3::-2], operands[-2::-2], strict=True):
                chosen = self._condition(condition), self.value(value, as_written)
                result = self._emit("np.where({}, {}, {})", *chosen, result)
            return result
        printed = [self.value(operand, as_written) for operand in operands]
        if name == "product_of_sums":
            return self._emit("model.product_of_sums(work, {}, x)", printed[0])
        if name in ("recall", "steepest"):
            return self._emit(f"{name}(work{', {}' * len(printed)})", *printed)
        if name == "quotient":
            return self._emit("np.trunc({})", self._infix("/", *printed))
        if name == "factorial":
            return self._emit("gamma({})", self._infix("+", printed[0], self._emit("1.0")))
        ufunc = f"np.{_NUMPY_NAMES.get(name, name)}"
        if len(printed) == 1:
            return self._emit(ufunc + "({})", *printed)
        return reduce(partial(self._emit, ufunc + "({}, {})"), printed)


def _has_minus_sign(term: Expr) -> bool:
    leader = term.args[0] if term.is_Mul else term
    return bool((leader.is_Rational or leader.is_Float) and leader < 0)
