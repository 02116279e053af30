"""What is measured alike for every kind: warm starts, and ten times the size. Prints Markdown."""

from statistics import mean

import harness

import shopwright as sw
from shopwright.solvers.registry import KINDS

# Jobs and machines: about as many as a model proves, and the usual size in benchmarks.
SIZES = {
    "job_shop": ((10, 8), (30, 15)),
    "flow_shop": ((14, 5), (100, 20)),
    "resource_flow_shop": ((12, 4), (20, 5)),
    "operator_flow_shop": ((6, 4), (20, 10)),
    "lot_sizing": ((4, 3), (10, 3)),
    "cyclic_flow_shop": ((9, 4), (50, 10)),
    "cyclic_cell": ((14, 3), (50, 4)),
    "fuzzy_job_shop": ((7, 6), (15, 10)),
    "fuzzy_flow_shop": ((9, 4), (50, 10)),
}
SEEDS = range(3)


def _model(method: str, warm_start: bool):
    def solve(problem, time_limit, workers):
        limits = {"time_limit": time_limit, "workers": workers}
        return sw.solve(problem, method, warm_start=warm_start, **limits)

    solve.__name__ = solve.__qualname__ = f"{method}_{'warm' if warm_start else 'cold'}"
    return solve


def _summary(rows: list, best: dict) -> list[str]:
    found = [row.objective / best[row.instance] - 1 for row in rows if row.objective is not None]
    excess = f"{mean(found):.1%}" if len(found) == len(rows) else f"{len(rows) - len(found)} none"
    return [
        len(harness.proved(rows)),
        f"{mean(row.seconds for row in rows):.2f}",
        excess,
        harness.mean_gap(rows),
    ]


def warm_starts(given) -> None:
    """With half the time limit. Excess is over the best that any of the runs found."""
    columns = "s", "Excess", "Gap"
    harness.heading("Kind", "Size", "Method", "Cold: proved", *columns, "Warm: proved", *columns)
    for kind in KINDS:
        (jobs, machines), _ = SIZES[kind]
        size = {"jobs": jobs, "machines": machines}
        problems = {f"{kind} {seed}": sw.generate(kind, seed=seed, **size) for seed in SEEDS}
        names = [name for name in ("mip", "cp") if name in sw.methods(problems[f"{kind} 0"])]
        models = [_model(name, warm_start) for name in names for warm_start in (False, True)]
        # The first problem only loads the solvers and the kernels.
        first = {f"{kind}, loading": sw.generate(kind, seed=len(SEEDS), **size)}
        rows = harness.run(given, first | problems, models, time_limit=given.time_limit / 2)
        rows = rows[len(models) :]
        found = [row for row in rows if row.objective is not None]
        best = {name: min(r.objective for r in found if r.instance == name) for name in problems}
        for number, name in enumerate(names):
            cold, warm = (_summary(rows[2 * number + k :: len(models)], best) for k in (0, 1))
            harness.line(f"`{kind}`", f"{jobs}x{machines}", f"`{name}`", *cold, *warm)


def tenfold(given) -> None:
    columns = "Gap", "s", "MB"
    harness.heading("Kind", "Usual size", *columns, "Ten times", *columns)
    for kind in KINDS:
        _, (usual, machines) = SIZES[kind]
        cells = []
        for jobs in (usual, 10 * usual):
            problem = sw.generate(kind, jobs=jobs, machines=machines)
            (row,) = harness.run(given, {f"{kind} of {jobs}": problem}, fresh=True)
            gap = "none" if row.objective is None else harness.mean_gap([row])
            cells += [f"{jobs}x{machines}", gap, f"{row.seconds:.1f}", f"{row.megabytes:.0f}"]
        harness.line(f"`{kind}`", *cells)


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (warm_starts, tenfold)})
