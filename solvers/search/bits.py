"""Sets as the bits of a whole number, in kernels."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic

from shopwright.solvers.search.kernels import inline, unsigned


def _typed(_context: Any, _bits: Any) -> Any:
    def code(context: Any, builder: Any, _signature: Any, given: Any) -> Any:
        return builder.cttz(given[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), code


_trailing_zeros = cast(Callable[[int], int], intrinsic(_typed))


@inline
def lowest_bit(bits: int) -> int:
    """The number of the first member."""
    return unsigned(_trailing_zeros(bits))
