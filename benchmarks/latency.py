"""Start-up times, the one-off compilation, and how well each method keeps its time limit."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import harness


def seconds(*arguments: str, cache: str | None = None) -> float:
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache} if cache else None
    began = time.perf_counter()
    command = [sys.executable, "-m", "shopwright", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - began


def start_up(folder: Path | None) -> None:
    harness.heading("Command", "Seconds")
    harness.row("`--help`", f"{median(seconds('--help') for _ in range(5)):.2f}")
    with tempfile.TemporaryDirectory() as cache:
        if ft06 := harness.locate("ft06", folder):
            times = [seconds("solve", ft06, cache=cache) for _ in range(5)]
            harness.row("`solve ft06.txt`, nothing compiled", f"{median(times):.2f}")
        search = ["solve", "taillard/js01", "--method", "tabu", "--max-iterations", "1"]
        first, second = (seconds(*search, cache=cache) for _ in range(2))
        harness.row("Compiling the job shop's kernels", f"{first - second:.1f}")


def time_limits() -> None:
    """The models start cold, since a warm start would settle js71 before they are built."""
    limits = (0.2, 1, 5, 20)
    harness.heading("Instance", "Method", *(f"Limit {limit} s" for limit in limits))
    for name, method in (("js41", "auto"), ("js71", "cp"), ("js41", "mip"), ("js71", "mip")):
        options = {"method": method, "warm_start": method == "auto"}
        runs = (
            harness.measure(harness.shopwright, f"taillard/{name}", time_limit=limit, **options)
            for limit in limits
        )
        harness.row(name, f"`{method}`", *(f"{run.seconds:.2f}" for run in runs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=Path, help="the folder of benchmark files")
    start_up(parser.parse_args().instances)
    time_limits()
