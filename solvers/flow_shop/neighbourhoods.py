"""Large neighbourhood search on CP-SAT, for any flow shop.

The jobs in a window of the sequence are set free. All others keep their order, but not their times.
"""

import random

from shopwright.models.flow_shop.cp import FlowShopCp
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.models.line.pairwise import KeptOrder
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run

_FIRST_SIZE = 8
_LEAST_SIZE = 3
_LARGEST_SIZE = 60
# CP-SAT's own measure of work, which is about seconds and the same in every run.
_WORK_PER_STEP = 0.15

_Kind = Kind[FlowShopInstance, Permutation]


def improve(kind: _Kind, line: FlowShopInstance, run: Run[Permutation], worker: int) -> None:
    """The window grows while CP-SAT settles it, and shrinks while it does not."""
    rng, steps = random.Random(run.seed_for(worker)), 0
    size: float = _FIRST_SIZE
    while not run.done and steps != run.settings.max_iterations:
        count = min(int(size), line.jobs)
        begin = rng.randint(-(count // 2), line.jobs - count // 2)
        is_settled = _step(kind, line, run, min(max(begin, 0), line.jobs - count), count)
        size = max(_LEAST_SIZE, min(_LARGEST_SIZE, size * (1.1 if is_settled else 0.85)))
        steps += 1


def _step(
    kind: _Kind, line: FlowShopInstance, run: Run[Permutation], begin: int, count: int
) -> bool:
    plan = run.best
    assert plan is not None
    kept = KeptOrder(plan.jobs[:begin], plan.jobs[begin + count :])
    formulation = FlowShopCp(line, kind.window(line, run, plan), run.checkpoint, kept)
    formulation.model.add(formulation.objective <= plan.objective)
    formulation.warm_start(plan)
    parameters = cpsat.parameters_for(kind, line, 1) | {
        "max_deterministic_time": _WORK_PER_STEP * (1 + line.size / 1000),
        "max_number_of_conflicts": 2**62,
    }
    answer = cpsat.run_model(formulation.model, run, parameters)
    if answer.values is not None:
        run.offer(line.plan(formulation.solution(answer.values)))
    if count == line.jobs and answer.optimal and answer.bound is not None:
        run.raise_bound(answer.bound)
    return answer.optimal
