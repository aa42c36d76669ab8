"""A numba type that holds one number for each of several runs, in SIMD registers.

Kernels are written as if for one run, with `np.where` in place of `if`. Explicit vectors, unlike
a loop left to the auto-vectoriser, stay fast whatever functions a model calls, and each lane sees
the same operations at any width, so a run does not depend on its neighbours.
"""

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..functions import gamma, multiply_add, spread

Lanes = Any  # one value a lane

# Kernels allocate nothing on the heap, so they do without reference counting.
JIT_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
inlined = njit(forceinline=True, no_cpython_wrapper=True, **JIT_OPTIONS)
compiled = njit(forceinline=False, no_cpython_wrapper=True, **JIT_OPTIONS)
# numba optimises a function again inside each function that leads to it. One that has a single
# caller and calls much code is therefore spliced into that caller before either is compiled.
spliced = njit(inline="always", **JIT_OPTIONS)

LANE_INDEX = ir.IntType(32)
_ELEMENTS = {"f64": ir.DoubleType(), "i64": ir.IntType(64), "i1": ir.IntType(1)}
_SCALARS = {"f64": types.float64, "i64": types.uint64, "i1": types.boolean}


class LanesType(types.Type):
    def __init__(self, element: str, width: int) -> None:
        self.element, self.width = element, width
        self.vector = ir.VectorType(_ELEMENTS[element], width)
        super().__init__(f"{element}x{width}")

    def __reduce__(self) -> Any:
        return LanesType, (self.element, self.width)


class _MaskLayout(models.PrimitiveModel):
    """Passed as the bits of an integer: with AVX-512, LLVM aborts on an argument of one lane."""

    def get_argument_type(self) -> Any:
        return ir.IntType(32)

    def as_argument(self, builder: Any, mask: Any) -> Any:
        bits = builder.bitcast(mask, ir.IntType(self.be_type.count))
        return builder.zext(bits, self.get_argument_type())

    def from_argument(self, builder: Any, bits: Any) -> Any:
        return builder.bitcast(builder.trunc(bits, ir.IntType(self.be_type.count)), self.be_type)


@register_model(LanesType)
def _layout(manager: Any, kind: LanesType) -> Any:
    layout = _MaskLayout if kind.element == "i1" else models.PrimitiveModel
    return layout(manager, kind, kind.vector)


def in_all_lanes(context: Any, builder: Any, value: Any, kind: Any, target: LanesType) -> Any:
    """The LLVM vector for a value: itself if it is one, or else a scalar copied into every lane."""
    if isinstance(kind, LanesType):
        return value
    scalar = context.cast(builder, value, kind, _SCALARS[target.element])
    first = builder.insert_element(target.vector(ir.Undefined), scalar, LANE_INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(LANE_INDEX, target.width)(None))


def llvm_call(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    prototype = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), operands)


def declare_type(function: Any, typer: Callable[..., Any]) -> None:
    """Teach numba the result type of `function`; `typer` gives None for arguments not ours."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            result = None if keywords else typer(arguments)
            return None if result is None else signature(result, *map(types.unliteral, arguments))

    # As a decorator it reads `__module__`, which a ufunc has only from numpy 2.2 on.
    infer_global(function, types.Function(Template))


def _define_on_lanes(
    functions: Any, arity: int, emit: Callable[..., Any], result: str = ""
) -> None:
    """Define an operation on lanes of one element type, any but one of which may be scalars."""

    def lanes_among(kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, LanesType)), None)

    def typer(kinds: Any) -> Any:
        kind = lanes_among(kinds)
        return kind and LanesType(result or kind.element, kind.width)

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        kind = lanes_among(call.args)
        pairs = zip(values, call.args, strict=True)
        return emit(
            context, builder, kind, *(in_all_lanes(context, builder, *p, kind) for p in pairs)
        )

    for function in functions if isinstance(functions, tuple) else (functions,):
        declare_type(function, typer)
        for kinds in itertools.product((LanesType, types.Number, types.Boolean), repeat=arity):
            if LanesType in kinds:
                lower_builtin(function, *kinds)(lower)


def _instruction(on_floats: str, on_bits: str = "") -> Callable[..., Any]:
    def emit(context: Any, builder: Any, kind: LanesType, *operands: Any) -> Any:
        return getattr(builder, on_floats if kind.element == "f64" else on_bits)(*operands)

    return emit


def _llvm_intrinsic(name: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, kind: LanesType, *operands: Any) -> Any:
        return llvm_call(builder, f"llvm.{name}.v{kind.width}f64", kind.vector, *operands)

    return emit


def _comparison(relation: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, kind: LanesType, left: Any, right: Any) -> Any:
        compare = builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered
        return compare(relation, left, right)

    return emit


def _minimum_or_maximum(relation: str) -> Callable[..., Any]:
    """Code for `np.minimum` or `np.maximum` in one instruction, which keeps a NaN only if it is
    first.
    """

    def emit(context: Any, builder: Any, kind: LanesType, first: Any, second: Any) -> Any:
        return builder.select(builder.fcmp_ordered(relation, second, first), second, first)

    return emit


def each_lane(builder: Any, result: Any, vector: Any, compute: Callable[[Any], Any]) -> Any:
    """The LLVM vector that results from applying a scalar computation to each lane in turn."""
    lanes = result(ir.Undefined)
    for lane in map(LANE_INDEX, range(result.count)):
        lanes = builder.insert_element(lanes, compute(builder.extract_element(vector, lane)), lane)
    return lanes


def _lane_by_lane(scalar_function: Any) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, kind: LanesType, operand: Any) -> Any:
        scalar = context.get_function(scalar_function, types.float64(types.float64))
        return each_lane(builder, kind.vector, operand, lambda value: scalar(builder, [value]))

    return emit


_define_on_lanes((operator.add, operator.iadd), 2, _instruction("fadd", "add"))
_define_on_lanes((operator.sub, operator.isub), 2, _instruction("fsub", "sub"))
_define_on_lanes((operator.mul, operator.imul), 2, _instruction("fmul"))
_define_on_lanes(operator.truediv, 2, _instruction("fdiv"))
_define_on_lanes(operator.neg, 1, _instruction("fneg"))
_define_on_lanes(np.fmod, 2, _instruction("frem"))
_define_on_lanes((operator.and_, operator.iand), 2, _instruction("", "and_"))
_define_on_lanes((operator.or_, operator.ior), 2, _instruction("", "or_"))
_define_on_lanes((operator.xor, operator.ixor), 2, _instruction("", "xor"))
_define_on_lanes((operator.invert, np.logical_not), 1, _instruction("", "not_"))
_define_on_lanes(operator.lshift, 2, _instruction("", "shl"))
_define_on_lanes(operator.rshift, 2, _instruction("", "lshr"))
_define_on_lanes(np.minimum, 2, _minimum_or_maximum("<"))
_define_on_lanes(np.maximum, 2, _minimum_or_maximum(">"))
_define_on_lanes(multiply_add, 3, _llvm_intrinsic("fmuladd"))
_define_on_lanes(np.abs, 1, _llvm_intrinsic("fabs"))
for _name in ("sqrt", "floor", "ceil", "trunc"):
    _define_on_lanes(getattr(np, _name), 1, _llvm_intrinsic(_name))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define_on_lanes(getattr(operator, _name), 2, _comparison(_sign), result="i1")
for _name in ("sin", "cos", "tan", "sinh", "cosh", "log10", "arctanh", "arcsin", "arccos", "arctan",
              "arcsinh", "arccosh"):  # fmt: skip
    _define_on_lanes(getattr(np, _name), 1, _lane_by_lane(getattr(math, _name.replace("arc", "a"))))
_define_on_lanes(spread, 2, lambda context, builder, kind, value, like: value)
_define_on_lanes(gamma, 1, _lane_by_lane(math.gamma))


def _where_type(kinds: Any) -> Any:
    if not isinstance(kinds[0], LanesType):
        return None
    element = next((kind.element for kind in kinds[1:] if isinstance(kind, LanesType)), "f64")
    return LanesType(element, kinds[0].width)


declare_type(np.where, _where_type)


@lower_builtin(np.where, LanesType, types.Any, types.Any)
def _lower_where(context: Any, builder: Any, call: Any, values: Any) -> Any:
    branches = (
        in_all_lanes(context, builder, values[i], call.args[i], call.return_type) for i in (1, 2)
    )
    return builder.select(values[0], *branches)


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    """Whether a mask is true in some lane."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(mask.width))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(mask), emit


@intrinsic
def lane_of(typing: Any, lanes: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return _SCALARS[lanes.element](lanes, types.intp), emit


@intrinsic
def reinterpreted(typing: Any, lanes: Any) -> Any:
    """The bits of floats as integers, or the other way round."""
    result = LanesType("i64" if lanes.element == "f64" else "f64", lanes.width)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.bitcast(values[0], result.vector)

    return result(lanes), emit
