"""The fuzzy flow shop in indices and whole ticks, for the models and the algorithms."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact
from shopwright.models.fuzzy.scoring import Scoring
from shopwright.models.fuzzy.solution import FuzzyOperation
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
from shopwright.models.fuzzy_flow_shop.solution import FuzzySequence
from shopwright.models.line import recurrence
from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.names import LineNames
from shopwright.models.line.recurrence import Table


class FuzzyPermutation(NamedTuple):
    jobs: Sequence[int]
    objective: Exact


class FuzzyFlowShopInstance(LineNames):
    """`times` is indexed by job, machine and corner."""

    def __init__(self, problem: FuzzyFlowShop) -> None:
        super().__init__(problem.job_names, problem.machine_names)
        self.scoring = scoring = Scoring(problem, [t for job in problem.jobs for t in job.times])
        self.time, self.measure, self.features = scoring.time, scoring.measure, scoring.features
        self.times = np.array(
            [list(map(scoring.ticks, job.times)) for job in problem.jobs], np.int64
        )
        self.horizon = int(self.times[..., 3].sum())

    def latest_end(self, objective: Exact) -> Exact | None:
        return None

    @cached_property
    def corner_lines(self) -> list[FlowShopInstance]:
        """Each corner is a crisp flow shop of its own, in ticks."""
        return [FlowShopInstance.of_ticks(self.times[..., corner].copy()) for corner in range(4)]

    @cached_property
    def expected_line(self) -> FlowShopInstance:
        """With the expected times, in quarter ticks."""
        return FlowShopInstance.of_ticks(self.times.sum(axis=2))

    def ends(self, order: Sequence[int]) -> Table:
        times = self.times[list(order)]
        return np.stack([recurrence.end_times(times[..., corner]) for corner in range(4)], axis=2)

    def evaluate(self, order: Sequence[int]) -> FuzzyPermutation:
        finish = np.empty((self.jobs, 4), np.int64)
        finish[list(order)] = self.ends(order)[:, -1]
        return FuzzyPermutation(list(order), self.scoring.value(list(map(tuple, finish.tolist()))))

    def solution(self, plan: FuzzyPermutation) -> Solution:
        ends, units = self.ends(plan.jobs), self.scoring.units
        starts, steps = (
            ends - self.times[list(plan.jobs)],
            (self.operation_names, self.machine_names),
        )
        operations = (
            FuzzyOperation(self.job_names[j], name, machine, units(start), units(end))
            for j, *rows in zip(plan.jobs, starts.tolist(), ends.tolist(), strict=True)
            for name, machine, start, end in zip(*steps, *rows, strict=True)
        )
        sequence = tuple(self.job_names[j] for j in plan.jobs)
        return FuzzySequence(tuple(operations), units(ends[-1, -1].tolist()), sequence)

    def plan(self, solution: Solution) -> FuzzyPermutation:
        assert isinstance(solution, FuzzySequence)
        return self.evaluate(list(map(self.job_named, solution.sequence)))
