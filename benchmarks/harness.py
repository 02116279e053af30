"""What the benchmarks share: one fresh process for each run, best-known values, tables."""

import csv
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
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
    """Time `solver(problem, **options)` in a process of its own, imports of solvers included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure_here, solver, source, reading or {}, options).result()


def _measure_here(solver, source: str, reading: dict, options: dict) -> Measured:
    problem = sw.read(source, **reading)
    began = time.perf_counter()
    answer = solver(problem, **options)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Measured(*answer, seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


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
                round(run.megabytes),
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
