"""Eight floats that stay in registers.

The compiler vectorises one plain loop at a time, and cannot be told to keep a block of sums in
registers. These instructions can. LLVM turns them into whatever the processor has.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from methods.kernels.compiling import instruction

WIDTH = 8
_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    pass


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_LANES = _Lanes("Lanes")


def padded(size: int) -> int:
    """The least multiple of WIDTH that holds this many."""
    return -(-size // WIDTH) * WIDTH


def address(context: Any, builder: Any, kind: Any, entry: Any, vector: Any = _FLOATS) -> Any:
    """A pointer to the vector that starts at an `entry`: a matrix of this kind, a row, a column."""
    matrix = context.make_array(kind)(context, builder, entry[0])
    place = cgutils.get_item_pointer(context, builder, kind, matrix, list(entry[1:3]))
    return builder.bitcast(place, vector.as_pointer())


def _is_matrix(kind: Any) -> bool:
    return (kind.dtype, kind.ndim, kind.layout) == (types.float64, 2, "C")


@instruction(lambda: np.zeros(WIDTH))
def zeros(_: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_FLOATS, None)


@instruction(lambda matrix, i, j: matrix[i, j : j + WIDTH].copy())
def load(_: Any, matrix: Any, i: Any, j: Any) -> Any:
    """``matrix[i, j : j + WIDTH]``, all of which must exist."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address(context, builder, matrix, arguments), align=8)

    return (_LANES(matrix, types.intp, types.intp), emit) if _is_matrix(matrix) else None


@instruction(lambda matrix, i, j, values: np.copyto(matrix[i, j : j + WIDTH], values))
def store(_: Any, matrix: Any, i: Any, j: Any, values: Any) -> Any:
    """``matrix[i, j : j + WIDTH] = values``."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], address(context, builder, matrix, arguments), align=8)

    kinds = matrix, types.intp, types.intp, _LANES
    return (types.void(*kinds), emit) if _is_matrix(matrix) else None


@instruction(lambda total, factor, values: total + factor * values)
def plus_multiple(_: Any, total: Any, factor: Any, values: Any) -> Any:
    """``total + factor * values``, for one number `factor`."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        total, factor, values = arguments
        first = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
        spread = builder.insert_element(ir.Constant(_FLOATS, None), factor, ir.IntType(32)(0))
        spread = builder.shuffle_vector(spread, spread, first)
        flags = ("contract", "nsz")
        return builder.fadd(total, builder.fmul(spread, values, flags=flags), flags=flags)

    return _LANES(_LANES, types.float64, _LANES), emit
