"""The flow shop as the baselines see it."""

from functools import partial

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.search.baselines.driver import BaselineProblem, ask, tell
from shopwright.solvers.search.baselines.problems import line_problem
from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.kernels import Ints, kernel
from shopwright.solvers.search.line.evaluation import (
    LineArrays,
    Prefixes,
    arrays_of,
    as_simple,
    cost_of_all,
    is_simple,
    prefixes_for,
)
from shopwright.solvers.search.line.insertion import temperature_for


def problem(line: FlowShopInstance) -> BaselineProblem[Permutation]:
    return line_problem(
        line.jobs,
        line.machines,
        lambda space: partial(
            _advance, arrays_of(line), prefixes_for(line), np.zeros(line.jobs, np.int64), space
        ),
        line.admitted,
        lambda plan: plan.jobs,
        temperature=6 * temperature_for(line),
        unit=line.measure.scale.ticks_per_unit,
    )


@kernel
def _advance(
    line: LineArrays, prefixes: Prefixes, jobs: Ints, space: SearchSpace, state: State, count: int
) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        for k in range(len(jobs)):
            jobs[k] = state.trial.order[k] - 1
        if is_simple(line):
            cost = cost_of_all(as_simple(line), prefixes, jobs, len(jobs))
        else:
            cost = cost_of_all(line, prefixes, jobs, len(jobs))
        tell(space, state, float(cost))
