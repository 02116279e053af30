"""What the benchmarks share: one fresh process for each run, best-known values, tables."""

import argparse
import csv
import math
import multiprocessing
import re
import resource
import time
from importlib import resources
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import shopwright as sw


class Measured(NamedTuple):
    status: str
    objective: float | None
    bound: float | None
    seconds: float
    megabytes: float


def arguments(description: str, sets, time_limit: float = 10) -> tuple[argparse.Namespace, dict]:
    """The command line, and the options of a solve in it."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sets", nargs="*", default=list(sets), help=", ".join(sets))
    parser.add_argument("--instances", type=Path, help="the folder of benchmark files")
    parser.add_argument("--time-limit", type=float, default=time_limit)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-peer", action="store_true")
    given = parser.parse_args()
    return given, {name: getattr(given, name) for name in ("time_limit", "workers", "seed")}


def find(names: list[str], given: argparse.Namespace) -> dict[str, str]:
    """Where each instance is; nothing, and a note, if one is missing."""
    sources = {name: locate(name, given.instances) for name in names}
    if missing := [name for name, source in sources.items() if source is None]:
        print(f"\nSkipped: {missing[0]} is not under --instances")
        return {}
    return sources


def best_known(column: str = "best_known") -> dict[str, int]:
    values = {}
    for file in ("taillard.csv", "best_known.csv"):
        text = resources.files("shopwright.data").joinpath(file).read_text()
        rows = csv.DictReader(text.splitlines())
        values |= {row["name"]: int(row[column]) for row in rows if row.get(column)}
    return values


def locate(name: str, folder: Path | None) -> str | None:
    """A built-in name, or the file of that name anywhere under `folder`."""
    if name[:2] in ("js", "fs"):
        return f"taillard/{name}"
    return next((str(path) for path in folder.rglob(f"{name}.*")), None) if folder else None


def shopwright(problem: sw.Problem, **options) -> tuple:
    result = sw.solve(problem, **options)
    return result.status, result.objective, result.bound


def measure(solver, source: str, reading: dict | None = None, **options) -> Measured:
    """Time `solver(problem, **options)` in a process of its own, imports of solvers included.

    One that is still at work 20 s after its limit is ended, and counts as having no solution.
    """
    patience = options.get("time_limit", 60) + 20
    with multiprocessing.get_context("spawn").Pool(1) as process:
        pending = process.apply_async(_measure_here, (solver, source, reading or {}, options))
        try:
            return pending.get(patience)
        except multiprocessing.TimeoutError:
            return Measured("unknown", None, None, patience, math.nan)


def _measure_here(solver, source: str, reading: dict, options: dict) -> Measured:
    problem = sw.read(source, **reading)
    began = time.perf_counter()
    answer = solver(problem, **options)
    seconds = time.perf_counter() - began
    return Measured(*answer, seconds, _peak_megabytes())


def _peak_megabytes() -> float:
    # On Linux, getrusage would include the peak of the parent process.
    if (status := Path("/proc/self/status")).exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def compare(sources: dict, solvers: dict, best: dict, reading=None, **options) -> None:
    """Print a table in which the solvers take turns on each instance."""
    heading("Instance", "Best known", *(f"{name} | Excess | s | MB" for name in solvers))
    runs = {name: [] for name in solvers}
    for instance, source in sources.items():
        cells = []
        for name, solver in solvers.items():
            run = measure(solver, source, reading, **options)
            runs[name].append((excess(run, best[instance]), run.status == "optimal"))
            cells += [
                cell(run),
                f"{runs[name][-1][0]:.2f}%",
                f"{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
            ]
        row(instance, best[instance], *cells)
    totals = (
        f"{sum(proved for _, proved in own)} proved | {mean(over for over, _ in own):.2f}% | |"
        for own in runs.values()
    )
    row("All", "", *totals)


def excess(measured: Measured, best: float) -> float:
    """In per cent; infinite without a solution."""
    return float("inf") if measured.objective is None else 100 * (measured.objective / best - 1)


def cell(measured: Measured) -> str:
    return f"{measured.objective or 'none'}{'*' if measured.status == 'optimal' else ''}"


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len("|".join(titles).split("|")))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
