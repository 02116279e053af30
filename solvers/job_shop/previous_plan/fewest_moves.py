"""Among the schedules that are as good as a given one, one that moves the fewest operations.

An operation has moved if its start or its choice is not that of the previous plan. Groups of moved
operations are put back, first all of them and then ever smaller ones, and whatever keeps the
objective and moves fewer is accepted. After each gain, early operations use their slack to wait for
their previous starts. On a small shop, CP-SAT then finds the least number.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from itertools import repeat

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
from shopwright.solvers.job_shop.previous_plan.slack import latest_starts

_LARGEST_FOR_CP = 300
_RETIMING_PASSES = 40
# Divided by the number of operations: how many groups are tried.
_WORK = 500_000


class FewestMoves:
    """`best` is the answer so far. The objective, level by level, comes before the moves."""

    def __init__(self, shop: JobShopInstance, previous: Placements, found: Placements) -> None:
        self._first_level, self._previous = shop, previous
        # Only the last level of an objective knows the due dates of all.
        self._shop = _at_last_level(shop, repeat(NEVER))
        # Shifts are known only as far as they have been expanded.
        self._last_end = shop.expansion.until if shop.expansion else NEVER
        self.best = self._timeline(found)
        self._values, self._distance = self._rank(self.best)

    def put_all_back(self) -> None:
        """The quick part, which is done even if time is up."""
        if self._distance:
            self._put_back(self._moved())
            self._use_slack()

    def search(self, kind: Kind[JobShopInstance, Schedule], run: Run[Schedule]) -> None:
        run.checkpoint()
        if self._distance and (repair := with_new_work_in_gaps(self._shop, self._previous)):
            self._offer(repair)
            self._use_slack()
        self._put_groups_back(run)
        if self._distance and self._shop.size <= _LARGEST_FOR_CP:
            self._minimise(kind, run)

    def _timeline(self, own: Placements) -> Timeline:
        return timeline_of(self._shop, own.choices, own.starts, list(own.rows))

    def _rank(self, timeline: Timeline) -> tuple[list[int], int]:
        last = self._shop.objective
        levels = *(ceiling.objective for ceiling in last.ceilings), last
        return [own.value(timeline.job_times) for own in levels], self._previous.distance(timeline)

    def _moved(self) -> list[int]:
        return [i for i in self._previous.movable if not self._previous.is_kept(i, self.best)]

    def _moved_by_job(self) -> Iterable[list[int]]:
        found = defaultdict(list)
        for i in self._moved():
            found[self._shop.jobs[i]].append(i)
        return found.values()

    def _put_groups_back(self, run: Run[Schedule]) -> None:
        """In rounds, until one gains nothing. A group that cannot go back is tried in halves."""
        groups, before = deque[list[int]](), None
        for _ in range(_WORK // self._shop.size):
            run.checkpoint()
            if not groups:
                if not self._distance or self.best is before:
                    return
                before = self.best
                groups += [self._moved(), *self._moved_by_job()]
            group = [i for i in groups.popleft() if not self._previous.is_kept(i, self.best)]
            if group and self._put_back(group):
                self._use_slack()
            elif half := len(group) // 2:
                groups += group[:half], group[half:]

    def _use_slack(self) -> None:
        """Put off to their previous starts all the operations that can wait that long."""
        best, starts = self.best, self._previous.starts
        latest = latest_starts(best) if self._distance else {}
        if early := [i for i in self._moved() if best.starts[i] < starts[i] <= latest.get(i, -1)]:
            self._offer(best, early)

    def _put_back(self, group: Collection[int]) -> bool:
        best, previous = self.best, self._previous
        choices = {i: own for i, own in enumerate(best.choices) if own}
        starts = {i: best.starts[i] for i in choices}
        for i in filter(choices.__contains__, group):
            choices[i], starts[i] = previous.choices.get(i, choices[i]), previous.starts[i]
        return self._offer(timeline_of(self._shop, choices, starts, best.order), group)

    def _offer(self, timeline: Timeline, put_back: Collection[int] = ()) -> bool:
        """Time its orders, with no operation that is in its place starting earlier than that."""
        shop, previous = self._shop, self._previous
        floors = [0] * shop.size if shop.objective.is_regular else list(timeline.starts)
        for i in (*put_back, *(i for i in previous.movable if previous.has_start(i, timeline))):
            floors[i] = previous.starts[i]
        for plan in network.retimed(timeline, [floors], _RETIMING_PASSES):
            rank = self._rank(found := shop.timeline(plan))
            if rank < (self._values, self._distance) and max(found.ends) <= self._last_end:
                self.best, (self._values, self._distance) = found, rank
                return True
        return False

    def _minimise(self, kind: Kind[JobShopInstance, Schedule], run: Run[Schedule]) -> None:
        from shopwright.solvers.backends import cpsat
        from shopwright.solvers.job_shop.previous_plan.model import FewestMovesCp

        best, most = self.best, self._values[-1]
        shop = _at_last_level(self._first_level, self._values)
        horizon = shop.horizon + max(0, *self._previous.starts.values(), *best.ends)
        last_end = min(self._first_level.latest_end(self._values[0]) or horizon, self._last_end)
        window = Window(kind.lower_bound(shop), last_end)
        cp = FewestMovesCp(shop, window, run.checkpoint, self._previous, most)
        cp.warm_start(Schedule(best.machines, best.starts, most, best.order, best.choices))

        def offer(values: Sequence[int]) -> None:
            self._offer(self._timeline(Placements(shop, cp.solution(values).operations)))

        parameters = cpsat.parameters_for(kind, shop, run.settings.workers)
        cpsat.run_model(cp.model, run, parameters | {"order_literals": False}, on_solution=offer)


def _at_last_level(shop: JobShopInstance, ceilings: Iterable[int]) -> JobShopInstance:
    objective = shop.objective
    for most, _ in zip(ceilings, objective.later, strict=False):
        objective = objective.next_level(most)
    return shop.with_objective(objective) if objective.ceilings else shop
