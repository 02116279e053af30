"""The flow shop in indices and whole ticks, for the models and the algorithms."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shopwright.models.core.instance import Measure
from shopwright.models.core.objectives import WEIGHTED, WITH_DUE_DATES
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number, Scale
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line import recurrence
from shopwright.models.line.names import LineNames
from shopwright.models.line.recurrence import Table

NO_DUE = 2**60
"""Stands for a missing due date: no job ends that late."""


class Order(NamedTuple):
    jobs: Sequence[int]
    objective: int


class Line(LineNames):
    """`times` has a row for each job. Fields that do not bear on the objective are dropped."""

    def __init__(self, problem: FlowShop, other_times: Iterable[Number] = ()) -> None:
        """The scale is fine enough for `other_times` too."""
        super().__init__(problem)
        self.objective, self.no_wait = problem.objective, problem.no_wait and self.machines > 1
        jobs = problem.jobs
        releases = [job.release or 0 for job in jobs]
        dues = [job.due if self.objective in WITH_DUE_DATES else None for job in jobs]
        numbers = {*other_times, *releases, *(time for job in jobs for time in job.times)}
        numbers |= {due for due in dues if due is not None}
        self.scale = Scale.of(numbers)
        ticks: dict[Number | None, int] = {number: self.scale.ticks(number) for number in numbers}
        self.time = Measure(self.scale, math.gcd(*ticks.values()) or 1)
        self.times = np.array([[ticks[time] for time in job.times] for job in jobs], np.int64)
        self.releases = np.array([ticks[release] for release in releases], np.int64)
        self.dues = np.array([ticks.get(due, NO_DUE) for due in dues], np.int64)
        self.horizon = int(self.releases.max() + self.times.sum())

        weighted = self.objective in WEIGHTED
        weights = [job.weight if weighted and job.weight is not None else 1 for job in jobs]
        self.weight_scale = Scale.of(weights)
        self.weights = np.array(list(map(self.weight_scale.ticks, weights)), np.int64)
        per_unit, step = self.weight_scale.ticks_per_unit, int(np.gcd.reduce(self.weights)) or 1
        if self.objective != "tardy_jobs":
            per_unit, step = per_unit * self.scale.ticks_per_unit, step * int(self.time.step)
        self.measure = Measure(Scale(per_unit), step)

    @property
    def is_plain(self) -> bool:
        """F|prmu|Cmax, with no other field."""
        return self.objective == "makespan" and not self.no_wait and not self.releases.any()

    @property
    def is_tour(self) -> bool:
        """F|no-wait|Cmax, with no other field."""
        return self.objective == "makespan" and self.no_wait and not self.releases.any()

    @cached_property
    def delays(self) -> Table:
        return recurrence.no_wait_delays(self.times)

    def tour_costs(self) -> Table:
        """The makespan without waiting is a tour's length. The last city is the empty line."""
        costs = np.zeros((self.jobs + 1, self.jobs + 1), np.int64)
        costs[:-1, :-1] = self.delays
        costs[:-1, -1] = self.times.sum(axis=1)
        return costs

    def latest_end(self, objective: Exact) -> Exact | None:
        return objective if self.objective == "makespan" else None

    def ends(self, order: Any) -> Table:
        timing = recurrence.no_wait_end_times if self.no_wait else recurrence.end_times
        order = np.asarray(order)
        return timing(self.times[order], self.releases[order])

    def value(self, finish: Table) -> int:
        """The objective, given the end of each job."""
        late = finish - self.dues
        match self.objective:
            case "makespan":
                return int(finish.max())
            case "max_lateness":
                return int(late.max())
            case "total_tardiness":
                return int(self.weights @ late.clip(0))
            case "tardy_jobs":
                return int(self.weights @ (late > 0))
            case "total_completion":
                return int(self.weights @ finish)

    def evaluate(self, order: Any) -> Order:
        order = np.asarray(order)
        finish = np.empty(self.jobs, np.int64)
        finish[order] = self.ends(order)[:, -1]
        return Order(order.tolist(), self.value(finish))

    def in_units(self, ticks: Table) -> list[list[Number]]:
        rows: list[list[Any]] = ticks.tolist()
        if self.scale.ticks_per_unit == 1:
            return rows
        return [list(map(self.scale.units, row)) for row in rows]

    def timed(self, order: Sequence[int], starts: Table) -> Solution:
        ends = starts + self.times[list(order)]
        return self.sequenced(order, self.in_units(starts), self.in_units(ends))

    def starts(self, order: Sequence[int]) -> Table:
        return self.ends(order) - self.times[list(order)]

    def solution(self, plan: Order) -> Solution:
        return self.timed(plan.jobs, self.starts(plan.jobs))

    def plan(self, solution: Solution) -> Order:
        return self.evaluate(self.order_of(solution))
