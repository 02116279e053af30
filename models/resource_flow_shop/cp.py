"""The pairwise CP-SAT model of the flow shop with resources, on a grid of amounts."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import plain
from shopwright.models.line.by_job import TimesByJob
from shopwright.models.line.recurrence import end_times
from shopwright.models.resource_flow_shop.grid import GridAllocation, GridInstance
from shopwright.models.resource_flow_shop.solution import ResourcedOperation


class ResourceFlowShopCp(TimesByJob):
    """Times are in ticks, and amounts in steps of the grid. Tables are by job and machine."""

    _line: GridInstance

    def __init__(self, line: GridInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._line, self._checkpoint, horizon = line, checkpoint, int(window.horizon)
        self.model = model = cp_model.CpModel()
        model.name = "resource_flow_shop"
        self.objective = model.new_int_var(int(window.bound), horizon, "makespan")
        latest = np.full(line.times.shape, horizon, object)
        self._starts, self._ends = self._table("start", latest), self._table("end", latest)
        self._extra = self._table("extra", line.most)
        self._before = {
            (j, k): model.new_bool_var(f"before[{line.job_names[j]},{line.job_names[k]}]")
            for j, k in combinations(range(line.jobs), 2)
        }
        for i in range(line.machines):
            self._machine(i)
        self._same_order()
        model.add_max_equality(self.objective, [row[-1] for row in self._ends]).with_name(
            "last_end"
        )
        model.minimize(self.objective)

    @property
    def scales(self) -> dict[int, Fraction]:
        """By the index of each amount, how many of its steps make one unit."""
        return {extra.index: 1 / Fraction(self._line.grid) for row in self._extra for extra in row}

    def before(self, job: str, other: str) -> Any:
        return self._ahead(*self._line.two_jobs_named(job, other))

    def resource(self, job: str, operation: str) -> Any:
        j, i = self._line.job_named(job), self._line.step_named(operation)
        return self._extra[j][i] + int(self._line.minimums[j, i])

    def warm_start(self, plan: GridAllocation) -> None:
        hint, order = self.model.add_hint, list(plan.jobs)
        durations = self._line.durations(plan.extra)[order]
        ends = end_times(durations)
        for (k, j), i in product(enumerate(order), range(self._line.machines)):
            hint(self._starts[j][i], int(ends[k, i] - durations[k, i]))
            hint(self._ends[j][i], int(ends[k, i]))
            hint(self._extra[j][i], int(plan.extra[j, i]))
        position = {j: k for k, j in enumerate(order)}
        for (j, k), before in self._before.items():
            hint(before, position[j] < position[k])
        hint(self.objective, int(plan.objective))

    def solution(self, values: Sequence[int]) -> Solution:
        line, units = self._line, self._line.time.scale.units
        ahead = Counter(k if values[x.index] else j for (j, k), x in self._before.items())
        order = sorted(range(line.jobs), key=ahead.__getitem__)
        times = (
            [[units(values[x.index]) for x in part[j]] for j in order]
            for part in (self._starts, self._ends)
        )
        amounts = [
            [
                plain((least + values[x.index]) * line.grid)
                for least, x in zip(line.minimums[j], self._extra[j], strict=True)
            ]
            for j in order
        ]
        return line.sequenced(order, *times, amounts, record=ResourcedOperation)

    def _table(self, name: str, most: Any) -> list[list[cp_model.IntVar]]:
        line, new = self._line, self.model.new_int_var
        return [
            [
                new(0, int(most[j, i]), f"{name}[{job},{m}]")
                for i, m in enumerate(line.machine_names)
            ]
            for j, job in enumerate(line.job_names)
        ]

    def _ahead(self, j: int, k: int) -> Any:
        return self._before[j, k] if j < k else ~self._before[k, j]

    def _machine(self, i: int) -> None:
        """Its operations share its budget, follow those on the machine before, and do not overlap.

        The order says the last too, but intervals let CP-SAT reason about them all together.
        """
        line, model, name = self._line, self.model, self._line.machine_names[i]
        intervals = []
        for j, job in enumerate(line.job_names):
            self._checkpoint()
            start, end = self._starts[j][i], self._ends[j][i]
            time = int(line.times[j, i]) - int(line.savings[j, i]) * self._extra[j][i]
            intervals.append(model.new_interval_var(start, time, end, f"run[{job},{name}]"))
            if i:
                model.add(self._ends[j][i - 1] <= start).with_name(f"route[{job},{name}]")
        model.add_no_overlap(intervals).with_name(f"no_overlap[{name}]")
        budget = int(min(line.budgets[i], line.most[:, i].sum()))
        model.add(sum(row[i] for row in self._extra) <= budget).with_name(f"budget[{name}]")

    def _same_order(self) -> None:
        """A job that is ahead of another is so on every machine."""
        line, model = self._line, self.model
        for j, k in permutations(range(line.jobs), 2):
            self._checkpoint()
            name = f"same_order[{line.job_names[j]},{line.job_names[k]}]"
            for end, start in zip(self._ends[j], self._starts[k], strict=True):
                model.add(end <= start).with_name(name).only_enforce_if(self._ahead(j, k))
        # Times cannot tell jobs that take no time apart, so their literals could form a cycle.
        instant = [j for j, times in enumerate(line.durations(line.most)) if not any(times)]
        for a, b, c in combinations(instant, 3):
            self._checkpoint()
            for x, y, z in ((a, b, c), (c, b, a)):
                model.add_bool_or(self._ahead(x, y), self._ahead(y, z), self._ahead(z, x))
