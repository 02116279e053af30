"""The child process: it calls functions for its parent, one at a time, and ends with it."""

import logging
import os
import pickle
import queue
import threading
import traceback
from typing import IO, Any

from shopwright.models.core.errors import ShopwrightError, SolverError
from shopwright.workers import messages, process_tree

# More than any kernel takes to compile, on a busy machine too.
_COMPILING_SECONDS = 300

stop = threading.Event()
"""Set when the parent asks the present call to return what it has."""

_sending = threading.Lock()
_to_parent: IO[bytes] | None = None


def report_progress(*progress: object) -> None:
    """Tell the parent how the present call is getting on."""
    _send("progress", progress)


def begin_stage(seconds: float, *progress: object) -> None:
    """Report progress, and give the rest of the present call a deadline of its own."""
    _send("stage", seconds, progress)


def _send(*message: object) -> None:
    if _to_parent is not None:
        with _sending:
            messages.send(_to_parent, *message)


class _CompilationHandler(logging.Handler):
    """Extends the parent's deadline while kernels compile, which no time limit counts."""

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "compiling", False):
            _send("extend", _COMPILING_SECONDS, record.getMessage())


def main() -> None:
    global _to_parent
    from_parent, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a user's function reads or prints must not get mixed up with the messages.
    null_device = os.open(os.devnull, os.O_RDWR)
    os.dup2(null_device, 0)
    os.dup2(null_device, 1)
    logging.getLogger("shopwright").addHandler(_CompilationHandler())
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, calls), daemon=True).start()
    while True:
        _send(*_answer(calls.get()))


def _listen(pipe: IO[bytes], calls: "queue.SimpleQueue[bytes]") -> None:
    for message in messages.received(pipe):
        if message[0] == "stop":
            stop.set()
        else:
            stop.clear()
            calls.put(message[1])
    process_tree.kill(os.getpid())
    os._exit(0)


def _answer(call: bytes) -> tuple[str, Any, bool]:
    """The call's value or error, and whether a solver still runs and would slow the next call."""
    try:
        function, arguments = pickle.loads(call)
        kind, value = "value", function(*arguments)
    except ShopwrightError as error:
        kind, value = "error", error
    except Exception:
        kind, value = "error", SolverError(f"a worker failed:\n{traceback.format_exc()}")
    solvers = [thread for thread in threading.enumerate() if thread.name == "shopwright"]
    for thread in solvers:
        thread.join(0.05)
    return kind, value, any(thread.is_alive() for thread in solvers)
