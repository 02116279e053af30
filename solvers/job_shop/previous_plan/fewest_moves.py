"""Among the schedules that are as good as a given one, one that moves the fewest operations.

An operation has moved if its start or its choice is not that of the previous plan. Groups of moved
operations are put back, first all of them and then ever smaller ones, and whatever keeps the
objective and moves fewer is accepted. On a small shop, CP-SAT then finds the least number.
"""

from collections import deque
from collections.abc import Collection
from typing import Any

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
        timeline = timeline_of(shop, found.choices, found.starts, list(found.rows))
        objective = shop.objective
        while objective.later:
            objective = objective.next_level(objective.value(timeline.job_times))
        self.shop = shop.with_objective(objective) if objective.ceilings else shop
        self._previous, self._most = previous, objective.value(timeline.job_times)
        self._planned = sorted(
            previous.starts.keys() - shop.pinned, key=previous.starts.__getitem__
        )
        # Shifts are known only as far as they have been expanded.
        self._last_end = shop.expansion.until if shop.expansion else NEVER
        self.best, self._cost = timeline, self._cost_of(timeline)

    def put_all_back(self) -> None:
        """The quick part, which is done even if time is up."""
        if self._cost and not self._put_back(self._moved()):
            self._offer(self.best)

    def search(self, kind: Kind[JobShopInstance, Schedule], run: Run[Schedule]) -> None:
        run.checkpoint()
        if self._cost and (repair := with_new_work_in_gaps(self.shop, self._previous)):
            self._offer(repair)
        self._put_groups_back(run)
        if self._cost and self.shop.size <= _LARGEST_FOR_CP:
            self._minimise(kind, run)

    def _moved(self) -> list[int]:
        return [i for i in self._planned if not self._previous.is_kept(i, self.best)]

    def _cost_of(self, timeline: Timeline) -> int:
        """The operations that have moved; then the starts and the choices that differ."""
        previous, cost = self._previous, 0
        for i in self._planned:
            if changes := 2 - previous.has_start(i, timeline) - previous.has_choice(i, timeline):
                cost += self._cost_of_a_move + changes
        return cost

    @property
    def _cost_of_a_move(self) -> int:
        return 2 * len(self._planned)

    def _put_groups_back(self, run: Run[Schedule]) -> None:
        groups, cost_before = deque[list[int]](), None
        for _ in range(_WORK // self.shop.size):
            run.checkpoint()
            if not groups:
                if self._cost in (0, cost_before):
                    return
                cost_before = self._cost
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
        for i in (*put_back, *(i for i in self._planned if timeline.starts[i] == starts[i])):
            floors[i] = starts[i]
        for plan in network.retimed(_for(shop, timeline), [floors], _PASSES):
            found = shop.timeline(plan)
            is_as_good = plan.objective <= self._most and max(found.ends) <= self._last_end
            if is_as_good and (cost := self._cost_of(found)) < self._cost:
                self.best, self._cost = found, cost
                return True
        return False

    def _minimise(self, kind: Kind[JobShopInstance, Schedule], run: Run[Schedule]) -> None:
        from shopwright.models.job_shop.cp import JobShopCp
        from shopwright.solvers.backends import cpsat

        shop, best = self.shop, self.best
        value = shop.objective.value(best.job_times)
        plan = Schedule(best.machines, best.starts, value, best.order, best.choices)
        # An open window keeps the schedules that wait without need, and those that swap units.
        horizon = shop.horizon + max(0, *self._previous.starts.values(), *best.ends)
        horizon = min(shop.latest_end(self._most) or horizon, self._last_end)
        window = Window(kind.lower_bound(shop), horizon, open=True)
        cp = JobShopCp(shop, window, run.checkpoint)
        cp.model.add(cp.objective <= self._most)
        cp.model.minimize(sum(self._cost_in(cp, i) for i in self._planned))
        cp.warm_start(plan)

        def offer(values: Any) -> None:
            own = Placements(shop, cp.solution(values).operations)
            self._offer(timeline_of(shop, own.choices, own.starts, list(own.rows)))

        parameters = cpsat.parameters_for(kind, shop, run.settings.workers)
        cpsat.run_model(cp.model, run, parameters | {"order_literals": False}, on_solution=offer)

    def _cost_in(self, cp: Any, i: int) -> Any:
        """An operation's part of `_cost_of`, in the model."""
        previous, name = self._previous, self.shop.names[i]
        has_start = cp.binary("has_start", name, lambda t: previous.has_start(i, t))
        has_choice = cp.binary("has_choice", name, lambda t: previous.has_choice(i, t))
        is_kept = cp.binary("is_kept", name, lambda t: previous.is_kept(i, t))
        cp.enforce("has_start", name, cp.starts[i] == previous.starts[i], [has_start])
        cp.require("has_start", name, has_start <= cp.present(i))
        choice = previous.choices.get(i)
        cp.require("has_choice", name, has_choice <= cp.among(i, lambda m: m == (choice or [0])[0]))
        for r, amount in choice.uses if choice else ():
            cp.enforce("has_choice", name, cp.loads[i][r] == amount, [has_choice])
        cp.require("is_kept", name, 2 * is_kept <= has_start + has_choice)
        return self._cost_of_a_move * (1 - is_kept) + 2 - has_start - has_choice


def _for(shop: JobShopInstance, timeline: Timeline) -> Timeline:
    return Timeline(shop, timeline.choices, timeline.starts, timeline.ends, timeline.order)
