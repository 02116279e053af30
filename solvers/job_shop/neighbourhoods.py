"""Large neighbourhood search on CP-SAT, for any job shop.

Some operations are set free. All others keep their choices and their orders, but not their times,
so each step also finds the best waiting for the whole schedule.
"""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress

from shopwright.models.core.errors import SolverError
from shopwright.models.job_shop.cp import JobShopCp
from shopwright.models.job_shop.groups.model import Kept
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run

_FIRST_SIZE = 20
_LEAST_SIZE = 4
# CP-SAT's own measure of work, which is about seconds and the same in every run.
_WORK_PER_STEP = 0.15
# Whole jobs move among at most this many other operations.
_LARGEST_REACH = 300
# With these, an operation can hardly move without the rest of its job.
_MOVED_BY_JOB = {"max_lag", "buffer", "reject_cost", "one_of", "links", "priorities"}

_Kind = Kind[JobShopInstance, Schedule]


class NeighbourhoodSearch:
    """A step counts as so many `moves`."""

    def __init__(self, kind: _Kind, shop: JobShopInstance, run: Run[Schedule], moves: int) -> None:
        self._given, self._moves = (kind, shop, run), moves

    def load(self) -> None:
        """It has no kernels."""

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        neighbourhoods = _Neighbourhoods(*self._given, number)
        for done, moves in batches(self._moves, iterations):
            neighbourhoods.step()
            yield done + moves


class _Neighbourhoods:
    """Each sort of neighbourhood grows while CP-SAT settles it, and shrinks while it does not."""

    def __init__(self, kind: _Kind, shop: JobShopInstance, run: Run[Schedule], number: int) -> None:
        self._kind, self._shop, self._run = kind, shop, run
        self._rng = random.Random(run.seed_for(number))
        sorts = [self._window] + [self._jobs] * bool(
            shop.features & _MOVED_BY_JOB and shop.job_names[1:]
        )
        self._sizes: dict[Callable[[Timeline, int], Kept], float] = dict.fromkeys(
            sorts, _FIRST_SIZE
        )
        self._is_timed = shop.objective.is_regular

    def step(self) -> None:
        shop, run, plan = self._shop, self._run, self._run.best
        assert plan is not None
        run.checkpoint()
        sort = self._rng.choice(list(self._sizes)) if len(self._sizes) > 1 else self._window
        size = min(int(self._sizes[sort]), shop.size) if self._is_timed else 0
        timeline = shop.timeline(plan)
        kept = sort(timeline, size) if size < shop.size else None
        formulation = JobShopCp(shop, self._kind.window(shop, run, plan), run.checkpoint, kept)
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
        if kept is None and answer.optimal and answer.bound is not None:
            run.raise_bound(answer.bound)
        self._is_timed = True
        grown = self._sizes[sort] * (1.1 if answer.optimal else 0.85)
        self._sizes[sort] = max(_LEAST_SIZE, min(shop.size, grown))

    def _window(self, timeline: Timeline, size: int) -> Kept:
        """So many operations that are next to one another in time."""
        order, pinned = timeline.order, len(self._shop.pinned)
        size = min(size, len(order))
        begin = self._rng.randint(min(pinned, len(order)) - size // 2, len(order) - size // 2)
        begin = min(max(begin, pinned), len(order) - size)
        return Kept(
            timeline,
            set(order[begin : begin + size]),
            set(order[:begin]),
            set(order[begin + size :]),
        )

    def _jobs(self, timeline: Timeline, size: int) -> Kept:
        """Some jobs of a wide window, with their alternatives and with jobs that are left out."""
        shop, reach = self._shop, self._window(timeline, _LARGEST_REACH)
        left_out = [j for j in shop.reject_costs if shop.of_job[j][0] not in timeline.turns]
        jobs = sorted({shop.jobs[i] for i in reach.free}) + self._rng.sample(
            left_out, min(len(left_out), 10)
        )
        self._rng.shuffle(jobs)
        groups, free = {j: group for group in shop.one_of for j in group}, set[int]()
        for j in jobs:
            if len(free) < size:
                free.update(i for own in groups.get(j, [j]) for i in shop.of_job[own])
        turns = [timeline.turns[i] for i in (*free, *reach.free) if i in timeline.turns] or [0]
        first, last = timeline.order[: min(turns)], timeline.order[max(turns) + 1 :]
        return Kept(timeline, free, set(first), set(last))
