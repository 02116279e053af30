"""Tune a dispatch rule, then anneal from its schedule in ever longer rounds."""

from collections.abc import Iterator

import numpy as np

from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.calendar import NEVER
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.arrays import floor_of
from shopwright.solvers.job_shop.local_search.annealing import (
    BEST,
    ESTIMATE,
    OVERRUN,
    Climate,
    Walk,
    anneal,
    empty_walk,
)
from shopwright.solvers.job_shop.local_search.tuning import Tuning
from shopwright.solvers.search.annealing import temperature
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch
from shopwright.solvers.search.shop.routing import options_of

# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 1_500_000
# The moves of the first round, for each operation. Longer rounds can afford to start hotter.
_FIRST_ROUND = 100
_USUAL_ROUND = 3000
_COOLING = 0.2
_DISPATCH_SHARE = 0.15
_DISPATCHES_PER_OPERATION = 4
# Dispatching takes the product of operations and ready ones, and cannot be interrupted.
_LARGEST_DISPATCH = 20_000_000


class PlantSearch:
    """An iteration is a move that is tried. Dispatching counts as one for each operation."""

    def __init__(self, shop: Shop, run: Run[Schedule]) -> None:
        self.shop, self.run, self.floor = shop, run, floor_of(shop)

    def load(self) -> None:
        worker = _Worker(self, 0, 0)
        worker.adopt()
        worker.step(0, 0)
        if worker.can_dispatch:
            worker.tuning.build(worker.walk)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        return _Worker(self, number, iterations).work()


class _Worker:
    def __init__(self, search: PlantSearch, number: int, iterations: int | None) -> None:
        self._shop, self._run, self._floor = shop, run, floor = (
            search.shop,
            search.run,
            search.floor,
        )
        self._iterations, self._done = iterations, 0
        self.walk: Walk = empty_walk(floor, run.seed_for(number))
        self.walk.counters[BEST] = self._offered = NEVER
        self._offered_at = -1.0
        self.tuning = Tuning(shop, floor, np.random.default_rng(run.seed_for(number)))
        self.can_dispatch = shop.size * len(floor.routing.sources) <= _LARGEST_DISPATCH
        self._climate = _climate(shop)
        self._least_penalty = self._climate.penalty

    def work(self) -> Iterator[int]:
        self.adopt()
        self.step(0, 0)
        if self.can_dispatch:
            yield from self._dispatching()
        length, until = _FIRST_ROUND * self._shop.size, None
        while not self._is_over:
            first, began = self._done, self._progress
            yield from self._round(length, until)
            self.adopt()
            # The next is four times as long; or all that is left, if little would be left after it.
            left = (1 - self._progress) * (self._done - first) / max(1e-9, self._progress - began)
            length, until = (max(1, int(left)), 1.0) if left < 64 * length else (4 * length, None)

    def adopt(self) -> None:
        """Go on from the run's best schedule. Without one, a worker keeps its own."""
        shop, walk, best = self._shop, self.walk, self._run.best
        if best is not None:
            order, machines = shop.order(best), best.machines
        elif not walk.order.any():
            timer = dispatch(shop, RULES["edd"])
            order, machines = timer.turns, timer.machines
        else:
            return
        walk.order[:] = np.array(order) + 1
        walk.option[1:] = options_of(self._floor.routing, shop.times, machines)

    def step(self, heat: float, work: int) -> None:
        climate = self._climate._replace(heat=float(heat))
        self._done += anneal(self._floor, self.walk, climate, work)

    @property
    def _progress(self) -> float:
        return self._run.progress(self._done, self._iterations)

    @property
    def _is_over(self) -> bool:
        return self._run.done or (self._iterations is not None and self._done >= self._iterations)

    def _dispatching(self) -> Iterator[int]:
        walk, until = self.walk, self._progress + _DISPATCH_SHARE
        kept, cost = (walk.order.copy(), walk.option.copy()), walk.cost[0]
        for _ in range(_DISPATCHES_PER_OPERATION * self._shop.size):
            if self._is_over or self._progress > until:
                break
            self.tuning.build(walk)
            self.step(0, 0)
            self._done += self._shop.size
            if self.tuning.is_better(walk.cost[0]) and walk.cost[0] < cost:
                kept, cost = (walk.order.copy(), walk.option.copy()), walk.cost[0]
            self._offer()
            yield self._done
        walk.order[:], walk.option[:] = kept
        self._offer(at_once=True)
        self.adopt()

    def _round(self, length: int, until: float | None) -> Iterator[int]:
        """One cooling of about `length` moves, to end by that count or at progress `until`."""
        first, began, done, heat = self._done, self._progress, 0.0, self._climate.heat
        hot = heat * min(3, max(1, length / (_USUAL_ROUND * self._shop.size)) ** 0.4)
        while 0 <= done < 1 and not self._is_over:
            work = min(_WORK_PER_STEP, 2 * length)
            if self._iterations is not None:
                work = min(work, ESTIMATE * (self._iterations - self._done) + 4 * self._shop.size)
            self.step(temperature(done, hot, _COOLING * heat), work)
            self._done += self._floor.started == self._shop.size
            self._adjust_penalty()
            self._offer()
            done = (self._done - first) / length
            if until is not None:
                done = (self._progress - began) / max(1e-9, until - began)
            yield self._done
        self._offer(at_once=True)

    def _adjust_penalty(self) -> None:
        """Missed deadlines cost more the longer they stay missed."""
        factor = 1.3 if self.walk.counters[OVERRUN] else 0.9
        penalty = np.clip(
            self._climate.penalty * factor, self._least_penalty, 1e6 * self._least_penalty
        )
        self._climate = self._climate._replace(penalty=float(penalty))

    def _offer(self, at_once: bool = False) -> None:
        """Timing a schedule in Python is slow, so a stream of gains is offered now and then."""
        run, walk = self._run, self.walk
        value, now = walk.counters[BEST], run.clock.elapsed
        if value >= self._offered or (run.best is not None and value >= run.best.objective):
            return
        pause = 4e-5 * self._shop.size
        is_urgent = at_once or value == run.bound or run.remaining < pause
        if is_urgent or (self._iterations is None and now > self._offered_at + pause):
            self._offered, self._offered_at = value, now
            machines = self._floor.routing.option_machine[walk.best_option[1:]].tolist()
            timer = timing.timed(self._shop, (walk.best_order - 1).tolist(), machines)
            if schedule := timing.finished(self._shop, timer):
                run.offer(schedule)


def _climate(shop: Shop) -> Climate:
    """At the start of a round."""
    time, weight = max(1.0, float(np.mean(shop.shortest))), float(np.mean(shop.weights)) or 1.0
    if shop.objective in ("makespan", "max_lateness", "max_flow_time"):
        return Climate(0.1 * time, 2.0, thrift=0.3 / len(shop.machine_names), weight=1.0, aside=0.4)
    if shop.objective == "tardy_jobs":
        rate = weight / time
        return Climate(0.2 * weight, 2 * rate, thrift=0.02 * rate, weight=0.1 * rate, aside=0.2)
    return Climate(
        1.2 * time * weight, 4 * weight, thrift=0.2 * weight, weight=0.4 * weight, aside=0.1
    )
