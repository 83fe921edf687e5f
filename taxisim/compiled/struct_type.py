"""A `Struct` as numba sees it: a pointer to its words. This needs only `numba.extending`."""

from typing import Any

from llvmlite import ir
from numba import extending, types

WORD = ir.IntType(64)
NUMBERS = {int: types.int64, bool: types.boolean, float: types.float64}


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, layout: tuple[tuple[str, int, Any], ...]) -> None:
        self.layout = layout
        self.fields = {field: (offset, numba_type) for field, offset, numba_type in layout}
        super().__init__(name)

    @property
    def key(self) -> tuple[Any, ...]:
        return self.name, self.layout

    def __hash__(self) -> int:
        """numba hashes types all the time, and the layout of a whole world is long."""
        return hash(self.name)


def word_at(builder: Any, words: Any, offset: int, held: Any = WORD) -> Any:
    """The address of a word, as a pointer to what it holds."""
    return builder.bitcast(builder.gep(words, [WORD(offset)]), held.as_pointer())


def load_value(context: Any, builder: Any, words: Any, offset: int, numba_type: Any) -> Any:
    """The number or the pointer that a word holds."""
    if numba_type is types.boolean:
        return builder.icmp_unsigned("!=", builder.load(word_at(builder, words, offset)), WORD(0))
    return builder.load(word_at(builder, words, offset, context.get_value_type(numba_type)))


class _StructModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: StructType) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


def _unbox(struct: StructType, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    offset, numba_type = signature.args[0].fields[name]
    if numba_type not in NUMBERS.values():
        raise TypeError(f"compiled code can assign to numbers only, not to {name}")
    held = types.int64 if numba_type is types.boolean else numba_type
    value = context.cast(builder, arguments[1], signature.args[1], held)
    builder.store(value, word_at(builder, arguments[0], offset, value.type))


extending.register_model(StructType)(_StructModel)
extending.unbox(StructType)(_unbox)
extending.lower_setattr_generic(StructType)(_set_field)
