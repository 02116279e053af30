"""Run by latency.py in a process of its own: prints what one solve spends on compiling."""

import json
import sys
import time

from numba.core import event

import shopwright as sw


class Compilations(event.Listener):
    """A kernel's helpers are compiled within it, and so are not counted again."""

    def __init__(self):
        self.seconds, self._begun = 0.0, []

    def on_start(self, _):
        self._begun.append(time.thread_time())

    def on_end(self, _):
        began = self._begun.pop()
        if not self._begun:
            self.seconds += time.thread_time() - began


if __name__ == "__main__":
    problem = sw.generate(sys.argv[1], **json.loads(sys.argv[2]))
    with event.install_listener("numba:compile", compiled := Compilations()):
        began = time.perf_counter()
        result = sw.solve(problem, time_limit=float(sys.argv[3]), workers=2)
        waited = time.perf_counter() - began - result.runtime
    print(json.dumps([compiled.seconds, waited]))
