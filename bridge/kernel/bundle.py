"""Named arrays that compiled functions pass to each other as one pointer.

Numba spreads a named tuple of arrays over some seventy arguments at every call, and takes
twice as long to compile the search that way.
"""

from dataclasses import dataclass, fields
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

_WORDS = 3
"""For each array the table holds its address and up to two lengths."""


@dataclass(frozen=True, eq=False)
class Bundle:
    """The base of dataclasses whose fields are contiguous arrays or single records."""

    def __post_init__(self) -> None:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        table = np.zeros((len(arrays), _WORDS), dtype=np.int64)
        for row, array in zip(table, arrays.values(), strict=True):
            whole = array.base if isinstance(array, np.void) else array
            assert whole is not None and whole.flags.c_contiguous
            row[: 1 + array.ndim] = whole.ctypes.data, *array.shape
        kinds = tuple((name, numba.typeof(array)) for name, array in arrays.items())
        kind = _BundleType(type(self).__name__, kinds)
        vars(self).update(_table=table, _address=table.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a bundle holds addresses, which mean nothing in a copy")


def record(dtype: np.dtype) -> Any:
    """A zeroed record that compiled code and Python both change in place."""
    return np.zeros(1, dtype=dtype)[0]


class _BundleType(types.Type):
    def __init__(self, name: str, kinds: tuple[tuple[str, Any], ...]) -> None:
        self.kinds = kinds
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.kinds


register_model(_BundleType)(models.OpaqueModel)


@unbox(_BundleType)
def _unbox(kind: _BundleType, bundle: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(bundle, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(address)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return dict(kind.kinds).get(name)


@lower_getattr_generic(_BundleType)
def _load_field(context: Any, builder: Any, kind: _BundleType, table: Any, name: str) -> Any:
    row, field = [known for known, _ in kind.kinds].index(name), dict(kind.kinds)[name]
    word = ir.IntType(64)

    def load(column: int) -> Any:
        words = builder.bitcast(table, word.as_pointer())
        value = builder.load(builder.gep(words, [word(row * _WORDS + column)]))
        # The table never changes, so the load may move out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(field, types.Record):
        return builder.inttoptr(load(0), context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    size = word(context.get_abi_sizeof(context.get_data_type(field.dtype)))
    shape = [load(1 + axis) for axis in range(field.ndim)]
    strides = [builder.mul(length, size) for length in shape[1:]] + [size]
    data = builder.inttoptr(load(0), array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()
