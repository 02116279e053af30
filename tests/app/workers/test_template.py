"""A forked child has to behave like a new interpreter."""

import os
import signal
import sys
import time
from contextlib import closing

import psutil
import pytest

from shopwright.workers import template
from shopwright.workers.child import Child, CrashError, OverdueError

from support import eventually

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not template.CAN_FORK, reason="no fork")]


def value_in_a_fork(code):
    with closing(Child(is_forked=True)) as child:
        return child.call(eval, code)


def test_forks_share_a_template_but_no_state():
    grandparent = "__import__('psutil').Process().parent().ppid()"
    assert value_in_a_fork(grandparent) == value_in_a_fork(grandparent) != os.getppid()
    for module in ("random", "numpy.random"):
        draw = f"__import__('{module}', fromlist='_').random()"
        assert value_in_a_fork(draw) != value_in_a_fork(draw)
    value_in_a_fork("setattr(__import__('sys'), 'marked', True)")
    assert not value_in_a_fork("hasattr(__import__('sys'), 'marked')")


def test_a_fork_has_the_present_folder_environment_and_modules(tmp_path, monkeypatch):
    template.prepare()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHOPWRIGHT_TEST", "set")
    monkeypatch.syspath_prepend(tmp_path)
    assert value_in_a_fork("__import__('os').environ['SHOPWRIGHT_TEST']") == "set"
    assert value_in_a_fork("__import__('os').getcwd()") == os.path.realpath(tmp_path)
    for value in ("1", "22"):
        (tmp_path / "mine.py").write_text(f"value = {value}")
        assert value_in_a_fork("__import__('mine').value") == int(value)


def test_crashes_and_hangs_are_told_apart_and_the_template_may_die():
    with closing(Child(is_forked=True)) as child:
        with pytest.raises(CrashError, match="status 3"):
            child.call(os._exit, 3)
        with pytest.raises(CrashError, match="signal 9"):
            child.call(signal.raise_signal, signal.SIGKILL)
        pid = child.call(os.getpid)
        with pytest.raises(OverdueError):
            child.call(time.sleep, 1000, seconds=0.2)
        eventually(lambda: not psutil.pid_exists(pid))
        pid = child.call(os.getpid)
        template.prepare().process.kill()
        assert child.call(os.getpid) == pid
        child.restart()
        assert child.call(sys.getrecursionlimit) > 0
