"""A process that calls functions, and is replaced when one of them hangs or crashes.

It is a fresh interpreter that does not import the user's script, which needs no `__main__` guard.
"""

import logging
import math
import pickle
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import IO, TypeAlias, TypeVar

from shopwright.models.core.errors import SolverError
from shopwright.workers import process_tree, template
from shopwright.workers.messages import Message, received, send

T = TypeVar("T")

_POLL_SECONDS = 0.05
# How long a call that has been asked to stop may take to return.
_STOPPING_SECONDS = 5

_Process: TypeAlias = "subprocess.Popen[bytes] | template.Forked"

_log = logging.getLogger("shopwright")


class CrashError(SolverError):
    """The process ended during a call."""


class OverdueError(SolverError):
    """A call passed its deadline, and the process was ended."""


class Child:
    """A child process. One thread at a time may `call` it, and any thread may `close` it."""

    def __init__(self, is_forked: bool = False) -> None:
        """A forked one starts far sooner, where the system allows it."""
        self._process: _Process | None = None
        self._is_forked = is_forked
        self._prepared: set[Hashable] = set()
        self._messages: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._is_closed = False
        self._lock = threading.Lock()
        self.is_new = True
        """Whether the next call is the first in its process."""

    def call(
        self,
        function: Callable[..., T],
        *arguments: object,
        seconds: float = math.inf,
        on_progress: Callable[..., object] = lambda *_: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> T:
        """A `ShopwrightError` in the child is raised here as it is; any other as `SolverError`."""
        process, deadline = self._started(), time.monotonic() + seconds
        self._send(process, "call", pickle.dumps((function, arguments)))
        self.is_new = is_stopping = False
        while time.monotonic() < deadline:
            if not is_stopping and should_stop():
                self._send(process, "stop")
                is_stopping, deadline = True, min(deadline, time.monotonic() + _STOPPING_SECONDS)
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                message = ("idle",) if process.poll() is None else None
            match message:
                case None:
                    self.restart()
                    raise CrashError(f"the process {describe_exit(process.returncode or 0)}")
                case "progress", progress:
                    on_progress(*progress)
                case "stage", seconds, news:
                    deadline = time.monotonic() + seconds
                    on_progress(*news)
                case "extend", more, reason:
                    deadline += more * (not is_stopping)
                    _log.warning(reason)
                case kind, value, is_still_solving:
                    if is_still_solving:
                        self.restart()
                    if kind == "error":
                        raise value
                    return value  # type: ignore[no-any-return]
        self.restart()
        raise OverdueError(f"no answer within {seconds:g} s")

    def prepare(self, function: Callable[..., None], *arguments: Hashable, seconds: float) -> None:
        """A call that each process needs only once."""
        self._started()
        if (function, arguments) not in self._prepared:
            self.call(function, *arguments, seconds=seconds)
            self._prepared.add((function, arguments))

    def restart(self) -> None:
        """End the process and all that it started. The next call gets a new one."""
        with self._lock:
            process, self._process, self.is_new = self._process, None, True
        if process is not None:
            process_tree.kill(process.pid)
            process.kill()
            process.wait()
            with suppress(OSError, ValueError):
                assert process.stdin is not None
                process.stdin.close()

    def close(self) -> None:
        self._is_closed = True
        self.restart()

    def _started(self) -> _Process:
        if self._process is not None and self._process.poll() is not None:
            self.restart()
        with self._lock:
            if self._is_closed:
                raise CrashError("the process was closed")
            if self._process is None:
                self._process = (
                    template.forked() if self._is_forked else None
                ) or process_tree.start("child_main", subprocess.PIPE, subprocess.PIPE)
                self._prepared = set()
                self._messages = queue.SimpleQueue()
                pipe = self._process.stdout
                threading.Thread(target=_read, args=(pipe, self._messages), daemon=True).start()
            return self._process

    def _send(self, process: _Process, *message: object) -> None:
        """A failure is ignored: if the process has ended, `call` finds out when it reads."""
        assert process.stdin is not None
        with suppress(OSError, ValueError):
            send(process.stdin, *message)


def describe_exit(status: int) -> str:
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}"


def deadline_for(time_limit: float, operations: int = 0) -> float:
    """The seconds after which a solve counts as hung, with room for imports and checking."""
    return 1.1 * time_limit + 20 + operations / 1000


def _read(pipe: IO[bytes], messages: "queue.SimpleQueue[Message | None]") -> None:
    with pipe, suppress(Exception):
        for message in received(pipe):
            messages.put(message)
    messages.put(None)
