"""The fuzzy flow shop as the baselines see it."""

from functools import partial

import numpy as np

from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance, FuzzyPermutation
from shopwright.solvers.fuzzy_flow_shop.insertion import append
from shopwright.solvers.search import fuzzy
from shopwright.solvers.search.baselines.driver import BaselineProblem, ask, tell
from shopwright.solvers.search.baselines.problems import line_problem
from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.fuzzy import Criterion
from shopwright.solvers.search.kernels import Floats, kernel


def problem(line: FuzzyFlowShopInstance) -> BaselineProblem[FuzzyPermutation]:
    times, criterion = line.times.astype(float), fuzzy.criterion_of(line.scoring, line.jobs)
    return line_problem(
        line.jobs,
        4 * line.machines,
        lambda space: partial(_advance, times, criterion, np.zeros((line.machines, 4)), space),
        line.evaluate,
        lambda plan: plan.jobs,
        temperature=0.25 * fuzzy.typical_change(line.scoring, float(times.mean())),
        unit=line.scoring.scale.ticks_per_unit,
    )


@kernel
def _advance(
    times: Floats, criterion: Criterion, free: Floats, space: SearchSpace, state: State, count: int
) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        cost, end = fuzzy.no_cost(criterion), (0.0, 0.0, 0.0, 0.0)
        for machine in range(len(free)):
            fuzzy.write(free[machine], end)
        for node in state.trial.order:
            end = append(times[node - 1], free, free)
            cost = fuzzy.with_job(criterion, cost, node - 1, end)
        tell(
            space,
            state,
            fuzzy.rank(criterion, end) if criterion.kind < fuzzy.MAX_DISSATISFACTION else cost,
        )
