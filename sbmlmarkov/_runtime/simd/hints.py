"""Hints to the compiler. They change the speed of a kernel and not its result.

A step has more values than the processor has registers. Without the hints, LLVM merges the rare
paths into the usual one, which then spends half of its time moving values to and from the stack.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .lanes import LANE_INDEX, llvm_call


@intrinsic
def seldom_called(typing: Any) -> Any:
    """Keep the function that this stands in out of its callers."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")
        return context.get_dummy_value()

    return types.none(), emit


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to load a row of an array, or of `Rows`, into the cache. It may be out of range."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        start, row = values[0], context.cast(builder, values[1], index, types.intp)
        if isinstance(array, types.Array):
            parts = context.make_array(array)(context, builder, start)
            if array.ndim > 1:
                row = builder.mul(row, builder.extract_value(parts.shape, 1))
            start = parts.data
        address = builder.bitcast(builder.gep(start, [row]), ir.IntType(8).as_pointer())
        # The flags ask for a read, into every level of the cache, of data.
        flags = (LANE_INDEX(flag) for flag in (0, 3, 1))
        llvm_call(builder, "llvm.prefetch.p0", ir.VoidType(), address, *flags)
        return context.get_dummy_value()

    return types.none(array, index), emit


@intrinsic
def reload_runs(typing: Any) -> Any:
    """From here on, read the runs from memory in place of keeping a second copy on the stack."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], side_effect=True)
        return context.get_dummy_value()

    return types.none(), emit
