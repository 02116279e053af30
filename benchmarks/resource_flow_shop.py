"""Janiak's (1988) two experiments, on generated instances. Prints Markdown.

The paper gives no distributions. Times are 1..99, limits let 80% of each time be saved, and a
budget is 0.1, 0.5 or 0.9 of the sum of its machine's limits.
"""

from statistics import mean, median

import harness

import shopwright as sw

BUDGETS = (0.1, 0.5, 0.9)


def generated(budgets_and_seeds, **recipe) -> dict:
    return {
        f"seed {seed}": sw.generate("resource_flow_shop", seed=seed, budget=budget, **recipe)
        for seed, budget in budgets_and_seeds
    }


def two_machines(given) -> None:
    """30 instances for each size and budget, with a resource of rate 1 on the first machine."""
    harness.heading("Jobs", "Proved", "Within 2 s", "Slowest, s", "Heuristic's mean error", "Worst")
    for jobs in (25, 50, 75, 100):
        budgets = enumerate(budget for budget in BUDGETS for _ in range(30))
        problems = generated(budgets, jobs=jobs, machines=2, budgeted=1, rates=[1])
        rows = harness.run(given, problems, ["auto", "johnson_like"])
        proofs = harness.proved(rows[::2])
        errors = [b.objective / a.objective - 1 for a, b in zip(rows[::2], rows[1::2], strict=True)]
        figures = f"{max(proofs):.2f}", f"{mean(errors):.4%}", f"{max(errors):.3%}"
        harness.line(jobs, f"{len(proofs)} of {len(errors)}", sum(s <= 2 for s in proofs), *figures)


def five_machines(given) -> None:
    """25 instances of 20 jobs, with rates of 0.5, 1 or 2 on every machine."""
    harness.heading("Budget", "Proved", "Median, s", "Slowest proof, s", "Largest gap")
    for first, budget in enumerate(BUDGETS):
        rows = harness.run(
            given, generated(((s, budget) for s in range(first, 25, 3)), jobs=20, machines=5)
        )
        proofs = harness.proved(rows)
        harness.line(
            budget,
            f"{len(proofs)} of {len(rows)}",
            f"{median(row.seconds for row in rows):.2f}",
            f"{max(proofs, default=0):.2f}",
            f"{max(1 - row.bound / row.objective for row in rows):.2%}",
        )


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (two_machines, five_machines)}, time_limit=60)
