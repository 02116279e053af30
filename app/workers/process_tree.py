"""Starting a process out of Ctrl-C's reach, and ending it with all that it has started.

POSIX has process groups for both. Windows can only shield a group, so its tree is walked.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "import sys; sys.path[:] = sys.argv[1:]; from shopwright.workers.{} import main; main()"


def start(module: str, stdin: int, stdout: int) -> "subprocess.Popen[bytes]":
    """A new interpreter that runs `main` of a module in this package."""
    return subprocess.Popen(
        [sys.executable, "-c", _START.format(module), *map(os.path.abspath, sys.path)],
        stdin=stdin,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env=_ONE_THREAD | dict(os.environ),
        **own_group(),
    )


def own_group() -> dict[str, Any]:
    """Arguments for `Popen`. Ctrl-C is for the parent, which decides what becomes of the work."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def kill(pid: int) -> None:
    """End a process that was started in its `own_group`, which may be this one."""
    if sys.platform == "win32":
        _kill_descendants(pid)
    else:
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def _kill_descendants(pid: int) -> None:
    """The process itself goes last, since it may be the one that does the killing."""
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.Error):
                process.kill()
