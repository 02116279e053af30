"""NEH: insert the jobs one by one, each at its best place (Nawaz, Enscore and Ham 1983).

It takes O(n²m) where `insertion.py` has heads and tails, and otherwise O(n³m).
"""

from functools import partial

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run


def priorities(line: FlowShopInstance) -> list[int]:
    """The longest job first for the makespan; otherwise the job that should end first.

    Jobs with a deadline come before those without any date.
    """
    work = line.times.sum(axis=1)
    if line.objective.needs_due:
        keys = line.dues
    elif line.objective.has_sums:
        keys = -line.weights / (line.releases + work + 1)
    else:
        keys = -work
    dates = np.minimum(line.latest_ends, line.dues if line.objective.needs_due else NEVER)
    order: list[int] = np.lexsort((keys, dates)).tolist()
    return order


def search(line: FlowShopInstance, run: Run[Permutation], from_best: bool = False) -> Search:
    """Its first `line.jobs` iterations are NEH, and it goes on as iterated greedy.

    It starts from the run's plan if so told, and on a later level, since NEH would hardly keep to
    the ceilings.
    """
    from shopwright.solvers.search.line.insertion import temperature_for, worker_for
    from shopwright.solvers.search.line.iterated_greedy import IteratedGreedy

    worker = partial(worker_for, line, temperature_for(line))
    first = None if (from_best or line.objective.ceilings) and run.best else priorities(line)
    return IteratedGreedy(run, worker, lambda plan: plan.jobs, line.admitted, first)
