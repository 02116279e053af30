"""The flow shop as a subject of the baselines."""

from functools import partial

import numpy as np

from shopwright.models.flow_shop.instance import Line, Order
from shopwright.solvers.search.baselines.driver import Subject, ask, tell
from shopwright.solvers.search.baselines.state import Space, State
from shopwright.solvers.search.baselines.subjects import line_subject
from shopwright.solvers.search.kernels import Ints, kernel
from shopwright.solvers.search.line.insertion import Jobs, append, heat_for, jobs_of, no_cost


def subject(line: Line) -> Subject[Order]:
    return line_subject(
        line.jobs,
        line.machines,
        lambda space: partial(_advance, jobs_of(line), np.zeros(line.machines, np.int64), space),
        line.evaluate,
        lambda plan: plan.jobs,
        heat=6 * heat_for(line),
    )


@kernel
def _advance(jobs: Jobs, free: Ints, space: Space, state: State, count: int) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        for machine in range(len(free)):
            free[machine] = 0
        cost = no_cost(jobs)
        for node in state.trial.order:
            cost = append(jobs, free, node - 1, cost)
        tell(space, state, float(cost))
