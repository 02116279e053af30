"""Compiling a search's kernels outside the time limit."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack

from numba.core import event

from shopwright.models.core.instance import P
from shopwright.solvers.core.run import Run

_log = logging.getLogger("shopwright")


def load(run: Run[P], first_call: Callable[[], object], last_chance: Callable[[], None]) -> None:
    """Make the first call to some kernels. If they must be compiled, the clock stops for it.

    `last_chance` is tried before that wait, and may end the run and so avoid it.
    """

    def before_compiling() -> None:
        run.checkpoint()
        compiling.enter_context(run.clock.paused())
        last_chance()
        run.checkpoint()
        _log.warning(
            "Compiling the search kernels (once; outside the time limit)...",
            extra={"compiling": True},
        )

    listener = _FirstCompilation(before_compiling)
    with ExitStack() as compiling, event.install_listener("numba:compile", listener):
        first_call()


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    """Calls back when the thread that made it first finds a kernel missing from the cache."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback = callback
        self._thread: int | None = threading.get_ident()

    def on_start(self, _: object) -> None:
        if threading.get_ident() == self._thread:
            self._thread = None
            self._callback()

    def on_end(self, _: object) -> None:
        pass
