"""Numba kernels: how they are declared and cached, and what they all need.

Kernels allocate nothing, so they are built without Numba's reference counting, which would
otherwise cost more than the work whenever a tuple of arrays is passed on.
"""

import gc
import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from shopwright.solvers.search.helper_compiler import HelperCompiler
from shopwright.solvers.search.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]
"""Unsigned, so that Numba leaves out its test for negative indices."""

# Casts inside kernels, where every whole number is an `int` as far as type checkers go.
signed = cast(Callable[[int], int], np.int64)
unsigned = cast(Callable[[int], int], np.uint32)


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    """What `numba.njit` returns, except that `NUMBA_DISABLE_JIT` does not apply to it.

    Interpreted, a kernel would be far too slow to stop in time, and its integers would overflow
    differently. The user's own functions stay interpreted.
    """

    def compile(self, sig: Any) -> Any:
        with global_compiler_lock:
            # Numba compiles its own `min`, `range` and the like on demand, by the same switch.
            numba.config.reload_config()
            users_choice, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
            # Numba makes many objects and keeps them, so looking for garbage only takes time.
            collects = gc.isenabled()
            gc.disable()
            try:
                return super().compile(sig)
            finally:
                numba.config.DISABLE_JIT = users_choice
                if collects:
                    gc.enable()


def _compiled(function: Callable[..., Any], compiler: type, **options: bool) -> _Compiled:
    shared = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return _Compiled(function, locals={}, targetoptions=shared | options, pipeline_class=compiler)


def inline(function: F) -> F:
    """A helper that only kernels call."""
    return cast(F, _compiled(function, HelperCompiler, no_cpython_wrapper=True, forceinline=True))


def kernel(function: F) -> F:
    """An entry point from Python. It releases the GIL, and is compiled once per machine."""
    compiled = _compiled(function, Compiler, nogil=True)
    # Without its source, a cached kernel could be out of date, so each process compiles its own.
    with suppress(OSError):
        compiled._cache = KernelCache(function, _source_digest(function.__module__))
    return cast(F, compiled)


def _source_digest(module: str) -> str:
    """A hash of `module` and of every module that it takes compiled functions from."""
    found, pending = {__name__}, [module]
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            values = vars(sys.modules[name]).values()
            # A kernel may call `forward`, or `passes.forward`.
            modules = (v for v in values if isinstance(v, ModuleType))
            inner = [v for m in modules for v in list(vars(m).values())]
            pending += [v.__module__ for v in (*values, *inner) if isinstance(v, _Compiled)]
    sources = (Path(str(sys.modules[name].__file__)).read_bytes() for name in sorted(found))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Slice assignment would need Numba's allocator."""
    for k in range(len(source)):
        target[k] = source[k]


@inline
def draw(state: Ints, below: int) -> int:
    """A number in `range(below)`, from a 64-bit linear congruential generator (Knuth's MMIX).

    Numba's own generator is shared with the user's compiled code, so it is left alone.
    """
    # Unsigned, since the compiler takes it that a signed product never wraps around.
    state[0] = np.uint64(state[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int((((state[0] >> 33) & 0x7FFFFFFF) * below) >> 31)
