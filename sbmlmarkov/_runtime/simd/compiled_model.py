"""Handing a generated model to an algorithm, so that its sizes and functions are constants."""

from typing import Any

from numba import types
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
)


class CompiledModel:
    """A `KernelModel` as numba sees it. Two with the same name must have the same parts."""

    def __init__(self, name: str, parts: dict[str, Any]) -> None:
        self.name, self.parts = name, parts


class ModelType(types.Dummy):
    def __init__(self, model: CompiledModel) -> None:
        self.parts = model.parts
        super().__init__(model.name)


register_model(ModelType)(models.OpaqueModel)
typeof_impl.register(CompiledModel)(lambda model, context: ModelType(model))
lower_constant(ModelType)(lambda context, builder, kind, model: context.get_dummy_value())


@infer_getattr
class _ModelAttributes(AttributeTemplate):
    key = ModelType

    def generic_resolve(self, kind: ModelType, name: str) -> Any:
        value = kind.parts[name]
        return types.literal(value) if isinstance(value, int) else types.Dispatcher(value)


@lower_getattr_generic(ModelType)
def _lower_model_attribute(context: Any, builder: Any, kind: Any, model: Any, name: str) -> Any:
    value = kind.parts[name]
    if isinstance(value, int):
        return context.get_constant(types.literal(value).literal_type, value)
    return context.get_dummy_value()
