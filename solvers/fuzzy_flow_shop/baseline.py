"""The fuzzy flow shop as a subject of the baselines."""

from functools import partial

import numpy as np

from shopwright.models.fuzzy_flow_shop.instance import FuzzyLine, FuzzyOrder
from shopwright.solvers.fuzzy_flow_shop.insertion import append
from shopwright.solvers.search.baselines.driver import Subject, ask, tell
from shopwright.solvers.search.baselines.state import Space, State
from shopwright.solvers.search.baselines.subjects import line_subject
from shopwright.solvers.search.fuzzy_objective import (
    MAX_DISSATISFACTION,
    Goal,
    goal_of,
    heat_of,
    no_cost,
    rank,
    with_job,
    write,
)
from shopwright.solvers.search.kernels import Floats, kernel


def subject(line: FuzzyLine) -> Subject[FuzzyOrder]:
    times, goal = line.times.astype(float), goal_of(line.scoring, line.jobs)
    return line_subject(
        line.jobs,
        4 * line.machines,
        lambda space: partial(_advance, times, goal, np.zeros((line.machines, 4)), space),
        line.evaluate,
        lambda plan: plan.jobs,
        heat=0.25 * heat_of(line.scoring, float(times.mean())),
    )


@kernel
def _advance(
    times: Floats, goal: Goal, free: Floats, space: Space, state: State, count: int
) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        cost, end = no_cost(goal), (0.0, 0.0, 0.0, 0.0)
        for machine in range(len(free)):
            write(free[machine], end)
        for node in state.trial.order:
            end = append(times[node - 1], free, free)
            cost = with_job(goal, cost, node - 1, end)
        tell(space, state, rank(goal, end) if goal.criterion < MAX_DISSATISFACTION else cost)
