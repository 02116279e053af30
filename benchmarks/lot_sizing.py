"""Lot sizing. Prints Markdown. Times are of the whole `solve` call, with the solvers imported."""

import time
from statistics import median

import harness

import shopwright as sw


def timed(problem: sw.Problem, repeats: int, **options) -> tuple[sw.Result, float]:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = sw.solve(problem, **options)
        seconds.append(time.perf_counter() - began)
    return result, median(seconds)


def family(title: str, options: dict, **recipe) -> None:
    """Ten seeded instances."""
    runs = [timed(sw.generate("lot_sizing", seed=s, **recipe), 1, **options) for s in range(10)]
    proved = sum(result.status == "optimal" for result, _ in runs)
    seconds = [seconds for _, seconds in runs]
    harness.row(title, f"{proved} of 10", f"{median(seconds):.4f}", f"{max(seconds):.4f}")


def main() -> None:
    _, options = harness.arguments(__doc__, [])
    for method in ("cp", "mip"):
        sw.solve(sw.generate("lot_sizing"), method, warm_start=False)
    harness.heading("Work", "Proved", "Median, s", "Slowest, s")
    family("Two machines, 10⁹ items, 50 sublots", options, units=10**9, sublots=50)
    many = {"jobs": 1000, "units": 100, "sublots": 4, "transfers": 1}
    family("1,000 jobs of up to 100 items and 4 sublots, with transfers", options, **many)
    vehicles = {"units": 200, "sublots": 0, "vehicles": 2, "transfers": 1}
    family("200 items, two vehicles, any number of sublots", options, **vehicles)
    line = {"machines": 5, "units": 1000, "sublots": 8, "sizes": "consistent"}
    family("5 machines, 1,000 items, 8 consistent sublots", options, **line)

    harness.heading(
        "Times 19 and 20, 20 sublots", "`trietsch`, s", "`mip` without a start, s", "Ratio"
    )
    for units in (100, 1000):
        problem = sw.LotSizing(jobs=[{"units": units, "times": [19, 20], "sublots": 20}])
        quick, quick_seconds = timed(problem, 9, method="trietsch", **options)
        slow, slow_seconds = timed(problem, 3, method="mip", warm_start=False, **options)
        cells = (
            f"{harness.cell(r)} in {s:.4f}"
            for r, s in ((quick, quick_seconds), (slow, slow_seconds))
        )
        harness.row(f"{units:,} items", *cells, f"{slow_seconds / quick_seconds:.0f}")


if __name__ == "__main__":
    main()
