"""The time-indexed MIP of a flow shop with one machine (Sousa and Wolsey 1992)."""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.core.time_grid import Holder, TimeGrid, Way, latest_completions, set_start
from shopwright.models.core.times import NEVER, Exact
from shopwright.models.flow_shop.mip_by_job import ByJobMip
from shopwright.models.line.instance import FlowShopInstance, Permutation


class TimeIndexedMip(ByJobMip):
    def __init__(self, line: FlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(line, window, checkpoint)
        self._order_pairs(self._instants)
        for j, k in permutations(self._instants, 2):
            self._if_ahead(j, k, 0, self._ends[j][0], self._starts[k][0])
        self._finish({})
        self._ways: list[Way] = []
        self.grid = TimeGrid(self.model, line.scale, line.time.step, window.horizon, checkpoint)
        self.grid.lay_out(self._lay_out)

    def warm_start(self, plan: Permutation) -> None:
        super().warm_start(plan)
        for j, (start,) in zip(plan.jobs, self._line.starts(plan.jobs).tolist(), strict=True):
            set_start(self._ways[j], start)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        line, ranks = self._line, self.model.rank

        def turn(j: int) -> tuple[int, float]:
            midpoint = (value(self._starts[j][0]) + value(self._ends[j][0])) / line.scale.units(
                self.grid.step
            )
            return round(midpoint), value(ranks[job]) if (job := line.job_names[j]) in ranks else 0

        return self._timed(sorted(range(line.jobs), key=turn), value)

    def _lay_out(self) -> None:
        """Each job starts once, and at any time at most one is running."""
        line, grid = self._line, self.grid
        self._ways = []
        for j, (job, latest) in enumerate(zip(line.job_names, self._latest(), strict=True)):
            time, last = int(line.times[j, 0]), min(latest, line.deadlines.get(j, NEVER))
            starts = grid.between(int(line.releases[j]), last - time)
            self._ways.append(way := grid.way((job,), ((t, t + time) for t in starts)))
            grid.require("one_way", (job,), way.start.happens == 1)
            grid.require("start_time", (job,), self._starts[j][0] == grid.time_of([way.start]))
            if j in line.objective.dated:
                grid.costs(job, line.objective.dated[j], {line.operation_names[0]: [way.end]})
        grid.one_at_a_time("no_overlap", line.machine_names[0], list(map(Holder, self._ways)))

    def _latest(self) -> Sequence[Exact]:
        """Without a user's constraints, a plan's value rules out the latest ends."""
        line, window = self._line, self._window
        if window.open:
            return [self.grid.last] * line.jobs
        first_ends = (line.releases + line.times[:, 0]).tolist()
        return latest_completions(
            line.objective, window.incumbent, first_ends, int(window.horizon), self._checkpoint
        )
