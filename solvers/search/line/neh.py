"""NEH: insert the jobs one by one, each at its best place (Nawaz, Enscore and Ham 1983).

For F|prmu|Cmax it takes O(n²m), with Taillard's acceleration; otherwise O(n³m).
"""

from functools import partial

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run


def priorities(line: FlowShopInstance) -> list[int]:
    """The longest job first for the makespan; otherwise the job that should end first."""
    work = line.times.sum(axis=1)
    if line.objective.needs_due:
        keys = line.dues
    elif line.objective.has_sums:
        keys = -line.weights / (line.releases + work + 1)
    else:
        keys = -work
    order: list[int] = np.argsort(keys, kind="stable").tolist()
    return order


def search(line: FlowShopInstance, run: Run[Permutation]) -> Search:
    """Its first `line.jobs` iterations are NEH, and it goes on as iterated greedy."""
    from shopwright.solvers.search.line.insertion import temperature_for, worker_for
    from shopwright.solvers.search.line.iterated_greedy import IteratedGreedy

    worker = partial(worker_for, line, temperature_for(line))
    return IteratedGreedy(run, worker, lambda plan: plan.jobs, line.evaluate, priorities(line))
