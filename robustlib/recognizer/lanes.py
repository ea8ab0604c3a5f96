"""Arithmetic on `WIDTH` single-precision numbers at once, for use inside compiled kernels.

numba vectorises a simple loop by itself, but writes its results back to memory. A `Lanes` value stays in
the processor's vector registers from one step to the next. Wherever one is expected, a plain number stands
for `WIDTH` copies of itself.

Kernels that use this file are not recompiled when it changes: delete ``__pycache__`` after an edit.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.core.cgutils import get_or_insert_function
from numba.core.codegen import get_host_cpu_features

_CHOSEN = vars(config)["CPU_FEATURES"]  # None, unless numba was told to compile for another processor
#: Two of the processor's vector registers. Only the speed depends on it.
WIDTH = 32 if "+avx512f" in (get_host_cpu_features() if _CHOSEN is None else _CHOSEN) else 16
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class Lanes(types.Type):
    """numba's type for `WIDTH` numbers side by side."""


_LANES = Lanes("Lanes")
intrinsic: Callable[[Any], Any] = extending.intrinsic  # it supplies each function's first argument
extending.register_model(Lanes)(lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR))


def table(n_rows: int, dtype: type = np.float32) -> np.ndarray:
    """Zeros of four bytes each, shape (n_rows, `WIDTH`). Rows start on the processor's cache lines."""
    space: np.ndarray = np.zeros((n_rows + 1) * WIDTH, dtype)
    first = -space.ctypes.data % 64 // 4
    return space[first : first + n_rows * WIDTH].reshape(n_rows, WIDTH)


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """``table[row]``, of a `table`. Integers can be loaded, chosen between and stored, but no more."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, table, *values), align=4)

    return _LANES(table, types.intp), build


@intrinsic
def store(_: Any, table: Any, row: Any, x: Any) -> Any:
    """``table[row] = x``."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, table, *values[:2]), align=4)

    return types.none(table, types.intp, _LANES), build


@intrinsic
def take(_: Any, numbers: Any, table: Any, row: Any) -> Any:
    """``numbers[table[row]]``, for a contiguous float32 array and a table of indices."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data, word = context.make_array(numbers)(context, builder, values[0]).data, ir.IntType(32)
        indices = builder.bitcast(_address(context, builder, table, *values[1:]), word.as_pointer())
        result = _VECTOR(None)
        for lane in map(word, range(WIDTH)):
            index = builder.zext(builder.load(builder.gep(indices, [lane])), ir.IntType(64))
            result = builder.insert_element(result, builder.load(builder.gep(data, [index])), lane)
        return result

    return _LANES(numbers, table, types.intp), build


@intrinsic
def any_greater(_: Any, a: Any, b: Any) -> Any:
    """``np.any(a > b)``."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return _operation(emit, a, b, result=types.boolean)


@intrinsic
def largest(_: Any, x: Any) -> Any:
    """``x.max()``."""

    def emit(builder: Any, x: Any) -> Any:
        kind, name = ir.FunctionType(ir.FloatType(), [_VECTOR]), f"llvm.vector.reduce.fmax.v{WIDTH}f32"
        return builder.call(get_or_insert_function(builder.module, kind, name), [x], fastmath=["nnan"])

    return _operation(emit, x, result=types.float32)


@intrinsic
def full(_: Any, number: Any) -> Any:
    """`WIDTH` copies of a number."""
    return _operation(lambda builder, x: x, number)


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    """``a + b``."""
    return _operation(lambda builder, a, b: builder.fadd(a, b), a, b)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``."""
    flags = ["contract", "nsz"]  # one instruction, where the processor has it
    return _operation(
        lambda builder, a, b, c: builder.fadd(builder.fmul(a, b, "", flags), c, "", flags), a, b, c
    )


@intrinsic
def if_greater(_: Any, a: Any, b: Any, x: Any, y: Any) -> Any:
    """``np.where(a > b, x, y)``."""
    return _operation(
        lambda builder, a, b, x, y: builder.select(builder.fcmp_ordered(">", a, b), x, y), a, b, x, y
    )


def _operation(emit: Any, *kinds: Any, result: Any = _LANES) -> Any:
    """The signature and the code of an operation whose arguments are lanes or numbers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(x if x.type == _VECTOR else _spread(builder, x) for x in values))

    return result(*(kind if kind == _LANES else types.float32 for kind in kinds)), build


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, table).data
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())
