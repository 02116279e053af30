"""Tabu walks from starting points between elite schedules (after Peng, Lü and Cheng 2015)."""

from collections.abc import Iterator

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.tabu.arcs import lengths_of
from shopwright.solvers.job_shop.tabu.elite import Elite, ElitePool, Start, perturbed, relinked
from shopwright.solvers.job_shop.tabu.graph import empty_graph
from shopwright.solvers.job_shop.tabu.neighbourhood import empty_moves
from shopwright.solvers.job_shop.tabu.walk import (
    ITERATION,
    OBJECTIVE,
    TabuMemory,
    begin,
    empty_memory,
    walk,
)
from shopwright.solvers.search.kernels import Indices, Ints
from shopwright.solvers.search.shop.routing import options_of, routing_of

# Nodes retimed in one call to the kernel: about 20 ms, after which a worker can be stopped.
_WORK_PER_STEP = 2_000_000
_LONGEST_PATIENCE = 10_000
# A call counts as this many iterations at least, which is about what it costs.
_CALL = 50


class TabuSearch:
    """What the workers share. `worker` gives each its own walks."""

    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run = shop, run
        self._routing = routing_of(shop.predecessors, shop.successors, shop.times)
        self._lengths = lengths_of(shop)
        self._jobs = np.array(shop.jobs, np.int64)
        self._pool = ElitePool()
        self._own_best: Schedule | None = None
        work = len(self._routing.option_time) * (3 if shop.flexible else 1)
        self._step = max(1, _WORK_PER_STEP // work)
        self._patience = min(_LONGEST_PATIENCE, 100 * shop.size)

    def load(self) -> object:
        return next(self.worker(0, 1))

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        routing, run = self._routing, self._run
        rng = np.random.default_rng(run.seed_for(number))
        graph, moves = empty_graph(routing), empty_moves(routing)
        memory = empty_memory(routing, graph, run.seed_for(number))
        options, ends, counters = memory.best_option[1:], memory.best_end[1:], memory.counters
        done, limit = 0, 2**62 if iterations is None else iterations
        while done < limit:
            start = self._next_start(rng, first=not done)
            keys = np.array(start.keys)
            keys[self._shop.pinned] = np.arange(-len(self._shop.pinned), 0)
            begin(graph, memory, start.options, np.argsort(keys, kind="stable"))
            ended = False
            while not ended and done < limit:
                before = int(counters[ITERATION])
                step = min(self._step, limit - done)
                ended = walk(routing, self._lengths, graph, moves, memory, step, self._patience)
                done += max(int(counters[ITERATION]) - before, _CALL if ended else 0)
                if counters[OBJECTIVE] < self._best().objective:
                    self._own_best = self._schedule(memory)
                    run.offer(self._own_best)
                yield done
            self._pool.add(
                self._elite(int(counters[OBJECTIVE]), options.copy(), ends),
                run.progress(done, iterations),
            )

    def _next_start(self, rng: np.random.Generator, *, first: bool) -> Start:
        best, own = self._best(), self._own_best
        if first or own is None or best.objective < own.objective:
            # It comes from elsewhere, such as CP-SAT, and no walk has started from it yet.
            self._own_best = best
            elite = self._adopted(best)
            return Start(elite.options, elite.midpoints)
        if not self._pool.is_full:
            return perturbed(self._adopted(best), self._jobs, self._routing.option_at[1:], rng)
        members = self._pool.members
        a, b = (members[k] for k in rng.choice(len(members), 2, replace=False))
        return relinked(a, b, rng)

    def _best(self) -> Schedule:
        assert self._run.best is not None, "the search starts from a constructed schedule"
        return self._run.best

    def _adopted(self, schedule: Schedule) -> Elite:
        options = options_of(self._routing, self._shop.times, schedule.machines)
        return self._elite(
            schedule.objective, options, np.array(self._shop.timeline(schedule).ends, np.int64)
        )

    def _elite(self, objective: int, options: Indices, ends: Ints) -> Elite:
        midpoints = 2 * ends - self._routing.option_time[options]
        machines = self._routing.option_machine[options]
        order = np.lexsort((midpoints, machines))
        places = np.empty_like(ends)
        places[order] = np.arange(len(order)) - np.searchsorted(machines[order], machines[order])
        return Elite(objective, options, midpoints, places)

    def _schedule(self, memory: TabuMemory) -> Schedule:
        options, objective = memory.best_option[1:], int(memory.counters[OBJECTIVE])
        starts = memory.best_end[1:] - self._routing.option_time[options]
        machines = self._routing.option_machine[options]
        turns = None if self._shop.is_plain else (memory.best_order - 1).tolist()
        return Schedule(machines.tolist(), starts.tolist(), objective, turns)
