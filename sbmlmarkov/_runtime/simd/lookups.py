"""`lookup` on lanes: a constant chosen by each run's promoter state."""

import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from ..functions import lookup
from ..processor import register_width
from .lanes import LANE_INDEX, LanesType, each_lane, in_all_lanes, llvm_call
from .rows import RowsType

_MOST_SELECTED = 24  # entries; a longer table of lanes is read lane by lane


@infer_global(lookup)
class _LookupTemplate(AbstractTemplate):
    prefer_literal = True

    def generic(self, arguments: Any, keywords: Any) -> Any:
        return signature(arguments[3], *arguments)


def _shuffled(builder: Any, vector: Any, numbers: Any, other: Any = None) -> Any:
    order = ir.VectorType(LANE_INDEX, len(numbers))(list(numbers))
    return builder.shuffle_vector(vector, vector if other is None else other, order)


def _permute_eight(builder: Any, entries: Any, states: Any) -> Any:
    index = builder.fptosi(states, LanesType("i64", 8).vector)
    return llvm_call(builder, "llvm.x86.avx512.permvar.df.512", entries.type, entries, index)


def _permute_four(builder: Any, entries: Any, states: Any) -> Any:
    """Pick from four entries with AVX2, which permutes only their 32-bit halves.

    Added to 2^52, a whole number is its own low bits, which gives both halves' indices at once.
    """
    halves, numbers = ir.VectorType(ir.FloatType(), 8), states.type
    both = builder.fmul(states, numbers([2.0 + 2.0**33] * 4), flags=["contract"])
    both = builder.fadd(both, numbers([2.0**52 + 2.0**32] * 4), flags=["contract"])
    index = builder.bitcast(both, ir.VectorType(LANE_INDEX, 8))
    found = llvm_call(
        builder, "llvm.x86.avx2.permps", halves, builder.bitcast(entries, halves), index
    )
    return builder.bitcast(found, numbers)


def _permuted(builder: Any, table: Any, size: int, states: Any, register: int) -> Any:
    """Look up each lane's entry by permuting whole registers of the table, which beats a gather."""
    permute = _permute_eight if register == 8 else _permute_four
    width, result = states.type.count, None
    for start in range(0, size, register):
        address = builder.gep(table, [LANE_INDEX(start)])
        address = builder.bitcast(address, LanesType("f64", register).vector.as_pointer())
        entries = builder.load(address, align=8)
        groups = ([(i + j) % width for j in range(register)] for i in range(0, width, register))
        parts = [permute(builder, entries, _shuffled(builder, states, group)) for group in groups]
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [
                _shuffled(builder, low, range(2 * low.type.count), high) for low, high in pairs
            ]
        found = _shuffled(builder, parts[0], range(width))
        beyond = builder.fcmp_ordered(">=", states, states.type([float(start)] * width))
        result = found if result is None else builder.select(beyond, found, result)
    return result


def _selected(builder: Any, entries: Any, states: Any) -> Any:
    """Choose each lane's entry by comparing its state with each index in turn."""
    result = None
    for state, entry in enumerate(entries):
        here = builder.fcmp_ordered("==", states, states.type([float(state)] * states.type.count))
        result = entry if result is None else builder.select(here, entry, result)
    return result


@lower_builtin(lookup, RowsType, types.Integer, types.Integer, LanesType)
def _lower_lookup_in_lanes(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """The code for a table in which each lane has constants of its own."""
    kind, size = call.return_type, getattr(call.args[2], "literal_value", sys.maxsize)
    table = builder.gep(values[0], [context.cast(builder, values[1], call.args[1], types.intp)])
    if size <= _MOST_SELECTED:
        entries = (builder.load(builder.gep(table, [LANE_INDEX(state)])) for state in range(size))
        return _selected(builder, entries, values[3])
    indices, width = ir.VectorType(LANE_INDEX, kind.width), kind.width
    index = builder.mul(builder.fptosi(values[3], indices), indices([width] * width))
    index = builder.add(index, indices(list(range(width))))
    floats = builder.bitcast(table, ir.DoubleType().as_pointer())
    return each_lane(builder, kind.vector, index, lambda i: builder.load(builder.gep(floats, [i])))


@lower_builtin(lookup, types.Array, types.Integer, types.Integer, LanesType)
def _lower_lookup(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """The fastest code for a table of this size. It may read seven entries of padding."""
    kind, size = call.return_type, getattr(call.args[2], "literal_value", sys.maxsize)
    start = context.cast(builder, values[1], call.args[1], types.intp)
    table = builder.gep(context.make_array(call.args[0])(context, builder, values[0]).data, [start])
    register = register_width()
    if size <= (2 if register > 2 else 6):
        entries = (builder.load(builder.gep(table, [LANE_INDEX(state)])) for state in range(size))
        spread = (in_all_lanes(context, builder, entry, types.float64, kind) for entry in entries)
        return _selected(builder, spread, values[3])
    if register > 2 and size <= 6 * register and kind.width > 1:
        return _permuted(builder, table, size, values[3], register)
    index = builder.fptosi(values[3], ir.VectorType(LANE_INDEX, kind.width))
    return each_lane(builder, kind.vector, index, lambda i: builder.load(builder.gep(table, [i])))
