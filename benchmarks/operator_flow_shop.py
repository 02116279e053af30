"""What fewer operators cost: the mean increase over the flow shop's optimum. Prints Markdown."""

from functools import partial
from statistics import mean

import harness

import shopwright as sw
from shopwright.lab.best_known import published

# The first of ten Taillard instances, and how many operators they are short.
SERIES = ((1, (1, 2, 3)), (11, (1, 3, 5)), (21, (1, 3, 5)))


def halved(problem: sw.FlowShop) -> sw.FlowShop:
    """The first, third, ... machine takes half its time."""
    return sw.FlowShop.from_times(
        [[t if i % 2 else t / 2 for i, t in enumerate(j.times)] for j in problem.jobs]
    )


def series(given, is_halved: bool) -> None:
    harness.heading("Instances", "Operators", "Increase", "Lower bound", "Gap", "Proved")
    for first, shortages in SERIES:
        shops = harness.read(given, [f"fs{number:03}" for number in range(first, first + 10)])
        optima = list(map(published, shops.values()))
        if is_halved:
            shops = {name: halved(shop) for name, shop in shops.items()}
            optima = [row.objective for row in harness.run(given, shops)]
        for short in shortages:
            staffed = {
                name: sw.OperatorFlowShop(
                    operators=len(shop.machine_names) - short, jobs=shop.to_dict()["jobs"]
                )
                for name, shop in shops.items()
            }
            rows = harness.run(given, staffed)
            pairs = list(zip(rows, optima, strict=True))
            increase = mean(row.objective / best - 1 for row, best in pairs)
            least = mean(max(0, row.bound / best - 1) for row, best in pairs)
            figures = (
                f"{increase:.2%}",
                f"{least:.2%}",
                harness.mean_gap(rows),
                len(harness.proved(rows)),
            )
            harness.line(f"fs{first:03}-{first + 9:03}", f"m - {short}", *figures)


if __name__ == "__main__":
    harness.main(
        __doc__,
        {"published": partial(series, is_halved=False), "halved": partial(series, is_halved=True)},
    )
