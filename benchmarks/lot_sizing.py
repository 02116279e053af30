"""Lot sizing. Prints Markdown. The first run of each family or method also imports its solver."""

from statistics import median

import harness

import shopwright as sw

FAMILIES = {
    "Two machines, 10⁹ items, 50 sublots": {"units": 10**9, "sublots": 50},
    "1,000 jobs of up to 100 items and 4 sublots, with transfers": {
        "jobs": 1000,
        "units": 100,
        "sublots": 4,
        "transfers": 1,
    },
    "200 items, two vehicles, any number of sublots": {
        "units": 200,
        "sublots": 0,
        "vehicles": 2,
        "transfers": 1,
    },
    "5 machines, 1,000 items, 8 consistent sublots": {
        "machines": 5,
        "units": 1000,
        "sublots": 8,
        "sizes": "consistent",
    },
}
# Changes to 8 jobs on 3 machines, each of up to 20 items in 3 sublots.
SEVERAL_JOBS = {
    "8x3": {},
    "30x3": {"jobs": 30},
    "8x5": {"machines": 5},
    "8x3, 100 items in 4 sublots": {"units": 100, "sublots": 4},
    "8x3, 1,000 items": {"units": 1000},
    "8x3, continuous": {"continuous": True},
    "8x4, consistent, with setups and transfers": {
        "machines": 4,
        "sizes": "consistent",
        "setups": 0.5,
        "transfers": 0.5,
    },
    "8x3, two vehicles": {"vehicles": 2, "transfers": 1},
}


def families(given) -> None:
    """Ten seeded instances each."""
    _proofs(given, FAMILIES)


def several_jobs(given) -> None:
    """Ten seeded instances each."""
    _proofs(given, {title: {"jobs": 8, "machines": 3} | o for title, o in SEVERAL_JOBS.items()})


def _proofs(given, recipes: dict) -> None:
    harness.heading("Work", "Proved", "Median, s", "Slowest, s")
    for title, recipe in recipes.items():
        rows = harness.run(
            given, {f"seed {s}": sw.generate("lot_sizing", seed=s, **recipe) for s in range(10)}
        )
        seconds = [row.seconds for row in rows]
        harness.line(title, f"{len(harness.proved(rows))} of 10", median(seconds), max(seconds))


def cold_mip(problem: sw.Problem, time_limit: float, workers: int) -> sw.Result:
    return sw.solve(problem, "mip", time_limit=time_limit, workers=workers, warm_start=False)


def trietsch(given) -> None:
    harness.heading("Times 19 and 20, 20 sublots", "`trietsch`, s", "`mip` without a start, s")
    for units in (100, 1000):
        problem = sw.LotSizing(jobs=[{"units": units, "times": [19, 20], "sublots": 20}])
        rows = harness.run(given, {f"{units} items": problem}, ["trietsch", cold_mip], range(5))
        cells = (
            f"{harness.cell(rows[k])} in {median(r.seconds for r in rows[k::2])}" for k in (0, 1)
        )
        harness.line(f"{units:,} items", *cells)


if __name__ == "__main__":
    harness.main(
        __doc__, {"families": families, "several_jobs": several_jobs, "trietsch": trietsch}
    )
