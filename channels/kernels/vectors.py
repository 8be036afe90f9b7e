"""A float32 vector type for Numba kernels.

The compiler's own vectoriser keeps a filter's sums in memory. With this type a kernel can hold
them in registers, which is about three times faster. LLVM maps it onto any processor.
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from channels.kernels.jit import inline

LANES = 64 if binding.get_host_cpu_features().get("avx512f") else 16
"""Several registers' worth: as many as leave room for four sums and what is added to them."""
_IR_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("float32_vector")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _IR_VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _IR_VECTOR.as_pointer())


@intrinsic
def zeros(_: Any) -> Any:
    """A vector of zeros."""
    return _VECTOR(), lambda *_: ir.Constant(_IR_VECTOR, [0.0] * LANES)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`LANES` floats of a contiguous array, from a flat index on. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _VECTOR(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """The inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _VECTOR), generate


@intrinsic
def multiply_add(_: Any, scalar: Any, vector: Any, total: Any) -> Any:
    """scalar × vector + total."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_IR_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        everywhere = ir.VectorType(ir.IntType(32), LANES)([0] * LANES)
        spread = builder.shuffle_vector(first, first, everywhere)
        fused = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(_IR_VECTOR, [_IR_VECTOR] * 3),
            f"llvm.fmuladd.v{LANES}f32",
        )
        return builder.call(fused, [spread, arguments[1], arguments[2]])

    return _VECTOR(types.float32, _VECTOR, _VECTOR), generate


@intrinsic
def times_j(_: Any, vector: Any) -> Any:
    """The vector's (real, imaginary) pairs, turned by a quarter."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        swap = ir.VectorType(ir.IntType(32), LANES)([lane ^ 1 for lane in range(LANES)])
        swapped = builder.shuffle_vector(arguments[0], arguments[0], swap)
        return builder.fmul(swapped, _IR_VECTOR([-1.0, 1.0] * (LANES // 2)))

    return _VECTOR(_VECTOR), generate


@inline
def aligned_empty(floats: int) -> np.ndarray:
    """Flat float32 that starts on a cache line, so that no vector straddles two."""
    spare = np.empty(floats + 16, np.float32)
    start = -np.intp(spare.ctypes.data) % 64 // 4
    return spare[start : start + floats]
