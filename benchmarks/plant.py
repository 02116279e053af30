"""Seeded shops with alternatives, changeovers and releases, beside PyJobShop; and the baselines."""

import itertools
from statistics import mean

import harness

import shopwright as sw

FIELDS = {"flexibility": 0.5, "families": 5, "releases": 0.5, "max_weight": 4}
BASELINES = ["hill_climbing", "tabu_search", "annealing", "genetic"]


def generated(sizes, objectives, **fields) -> dict:
    return {
        f"{jobs}x{machines}, {objective}, {breaks} breaks, seed {seed}": sw.generate(
            "job_shop",
            seed=seed,
            jobs=jobs,
            machines=machines,
            objective=objective,
            breaks=breaks,
            **FIELDS | fields,
        )
        for (jobs, machines), objective, breaks, seed in itertools.product(
            sizes, objectives, (0, 4), (1, 2)
        )
    }


def plants(given) -> None:
    problems = generated([(30, 10), (100, 20)], ["makespan", "total_tardiness"])
    harness.compare(given, problems, ["pyjobshop"])


def within_reach(given) -> None:
    """Tardiness where the peer finds schedules: without changeovers, or at half the size."""
    problems = generated([(30, 10)], ["total_tardiness"], families=0)
    harness.compare(
        given, {f"{name}, no changeovers": p for name, p in problems.items()}, ["pyjobshop"]
    )
    harness.compare(given, generated([(15, 5)], ["total_tardiness"]), ["pyjobshop"])


def _by_method(
    given, name: str, problem: sw.Problem, evaluations: int, runs: int, methods=BASELINES
) -> list[list]:
    rows = harness.run(
        given, {name: problem}, methods, range(runs), workers=1, max_iterations=evaluations
    )
    return [rows[k :: len(methods)] for k in range(len(methods))]


def lines(given) -> None:
    """The paper's experiment: 10n² evaluations, 30 runs. The mean excess, and the mean gap."""
    harness.heading("Instance", "Size", *BASELINES)
    for name, problem in harness.read(given, [f"fs{n:03}" for n in range(1, 90, 10)]).items():
        runs = _by_method(given, name, problem, 10 * len(problem.jobs) ** 2, 30)
        size = f"{len(problem.jobs)}x{len(problem.machine_names)}"
        harness.line(
            name,
            size,
            *(
                f"{mean(row.excess for row in own):.2%}, gap {harness.mean_gap(own)}"
                for own in runs
            ),
        )


def shops(given) -> None:
    """The best and the mean of ten runs, as in the paper's Table 4.1."""
    harness.heading("Instance", "Optimum", *BASELINES)
    for name, problem in harness.read(given, ["la16", "la26", "la31"]).items():
        runs = _by_method(given, name, problem, 200_000, 10)
        values = (([row.objective for row in own], harness.mean_gap(own)) for own in runs)
        cells = (f"{min(own)} ({mean(own):.0f}), gap {gap}" for own, gap in values)
        harness.line(name, runs[0][0].best_known, *cells)


def encodings(given) -> None:
    """The paper's comparison: the best and the mean of five runs of 100,000 evaluations."""
    harness.heading("Instance", "Optimum", "Encoding", *BASELINES[1:], "Seconds a run")
    for name, problem in harness.read(given, ["ft06", "la01", "la16", "la26"]).items():
        for encoding in ("graph", "preference_list"):
            methods = [f"{method}(encoding={encoding})" for method in BASELINES[1:]]
            runs = _by_method(given, name, problem, 100_000, 5, methods)
            values = ([row.objective for row in own] for own in runs)
            cells = (f"{min(v)} ({mean(v):.0f})" for v in values)
            seconds = mean(row.seconds for own in runs for row in own)
            harness.line(name, runs[0][0].best_known, f"`{encoding}`", *cells, f"{seconds:.2f}")


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (plants, within_reach, lines, shops, encodings)})
