"""Tabu walks from starting points between elite schedules (after Peng, Lü and Cheng 2015)."""

from collections.abc import Iterator

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.elite import Elite, ElitePool, Start, elite_of, perturbed
from shopwright.solvers.job_shop.tabu.arcs import aimed_at, deadlines_of, lengths_of
from shopwright.solvers.job_shop.tabu.breaks import calendars_of
from shopwright.solvers.job_shop.tabu.graph import empty_graph
from shopwright.solvers.job_shop.tabu.neighbourhood import empty_moves
from shopwright.solvers.job_shop.tabu.staggering import Staggering
from shopwright.solvers.job_shop.tabu.walk import ITERATION, OBJECTIVE, begin, empty_memory, walk
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch
from shopwright.solvers.search.shop.routing import options_of, routing_of

# Nodes retimed in one call to the kernel: about 20 ms, after which a worker can be stopped.
_WORK_PER_STEP = 2_000_000
_LONGEST_PATIENCE = 10_000
# A call counts as this many iterations at least, which is about what it costs.
_CALL = 50
_FILLING = 0.12


class TabuSearch:
    """What the workers share. `worker` gives each its own walks."""

    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self.shop, self.run = shop, run
        self.routing = routing_of(shop.predecessors, shop.successors, shop.times)
        self.lengths, self.deadlines = lengths_of(shop), deadlines_of(shop)
        self.calendars = calendars_of(shop)
        self.pool = ElitePool(_FILLING)
        self.own_best: Schedule | None = None
        self._jobs = np.array(shop.jobs, np.int64)
        self._staggering = Staggering.of(shop)

    def load(self) -> object:
        return next(self.worker(0, 1))

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        return _Worker(self, self.run.seed_for(number)).work(iterations)

    def next_start(self, rng: np.random.Generator, *, first: bool) -> Start:
        best, own = self.run.best, self.own_best
        if first or (best is not None and (own is None or best.objective < own.objective)):
            # It comes from elsewhere, such as CP-SAT, and no walk has started from it yet.
            self.own_best = best
            elite = self._adopted(best)
            return Start(elite.options, elite.midpoints)
        if self.pool.is_full:
            return self.pool.between_two(rng)
        start = perturbed(self._adopted(best), self._jobs, self.routing, rng)
        if self._staggering and best:
            return self._staggering.start(start.options, best.objective, rng)
        return start

    def _adopted(self, schedule: Schedule | None) -> Elite:
        """If none keeps the deadlines yet, the schedule of a rule that goes by them."""
        shop = self.shop
        if schedule is None:
            built = dispatch(shop, RULES["edd"])
            machines, ends = built.machines, built.ends
        else:
            machines, ends = list(schedule.machines), list(shop.timeline(schedule).ends)
        options = options_of(self.routing, shop.times, machines)
        return elite_of(self.routing, NEVER, options, np.array(ends, np.int64))


class _Worker:
    def __init__(self, search: TabuSearch, seed: int) -> None:
        shop, routing, calendars = search.shop, search.routing, search.calendars
        self._search, self._shop, self._run, self._routing = search, shop, search.run, routing
        self._rng = np.random.default_rng(seed)
        self._graph, self._moves = empty_graph(shop, routing), empty_moves(routing)
        self._memory = empty_memory(routing, self._graph, seed)
        self._calendars = calendars and calendars._replace(near=calendars.near.copy())
        self._lengths, self._target = search.lengths, -NEVER
        self._patience = min(_LONGEST_PATIENCE, 100 * shop.size)
        work = len(routing.option_time) * (3 if shop.flexible else 1) * (4 if calendars else 1)
        # With deadlines a call may gain only a tick, before the target has to be lowered.
        self._step = max(1, _WORK_PER_STEP // work // (1 if search.deadlines is None else 10))

    def work(self, iterations: int | None) -> Iterator[int]:
        search, memory, pinned = self._search, self._memory, self._shop.pinned
        done, limit = 0, 2**62 if iterations is None else iterations
        while done < limit:
            start = search.next_start(self._rng, first=not done)
            begin(self._graph, memory, start.options, start.order(pinned))
            ended = False
            while not ended and done < limit:
                before = int(memory.counters[ITERATION])
                ended = self._walk(min(self._step, limit - done))
                done += max(int(memory.counters[ITERATION]) - before, _CALL if ended else 1)
                yield done
            value, options = int(memory.counters[OBJECTIVE]), memory.best_option[1:].copy()
            elite = elite_of(self._routing, value, options, memory.best_end[1:])
            search.pool.add(elite, self._run.progress(done, iterations))

    def _walk(self, iterations: int) -> bool:
        self._aim()
        arcs, memory = (self._routing, self._lengths, self._calendars), self._memory
        ended = walk(*arcs, self._graph, self._moves, memory, iterations, self._patience)
        if memory.counters[OBJECTIVE] <= self._next_target() and (schedule := self._schedule()):
            self._search.own_best = schedule
            self._run.offer(schedule)
        return ended

    def _next_target(self) -> int:
        """Until some schedule keeps the deadlines, so high that only they count."""
        best = self._run.best
        return (
            4 * self._shop.horizon - min(0, *self._shop.objective.dues)
            if best is None
            else best.objective - 1
        )

    def _aim(self) -> None:
        """With deadlines, the lengths follow the target, and so the walk's best value is void."""
        lengths, deadlines, target = (
            self._search.lengths,
            self._search.deadlines,
            self._next_target(),
        )
        if lengths is not None and deadlines is not None and target != self._target:
            self._lengths, self._target = aimed_at(lengths, deadlines, target), target
            self._memory.counters[OBJECTIVE] = NEVER

    def _schedule(self) -> Schedule | None:
        memory, options = self._memory, self._memory.best_option[1:]
        machines = self._routing.option_machine[options].tolist()
        if not self._shop.is_plain:
            return timing.timed(self._shop, (memory.best_order - 1).tolist(), machines).schedule()
        starts = memory.best_end[1:] - self._routing.option_time[options]
        return Schedule(machines, starts.tolist(), int(memory.counters[OBJECTIVE]))
