"""The flow shop as the baselines see it."""

from functools import partial

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.search.baselines.driver import BaselineProblem, ask, tell
from shopwright.solvers.search.baselines.problems import line_problem
from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.kernels import Ints, kernel
from shopwright.solvers.search.line import insertion
from shopwright.solvers.search.line.insertion import LineArrays


def problem(line: FlowShopInstance) -> BaselineProblem[Permutation]:
    return line_problem(
        line.jobs,
        line.machines,
        lambda space: partial(
            _advance, insertion.arrays_of(line), np.zeros(line.machines, np.int64), space
        ),
        line.evaluate,
        lambda plan: plan.jobs,
        temperature=6 * insertion.temperature_for(line),
    )


@kernel
def _advance(line: LineArrays, free: Ints, space: SearchSpace, state: State, count: int) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        for machine in range(len(free)):
            free[machine] = 0
        total, lateness = 0, line.least_lateness
        for node in state.trial.order:
            total, lateness = insertion.append(line, free, node - 1, total, lateness)
        tell(space, state, float(insertion.cost_of(line, free, total, lateness)))
