"""Children that are forked from a template process, which has done their imports.

Importing takes most of a second, which no number of processes divides, and which each crash would
cost again. The template runs no user's code and no solver, so a fork of it is as clean as a new
interpreter. It ends with its parent, or after a while without work.
"""

import gc
import importlib
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, NoReturn

from shopwright.workers import process_tree

CAN_FORK = sys.platform == "linux"
"""Elsewhere, system libraries do not survive a fork, or there is none."""

_PRELOADED = ("shopwright.lab.trials", "shopwright.solvers.backends.cpsat")
_IDLE_SECONDS = 30
_NUMBER = struct.Struct("i")

_lock = threading.Lock()
_current: "_Template | None" = None


class Forked:
    """The part of `Popen` that a `Child` uses. Its pid and then its status come down a pipe."""

    def __init__(self, template: "_Template") -> None:
        (their_in, own_in), (own_out, their_out), (status, their_status) = (
            os.pipe() for _ in range(3)
        )
        self.stdin: IO[bytes] = os.fdopen(own_in, "wb")
        self.stdout: IO[bytes] = os.fdopen(own_out, "rb")
        self.returncode: int | None = None
        self._status, self._waiting = os.fdopen(status, "rb", buffering=0), threading.Lock()
        theirs = [their_in, their_out, their_status]
        with suppress(OSError):
            socket.send_fds(template.requests, [b"."], theirs)
        for descriptor in theirs:
            os.close(descriptor)
        if (pid := self._read()) is None:
            for pipe in (self.stdin, self.stdout, self._status):
                pipe.close()
            raise ChildProcessError("the template has ended")
        self.pid = pid

    def poll(self) -> int | None:
        with self._waiting:
            if self.returncode is None:
                ready = select.poll()
                ready.register(self._status)
                if ready.poll(0):
                    self._collect()
        return self.returncode

    def wait(self) -> None:
        with self._waiting:
            if self.returncode is None:
                self._collect()

    def kill(self) -> None:
        if self.poll() is None:
            process_tree.kill(self.pid)

    def _collect(self) -> None:
        status = self._read()
        self.returncode = -signal.SIGKILL if status is None else status
        self._status.close()

    def _read(self) -> int | None:
        data = self._status.read(_NUMBER.size)
        return int(_NUMBER.unpack(data)[0]) if data else None


class _Template:
    def __init__(self) -> None:
        self.surroundings = _surroundings()
        self.requests, theirs = socket.socketpair()
        with theirs:
            self.process = process_tree.start("template", theirs.fileno(), subprocess.DEVNULL)
        threading.Thread(target=self.process.wait, daemon=True).start()


def prepare() -> "_Template | None":
    """Start the template, unless one is running that a new process would not differ from."""
    global _current
    if not CAN_FORK:
        return None
    with _lock:
        is_running = _current is not None and _current.process.returncode is None
        if _current is None or not is_running or _current.surroundings != _surroundings():
            if _current is not None:
                _current.requests.close()
            _current = _Template()
        return _current


def forked() -> Forked | None:
    """A new child, or `None` if it has to be started in the ordinary way."""
    with suppress(OSError):
        if (template := prepare()) is not None:
            return Forked(template)
    return None


def _surroundings() -> tuple[object, ...]:
    return os.getpid(), os.path.realpath("."), list(sys.path), dict(os.environ)


def main() -> None:
    # Objects that are frozen cost no collection any time, and stay shared between the forks.
    gc.disable()
    for name in (*_PRELOADED, "shopwright.workers.child_main"):
        importlib.import_module(name)
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    requests = socket.socket(fileno=0)
    requests.settimeout(_IDLE_SECONDS)
    with suppress(TimeoutError):
        while descriptors := socket.recv_fds(requests, 1, 3)[1]:
            if not os.fork():
                requests.detach()
                _watch(*descriptors)
            for descriptor in descriptors:
                os.close(descriptor)
    os._exit(0)


def _watch(stdin: int, stdout: int, status: int) -> NoReturn:
    """Fork the child and wait for it, since only a process's own parent learns how it ended."""
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(stdin, 0)
        os.dup2(stdout, 1)
        os.close(stdin)
        os.close(stdout)
        if not (pid := os.fork()):
            _become_child(status)
        os.close(0)
        os.close(1)
        os.write(status, _NUMBER.pack(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])))
    finally:
        os._exit(1)


def _become_child(status: int) -> None:
    os.setsid()
    os.write(status, _NUMBER.pack(os.getpid()))
    os.close(status)
    # The user may have written a module since the template looked at its folder.
    importlib.invalidate_caches()
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed()
    sys.modules["shopwright.workers.child_main"].main()
