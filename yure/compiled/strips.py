"""Sixteen neighbouring float32 values that a kernel treats as one number.

A stencil over many arrays is more than the compiler can prove safe to vectorise, so it is written
in strips. As in `lanes`, each function is defined by its plain numpy body.
"""

import platform
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from yure.compiled.vectors import VectorType
from yure.typing import Singles

T = TypeVar("T", bound=np.generic)

STRIP = 16
Strip = Singles

NO_DENORMALS = 0x1F80 | 0x8040
"""The x86 control register as it starts, but reading and writing denormal numbers as zero."""


def zeros(size: int) -> Singles:
    """Aligned to a strip, with a spare one at each end for a stencil to read."""
    room = np.zeros(size + 3 * STRIP, dtype=np.float32)
    start = STRIP + -room.ctypes.data // room.itemsize % STRIP
    return room[start : start + size]


def pointer(values: NDArray[T]) -> NDArray[T]:
    """In a kernel a bare address, which unlike an array has no count for threads to fight over."""
    return values


def read(values: Singles, at: int) -> Strip:
    return values[at : at + STRIP].copy()


def write(values: Singles, at: int, strip: Strip) -> None:
    values[at : at + STRIP] = strip


def prefetch(values: Singles, at: int) -> None:
    """Start to fetch a strip that will be read soon. It may lie past the end."""


def swap_float_mode(mode: int) -> int:
    """In a kernel on x86, set this thread's control register and return what it held.

    Denormals slow those processors fourfold, and a wave's leading edge is full of them. Elsewhere
    this does nothing, and they are computed like any other number.
    """
    return mode


_REGISTER = ir.VectorType(ir.FloatType(), STRIP)
_TYPE = VectorType(types.float32, _REGISTER)
_POINTER = types.CPointer(types.float32)


def _address(builder: Any, start: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(start, [at]), _REGISTER.as_pointer())


def _emit_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.make_array(signature.args[0])(context, builder, values[0]).data


def _emit_read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(builder, *values), align=4)


def _emit_write(context: Any, builder: Any, signature: Any, values: Any) -> None:
    builder.store(values[2], _address(builder, *values[:2]), align=4)


def _emit_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> None:
    address, word = builder.bitcast(_address(builder, *values), cgutils.voidptr_t), ir.IntType(32)
    prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
    builder.call(function, [address, word(0), word(2), word(1)])  # Data to read, for level 2.


def _emit_swap(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return values[0]
    old, new = (cgutils.alloca_once_value(builder, values[0]) for _ in range(2))
    prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
    for name, place in ("stmxcsr", old), ("ldmxcsr", new):
        function = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.x86.sse.{name}")
        builder.call(function, [builder.bitcast(place, cgutils.voidptr_t)])
    return builder.load(old)


_pointer = intrinsic(lambda _, values: (types.CPointer(values.dtype)(values), _emit_pointer))
_read = intrinsic(lambda _, values, at: (_TYPE(_POINTER, types.intp), _emit_read))
_write = intrinsic(
    lambda _, values, at, strip: (types.void(_POINTER, types.intp, _TYPE), _emit_write)
)
_prefetch = intrinsic(lambda _, values, at: (types.void(_POINTER, types.intp), _emit_prefetch))
_swap = intrinsic(lambda _, mode: (types.int32(types.int32), _emit_swap))
overload(pointer)(lambda values: lambda values: _pointer(values))
overload(read)(lambda values, at: lambda values, at: _read(values, at))
overload(write)(lambda values, at, strip: lambda values, at, strip: _write(values, at, strip))
overload(prefetch)(lambda values, at: lambda values, at: _prefetch(values, at))
overload(swap_float_mode)(lambda mode: lambda mode: _swap(mode))
