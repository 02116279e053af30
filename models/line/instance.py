"""A permutation flow shop in indices and whole ticks, for the models and the algorithms."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np

from shopwright.models.core.errors import SolverError
from shopwright.models.core.features import Features, features
from shopwright.models.core.instance import Measure, tick_table
from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import NEVER, Exact, Number, Scale
from shopwright.models.line import recurrence
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.names import LineNames
from shopwright.models.line.problem import FlowLine
from shopwright.models.line.recurrence import Table


class Permutation(NamedTuple):
    jobs: Sequence[int]
    objective: int


class LineRules(NamedTuple):
    """What a line may ask beyond its times, by the indices of jobs and machines."""

    releases: Sequence[int] = ()
    deadlines: Mapping[int, int] = MappingProxyType({})
    changeovers: Changeovers | None = None
    buffers: Mapping[int, int] = MappingProxyType({})
    """The places after each machine that can be blocked."""
    no_idle: Sequence[int] = ()

    @property
    def features(self) -> Features:
        used = {
            "release": any(self.releases),
            "deadline": self.deadlines,
            "changeovers": self.changeovers,
            "buffers": self.buffers,
            "no_idle": self.no_idle,
        }
        return features(*filter(used.get, used))


class FlowShopInstance(LineNames):
    """`times` has a row for each job. Without the optional arguments this is the plain problem,
    F|prmu|Cmax, which the other kinds of flow line use as a relaxation."""

    def __init__(
        self,
        names: FlowLine | LineNames,
        times: Table,
        time: Measure,
        objective: Objective | None = None,
        rules: LineRules | None = None,
        other_features: Features = frozenset(),
    ) -> None:
        super().__init__(names.job_names, names.machine_names)
        self.times, self.time, self.scale = times, time, time.scale
        self.rules, self._other_features = rules or LineRules(), other_features
        releases, self.deadlines, self.changeovers, self.buffers, self.no_idle = self.rules
        self.objective = objective or Objective.makespan(self.scale, self.jobs)
        self.measure = self.objective.measure(int(time.step))
        self.releases = np.array(releases or [0] * self.jobs, np.int64)
        self.dues = np.array(self.objective.dues, np.int64)
        self.weights = np.array(self.objective.weights, np.int64)
        self.horizon = int(self.releases.max() + self.times.sum())
        self.horizon += self.changeovers.most if self.changeovers else 0
        self.features = other_features | self.objective.features | self.rules.features
        self.no_wait = "no_wait" in self.features
        self.is_plain = not self.features
        self.has_limits = bool(self.deadlines or self.objective.ceilings)
        """Whether some sequences may be no plans."""
        self.is_tour = self.features - {"changeovers"} == {"no_wait"} or (
            self.objective.name == "total_setup" and bool(self.changeovers) and not self.has_limits
        )
        """The makespan without waiting is the length of a tour, and so is `total_setup`."""

    @classmethod
    def of_ticks(cls, times: Table) -> Self:
        """The plain problem on a table of whole numbers."""
        names = LineNames(*([str(k) for k in range(count)] for count in times.shape))
        return cls(names, times, Measure(Scale(), int(np.gcd.reduce(times, None)) or 1))

    def with_objective(self, objective: Objective, rules: LineRules | None = None) -> Self:
        rules = rules or self.rules
        return type(self)(self, self.times, self.time, objective, rules, self._other_features)

    @cached_property
    def latest_ends(self) -> Table:
        """Each job's deadline, or `NEVER`."""
        return np.array([self.deadlines.get(j, NEVER) for j in range(self.jobs)], np.int64)

    @cached_property
    def delays(self) -> Table:
        """Without changeovers, so that they hold for jobs at any distance."""
        return recurrence.no_wait_delays(self.times)

    def tour_costs(self) -> Table:
        """The objective as a tour: a city for each job, and a last one to start from."""
        costs, changeovers = np.zeros((self.jobs + 1, self.jobs + 1), np.int64), self.changeovers
        if changeovers and not self.objective.is_makespan:
            costs[:-1, :-1] = changeovers.totals()
            return costs
        costs[:-1, :-1] = (
            recurrence.no_wait_delays(self.times, changeovers.after) if changeovers else self.delays
        )
        costs[:-1, -1] = self.times.sum(axis=1)
        return costs

    def latest_end(self, objective: Exact) -> Exact | None:
        return objective if self.objective.is_makespan else None

    def ends(self, order: Any) -> Table:
        order = np.asarray(order)
        times, releases = self.times[order], self.releases[order]
        changeovers = self.changeovers.along(order) if self.changeovers else None
        if self.no_wait:
            return recurrence.no_wait_end_times(times, releases, changeovers)
        if self.buffers:
            changeovers = np.zeros_like(times) if changeovers is None else changeovers
            return recurrence.blocking_end_times(times, releases, changeovers, self.buffers)
        return recurrence.end_times(times, releases, changeovers, self.no_idle)

    def job_times(self, order: Any) -> JobTimes:
        order = np.asarray(order)
        finish = np.empty(self.jobs, np.int64)
        finish[order] = self.ends(order)[:, -1]
        setups = [int(self.changeovers.along(order).sum())] if self.changeovers else ()
        return JobTimes([0] * self.jobs, finish.tolist(), self.objective.dues, setups=setups)

    def times_of(self, plan: Permutation) -> JobTimes:
        return self.job_times(plan.jobs)

    def evaluate(self, order: Any) -> Permutation:
        """Without regard to deadlines and ceilings."""
        order = np.asarray(order)
        if self.objective.is_makespan:
            # The last job ends last, and the searches call this often.
            return Permutation(order.tolist(), int(self.ends(order)[-1, -1]))
        return Permutation(order.tolist(), self.objective.value(self.job_times(order)))

    def admitted(self, order: Any) -> Permutation | None:
        """The same, or `None` if the order misses a deadline or makes an earlier level worse."""
        if not self.has_limits:
            return self.evaluate(order)
        times = self.job_times(order)
        is_late = any(times.ends[j] > deadline for j, deadline in self.deadlines.items())
        if is_late or not self.objective.admits(times):
            return None
        return Permutation(np.asarray(order).tolist(), self.objective.value(times))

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
        if (plan := self.admitted(self.order_of(solution))) is None:
            raise SolverError("the sequence misses a deadline, or makes an earlier level worse")
        return plan


def in_ticks(problem: FlowLine, other_times: Iterable[Number] = ()) -> tuple[Table, Measure]:
    """The jobs' times, and a measure that is fine enough for `other_times` too."""
    ticks, time = tick_table([*other_times, *(t for job in problem.jobs for t in job.times)])
    return np.array([[ticks[t] for t in job.times] for job in problem.jobs], np.int64), time
