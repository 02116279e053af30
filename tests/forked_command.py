"""Runs `shopwright` in a process of its own, forked from one that has done the imports.

The imports take about a second, which is far longer than most commands in the tests.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

PRELOADED = [
    "shopwright.api",
    "shopwright.cli.main",
    "shopwright.solvers.backends.cpsat",
    "shopwright.solvers.backends.highs",
    "shopwright.plots.gantt",
    "pyomo.environ",
]
STREAMS = ["stdin", "stdout", "stderr"]


def run(arguments, timeout, input="", cwd=None, encoding="utf-8"):
    """Like `subprocess.run` of `python -m shopwright`, with the output captured as text."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    with tempfile.TemporaryDirectory() as folder:
        stdin, stdout, stderr = files = [Path(folder, name) for name in STREAMS]
        stdin.write_text(input, encoding)
        given = arguments, files, cwd or Path.cwd(), dict(os.environ)
        process = context.Process(target=_command, args=given)
        process.start()
        try:
            process.join(timeout)
            if (status := process.exitcode) is None:
                raise subprocess.TimeoutExpired(arguments, timeout)
        finally:
            process.kill()
        printed = stdout.read_text(encoding), stderr.read_text(encoding)
    return subprocess.CompletedProcess(arguments, status, *printed)


def _command(arguments, files, cwd, environment):
    for number, file in enumerate(files):
        os.dup2(os.open(file, os.O_RDWR | os.O_CREAT), number)
    # multiprocessing has closed the original.
    sys.stdin = os.fdopen(0, closefd=False)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    sys.argv[1:] = arguments
    runpy.run_module("shopwright", run_name="__main__")
