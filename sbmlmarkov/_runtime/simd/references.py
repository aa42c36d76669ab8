"""Passing a large named tuple as one pointer.

numba passes a tuple field by field, and an array as seven values or more. For a workspace, that
would make up a fifth of the time to compile.
"""

import zlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class ReferenceType(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"reference{zlib.crc32(record.name.encode())}")


@register_model(ReferenceType)
class _ReferenceLayout(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: ReferenceType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.record).get_value_type().as_pointer())


@intrinsic
def by_reference(typing: Any, record: Any) -> Any:
    """A copy of the tuple on the stack, whose fields are read as before."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return ReferenceType(record)(record), emit


@intrinsic(prefer_literal=True)
def copy_with(typing: Any, reference: Any, name: Any, value: Any) -> Any:
    """The tuple behind a reference, with this value, of whatever type, in one field."""
    if not isinstance(name, types.StringLiteral):
        return None
    old, place = reference.record, reference.record.fields.index(name.literal_value)
    new = types.NamedTuple((*old[:place], value, *old[place + 1 :]), old.instance_class)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        fields = cgutils.unpack_tuple(builder, builder.load(values[0]), len(old))
        fields[place] = values[2]
        return context.make_tuple(builder, new, fields)

    return new(reference, name, value), emit


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = ReferenceType

    def generic_resolve(self, kind: ReferenceType, name: str) -> Any:
        return kind.record[kind.record.fields.index(name)]


@lower_getattr_generic(ReferenceType)
def _lower_field(context: Any, builder: Any, kind: ReferenceType, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.record.fields.index(name)))
