"""Arrays of lanes on the stack."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..functions import one_lane
from .lanes import LanesType, declare_type, in_all_lanes

Rows = Any  # `rows[i]` is a Lanes, `rows[i, lane]` a float, `rows[i:]` the rows from i on


class RowsType(types.Type):
    def __init__(self, width: int) -> None:
        self.row = LanesType("f64", width)
        super().__init__(f"rows{width}")


@register_model(RowsType)
class _RowsLayout(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RowsType) -> None:
        super().__init__(manager, kind, kind.row.vector.as_pointer())


@intrinsic(prefer_literal=True)
def new_rows(typing: Any, count: Any, width: Any) -> Any:
    """Uninitialised rows on the stack. Those that are only indexed by constants are registers."""
    if not (isinstance(count, types.IntegerLiteral) and isinstance(width, types.IntegerLiteral)):
        return None
    rows = RowsType(width.literal_value)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            return builder.alloca(rows.row.vector, size=max(count.literal_value, 1))

    return rows(count, width), emit


def _row_type(kinds: Any) -> Any:
    if not isinstance(kinds[0], RowsType):
        return None
    if isinstance(kinds[1], types.SliceType):
        return kinds[0]
    return kinds[0].row if isinstance(kinds[1], types.Integer) else types.float64


declare_type(operator.getitem, _row_type)
declare_type(operator.setitem, lambda kinds: types.none if isinstance(kinds[0], RowsType) else None)


def _address(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """A pointer to a row, to the rows from one on, or to one lane of a row."""
    rows, index, kind = values[0], values[1], call.args[1]
    if isinstance(kind, types.SliceType):
        return builder.gep(rows, [context.make_helper(builder, kind, index).start], inbounds=True)
    if isinstance(kind, types.Integer):
        return builder.gep(rows, [context.cast(builder, index, kind, types.intp)], inbounds=True)
    row, lane = (
        context.cast(builder, builder.extract_value(index, i), kind[i], types.intp) for i in (0, 1)
    )
    first = builder.bitcast(builder.gep(rows, [row], inbounds=True), ir.DoubleType().as_pointer())
    return builder.gep(first, [lane], inbounds=True)


def _lower_getitem(context: Any, builder: Any, call: Any, values: Any) -> Any:
    address = _address(context, builder, call, values)
    return address if isinstance(call.return_type, RowsType) else builder.load(address)


def _lower_setitem(context: Any, builder: Any, call: Any, values: Any) -> Any:
    if isinstance(call.args[1], types.Integer):
        value = in_all_lanes(context, builder, values[2], call.args[2], call.args[0].row)
    else:
        value = context.cast(builder, values[2], call.args[2], types.float64)
    builder.store(value, _address(context, builder, call, values))
    return context.get_dummy_value()


for _index in (types.Integer, types.SliceType, types.BaseTuple):
    lower_builtin(operator.getitem, RowsType, _index)(_lower_getitem)
    lower_builtin(operator.setitem, RowsType, _index, types.Any)(_lower_setitem)


def _one_lane_type(kinds: Any) -> Any:
    return RowsType(1) if isinstance(kinds[0], types.Array) else LanesType("f64", 1)


declare_type(one_lane, _one_lane_type)


@lower_builtin(one_lane, types.Any)
def _lower_one_lane(context: Any, builder: Any, call: Any, values: Any) -> Any:
    """A number as one lane, or an array of floats as rows of one lane in the same memory."""
    if not isinstance(call.return_type, RowsType):
        return in_all_lanes(context, builder, values[0], call.args[0], call.return_type)
    data = context.make_array(call.args[0])(context, builder, values[0]).data
    return builder.bitcast(data, call.return_type.row.vector.as_pointer())
