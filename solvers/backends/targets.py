"""CP-SAT on one target value after another, by bisection between the bound and the best plan.

Asked only to improve, CP-SAT may gain one tick at a time, while a tight target makes it propagate
well. Its own `binary_search_num_conflicts` can crash the process (google/or-tools#4006).
"""

import math
import random
from collections.abc import Iterator
from typing import Generic

from shopwright.models.core.instance import P
from shopwright.models.core.times import Exact
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.kind import I, Kind
from shopwright.solvers.core.run import Run

_FIRST_CONFLICTS = 500
_GROWTH = 3


class TargetSearch(Generic[I, P]):
    """An iteration is a conflict. The run needs a plan and a bound to begin with."""

    def __init__(self, kind: Kind[I, P], instance: I, run: Run[P]) -> None:
        self._kind, self._instance, self._run = kind, instance, run

    def load(self) -> None:
        """It has no kernels."""

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        """A target that is neither met nor refuted is passed over, until only such are left. Then
        the bisection begins again, with more conflicts for each."""
        run, step = self._run, self._instance.measure.step
        rng, done, conflicts = random.Random(run.seed_for(number)), 0, _FIRST_CONFLICTS
        lowest, limit = run.bound, math.inf if iterations is None else iterations
        while done < limit and not run.done:
            (plan, bound), allowed = (run.best, run.bound), int(min(conflicts, limit - done))
            assert plan is not None
            assert bound is not None
            assert lowest is not None
            if (lowest := max(lowest, bound)) >= plan.objective:
                lowest, conflicts = bound, _GROWTH * conflicts
                continue
            target = lowest + (plan.objective - step - lowest) // step // 2 * step
            if not self._settles(plan, target, allowed, rng.getrandbits(31)):
                lowest = target + step
            yield (done := done + allowed)

    def _settles(self, plan: P, target: Exact, conflicts: int, seed: int) -> bool:
        """Whether a plan meets the target, or none can."""
        kind, instance, run = self._kind, self._instance, self._run

        def is_met() -> bool:
            return run.best is not None and run.best.objective <= target

        formulation = kind.build_cp(instance, kind.window(instance, run, plan), run.checkpoint)
        formulation.model.add(formulation.objective <= target)
        own = {"linearization_level": 0, "max_number_of_conflicts": conflicts, "random_seed": seed}
        parameters = cpsat.parameters_for(kind, instance, 1) | own
        answer = cpsat.run_model(formulation.model, run, parameters, give_up=is_met)
        if answer.values is not None:
            run.offer(instance.plan(formulation.solution(answer.values)))
        if answer.infeasible:
            run.raise_bound(target + instance.measure.step)
        return answer.infeasible or is_met()
