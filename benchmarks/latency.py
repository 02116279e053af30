"""Start-up times, the one-off compilation, and how well each method keeps its time limit."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import harness

import shopwright as sw

TARDINESS = {"objective": "total_tardiness"}
# By their title: a kind, and its options beside 20 jobs on 10 machines.
FIRST_SOLVES = {
    "Job shop": ("job_shop", {"machines": 15}),
    "Job shop, tardiness": ("job_shop", TARDINESS),
    "Job shop, 10x10, tardiness": ("job_shop", {"jobs": 10, **TARDINESS}),
    "Job shop, changeovers": ("job_shop", {"families": 4}),
    "Job shop, blocking": ("job_shop", {"blocking": True}),
    "Job shop, crews": ("job_shop", {"resources": 2}),
    "Job shop, crews, tardiness": ("job_shop", {"resources": 2, "breaks": 2, **TARDINESS}),
    "Job shop, no wait": ("job_shop", {"no_wait": True}),
    "Job shop, work centres": ("job_shop", {"jobs": 40, "max_count": 3}),
    "Flow shop": ("flow_shop", {"jobs": 50, "machines": 20}),
    "Flow shop, total completion": ("flow_shop", {"jobs": 28, "objective": "total_completion"}),
    "Flow shop, tardy jobs": ("flow_shop", {"objective": "tardy_jobs"}),
    "Flow shop with resources": ("resource_flow_shop", {}),
    "Flow shop with resources, 6x3": ("resource_flow_shop", {"jobs": 6, "machines": 3}),
    "Flow shop with operators": ("operator_flow_shop", {}),
    "Lot sizing": ("lot_sizing", {"machines": 4}),
    "Cyclic flow shop": ("cyclic_flow_shop", {"jobs": 12, "machines": 5}),
    "Cyclic cell": ("cyclic_cell", {}),
    "Fuzzy job shop": ("fuzzy_job_shop", {}),
    "Fuzzy flow shop": ("fuzzy_flow_shop", {}),
}


def seconds(*arguments: str, cache: str | None = None) -> float:
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache} if cache else None
    began = time.perf_counter()
    command = [sys.executable, "-m", "shopwright", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - began


def start_up(given) -> None:
    harness.heading("Command", "Seconds")
    harness.line("`--help`", f"{median(seconds('--help') for _ in range(5)):.2f}")
    with tempfile.TemporaryDirectory() as cache:
        if ft06 := harness.locate("ft06", given.instances):
            times = [seconds("solve", ft06, cache=cache) for _ in range(5)]
            harness.line("`solve ft06.txt`, nothing compiled", f"{median(times):.2f}")
        search = ["solve", "taillard/js01", "--method", "tabu", "--max-iterations", "1"]
        first, second = (seconds(*search, cache=cache) for _ in range(2))
        harness.line("Compiling the job shop's kernels", f"{first - second:.1f}")


def first_solves(given) -> None:
    """`auto` with an empty cache. The wait is the time for which the solve's clock stood still."""
    harness.heading("First solve", "Compiling, CPU s", "Wait, s")
    for title, (kind, options) in FIRST_SOLVES.items():
        compiling, wait = first_solve(kind, options, given.time_limit)
        harness.line(title, f"{compiling:.1f}", f"{wait:.1f}")
    with tempfile.TemporaryDirectory() as cache:
        harness.line("`precompile`", "", f"{seconds('precompile', cache=cache):.0f}")


def first_solve(kind: str, options: dict, time_limit: float) -> list[float]:
    options = json.dumps({"jobs": 20, "machines": 10} | options)
    script = Path(__file__).with_name("first_solve.py")
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        command = [sys.executable, script, kind, options, str(time_limit)]
        return json.loads(subprocess.check_output(command, env=environment))


def time_limits(given) -> None:
    """The models start cold, since a warm start would settle js71 before they are built."""
    limits = (0.2, 1, 5, 20)
    harness.heading("Instance", "Method", *(f"Limit {limit} s" for limit in limits))
    for name, method in (("js41", "auto"), ("js71", "cp"), ("js41", "mip"), ("js71", "mip")):

        def whole_call(problem, time_limit, workers, method=method):
            options = {"time_limit": time_limit, "workers": workers, "warm_start": method == "auto"}
            return sw.solve(problem, method, **options)

        problems = {f"{name} by {method}": sw.read(f"taillard/{name}")}
        runs = (
            harness.run(given, problems, [whole_call], fresh=True, time_limit=t) for t in limits
        )
        harness.line(name, f"`{method}`", *(f"{row.seconds:.2f}" for (row,) in runs))


def listed_order(problem: sw.Problem) -> dict:
    return {"sequence": list(problem.job_names)}


def validation(_) -> None:
    """Without shrinking. A call finds the template running; the command starts from nothing."""
    harness.heading("Flow shops", "As", "One process, s", "Two, s", "Ratio")
    sw.validate(listed_order, "flow_shop", count=1, shrink=0)
    for count, jobs, machines in ((200, 6, 3), (200, 8, 4), (1000, 8, 4)):
        options = {"count": count, "jobs": jobs, "machines": machines, "shrink": 0}
        way, timed = ("a call", _call) if count < 1000 else ("a command", _command)
        rounds = range(3 if count < 1000 else 1)
        pairs = [[timed(options | {"processes": n}) for n in (1, 2)] for _ in rounds]
        one, two = map(median, zip(*pairs, strict=True))
        figures = f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"
        harness.line(f"{count:,} of {jobs}x{machines}", way, *figures)


def _call(options: dict) -> float:
    began = time.perf_counter()
    sw.validate(listed_order, "flow_shop", **options)
    return time.perf_counter() - began


def _command(options: dict) -> float:
    with tempfile.TemporaryDirectory() as folder:
        options = options | {"counterexample": f"{folder}/worst.json"}
        flags = (f"--{name}={value}" for name, value in options.items())
        return seconds("validate", f"{__file__}:listed_order", "--kind=flow_shop", *flags)


if __name__ == "__main__":
    sets = start_up, first_solves, time_limits, validation
    harness.main(__doc__, {f.__name__: f for f in sets})
