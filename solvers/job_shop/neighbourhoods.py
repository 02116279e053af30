"""Large neighbourhood search on CP-SAT, for any job shop.

The operations in a window of time are set free. All others keep their machines and their orders,
but not their times, so each step also finds the best waiting for the whole schedule.
"""

import random
from contextlib import suppress

from shopwright.models.core.errors import SolverError
from shopwright.models.job_shop.cp import JobShopCp, KeptOrders
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run

_FIRST_SIZE = 20
_LEAST_SIZE = 4
# CP-SAT's own measure of work, which is about seconds and the same in every run.
_WORK_PER_STEP = 0.15


class Neighbourhoods:
    """The window grows while CP-SAT settles it, and shrinks while it does not."""

    def __init__(
        self,
        kind: Kind[JobShopInstance, Schedule],
        shop: JobShopInstance,
        run: Run[Schedule],
        number: int,
    ) -> None:
        self._kind, self._shop, self._run = kind, shop, run
        self._rng = random.Random(run.seed_for(number))
        self._size: float = _FIRST_SIZE
        self._is_timed = shop.objective.is_regular

    def step(self) -> None:
        shop, run, plan = self._shop, self._run, self._run.best
        assert plan is not None
        run.checkpoint()
        size = min(int(self._size), shop.size) if self._is_timed else 0
        window = self._kind.window(shop, run, plan)
        formulation = JobShopCp(shop, window, run.checkpoint, self._kept(plan, size))
        formulation.model.add(formulation.objective <= plan.objective)
        formulation.warm_start(plan)
        parameters = cpsat.parameters_for(self._kind, shop, 1) | {
            "max_deterministic_time": _WORK_PER_STEP * (1 if size else 10),
            "max_number_of_conflicts": 2**62,
            # Most orders are kept, and the step is too short for a proof to gain.
            "order_literals": False,
        }
        answer = cpsat.run_model(formulation.model, run, parameters)
        if answer.values is not None:
            # Operations of time 0 at the window's edge can tie in an order that does not hold.
            with suppress(SolverError):
                run.offer(shop.plan(formulation.solution(answer.values)))
        if size == shop.size and answer.optimal and answer.bound is not None:
            run.raise_bound(answer.bound)
        self._is_timed = True
        self._size = max(
            _LEAST_SIZE, min(shop.size, self._size * (1.1 if answer.optimal else 0.85))
        )

    def _kept(self, plan: Schedule, size: int) -> KeptOrders:
        order, pinned = self._shop.order(plan), len(self._shop.pinned)
        begin = self._rng.randint(pinned - size // 2, len(order) - size // 2)
        begin = min(max(begin, pinned), len(order) - size)
        kept = KeptOrders(
            [[] for _ in self._shop.machine_names], [[] for _ in self._shop.machine_names]
        )
        for chains, part in zip(kept, (order[:begin], order[begin + size :]), strict=True):
            for i in part:
                chains[plan.machines[i]].append(i)
        return kept
