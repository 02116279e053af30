"""A permutation flow shop in indices and whole ticks, for the models and the algorithms."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from shopwright.models.core.features import Features, features
from shopwright.models.core.instance import Measure, tick_table
from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number, Scale
from shopwright.models.line import recurrence
from shopwright.models.line.names import LineNames
from shopwright.models.line.problem import FlowLine
from shopwright.models.line.recurrence import Table


class Permutation(NamedTuple):
    jobs: Sequence[int]
    objective: int


class FlowShopInstance(LineNames):
    """`times` has a row for each job. Without the optional arguments this is the plain problem,
    F|prmu|Cmax, which the other kinds of flow line use as a relaxation."""

    def __init__(
        self,
        names: FlowLine | LineNames,
        times: Table,
        time: Measure,
        objective: Objective | None = None,
        releases: Sequence[int] = (),
        other_features: Features = frozenset(),
    ) -> None:
        super().__init__(names.job_names, names.machine_names)
        self.times, self.time, self.scale = times, time, time.scale
        self.objective = objective or Objective.makespan(self.scale, self.jobs)
        self.measure = self.objective.measure(int(time.step))
        self.releases = np.array(releases or [0] * self.jobs, np.int64)
        self.dues = np.array(self.objective.dues, np.int64)
        self.weights = np.array(self.objective.weights, np.int64)
        self.horizon = int(self.releases.max() + self.times.sum())
        self.features = other_features | self.objective.features
        self.features |= features("release") if any(releases) else features()
        self.no_wait = "no_wait" in self.features
        self.is_plain = not self.features
        # The makespan without waiting is the length of a tour.
        self.is_tour = self.features == {"no_wait"}

    @classmethod
    def of_ticks(cls, times: Table) -> Self:
        """The plain problem on a table of whole numbers."""
        names = LineNames(*([str(k) for k in range(count)] for count in times.shape))
        return cls(names, times, Measure(Scale(), int(np.gcd.reduce(times, None)) or 1))

    @cached_property
    def delays(self) -> Table:
        return recurrence.no_wait_delays(self.times)

    def tour_costs(self) -> Table:
        """The no-wait makespan as a tour: a city for each job, and a last one to start from."""
        costs = np.zeros((self.jobs + 1, self.jobs + 1), np.int64)
        costs[:-1, :-1] = self.delays
        costs[:-1, -1] = self.times.sum(axis=1)
        return costs

    def latest_end(self, objective: Exact) -> Exact | None:
        return objective if self.objective.is_makespan else None

    def ends(self, order: Any) -> Table:
        timing = recurrence.no_wait_end_times if self.no_wait else recurrence.end_times
        order = np.asarray(order)
        return timing(self.times[order], self.releases[order])

    def job_times(self, order: Any) -> JobTimes:
        order = np.asarray(order)
        finish = np.empty(self.jobs, np.int64)
        finish[order] = self.ends(order)[:, -1]
        return self.objective.ending_at(finish.tolist())

    def evaluate(self, order: Any) -> Permutation:
        order = np.asarray(order)
        if self.objective.is_makespan:
            # The last job ends last, and the searches call this often.
            return Permutation(order.tolist(), int(self.ends(order)[-1, -1]))
        return Permutation(order.tolist(), self.objective.value(self.job_times(order)))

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

    def solution(self, plan: Permutation) -> Solution:
        return self.timed(plan.jobs, self.starts(plan.jobs))

    def plan(self, solution: Solution) -> Permutation:
        return self.evaluate(self.order_of(solution))


def in_ticks(problem: FlowLine, other_times: Iterable[Number] = ()) -> tuple[Table, Measure]:
    """The jobs' times, and a measure that is fine enough for `other_times` too."""
    ticks, time = tick_table([*other_times, *(t for job in problem.jobs for t in job.times)])
    return np.array([[ticks[t] for t in job.times] for job in problem.jobs], np.int64), time
