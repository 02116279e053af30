"""The fuzzy flow shop as the baselines see it."""

from functools import partial

import numpy as np

from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance, FuzzyPermutation
from shopwright.solvers.fuzzy_flow_shop.insertion import append
from shopwright.solvers.search.baselines.driver import BaselineProblem, ask, tell
from shopwright.solvers.search.baselines.problems import line_problem
from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.fuzzy_objective import (
    MAX_DISSATISFACTION,
    Criterion,
    criterion_of,
    no_cost,
    rank,
    typical_change,
    with_job,
    write,
)
from shopwright.solvers.search.kernels import Floats, kernel


def problem(line: FuzzyFlowShopInstance) -> BaselineProblem[FuzzyPermutation]:
    times, criterion = line.times.astype(float), criterion_of(line.scoring, line.jobs)
    return line_problem(
        line.jobs,
        4 * line.machines,
        lambda space: partial(_advance, times, criterion, np.zeros((line.machines, 4)), space),
        line.evaluate,
        lambda plan: plan.jobs,
        temperature=0.25 * typical_change(line.scoring, float(times.mean())),
    )


@kernel
def _advance(
    times: Floats, criterion: Criterion, free: Floats, space: SearchSpace, state: State, count: int
) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        cost, end = no_cost(criterion), (0.0, 0.0, 0.0, 0.0)
        for machine in range(len(free)):
            write(free[machine], end)
        for node in state.trial.order:
            end = append(times[node - 1], free, free)
            cost = with_job(criterion, cost, node - 1, end)
        tell(space, state, rank(criterion, end) if criterion.kind < MAX_DISSATISFACTION else cost)
