"""Compiling a search's kernels outside the time limit, and keeping the wait for that short."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from contextvars import ContextVar
from typing import Any

from numba.core import event

from shopwright.models.core.instance import P
from shopwright.solvers.core.compile_notice import announced
from shopwright.solvers.core.run import Run

# Once a solve has compiled for this long, it postpones the searches that only assist.
_WAIT_SECONDS = 7.5
# They are compiled if it is still going after this long. Otherwise a later solve compiles them.
_POSTPONED_SECONDS = 10

FirstCall = Callable[[], object]


def load(run: Run[P], first_call: FirstCall, last_chance: Callable[[], None]) -> None:
    """Make the first call to some kernels. If they must be compiled, the clock stops for it.

    `last_chance` is tried before that wait, and may end the run and so avoid it.
    """
    with ExitStack() as stack:
        loading = _Loading(run, last_chance, stack)
        stack.callback(_loading.reset, _loading.set(loading))
        with event.install_listener("numba:compile", loading):
            first_call()


def load_or_postpone(first_call: FirstCall) -> "Postponed | None":
    """Within `load`, for a search that the solve can begin without."""
    if (loading := _loading.get()) is None or not loading.has_waited_enough():
        first_call()
        return None
    before, loading.may_compile = loading.may_compile, False
    try:
        first_call()
    except _NotCompiledError:
        return Postponed(loading.run, first_call)
    finally:
        loading.may_compile = before
    return None


class Postponed:
    """Kernels that the first worker to ask for them in due time compiles."""

    def __init__(self, run: Run[Any], first_call: FirstCall) -> None:
        self._run, self._first_call = run, first_call
        self._due = run.clock.elapsed + _POSTPONED_SECONDS
        self._lock = threading.Lock()
        self._is_loaded = False

    def is_ready(self, is_needed: bool) -> bool:
        """A worker with nothing else to do has them compiled at once, or waits for that."""
        is_due = is_needed or self._run.clock.elapsed > self._due
        if is_due and self._lock.acquire(blocking=is_needed):
            try:
                if not self._is_loaded:
                    load(self._run, self._first_call, lambda: None)
                self._is_loaded = True
            finally:
                self._lock.release()
        return self._is_loaded


class _NotCompiledError(Exception):
    pass


class _Loading(event.Listener):  # type: ignore[misc]
    """Hears of each kernel that is missing from the cache. Other threads have their own."""

    def __init__(self, run: Run[Any], last_chance: Callable[[], None], stack: ExitStack) -> None:
        self.run, self.may_compile = run, True
        self._last_chance, self._stack = last_chance, stack
        self._is_compiling = False

    def has_waited_enough(self) -> bool:
        """Never in a run by a count of iterations, whose result may not depend on the cache."""
        is_timed = self.run.settings.max_iterations is None
        return is_timed and self.run.clock.stopped > _WAIT_SECONDS

    def on_start(self, _: object) -> None:
        if _loading.get() is not self:
            return
        if not self.may_compile:
            raise _NotCompiledError
        if not self._is_compiling:
            self._is_compiling = True
            self.run.checkpoint()
            self._stack.enter_context(self.run.clock.paused())
            self._last_chance()
            self.run.checkpoint()
            self._stack.enter_context(announced())

    def on_end(self, _: object) -> None:
        pass


_loading: ContextVar[_Loading | None] = ContextVar("loading", default=None)
