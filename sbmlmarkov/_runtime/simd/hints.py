"""Hints to the compiler. They change the speed of a kernel and not its result.

A step has more values than the processor has registers. Without the hints, LLVM merges the rare
paths into the usual one, which then spends half of its time moving values to and from the stack.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def seldom_called(typing: Any) -> Any:
    """Keep the function that this stands in out of its callers."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")
        return context.get_dummy_value()

    return types.none(), emit


@intrinsic
def reload_runs(typing: Any) -> Any:
    """From here on, read the runs from memory in place of keeping a second copy on the stack."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], side_effect=True)
        return context.get_dummy_value()

    return types.none(), emit
