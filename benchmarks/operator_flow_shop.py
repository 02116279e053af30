"""What fewer operators cost: the mean increase over the flow shop's optimum. Prints Markdown."""

from statistics import mean

import harness

import shopwright as sw

# The first of ten Taillard instances, and how many operators they are short.
SERIES = ((1, (1, 2, 3)), (11, (1, 3, 5)), (21, (1, 3, 5)))


def halved(problem: sw.FlowShop) -> sw.FlowShop:
    """The first, third, ... machine takes half its time."""
    return sw.FlowShop.from_times(
        [[t if i % 2 else t / 2 for i, t in enumerate(j.times)] for j in problem.jobs]
    )


def series(name: str, options: dict) -> None:
    harness.heading(f"Times {name}", "Operators", "Increase", "Lower bound", "Proved")
    for first, shortages in SERIES:
        names = [f"fs{number:03}" for number in range(first, first + 10)]
        shops = [sw.read(f"taillard/{instance}") for instance in names]
        optima = [harness.best_known()[instance] for instance in names]
        if name == "halved":
            shops = list(map(halved, shops))
            optima = [sw.solve(shop, **options).objective for shop in shops]
        for short in shortages:
            operators = len(shops[0].machine_names) - short
            jobs = ([{"times": job.times} for job in shop.jobs] for shop in shops)
            results = [
                sw.solve(sw.OperatorFlowShop(operators=operators, jobs=j), **options) for j in jobs
            ]
            increase = mean(r.objective / best - 1 for r, best in zip(results, optima, strict=True))
            least = mean(
                max(0, r.bound / best - 1) for r, best in zip(results, optima, strict=True)
            )
            proved = sum(result.status == "optimal" for result in results)
            harness.row(
                f"{names[0]}-{names[-1][2:]}",
                f"m - {short}",
                f"{increase:.2%}",
                f"{least:.2%}",
                proved,
            )


if __name__ == "__main__":
    arguments, options = harness.arguments(__doc__, ["published", "halved"])
    sw.solve(sw.read("taillard/fs011", kind="operator_flow_shop", operators=5), max_iterations=1)
    for name in arguments.sets:
        series(name, options)
