"""Atomic steps on an entry of an array of whole numbers, for kernels that share it."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from shopwright.solvers.search.kernels import Ints, inline


def _atomic(operation: str, ordering: str) -> Callable[[Ints, int, int], int]:
    """LLVM's `atomicrmw`, which returns the old value."""

    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, given[0])
        entry = cgutils.get_item_pointer(context, builder, signature.args[0], array, [given[1]])
        return builder.atomic_rmw(operation, entry, given[2], ordering)

    def typed(_context: Any, array: Any, _index: Any, _value: Any) -> Any:
        return types.int64(array, types.intp, types.int64), code

    return cast(Callable[[Ints, int, int], int], intrinsic(typed))


fetch_and_add = _atomic("add", "monotonic")
_exchange_first = _atomic("xchg", "acquire")
_exchange_last = _atomic("xchg", "release")


@inline
def try_to_acquire(locks: Ints, index: int) -> bool:
    return _exchange_first(locks, index, 1) == 0


@inline
def release(locks: Ints, index: int) -> None:
    _exchange_last(locks, index, 0)
