"""One worker's order of the jobs on a hybrid line, with the decoder that suits the line."""

from collections.abc import Sequence

import numpy as np

from shopwright.models.core.objective.terms import ANY_OBJECTIVE
from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.arrays import KernelArrays
from shopwright.solvers.job_shop.hybrid_line import identical, unrelated
from shopwright.solvers.job_shop.hybrid_line.annealing import Costs, anneal, order_state
from shopwright.solvers.job_shop.hybrid_line.prices import machine_prices
from shopwright.solvers.job_shop.hybrid_line.trials import empty_trials
from shopwright.solvers.search.annealing import cooled
from shopwright.solvers.search.shop.routing import indices

# With these and the makespan, a schedule read backward is one of the reversed line.
_REVERSIBLE = ANY_OBJECTIVE | {"lag", "setup", "family", "changeovers", "resumable"}
# As parts of an operation's mean time, or of what a delay by that time costs.
_SOFTNESS = 0.2
_HOT, _COLD = 0.06, 0.016
# One trial alone passes the test far more rarely than the best of many.
_LONE_TRIALS_HEAT = 1.2
# A move delays about this many jobs.
_JOBS_DELAYED = 25


class JobOrder:
    """A step of the annealing tries `trials` orders."""

    def __init__(
        self, shop: JobShopInstance, arrays: KernelArrays, stages: Sequence[int], seed: int
    ) -> None:
        self._shop = shop
        self._identical = identical.identical_stages(shop, stages)
        self._unrelated = None
        jobs, machines, self.trials = len(shop.job_names), len(shop.machines), 1
        if self._identical is None:
            self._unrelated = unrelated.unrelated_stages(shop, arrays, stages)
            self._prices = machine_prices(arrays.routing, stages, machines)
        else:
            machines, self.trials = int(self._identical.machine_at[-1]), identical.TRIALS
        is_reversible = shop.objective.is_makespan and shop.features <= _REVERSIBLE
        self._trials = empty_trials(
            jobs, machines, jobs // 2 if is_reversible else jobs, self.trials
        )
        self._state = order_state(indices(range(jobs)), self._trials, seed)
        time = max(1.0, float(np.mean(shop.shortest)))
        self._scale = _cost_scale(shop, arrays, time) * (
            _LONE_TRIALS_HEAT if self.trials == 1 else 1
        )
        self._costs = Costs(
            terms=arrays.terms,
            due=arrays.jobs.due,
            weight=arrays.jobs.weight,
            deadline=np.array([shop.deadlines[i] for (i,) in shop.lasts], np.int64),
            penalty=10 * self._scale / time,
            softness=_SOFTNESS * time,
            needs_job_ends=not shop.objective.is_makespan or min(shop.deadlines) < NEVER,
        )

    @property
    def best_value(self) -> float:
        return float(self._state.best_value[0])

    @property
    def chooses_machines(self) -> bool:
        """Whether the price of work has any effect."""
        return self._unrelated is not None and (
            any(self._shop.changeovers) or any(len({*own.values()}) > 1 for own in self._shop.times)
        )

    def load(self) -> None:
        self.anneal(0, 1)
        self.best_schedule()

    def restart(self, order: Sequence[int], work_price: float) -> None:
        """`work_price` is what a tick of work on the busiest machine counts extra."""
        self._state.order[:], self._state.best_value[0] = order, np.inf
        if self._unrelated is not None:
            self._unrelated.work_price[:] = work_price * self._prices

    def anneal(self, progress: float, steps: int) -> None:
        temperature = self._scale * cooled(progress, _HOT, _COLD)
        line = self._identical, self._unrelated
        anneal(*line, self._trials, self._costs, self._state, temperature, steps)

    def best_schedule(self) -> Schedule | None:
        """`None` if it misses a deadline."""
        state = self._state._replace(order=self._state.best.copy())
        anneal(self._identical, self._unrelated, self._trials, self._costs, state, 0.0, 1)
        if self._identical is not None:
            return identical.schedule(self._shop, self._identical, self._trials).schedule()
        assert self._unrelated is not None
        return unrelated.schedule(self._shop, self._unrelated, self._trials).schedule()


def _cost_scale(shop: JobShopInstance, arrays: KernelArrays, time: float) -> float:
    """About what the objective changes by when a job moves by the mean time of an operation."""
    terms, weight = arrays.terms, float(np.mean(shop.objective.weights))
    by_job = time * (terms.total_completion + terms.total_tardiness) + terms.total_tardy / 4
    return max(
        1e-9, time * (terms.max_completion + terms.max_lateness) + _JOBS_DELAYED * weight * by_job
    )
