"""The branches for Windows, as far as they can be run on any system."""

import subprocess
import sys
from types import SimpleNamespace

import psutil

from shopwright.workers import process_tree

from support import eventually


def test_a_child_is_kept_from_ctrl_c(monkeypatch):
    monkeypatch.setattr(process_tree, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    assert process_tree.own_group() == {"creationflags": 0x200}


def test_a_child_is_ended_with_the_programs_that_it_started(monkeypatch):
    monkeypatch.setattr(process_tree, "sys", SimpleNamespace(platform="win32"))
    program = "import os, time; print(os.getpid(), flush=True); time.sleep(300)"
    script = "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]])"
    with subprocess.Popen([sys.executable, "-c", script, program], stdout=subprocess.PIPE) as child:
        grandchild = psutil.Process(int(child.stdout.readline()))
        process_tree.kill(child.pid)
        child.wait(60)

    def has_ended():
        try:
            return grandchild.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(has_ended, seconds=60)
