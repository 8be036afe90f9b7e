"""Float32 SIMD vector types for Numba kernels. A lane is one float of such a vector.

The compiler's own vectoriser keeps a filter's sums in memory. With these types a kernel can hold
them in registers, which is about three times faster. LLVM maps them onto any processor.
`+`, `-`, `*` and `/` work lane by lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

from channels.kernels.jit import inline

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 64 if "+avx512f" in _FEATURES.split(",") else 16
"""Several registers' worth: as many as leave room for four sums and what is added to them."""
LINE_LANES = 16
"""One cache line, for kernels that jump about in memory."""


class _Vector(types.Type):
    def __init__(self, lanes: int) -> None:
        super().__init__(f"float32x{lanes}")
        self.lanes, self.ir = lanes, ir.VectorType(ir.FloatType(), lanes)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.ir)


_WIDE, _LINE = _Vector(LANES), _Vector(LINE_LANES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: _Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), kind.ir.as_pointer())


def _loading(kind: _Vector, array: Any) -> Any:
    def generate(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, call[0], call[1], kind), align=4)

    return kind(array, types.intp), generate


def _spread(builder: Any, scalar: Any, kind: _Vector) -> Any:
    first = builder.insert_element(kind.ir(ir.Undefined), scalar, ir.IntType(32)(0))
    everywhere = ir.VectorType(ir.IntType(32), kind.lanes)([0] * kind.lanes)
    return builder.shuffle_vector(first, first, everywhere)


def _lanewise(a: Any, b: Any, operation: Callable[[Any, Any, Any], Any]) -> Any:
    """The signature and code of an operation on a vector, and a vector or a number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        x, y = arguments
        return operation(builder, x, y if b == a else _spread(builder, y, a))

    return a(a, a if b == a else types.float32), generate


@intrinsic
def zeros(_: Any) -> Any:
    """`LANES` zeros."""
    return _WIDE(), lambda *_: ir.Constant(_WIDE.ir, [0.0] * LANES)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`LANES` floats of a contiguous array, from a flat index on. Bounds are not checked."""
    return _loading(_WIDE, array)


@intrinsic
def load_line(_: Any, array: Any, index: Any) -> Any:
    """The same for `LINE_LANES` floats."""
    return _loading(_LINE, array)


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """The inverse of `load` and `load_line`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(
            arguments[2], _address(context, builder, signature, arguments, vector), align=4
        )
        return context.get_dummy_value()

    return types.void(array, types.intp, vector), generate


@intrinsic
def multiply_add(_: Any, scalar: Any, vector: Any, total: Any) -> Any:
    """scalar × vector + total."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(vector.ir, [vector.ir] * 3)
        name = f"llvm.fmuladd.v{vector.lanes}f32"
        fused = cgutils.get_or_insert_function(builder.module, shape, name)
        return builder.call(fused, [_spread(builder, arguments[0], vector), *arguments[1:]])

    return vector(types.float32, vector, vector), generate


@intrinsic
def times_j(_: Any, vector: Any) -> Any:
    """The vector's (real, imaginary) pairs, each multiplied by j."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        swap = ir.VectorType(ir.IntType(32), vector.lanes)([n ^ 1 for n in range(vector.lanes)])
        swapped = builder.shuffle_vector(arguments[0], arguments[0], swap)
        return builder.fmul(swapped, vector.ir([-1.0, 1.0] * (vector.lanes // 2)))

    return vector(vector), generate


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    return _lanewise(a, b, lambda ir, x, y: ir.select(ir.fcmp_ordered(">", x, y), x, y))


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    return _lanewise(a, b, lambda ir, x, y: ir.select(ir.fcmp_ordered("<", x, y), x, y))


@intrinsic
def lanes_over(_: Any, vector: Any, limit: Any) -> Any:
    """An integer with a bit set for each lane that is over `limit`, lane 0 lowest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        over = builder.fcmp_ordered(">", arguments[0], _spread(builder, arguments[1], vector))
        return builder.zext(builder.bitcast(over, ir.IntType(vector.lanes)), ir.IntType(64))

    return types.int64(vector, types.float32), generate


def _define(symbol: Callable, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _lanewise(a, b, lambda builder, x, y: getattr(builder, instruction)(x, y))

    @overload(symbol, jit_options={"forceinline": True})
    def _(a: Any, b: Any) -> Any:
        def operate(a: Any, b: Any) -> Any:
            return apply(a, b)

        return operate if isinstance(a, _Vector) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@inline
def aligned_empty(floats: int) -> np.ndarray:
    """Flat float32 that starts on a cache line, so that no vector straddles two."""
    spare = np.empty(floats + 16, np.float32)
    start = -np.intp(spare.ctypes.data) % 64 // 4
    return spare[start : start + floats]


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _fused(builder: Any, a: Any, b: Any, total: Any) -> Any:
    shape, name = ir.FunctionType(a.type, [a.type] * 3), f"llvm.fmuladd.v{a.type.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [a, b, total])


@intrinsic
def load_pair(_: Any, array: Any, index: Any) -> Any:
    """Two floats from a flat index on, repeated over `LANES`: one complex number in every pair."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, _WIDE)
        # As one double, so that it becomes a single broadcast from memory.
        pair = builder.bitcast(address, ir.VectorType(ir.DoubleType(), 1).as_pointer())
        pairs = _shuffled(builder, builder.load(pair, align=4), [0] * (LANES // 2))
        return builder.bitcast(pairs, _WIDE.ir)

    return _WIDE(array, types.intp), generate


@intrinsic
def lanes_multiply_add(_: Any, a: Any, b: Any, total: Any) -> Any:
    """a × b + total, lane by lane."""
    return a(a, a, a), lambda context, builder, signature, arguments: _fused(builder, *arguments)


@intrinsic
def complex_multiply_add(_: Any, a: Any, b: Any, total: Any) -> Any:
    """a × b + total, for vectors of (real, imaginary) pairs."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (x, y, start), lanes = arguments, range(a.lanes)
        real = _shuffled(builder, x, [n & ~1 for n in lanes])
        imag = _shuffled(builder, x, [n | 1 for n in lanes])
        cross = builder.fmul(imag, _shuffled(builder, y, [n ^ 1 for n in lanes]))
        signs = a.ir([-1.0, 1.0] * (a.lanes // 2))
        return _fused(builder, cross, signs, _fused(builder, real, y, start))

    return a(a, a, a), generate
