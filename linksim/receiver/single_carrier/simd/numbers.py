"""Numba types for a real or complex number in each of `WIDTH` SIMD lanes, and tables of them.

Arithmetic, `<`, `>`, `.real`, `.imag` and `.conj` work lane by lane. Single and double precision
give double; a plain number takes the precision of the lanes that it meets.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)

from channels.kernels.jit import F

WIDTH = 16

Lanes = Any
Mask = Any
Table = Any
"""Indexed by [row, column] or by one flat index. Bounds are not checked."""

_I32 = ir.IntType(32)


def simd_function(function: F) -> F:
    """Compile a function of SIMD values, which only kernels call. It is cached as part of them."""
    # Sums keep their order, so that no loop is rounded in two ways.
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return numba.njit(fastmath={"contract"}, **options)(function)


class _Lanes(types.Type):
    def __init__(self, double: bool, is_complex: bool) -> None:
        self.double, self.is_complex = double, is_complex
        bits = 64 if double else 32
        self.real = getattr(types, f"float{bits}")
        self.scalar = getattr(types, f"complex{2 * bits}") if is_complex else self.real
        super().__init__(f"lanes of {self.scalar}")

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.DoubleType() if self.double else ir.FloatType(), WIDTH)


class _Mask(types.Type):
    def __init__(self) -> None:
        super().__init__("mask of lanes")


class _Table(types.Type):
    def __init__(self, entry: _Lanes) -> None:
        self.entry = entry
        super().__init__(f"table of {entry}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        pair = ir.LiteralStructType([kind.vector] * 2)
        super().__init__(manager, kind, pair if kind.is_complex else kind.vector)


@register_model(_Mask)
class _MaskModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Mask) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(1), WIDTH))


@register_model(_Table)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Table) -> None:
        owner = ("owner", types.MemInfoPointer(types.byte))
        super().__init__(manager, kind, [owner, ("data", types.voidptr), ("columns", types.intp)])


def _lanes_of(scalar: Any) -> _Lanes:
    return _Lanes(scalar not in (types.float32, types.complex64), isinstance(scalar, types.Complex))


def _common(*kinds: Any) -> _Lanes:
    return _Lanes(
        any(isinstance(kind, _Lanes) and kind.double for kind in kinds),
        any(isinstance(getattr(kind, "scalar", kind), types.Complex) for kind in kinds),
    )


def _parts(context: Any, builder: Any, value: Any, kind: Any, to: _Lanes) -> list:
    """The one or two vectors of lanes or of a plain number, at the precision of `to`."""
    if isinstance(kind, _Lanes):
        parts = cgutils.unpack_tuple(builder, value, 2) if kind.is_complex else [value]
        resize = builder.fpext if to.double else builder.fptrunc
        return parts if kind.double == to.double else [resize(part, to.vector) for part in parts]
    parts = [value]
    if isinstance(kind, types.Complex):
        parts, kind = cgutils.unpack_tuple(builder, value, 2), kind.underlying_float
    parts = [context.cast(builder, part, kind, to.real) for part in parts]
    parts = [builder.insert_element(to.vector(ir.Undefined), part, _I32(0)) for part in parts]
    return [builder.shuffle_vector(part, part, ir.VectorType(_I32, WIDTH)(None)) for part in parts]


def _whole(builder: Any, parts: list, kind: Any) -> Any:
    if not (isinstance(kind, _Lanes) and kind.is_complex):
        return parts[0]
    return cgutils.make_anonymous_struct(builder, [*parts, kind.vector(None)][:2])


def _lanewise(operation: Callable) -> Callable:
    """The code of an operation on the builder and each argument's `_parts`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        common = _common(*signature.args)
        parts = [
            value if isinstance(kind, _Mask) else _parts(context, builder, value, kind, common)
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return _whole(builder, operation(builder, *parts), signature.return_type)

    return generate


def _add(builder: Any, x: list, y: list) -> list:
    return [*map(builder.fadd, x, y), *x[len(y) :], *y[len(x) :]]


def _subtract(builder: Any, x: list, y: list) -> list:
    return [*map(builder.fsub, x, y), *x[len(y) :], *map(builder.fneg, y[len(x) :])]


def _multiply(builder: Any, x: list, y: list) -> list:
    terms = [builder.fmul(a, b) for a in x for b in y]
    if len(terms) < 4:
        return terms
    return [builder.fsub(terms[0], terms[3]), builder.fadd(terms[1], terms[2])]


def _divide(builder: Any, x: list, y: list) -> list:
    (real,) = y
    return [builder.fdiv(part, real) for part in x]


def _declare(symbol: Callable, typer: Callable) -> None:
    # An `overload` would compile a function for each pair of types.
    @templates.infer_global(symbol)
    class _Template(templates.AbstractTemplate):
        def generic(self, arguments: Any, _: Any) -> Any:
            ours = any(isinstance(kind, _Lanes | _Mask | _Table) for kind in arguments)
            return typer(*map(types.unliteral, arguments)) if ours else None


def _define(symbols: list, operation: Callable, result: Callable = _common) -> None:
    for symbol in symbols:
        _declare(symbol, lambda a, b: result(a, b)(a, b))
        for pair in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
            lower_builtin(symbol, *pair)(_lanewise(operation))


_define([operator.add, operator.iadd], _add)
_define([operator.sub, operator.isub], _subtract)
_define([operator.mul, operator.imul], _multiply)
_define([operator.truediv], _divide)
_define([operator.lt], lambda ir, x, y: [ir.fcmp_ordered("<", *x, *y)], lambda *_: _Mask())
_define([operator.gt], lambda ir, x, y: [ir.fcmp_ordered(">", *x, *y)], lambda *_: _Mask())
_declare(operator.and_, lambda a, b: a(a, b))
lower_builtin(operator.and_, _Mask, _Mask)(lambda _, builder, __, masks: builder.and_(*masks))


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = _Lanes

    def generic_resolve(self, kind: _Lanes, name: str) -> Any:
        part = _Lanes(kind.double, False)
        return {"real": part, "imag": part, "conj": kind}.get(name) if kind.is_complex else None


@lower_getattr_generic(_Lanes)
def _attribute(context: Any, builder: Any, kind: _Lanes, value: Any, name: str) -> Any:
    real, imag = _parts(context, builder, value, kind, kind)
    if name == "conj":
        return _whole(builder, [real, builder.fneg(imag)], kind)
    return real if name == "real" else imag


def _call(builder: Any, name: str, vector: Any) -> Any:
    bits = 64 if vector.type.element == ir.DoubleType() else 32
    shape, name = ir.FunctionType(vector.type, [vector.type]), f"llvm.{name}.v{WIDTH}f{bits}"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [vector])


def _converting(kind: Any, to: _Lanes) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _whole(builder, _parts(context, builder, values[0], kind, to), to)

    return to(kind), generate


@intrinsic
def single(_: Any, x: Any) -> Any:
    """Lanes of single precision, from lanes or from a plain number."""
    return _converting(x, _Lanes(False, _common(x).is_complex))


@intrinsic
def double(_: Any, x: Any) -> Any:
    return _converting(x, _Lanes(True, _common(x).is_complex))


@intrinsic
def pair(_: Any, real: Any, imag: Any) -> Any:
    """real + j imag."""
    return _Lanes(_common(real, imag).double, True)(real, imag), _lanewise(lambda _, x, y: x + y)


@intrinsic
def power(_: Any, z: Any) -> Any:
    """|z|² of complex lanes."""
    return _Lanes(z.double, False)(z), _lanewise(lambda ir, x: [ir.fadd(*map(ir.fmul, x, x))])


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return x(x), _lanewise(lambda ir, x: [_call(ir, "sqrt", *x)])


@intrinsic
def log(_: Any, x: Any) -> Any:
    """One library call for each lane: not for inner loops."""
    return x(x), _lanewise(lambda ir, x: [_call(ir, "log", *x)])


@intrinsic
def phasor(_: Any, radians: Any) -> Any:
    """exp(j `radians`), as slow as `log`."""
    code = _lanewise(lambda ir, x: [_call(ir, "cos", *x), _call(ir, "sin", *x)])
    return _Lanes(radians.double, True)(radians), code


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` and `b` are both real or both complex."""
    code = _lanewise(lambda ir, m, x, y: [ir.select(m, *both) for both in zip(x, y, strict=True)])
    return _common(a, b)(mask, a, b), code


@intrinsic
def at_least(_: Any, x: Any, floor: Any) -> Any:
    """A NaN in `x` stays, here and in `at_most`."""
    code = _lanewise(lambda ir, x, y: [ir.select(ir.fcmp_ordered("<", *x, *y), *y, *x)])
    return _common(x, floor)(x, floor), code


@intrinsic
def at_most(_: Any, x: Any, ceiling: Any) -> Any:
    code = _lanewise(lambda ir, x, y: [ir.select(ir.fcmp_ordered(">", *x, *y), *y, *x)])
    return _common(x, ceiling)(x, ceiling), code


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return cgutils.is_not_null(builder, builder.bitcast(values[0], ir.IntType(WIDTH)))

    return types.boolean(mask), generate


@intrinsic
def table(_: Any, dtype: Any, rows: Any, columns: Any) -> Any:
    """A table of zeros that starts on a cache line."""
    kind = _Table(_lanes_of(dtype.instance_type))

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        entries = builder.mul(values[1], values[2])
        size = builder.mul(entries, entries.type(WIDTH * kind.entry.scalar.bitwidth // 8))
        owner = context.nrt.meminfo_alloc_aligned(builder, size, 64)
        data = context.nrt.meminfo_data(builder, owner)
        cgutils.memset(builder, data, size, 0)
        return cgutils.make_anonymous_struct(builder, [owner, data, values[2]])

    return kind(dtype, types.intp, types.intp), generate


def _addresses(builder: Any, kind: _Table, value: Any, index: Any) -> list:
    """Of an entry's one or two vectors."""
    _, data, columns = cgutils.unpack_tuple(builder, value, 3)
    if not isinstance(index.type, ir.IntType):
        row, column = cgutils.unpack_tuple(builder, index, 2)
        index = builder.add(builder.mul(row, columns), column)
    parts = 1 + kind.entry.is_complex
    entries = builder.bitcast(data, ir.ArrayType(kind.entry.vector, parts).as_pointer())
    return [builder.gep(entries, [index, _I32(part)]) for part in range(parts)]


def _index(kind: Any) -> Any:
    return types.intp if isinstance(kind, types.Integer) else types.UniTuple(types.intp, 2)


_declare(operator.getitem, lambda kind, index: kind.entry(kind, _index(index)))
_declare(operator.setitem, lambda kind, index, value: types.void(kind, _index(index), value))


@lower_builtin(operator.getitem, _Table, types.Any)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses = _addresses(builder, signature.args[0], *values)
    return _whole(builder, [builder.load(at, align=64) for at in addresses], signature.return_type)


@lower_builtin(operator.setitem, _Table, types.Any, types.Any)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    parts = _parts(context, builder, values[2], signature.args[2], kind.entry)
    for part, at in zip(parts, _addresses(builder, kind, *values[:2]), strict=True):
        builder.store(part, at, align=64)
    return context.get_dummy_value()


def _lane_addresses(builder: Any, kind: _Table, value: Any, index: Any, lane: Any) -> list:
    number = kind.entry.vector.element.as_pointer()
    vectors = _addresses(builder, kind, value, index)
    return [builder.gep(builder.bitcast(at, number), [lane]) for at in vectors]


@intrinsic
def get_lane(_: Any, kind: Any, index: Any, lane: Any) -> Any:
    """The plain number in one lane of a table's entry."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        parts = [builder.load(at) for at in _lane_addresses(builder, kind, *values)]
        return _whole(builder, parts, kind.entry)

    return kind.entry.scalar(kind, _index(index), types.intp), generate


@intrinsic
def set_lane(_: Any, kind: Any, index: Any, lane: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        parts = cgutils.unpack_tuple(builder, values[3], 2) if kind.entry.is_complex else values[3:]
        for part, at in zip(parts, _lane_addresses(builder, kind, *values[:3]), strict=True):
            builder.store(part, at)
        return context.get_dummy_value()

    return types.void(kind, _index(index), types.intp, kind.entry.scalar), generate
