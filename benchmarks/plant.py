"""Seeded shops with alternatives, changeovers and releases, beside PyJobShop; and the baselines."""

import itertools
import json
import tempfile
from pathlib import Path
from statistics import mean

import harness
import peer

import shopwright as sw

FIELDS = {"flexibility": 0.5, "families": 5, "releases": 0.5, "max_weight": 4}
BASELINES = ["hill_climbing", "tabu_search", "annealing", "genetic"]
SEEDS = (1, 2)


def plants(arguments, options: dict) -> None:
    solvers = [harness.shopwright] + [peer.job_shop] * (not arguments.no_peer)
    harness.heading(
        "Size", "Objective", "Breaks", "Seed", "Shopwright", "s", "PyJobShop", "s", "Ahead by"
    )
    sizes, objectives = [(30, 10), (100, 20)], ["makespan", "total_tardiness"]
    for (jobs, machines), objective, breaks, seed in itertools.product(
        sizes, objectives, (0, 4), SEEDS
    ):
        recipe = {"jobs": jobs, "machines": machines, "objective": objective, "breaks": breaks}
        problem = sw.generate("job_shop", seed=seed, **recipe, **FIELDS)
        sw.solve(problem, max_iterations=1)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "shop.json").write_text(json.dumps(problem.to_dict()))
            runs = [harness.measure(solver, f"{folder}/shop.json", **options) for solver in solvers]
        ahead = f"{1 - runs[0].objective / runs[-1].objective:.0%}" if runs[-1].objective else ""
        cells = (cell for run in runs for cell in (harness.cell(run), f"{run.seconds:.1f}"))
        harness.row(f"{jobs}x{machines}", objective, breaks, seed, *cells, ahead)


def _runs(problem: sw.Problem, method: str, evaluations: int, count: int) -> list[float]:
    options = {"max_iterations": evaluations, "workers": 1}
    return [sw.solve(problem, method, seed=seed, **options).objective for seed in range(count)]


def lines(arguments, options: dict) -> None:
    """The paper's experiment: 10n² evaluations, 30 runs. The mean excess in per cent."""
    harness.heading("Instance", "Size", *BASELINES)
    for name in (f"fs{number:03}" for number in range(1, 90, 10)):
        problem, best = sw.read(f"taillard/{name}"), harness.best_known()[name]
        values = (_runs(problem, m, 10 * len(problem.jobs) ** 2, 30) for m in BASELINES)
        size = f"{len(problem.jobs)}x{len(problem.machine_names)}"
        harness.row(name, size, *(f"{100 * (mean(own) / best - 1):.2f}%" for own in values))


def shops(arguments, options: dict) -> None:
    """The best and the mean of ten runs, as in the paper's Table 4.1."""
    sources = harness.find(["la16", "la26", "la31"], arguments)
    harness.heading("Instance", "Optimum", *BASELINES)
    for name, source in sources.items():
        values = (_runs(sw.read(source), method, 200_000, 10) for method in BASELINES)
        harness.row(
            name, harness.best_known()[name], *(f"{min(v)} ({mean(v):.0f})" for v in values)
        )


def main() -> None:
    sets = {"plants": plants, "lines": lines, "shops": shops}
    arguments, options = harness.arguments(__doc__, sets)
    for chosen in arguments.sets:
        sets[chosen](arguments, options)


if __name__ == "__main__":
    main()
