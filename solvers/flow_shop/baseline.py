"""The flow shop as a subject of the baselines."""

from functools import partial

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.search.baselines.driver import Subject, ask, tell
from shopwright.solvers.search.baselines.state import Space, State
from shopwright.solvers.search.baselines.subjects import line_subject
from shopwright.solvers.search.kernels import Ints, kernel
from shopwright.solvers.search.line.insertion import (
    LineArrays,
    append,
    arrays_of,
    cost_of,
    heat_for,
)


def subject(line: FlowShopInstance) -> Subject[Permutation]:
    return line_subject(
        line.jobs,
        line.machines,
        lambda space: partial(_advance, arrays_of(line), np.zeros(line.machines, np.int64), space),
        line.evaluate,
        lambda plan: plan.jobs,
        heat=6 * heat_for(line),
    )


@kernel
def _advance(line: LineArrays, free: Ints, space: Space, state: State, count: int) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        for machine in range(len(free)):
            free[machine] = 0
        total, lateness = 0, line.least_lateness
        for node in state.trial.order:
            total, lateness = append(line, free, node - 1, total, lateness)
        tell(space, state, float(cost_of(line, free, total, lateness)))
