"""Take a few jobs out, put them back one by one, and accept the outcome by Metropolis's rule."""

import math
from collections.abc import Iterator

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.reinsertion import graph as paths
from shopwright.solvers.job_shop.reinsertion.graph import NONE, Graph, Orders, Routes
from shopwright.solvers.job_shop.reinsertion.insertion import Places, empty_places, insert, remove
from shopwright.solvers.search.kernels import Ints, copy, draw, inline, kernel

# Entries of the table of paths in one call to the kernel: about 20 ms.
_WORK_PER_STEP = 3_000_000
_MOST_JOBS_REMOVED = 4
# In mean processing times, at the start and at the end of the run.
_TEMPERATURES = 0.5, 0.1
_NOISE = 0.5
# One in so many operations tries another machine when its job is put back.
_OTHER_MACHINE = 5


class Reinsertion:
    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run, self._routes = shop, run, paths.routes_of(shop)
        self._step = max(1, _WORK_PER_STEP // (shop.size + 50) ** 2)

    def load(self) -> object:
        return next(self.worker(0, 1), None)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, routes, size = self._run, self._routes, self._shop.size
        current, trial, best = (paths.empty_orders(routes) for _ in range(3))
        scratch, random = (
            (paths.empty_graph(size), empty_places(size)),
            np.array([run.seed_for(number)]),
        )
        if run.best is None:
            return
        self._adopt(run.best, current)
        makespans = np.full(2, run.best.objective // int(self._shop.time.step), np.int64)
        time, (hot, cold) = float(routes.option_time.mean()), _TEMPERATURES
        for done, moves in batches(self._step, iterations):
            temperature, record = (
                time * hot * (cold / hot) ** run.progress(done, iterations),
                makespans[1],
            )
            walk(
                routes,
                current,
                trial,
                best,
                *scratch,
                makespans,
                random,
                moves,
                temperature,
                int(_NOISE * time),
            )
            if makespans[1] < record and makespans[1] * self._shop.time.step < run.best.objective:
                self._offer(best)
            yield done + moves

    def _adopt(self, schedule: Schedule, orders: Orders) -> None:
        shop, timeline = self._shop, self._shop.timeline(schedule)
        places = [
            list(times).index(m) for times, m in zip(shop.times, schedule.machines, strict=True)
        ]
        orders.option[:] = self._routes.option_at[:-1] + places
        orders.by_head[:], orders.placed[0] = timeline.order, shop.size
        for (m, _), queue in timeline.queues.items():
            orders.queue[m, : len(queue)], orders.length[m] = queue, len(queue)

    def _offer(self, orders: Orders) -> None:
        shop, routes, step = self._shop, self._routes, int(self._shop.time.step)
        machines = routes.option_machine[orders.option].tolist()
        choices = [Choice(shop.mode_on(*own)) for own in enumerate(machines)]
        starts, ends = step * orders.head, step * (orders.head + routes.option_time[orders.option])
        timeline = Timeline(shop, choices, starts.tolist(), ends.tolist(), orders.by_head.tolist())
        if schedule := shop.retimed(timeline):
            self._run.offer(schedule)


@kernel
def walk(
    routes: Routes,
    current: Orders,
    trial: Orders,
    best: Orders,
    graph: Graph,
    places: Places,
    makespans: Ints,
    random: Ints,
    moves: int,
    temperature: float,
    noise: int,
) -> None:
    """`makespans` are those of `current` and of `best`."""
    for _ in range(moves):
        _assign(current, trial)
        makespan = _rebuild(routes, trial, graph, places, random, noise)
        allowance = -temperature * math.log((1 + draw(random, 2**20)) / 2**20)
        if makespan != NONE and makespan <= makespans[0] + allowance:
            _assign(trial, current)
            makespans[0] = makespan
            if makespan < makespans[1]:
                _assign(trial, best)
                makespans[1] = makespan


@inline
def _rebuild(
    routes: Routes, orders: Orders, graph: Graph, places: Places, random: Ints, noise: int
) -> int:
    """Returns the new makespan, or `NONE` if the orders have a cycle."""
    jobs = len(routes.first) - 1
    count = min(jobs, 1 + draw(random, _MOST_JOBS_REMOVED))
    removed = places.removed[:count]
    for k in range(count):
        removed[k] = NONE
        while removed[k] == NONE:
            j = draw(random, jobs)
            removed[k] = j
            for other in removed[:k]:
                removed[k] = NONE if other == j else removed[k]
        remove(routes, orders, removed[k])
    for k in range(count + 1):
        paths.connect(routes, orders, graph)
        makespan = paths.longest_from_start(routes, orders, graph)
        if makespan == NONE or k == count:
            break
        for i in range(routes.first[removed[k]], routes.first[removed[k] + 1]):
            options = routes.option_at[i + 1] - routes.option_at[i]
            if options > 1 and not draw(random, _OTHER_MACHINE):
                orders.option[i] = routes.option_at[i] + draw(random, options)
        paths.longest_between(routes, orders, graph)
        insert(routes, orders, graph, places, removed[k], noise, random)
        paths.sort_by_head(orders)
    return makespan


@inline
def _assign(source: Orders, target: Orders) -> None:
    for m in range(len(source.length)):
        copy(source.queue[m, : source.length[m]], target.queue[m])
    copy(source.option, target.option)
    copy(source.length, target.length)
    copy(source.head, target.head)
    copy(source.by_head, target.by_head)
    copy(source.placed, target.placed)
