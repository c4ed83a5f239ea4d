"""Eight floats that a kernel treats as one number.

A recurrence cannot be vectorised along time, and numba keeps an inner loop's state in memory.
These values stay in vector registers instead, on any processor that LLVM knows. Inside a kernel
they take ``+``, ``-`` and ``*`` with each other and with floats, and `abs`. Each function below is
defined by its plain numpy body; the rest of the file teaches numba the same thing.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from yure.typing import Floats

LANES = 8
Lanes = Floats


def load(table: Floats, row: int) -> Lanes:
    """A row of a C-ordered array that has `LANES` columns."""
    return np.array(table[row])


def store(table: Floats, row: int, value: Lanes) -> None:
    table[row] = value


def larger(a: Lanes, b: Lanes) -> Lanes:
    return np.where(a > b, a, b)


def smaller(a: Lanes, b: Lanes) -> Lanes:
    return np.where(a < b, a, b)


def any_greater(a: Lanes, b: Lanes) -> bool:
    return bool(np.any(a > b))


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_TYPE = _LanesType("Lanes")
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FUSE = ("contract",)
register_model(_LanesType)(_LanesModel)


def _spread(builder: Any, value: Any) -> Any:
    """A float repeated in every lane; lanes as they are."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _row_address(context: Any, builder: Any, kind: Any, table: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, table).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(row, row.type(LANES))]), _VECTOR.as_pointer()
    )


def _binary(function: Any, emit: Callable[[Any, Any, Any], Any], result: Any = _TYPE) -> None:
    def typed(typing_context: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(builder, _spread(builder, values[0]), _spread(builder, values[1]))

        return result(*(kind if kind == _TYPE else types.float64 for kind in (a, b))), generate

    instruction = intrinsic(typed)
    overload(function, strict=False)(
        lambda a, b: (lambda a, b: instruction(a, b)) if _TYPE in (a, b) else None
    )


def _emit_abs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    prototype = ir.FunctionType(_VECTOR, [_VECTOR])
    fabs = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.fabs.v{LANES}f64")
    return builder.call(fabs, values)


def _emit_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_row_address(context, builder, signature.args[0], *values), align=8)


def _emit_store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    address = _row_address(context, builder, signature.args[0], *values[:2])
    builder.store(values[2], address, align=8)


def _emit_any_greater(builder: Any, a: Any, b: Any) -> Any:
    mask = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


_binary(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_binary(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_binary(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_binary(larger, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_binary(smaller, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_binary(any_greater, _emit_any_greater, types.boolean)

_abs = intrinsic(lambda _, a: (_TYPE(_TYPE), _emit_abs))
_load = intrinsic(lambda _, table, row: (_TYPE(table, types.intp), _emit_load))
_store = intrinsic(lambda _, table, row, value: (types.void(table, types.intp, _TYPE), _emit_store))
overload(abs)(lambda a: (lambda a: _abs(a)) if a == _TYPE else None)
overload(load)(lambda table, row: lambda table, row: _load(table, row))
overload(store)(lambda table, row, value: lambda table, row, value: _store(table, row, value))
