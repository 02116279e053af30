"""Tune a dispatch rule, then anneal from its schedule in ever longer rounds.

If the budget is enough for many full rounds, the later ones each start between two elite schedules.
"""

from collections.abc import Iterator

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule, Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.arrays import arrays_of
from shopwright.solvers.job_shop.elite import ElitePool, elite_of
from shopwright.solvers.job_shop.local_search.annealing import (
    BEST,
    ESTIMATE,
    OVERRUN,
    AnnealingParameters,
    AnnealingState,
    anneal,
    empty_annealing_state,
)
from shopwright.solvers.job_shop.local_search.tuning import DispatchTuning
from shopwright.solvers.search.annealing import cooled
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch
from shopwright.solvers.search.shop.routing import options_of

# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 1_500_000
# The moves of the first round, for each operation. Longer rounds can afford to start hotter.
_FIRST_ROUND = 100
_USUAL_ROUND = 3000
_COOLING = 0.2
# The fewest and the most rounds of a worker that relinks, and the part of them that fills the pool.
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 60
_FILLING = 0.25
_FILLING_HEAT = 2.5
_DISPATCH_SHARE = 0.15
_DISPATCHES_PER_OPERATION = 4
# Dispatching takes the product of operations and ready ones, and cannot be interrupted.
_LARGEST_DISPATCH = 20_000_000


class LocalSearch:
    """An iteration is a move that is tried. Dispatching counts as one for each operation."""

    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self.shop, self.run, self.arrays = shop, run, arrays_of(shop)
        self.pool = ElitePool(_FILLING)

    def load(self) -> None:
        worker = _Worker(self, 0, 0)
        worker.adopt()
        worker.step(0, 0)
        if worker.can_dispatch:
            worker.tuning.build(worker.annealing)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        return _Worker(self, number, iterations).work()


class _Worker:
    def __init__(self, search: LocalSearch, number: int, iterations: int | None) -> None:
        shop, run, arrays = search.shop, search.run, search.arrays
        self._shop, self._run, self._arrays = shop, run, arrays
        self._iterations, self._done = iterations, 0
        self.annealing: AnnealingState = empty_annealing_state(arrays, run.seed_for(number))
        self.annealing.counters[BEST] = self._offered = NEVER
        self._offered_at = -1.0
        self._pool, self._rng = search.pool, np.random.default_rng(run.seed_for(number))
        self.tuning = DispatchTuning(shop, arrays, self._rng)
        self.can_dispatch = shop.size * len(arrays.routing.sources) <= _LARGEST_DISPATCH
        self._parameters = _parameters(shop)
        self._least_penalty = self._parameters.penalty

    def work(self) -> Iterator[int]:
        self.adopt()
        self.step(0, 0)
        if self.can_dispatch:
            yield from self._dispatching()
        length, until = _FIRST_ROUND * self._shop.size, None
        full = _USUAL_ROUND * len(self._arrays.routing.option_time)
        while not self._is_over:
            first, began = self._done, self._progress
            heat = min(3, max(1, length / (_USUAL_ROUND * self._shop.size)) ** 0.4)
            yield from self._round(length, until, heat)
            self.adopt()
            left = (1 - self._progress) * (self._done - first) / max(1e-9, self._progress - began)
            if 4 * length > full / 10 and left > _FEWEST_ROUNDS * full:
                yield from self._relinking(int(np.clip(left / _MOST_ROUNDS, full, 20 * full)))
            # The next is four times as long; or all that is left, if little would be left after it.
            length, until = (max(1, int(left)), 1.0) if left < 64 * length else (4 * length, None)

    def adopt(self) -> None:
        """Go on from the run's best schedule. Without one, a worker keeps its own."""
        shop, annealing, best = self._shop, self.annealing, self._run.best
        if best is not None:
            order, machines = shop.order(best), best.machines
        elif not annealing.order.any():
            built = dispatch(shop, RULES["edd"])
            order, machines = built.turns, built.machines
        else:
            return
        annealing.order[:] = np.array(order) + 1
        annealing.option[1:] = options_of(self._arrays.routing, shop.times, machines)

    def step(self, temperature: float, work: int) -> None:
        parameters = self._parameters._replace(temperature=float(temperature))
        self._done += anneal(self._arrays, self.annealing, parameters, work)

    @property
    def _progress(self) -> float:
        return self._run.progress(self._done, self._iterations)

    @property
    def _is_over(self) -> bool:
        return self._run.done or (self._iterations is not None and self._done >= self._iterations)

    def _dispatching(self) -> Iterator[int]:
        annealing, until = self.annealing, self._progress + _DISPATCH_SHARE * (1 - self._progress)
        kept, cost = (annealing.order.copy(), annealing.option.copy()), annealing.cost[0]
        for _ in range(_DISPATCHES_PER_OPERATION * self._shop.size):
            if self._is_over or self._progress > until:
                break
            self.tuning.build(annealing)
            self.step(0, 0)
            self._done += self._shop.size
            if self.tuning.is_better(annealing.cost[0]) and annealing.cost[0] < cost:
                kept, cost = (annealing.order.copy(), annealing.option.copy()), annealing.cost[0]
            self._offer()
            yield self._done
        annealing.order[:], annealing.option[:] = kept
        self._offer(at_once=True)
        self.adopt()

    def _relinking(self, length: int) -> Iterator[int]:
        annealing, pool, routing, began = (
            self.annealing,
            self._pool,
            self._arrays.routing,
            self._progress,
        )
        while not self._is_over:
            if is_full := pool.is_full:
                start = pool.between_two(self._rng)
                annealing.order[:] = start.order(self._shop.pinned) + 1
                annealing.option[1:] = start.options
            else:
                self.adopt()
            annealing.counters[BEST] = NEVER
            yield from self._round(length, None, 1 if is_full else _FILLING_HEAT)
            if (value := int(annealing.counters[BEST])) < NEVER:
                ends = np.array(self._best_timed().ends, np.int64)
                elite = elite_of(routing, value, annealing.best_option[1:].copy(), ends)
                pool.add(elite, max(0, self._progress - began) / max(1e-9, 1 - began))

    def _round(self, length: int, until: float | None, heat: float) -> Iterator[int]:
        """One cooling of about `length` moves, to end by that count or at progress `until`."""
        first, began, done, usual = self._done, self._progress, 0.0, self._parameters.temperature
        while 0 <= done < 1 and not self._is_over:
            work = min(_WORK_PER_STEP, 2 * length)
            if self._iterations is not None:
                work = min(work, ESTIMATE * (self._iterations - self._done) + 4 * self._shop.size)
            self.step(cooled(done, heat * usual, _COOLING * usual), work)
            self._done += self._arrays.pinned == self._shop.size
            self._adjust_penalty()
            self._offer()
            done = (self._done - first) / length
            if until is not None:
                done = (self._progress - began) / max(1e-9, until - began)
            yield self._done
        self._offer(at_once=True)

    def _adjust_penalty(self) -> None:
        """Missed deadlines cost more the longer they stay missed."""
        factor = 1.3 if self.annealing.counters[OVERRUN] else 0.9
        penalty = np.clip(
            self._parameters.penalty * factor, self._least_penalty, 1e6 * self._least_penalty
        )
        self._parameters = self._parameters._replace(penalty=float(penalty))

    def _offer(self, at_once: bool = False) -> None:
        """Timing a schedule in Python is slow, so a stream of gains is offered now and then."""
        run, annealing = self._run, self.annealing
        value, now = annealing.counters[BEST], run.clock.elapsed
        if value >= self._offered or (run.best is not None and value >= run.best.objective):
            return
        pause = 4e-5 * self._shop.size
        is_urgent = at_once or value == run.bound or run.remaining < pause
        if is_urgent or (self._iterations is None and now > self._offered_at + pause):
            self._offered, self._offered_at = value, now
            if schedule := timing.with_waiting(self._shop, self._best_timed()):
                run.offer(schedule)

    def _best_timed(self) -> PartialSchedule:
        machines = self._arrays.routing.option_machine[self.annealing.best_option[1:]].tolist()
        return timing.timed(self._shop, (self.annealing.best_order - 1).tolist(), machines)


def _parameters(shop: JobShopInstance) -> AnnealingParameters:
    """At the start of a round."""
    time, weight = (
        max(1.0, float(np.mean(shop.shortest))),
        float(np.mean(shop.objective.weights)) or 1.0,
    )
    if not shop.objective.has_sums:
        return AnnealingParameters(
            0.1 * time, 2.0, work_cost=0.3 / len(shop.machine_names), job_cost=1.0, random_share=0.4
        )
    if shop.objective.is_count:
        rate = weight / time
        return AnnealingParameters(
            0.2 * weight, 2 * rate, work_cost=0.02 * rate, job_cost=0.1 * rate, random_share=0.2
        )
    return AnnealingParameters(
        1.2 * time * weight,
        4 * weight,
        work_cost=0.2 * weight,
        job_cost=0.4 * weight,
        random_share=0.1,
    )
