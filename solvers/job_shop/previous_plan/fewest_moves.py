"""Among the schedules that are as good as a given one, one that moves the fewest operations.

An operation has moved if its start or its choice is not that of the previous plan. Groups of moved
operations are put back, first all of them and then ever smaller ones, and whatever keeps the
objective and moves fewer is accepted. On a small shop, CP-SAT then finds the least number.
"""

from collections import deque
from collections.abc import Collection, Sequence

from shopwright.models.core.formulation import Window
from shopwright.models.core.times import NEVER
from shopwright.models.shop import network
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.previous_plan.placements import Placements, timeline_of
from shopwright.solvers.job_shop.previous_plan.repair import with_new_work_in_gaps

_LARGEST_FOR_CP = 300
_PASSES = 40
# Divided by the number of operations: how many groups are tried.
_WORK = 500_000


class FewestMoves:
    """`best` is the answer so far. It is never worse than `found` on any level of the objective."""

    def __init__(self, shop: JobShopInstance, previous: Placements, found: Placements) -> None:
        placed = found.choices, found.starts, list(found.rows)
        while True:
            timeline = timeline_of(shop, *placed)
            self._most = shop.objective.value(timeline.job_times)
            if not shop.objective.later:
                break
            shop = shop.with_objective(shop.objective.next_level(self._most))
        self.shop, self._previous = shop, previous
        # Shifts are known only as far as they have been expanded.
        self._last_end = shop.expansion.until if shop.expansion else NEVER
        self.best, self._distance = timeline, previous.distance(timeline)

    def put_all_back(self) -> None:
        """The quick part, which is done even if time is up."""
        if self._distance and not self._put_back(self._moved()):
            self._offer(self.best)

    def search(self, kind: Kind[JobShopInstance, Schedule], run: Run[Schedule]) -> None:
        run.checkpoint()
        if self._distance and (repair := with_new_work_in_gaps(self.shop, self._previous)):
            self._offer(repair)
        self._put_groups_back(run)
        if self._distance and self.shop.size <= _LARGEST_FOR_CP:
            self._minimise(kind, run)

    def _moved(self) -> list[int]:
        return [i for i in self._previous.movable if not self._previous.is_kept(i, self.best)]

    def _put_groups_back(self, run: Run[Schedule]) -> None:
        groups, before = deque[list[int]](), None
        for _ in range(_WORK // self.shop.size):
            run.checkpoint()
            if not groups:
                if self._distance in (0, before):
                    return
                before = self._distance
                groups += [self._moved(), *self._moved_by_job()]
            group = [i for i in groups.popleft() if not self._previous.is_kept(i, self.best)]
            if group and not self._put_back(group) and (half := len(group) // 2):
                groups += group[:half], group[half:]

    def _moved_by_job(self) -> Collection[list[int]]:
        found: dict[int, list[int]] = {}
        for i in self._moved():
            found.setdefault(self.shop.jobs[i], []).append(i)
        return found.values()

    def _put_back(self, group: Collection[int]) -> bool:
        best, previous = self.best, self._previous
        choices = {i: own for i, own in enumerate(best.choices) if own}
        starts = {i: best.starts[i] for i in choices}
        for i in filter(choices.__contains__, group):
            choices[i], starts[i] = previous.choices.get(i, choices[i]), previous.starts[i]
        return self._offer(timeline_of(self.shop, choices, starts, best.order), group)

    def _offer(self, timeline: Timeline, put_back: Collection[int] = ()) -> bool:
        """Time its orders, with no operation that is in its place starting earlier than that."""
        shop, starts = self.shop, self._previous.starts
        floors = [0] * shop.size if shop.objective.is_regular else list(timeline.starts)
        for i in (
            *put_back,
            *(i for i in self._previous.movable if timeline.starts[i] == starts[i]),
        ):
            floors[i] = starts[i]
        for plan in network.retimed(timeline, [floors], _PASSES):
            found = shop.timeline(plan)
            is_as_good = plan.objective <= self._most and max(found.ends) <= self._last_end
            if is_as_good and (distance := self._previous.distance(found)) < self._distance:
                self.best, self._distance = found, distance
                return True
        return False

    def _minimise(self, kind: Kind[JobShopInstance, Schedule], run: Run[Schedule]) -> None:
        from shopwright.solvers.backends import cpsat
        from shopwright.solvers.job_shop.previous_plan.model import FewestMovesCp

        shop, best = self.shop, self.best
        horizon = shop.horizon + max(0, *self._previous.starts.values(), *best.ends)
        last_end = min(shop.latest_end(self._most) or horizon, self._last_end)
        window = Window(kind.lower_bound(shop), last_end)
        cp = FewestMovesCp(shop, window, run.checkpoint, self._previous, self._most)
        value = shop.objective.value(best.job_times)
        cp.warm_start(Schedule(best.machines, best.starts, value, best.order, best.choices))

        def offer(values: Sequence[int]) -> None:
            own = Placements(shop, cp.solution(values).operations)
            self._offer(timeline_of(shop, own.choices, own.starts, list(own.rows)))

        parameters = cpsat.parameters_for(kind, shop, run.settings.workers)
        cpsat.run_model(cp.model, run, parameters | {"order_literals": False}, on_solution=offer)
