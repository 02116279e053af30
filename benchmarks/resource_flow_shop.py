"""Janiak's (1988) two experiments, on generated instances. Prints Markdown.

The paper gives no distributions. Times are 1..99, limits let 80% of each time be saved, and a
budget is 0.1, 0.5 or 0.9 of the sum of its machine's limits.
"""

from itertools import product
from statistics import mean, median

import harness

import shopwright as sw

BUDGETS = (0.1, 0.5, 0.9)


def two_machines(options: dict) -> None:
    """30 instances for each size and budget, with a resource of rate 1 on the first machine."""
    harness.heading("Jobs", "Proved", "Within 2 s", "Slowest, s", "Heuristic's mean error", "Worst")
    for jobs in (25, 50, 75, 100):
        proofs, errors = [], []
        for seed, (budget, _) in enumerate(product(BUDGETS, range(30))):
            recipe = {"machines": 2, "budgeted": 1, "rates": [1], "budget": budget}
            problem = sw.generate("resource_flow_shop", seed=seed, jobs=jobs, **recipe)
            result = sw.solve(problem, **options)
            proofs += [result.runtime] * (result.status == "optimal")
            errors.append(sw.solve(problem, "johnson_like").objective / result.objective - 1)
        quick = sum(seconds <= 2 for seconds in proofs)
        figures = f"{max(proofs):.2f}", f"{mean(errors):.4%}", f"{max(errors):.3%}"
        harness.row(jobs, f"{len(proofs)} of {len(errors)}", quick, *figures)


def five_machines(options: dict) -> None:
    """25 instances of 20 jobs, with rates of 0.5, 1 or 2 on every machine."""
    harness.heading("Budget", "Proved", "Median, s", "Slowest proof, s", "Largest gap")
    sw.solve(sw.generate("resource_flow_shop"), "search", max_iterations=1)
    for first, budget in enumerate(BUDGETS):
        recipe = {"jobs": 20, "machines": 5, "budget": budget}
        problems = (
            sw.generate("resource_flow_shop", seed=s, **recipe) for s in range(first, 25, 3)
        )
        results = [sw.solve(problem, **options) for problem in problems]
        proofs = [result.runtime for result in results if result.status == "optimal"]
        harness.row(
            budget,
            f"{len(proofs)} of {len(results)}",
            f"{median(result.runtime for result in results):.2f}",
            f"{max(proofs, default=0):.2f}",
            f"{max(result.gap for result in results):.2%}",
        )


if __name__ == "__main__":
    experiments = {"two_machines": two_machines, "five_machines": five_machines}
    arguments, options = harness.arguments(__doc__, experiments, time_limit=60)
    for name in arguments.sets:
        experiments[name](options)
