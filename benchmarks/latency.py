"""Start-up times, the one-off compilation, and how well each method keeps its time limit."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

import harness

import shopwright as sw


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
    harness.main(__doc__, {f.__name__: f for f in (start_up, time_limits, validation)})
