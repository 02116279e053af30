"""The time limit and Ctrl-C on every method of every kind. Prints Markdown.

Each method gets the first of its kind's problems that it takes, and they are listed hardest first.
"""

import signal
import threading
import time

import harness

import shopwright as sw
from shopwright.solvers.registry import KINDS

LIMIT, CTRL_C_AFTER = 1, 0.5
_P2 = {"budgeted": 1, "rates": [1]}
RECIPES = {
    "job_shop": [(30, 20), (6, 2)],
    "flow_shop": [
        *((100, 20), (9, 20), (2000, 2)),
        *((jobs, machines, {"no_wait": True}) for jobs, machines in ((500, 20), (2000, 2))),
    ],
    "resource_flow_shop": [
        *((100, 10), (7, 10), (500, 2, _P2)),
        (500, 2, _P2 | {"min_time": 50, "max_time": 50}),
    ],
    "operator_flow_shop": [(50, 20, {"operators": 9}), (20, 10, {"max_travel": 9}), (5, 2)],
    "lot_sizing": [
        (20, 4, {"units": 100, "sublots": 5}),
        (1, 2, {"units": 2000, "sublots": 0, "vehicles": 2, "transfers": 1}),
        (1, 3, {"units": 10**6, "sublots": 200}),
        (1, 3, {"units": 10**6, "sublots": 50, "continuous": True}),
        (1, 3, {"units": 40}),
    ],
    "cyclic_flow_shop": [(100, 20), (8, 20), (2000, 2)],
    "cyclic_cell": [(100, 5), (9, 3), (2000, 7, {"max_setup": 0})],
    "fuzzy_job_shop": [(30, 15), (6, 2)],
    "fuzzy_flow_shop": [(50, 20), (9, 10)],
}


def _problems(kind: str) -> dict[str, sw.Problem]:
    """By method."""
    chosen = {}
    for jobs, machines, *options in RECIPES[kind]:
        problem = sw.generate(kind, jobs=jobs, machines=machines, **dict(*options))
        chosen = dict.fromkeys(sw.methods(problem), problem) | chosen
    return {method.name: chosen[method.name] for method in KINDS[kind].methods}


def _seconds(problem: sw.Problem, method: str, workers: int, ctrl_c: bool) -> tuple[float, float]:
    """From the moment to stop until `solve` returns, and until its last thread has ended."""
    limit, due = (600, CTRL_C_AFTER) if ctrl_c else (LIMIT, LIMIT)
    timer = threading.Timer(due, signal.raise_signal, [signal.SIGINT])
    due += time.perf_counter()
    if ctrl_c:
        timer.start()
    try:
        sw.solve(problem, method, time_limit=limit, workers=workers)
    finally:
        timer.cancel()
    returned = time.perf_counter() - due
    while any(thread.name == "shopwright" for thread in threading.enumerate()):
        time.sleep(0.005)
    return returned, time.perf_counter() - due


def every_method(given) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    late = ("after the limit", "after Ctrl-C")
    harness.heading(
        "Kind", "Methods", "Still at work", *(f"Latest return {x}" for x in late), "Latest thread"
    )
    for kind in KINDS:
        timed = {}
        for method, problem in _problems(kind).items():
            # Compiles and loads, if need be.
            sw.solve(problem, method, time_limit=LIMIT, max_iterations=1)
            runs = [_seconds(problem, method, given.workers, ctrl_c) for ctrl_c in (False, True)]
            timed[method] = *(returned for returned, _ in runs), max(ended for _, ended in runs)
        worst = [max((own[k], name) for name, own in timed.items()) for k in range(3)]
        at_work = sum(interrupted > 0 for _, interrupted, _ in timed.values())
        cells = (f"{max(0, seconds):.2f} s, `{name}`" for seconds, name in worst)
        harness.line(f"`{kind}`", len(timed), at_work, *cells)


if __name__ == "__main__":
    harness.main(__doc__, {"every_method": every_method})
