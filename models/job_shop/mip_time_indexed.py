"""The time-indexed MIP of the job shop (Pritsker, Watters and Wolfe 1969).

It has the disjunctive model's times, choices and objective. In place of orders and flows, each
machine and resource has a row for each time of a grid.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.time_grid import (
    Holder,
    Moment,
    TimeGrid,
    Way,
    latest_completions,
    set_start,
)
from shopwright.models.core.times import NEVER, Exact
from shopwright.models.job_shop.groups import choices, resources
from shopwright.models.job_shop.mip import JobShopMip
from shopwright.models.shop.allocation import all_uses
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.models.shop.timing import Schedule


class TimeIndexedMip(JobShopMip):
    """A way to do an operation is a mode with the resources that meet its demands."""

    def __init__(self, shop: JobShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(shop, window, checkpoint)
        self._window = window
        self._ways: list[dict[Choice, Way]] = []
        self._finish: Way | None = None
        self.grid = TimeGrid(self.model, shop.scale, shop.time.step, self.horizon, checkpoint)
        self.grid.lay_out(self._lay_out)

    def warm_start(self, plan: Schedule) -> None:
        super().warm_start(plan)
        timeline = self.timeline(plan)
        for ways, choice, start in zip(self._ways, timeline.choices, timeline.starts, strict=True):
            for own, way in ways.items():
                set_start(way, start if own == choice else None)
        if self._finish is not None:
            set_start(self._finish, plan.objective)

    def _competing(self, machines: Sequence[dict[int, None]]) -> Iterator[tuple[int, int]]:
        return iter(())

    def _duration(self, i: int) -> None:
        """The grid says it."""

    def _machines_and_resources(self) -> None:
        choices.same_or_different(self)
        for r, users in resources.users_of(self).items():
            if self.shop.resources[r].is_stock:
                resources.stock(self, r, users)

    def _lay_out(self) -> None:
        shop, latest = self.shop, self._latest_completions()
        self._ways = [self._operation(i, latest[j]) for i, j in enumerate(shop.jobs)]
        self._precedence()
        self._links()
        self._capacities()
        for j, due in shop.objective.dated.items():
            lasts = {shop.names[i][1]: self._moments(i, at_end=True) for i in shop.lasts[j]}
            self.grid.costs(shop.job_names[j], due, lasts, self.made.get(j, 1))
        if shop.objective.is_makespan:
            self._makespan()

    def _latest_completions(self) -> Sequence[Exact]:
        """Without a user's constraints, a plan's value rules out the latest ends."""
        shop = self.shop
        if self._window.open:
            return [self.grid.last] * len(shop.job_names)
        first_ends = [
            None if j in shop.optional else max(shop.first_ends[i] for i in lasts)
            for j, lasts in enumerate(shop.lasts)
        ]
        most = self._window.incumbent
        return latest_completions(shop.objective, most, first_ends, self.horizon, self.checkpoint)

    def _operation(self, i: int, completion: Exact) -> dict[Choice, Way]:
        """An operation starts in one way of its mode, which gives its times and its loads."""
        shop, grid, name = self.shop, self.grid, self.shop.names[i]
        latest_end, ways = min(shop.deadlines[i], completion - shop.tails[i]), dict[Choice, Way]()
        for k, (mode, chosen) in enumerate(zip(self.modes[i], self.chosen[i], strict=True), 1):
            own = [Choice(mode, uses) for uses in sorted(all_uses(mode.demands, shop.capacities))]
            for choice in own:
                ways[choice] = grid.way((*name, len(ways) + 1), self._spans(i, choice, latest_end))
            grid.require("one_way", (*name, k), sum(ways[c].start.happens for c in own) == chosen)
        grid.require(
            "start_time", name, self.starts[i] == grid.time_of(w.start for w in ways.values())
        )
        grid.require("end_time", name, self.ends[i] == grid.time_of(w.end for w in ways.values()))
        for r, load in self.loads.get(i, {}).items():
            held = sum(dict(own.uses).get(r, 0) * way.start.happens for own, way in ways.items())
            grid.require("load", (*name, shop.resources[r].name), held == load)
        return ways

    def _spans(self, i: int, choice: Choice, latest_end: Exact) -> Iterator[tuple[Exact, Exact]]:
        """The starts that the window, the setup and the breaks allow, each with its end."""
        shop, mode = self.shop, choice.mode
        first = max(shop.heads[i], shop.gap(mode.machine, None, i))
        times: list[Any] = self.grid.between(
            first, min(shop.latest_starts[i], latest_end - mode.duration)
        )
        calendar = shop.calendar(choice)
        for time in times:
            start, end = calendar.earliest(time, mode.duration, shop.resumable[i])
            if start == time and end <= latest_end:
                yield start, end

    def _moments(self, i: int, *, at_end: bool) -> list[Moment]:
        return [way.end if at_end else way.start for way in self._ways[i].values()]

    def _precedence(self) -> None:
        """The arcs' lags, time by time. Implied, but the LP would go by the mean times."""
        shop = self.shop
        for arc in shop.arcs:
            index = *shop.names[arc.earlier], shop.names[arc.later][1]
            ends = self._moments(arc.earlier, at_end=True)
            starts = self._moments(arc.later, at_end=False)
            least = min(shop.lags(arc).values(), default=arc.lag)
            self.grid.in_order("in_order", index, ends, starts, least)
            if arc.max_lag < NEVER:
                self.grid.in_order("in_time", index, starts, ends, -arc.max_lag)

    def _links(self) -> None:
        """The same for the links between jobs that are sure to be made."""
        for number, link in enumerate(self.shop.links, 1):
            if self.shop.is_certain(link.first) and self.shop.is_certain(link.second):
                first = self._moments(link.first, at_end=link.from_end)
                second = self._moments(link.second, at_end=link.to_end)
                if link.least > -NEVER:
                    self.grid.in_order("link", (number, "min"), first, second, link.least)
                if link.most < NEVER:
                    self.grid.in_order("link", (number, "max"), second, first, -link.most)

    def _capacities(self) -> None:
        """Of each machine, each resource, and each job whose operations come in any order."""
        shop, grid = self.shop, self.grid
        on_machine, of_resource = (defaultdict[int, list[Holder]](list) for _ in range(2))
        for i, ways in enumerate(self._ways):
            for (mode, uses), way in ways.items():
                on_machine[mode.machine].append(Holder(way, setup=shop.setups[i]))
                for r, amount in uses:
                    of_resource[r].append(Holder(way, amount))
        for m, holders in on_machine.items():
            if shop.machines[m].units == 1:
                grid.one_at_a_time("no_overlap", shop.machine_names[m], holders)
            elif m != shop.nowhere:
                grid.capacity("units", shop.machine_names[m], holders, shop.machines[m].units)
        for r, holders in of_resource.items():
            if not shop.resources[r].is_stock:
                grid.capacity("capacity", shop.resources[r].name, holders, shop.capacities[r])
        for j in shop.any_order:
            holders = [Holder(way) for i in shop.of_job[j] for way in self._ways[i].values()]
            grid.one_at_a_time("any_order", shop.job_names[j], holders)

    def _makespan(self) -> None:
        """The shop finishes at a time of the grid, after each job. Implied, like the arcs."""
        shop, grid = self.shop, self.grid
        first = 0 if self._window.open else self._window.bound
        times = grid.between(first, grid.last)
        self._finish = finish = grid.way(("finish",), zip(times, times, strict=True))
        grid.require("finishes", ("all",), finish.end.happens == 1)
        grid.require("finishes", ("by",), grid.time_of([finish.end]) <= self.objective)
        for i in (i for lasts in shop.lasts for i in lasts if shop.is_certain(i)):
            ends = self._moments(i, at_end=True)
            grid.in_order("finishes_after", shop.names[i], ends, [finish.end], 0)
