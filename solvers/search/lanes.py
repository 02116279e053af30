"""Sixteen numbers that a kernel computes with at once, in the processor's vector registers.

The compiler vectorises simple loops by itself, but it keeps their intermediate results in memory.
`Lanes` stay in registers through a whole recurrence. LLVM splits them up for a processor with
narrower registers, and the results are the same on all.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, Protocol, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from shopwright.solvers.search.kernels import inline

LANES = 16
_CACHE_LINE = 64


class Lanes(Protocol):
    """Arithmetic is lane by lane. A plain number stands for itself in every lane."""

    def __add__(self, other: "Operand") -> "Lanes": ...
    def __sub__(self, other: "Operand") -> "Lanes": ...
    def __mul__(self, other: "Operand") -> "Lanes": ...
    def __truediv__(self, other: "Operand") -> "Lanes": ...


Operand = Lanes | float | np.floating[Any]


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array that begins on a cache line, so that no `load` straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    first = -memory.ctypes.data % _CACHE_LINE
    return memory[first : first + size].view(dtype).reshape(shape)


@inline
def blocks_for(count: int) -> int:
    """How many `Lanes` hold so many numbers."""
    return (count + LANES - 1) // LANES


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.is_float = dtype, isinstance(dtype, types.Float)
        super().__init__(f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


def _in_lanes(context: Any, builder: Any, value: Any, given: Any, lanes: _LanesType) -> Any:
    if given == lanes:
        return value
    number = context.cast(builder, value, given, lanes.dtype)
    empty, firsts = context.get_value_type(lanes)(None), ir.VectorType(cgutils.int32_t, LANES)(None)
    vector = builder.insert_element(empty, number, cgutils.int32_t(0))
    return builder.shuffle_vector(vector, empty, firsts)


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """All in the type of the first."""
    typed = zip(values, signature.args, strict=True)
    return [_in_lanes(context, builder, *own, signature.args[0]) for own in typed]


def _define_operator(function: Any, for_floats: str, for_integers: str) -> None:
    @type_callable(function)  # type: ignore[untyped-decorator]
    def typed(_context: Any) -> Any:
        return lambda left, right: left if isinstance(left, _LanesType) else None

    @lower_builtin(function, _LanesType, types.Any)  # type: ignore[untyped-decorator]
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        instruction = for_floats if signature.return_type.is_float else for_integers
        return getattr(builder, instruction)(*_operands(context, builder, signature, values))


for _function in operator.add, operator.iadd:
    _define_operator(_function, "fadd", "add")
for _function in operator.sub, operator.isub:
    _define_operator(_function, "fsub", "sub")
_define_operator(operator.mul, "fmul", "mul")
_define_operator(operator.truediv, "fdiv", "sdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array_type, index_type, *_), (array, index, *_) = signature.args, values
    typed = zip(cgutils.unpack_tuple(builder, index), index_type, strict=True)
    indices = [context.cast(builder, *own, types.intp) for own in typed]
    indices += [cgutils.intp_t(0)] * (array_type.ndim - len(indices))
    array = context.make_array(array_type)(context, builder, array)
    first = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    return builder.bitcast(first, context.get_value_type(_LanesType(array_type.dtype)).as_pointer())


def _load(_context: Any, array: Any, index: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=1)

    return _LanesType(array.dtype)(array, index), code


def _store(_context: Any, array: Any, index: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=1)

    return types.none(array, index, lanes), code


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        # For reading, into every level of the cache for data.
        given = [address, *map(cgutils.int32_t, (0, 3, 1))]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch", fnty=function), given)

    return types.none(array, index), code


def _spread(_context: Any, number: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _in_lanes(context, builder, values[0], number, signature.return_type)

    return _LanesType(number)(number), code


def _lane(_context: Any, lanes: Any, number: Any) -> Any:
    return lanes.dtype(lanes, number), lambda _, builder, __, given: builder.extract_element(*given)


def _compare(builder: Any, lanes: _LanesType, relation: str, left: Any, right: Any) -> Any:
    return (builder.fcmp_ordered if lanes.is_float else builder.icmp_signed)(relation, left, right)


def _choosing(relation: str) -> Any:
    def choose(_context: Any, left: Any, right: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            both = _operands(context, builder, signature, values)
            return builder.select(_compare(builder, left, relation, *both), *both)

        return left(left, right), code

    return choose


def _below(_context: Any, left: Any, right: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        holds = _compare(builder, left, "<", *_operands(context, builder, signature, values))
        return builder.zext(builder.bitcast(holds, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(left, right), code


def _root(_context: Any, lanes: Any) -> Any:
    def code(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector, name = values[0].type, f"llvm.sqrt.v{LANES}f{lanes.dtype.bitwidth}"
        root = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector]), name
        )
        return builder.call(root, values)

    return lanes(lanes), code


_Index = tuple[int, ...]

load = cast(Callable[[NDArray[Any], _Index], Lanes], intrinsic(_load))
"""The numbers from an index on, along the last axis. An axis that is left out has the index 0."""
store = cast(Callable[[NDArray[Any], _Index, Lanes], None], intrinsic(_store))
prefetch = cast(Callable[[NDArray[Any], _Index], None], intrinsic(_prefetch))
"""Ask for what a `load` will soon need."""
spread = cast(Callable[[Any], Lanes], intrinsic(_spread))
"""A number in every lane, with that number's type."""
lane = cast(Callable[[Lanes, int], Any], intrinsic(_lane))
larger = cast(Callable[[Lanes, Operand], Lanes], intrinsic(_choosing(">")))
smaller = cast(Callable[[Lanes, Operand], Lanes], intrinsic(_choosing("<")))
below = cast(Callable[[Lanes, Operand], int], intrinsic(_below))
"""A bit for each lane in which the first is less than the second."""
root = cast(Callable[[Lanes], Lanes], intrinsic(_root))
