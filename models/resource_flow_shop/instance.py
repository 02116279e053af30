"""The flow shop with resources in indices, with every operation given its minimum already."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shopwright.models.core.features import features_of
from shopwright.models.core.instance import Measure
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number, Scale, exact, plain
from shopwright.models.line.names import LineNames
from shopwright.models.line.recurrence import Table, end_times
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop
from shopwright.models.resource_flow_shop.solution import ResourcedOperation

# Optima are proved to this part of the largest machine load.
_PRECISION = Fraction(1, 10**7)
_ZERO = np.array(Fraction(0), object)


class Allocation(NamedTuple):
    """`extra[j, i]` is what job `j` gets on machine `i` above its minimum, in exact numbers."""

    jobs: Sequence[int]
    extra: Table
    objective: Exact


class AllocationTables(NamedTuple):
    """A row for each job. With `extra` up to `max_extra`, a time is `times - rates * extra`."""

    times: Table
    rates: Table
    max_extra: Table
    budgets: Table

    @property
    def shortest(self) -> Table:
        """Each time, if its operation got its `max_extra`."""
        shortest: Table = self.times - self.rates * self.max_extra
        return shortest

    def highest_rates_first(self, jobs: Iterable[int] | None = None) -> Table:
        """The allocation that saves each machine the most: to the highest rates first.

        Among equal rates, `jobs` says who comes first.
        """
        extra = np.zeros_like(self.max_extra)
        jobs = list(range(len(extra)) if jobs is None else jobs)
        for i, left in enumerate(self.budgets):
            for j in sorted(jobs, key=(-self.rates[:, i]).__getitem__):
                extra[j, i] = min(self.max_extra[j, i], left)
                left -= extra[j, i]
        return extra


def _exact_table(rows: Iterable[Iterable[Number]]) -> Table:
    return np.array([[Fraction(exact(value)) for value in row] for row in rows], object)


class ResourceFlowShopInstance(LineNames):
    """Times are in the user's units: `exact` holds fractions, and `floats` the same as floats."""

    def __init__(self, problem: ResourceFlowShop) -> None:
        super().__init__(problem.job_names, problem.machine_names)
        jobs = problem.jobs
        self.problem, self.features = problem, features_of(problem, ["min_resource"])
        self.minimums = _exact_table(job.minimums for job in jobs)
        rates = _exact_table(job.rates for job in jobs)
        self.spare = _exact_table([problem.budgets])[0] - self.minimums.sum(axis=0)
        budgets = np.maximum(self.spare, _ZERO)
        max_extra = _exact_table(job.max_resource for job in jobs) - self.minimums
        times = _exact_table(job.times for job in jobs) - rates * self.minimums
        max_extra = np.minimum(max_extra, budgets) * (rates > 0)
        self.exact = AllocationTables(times, rates, max_extra, budgets)
        self.floats = AllocationTables(*(table.astype(float) for table in self.exact))
        self.budgeted = [i for i in range(self.machines) if self.exact.max_extra[:, i].any()]

        self.horizon: Exact = times.sum()
        unit = (times.max() or Fraction(1)) / 100
        load = times.sum(axis=0).max() or unit
        self.time = self.measure = Measure(Scale(), unit, _PRECISION * load)

    def latest_end(self, objective: Exact) -> Exact:
        return objective

    def durations(self, extra: Table) -> Table:
        durations: Table = self.exact.times - self.exact.rates * extra
        return durations

    def evaluate(self, order: Sequence[int], extra: Table | None = None) -> Allocation:
        extra = np.zeros_like(self.exact.max_extra) if extra is None else extra
        return Allocation(list(order), extra, end_times(self.durations(extra)[list(order)])[-1, -1])

    def from_floats(self, order: Sequence[int], extra: Table) -> Allocation:
        """From a solver's floats: the simple fractions that they stand for, within all limits."""
        max_extra, budgets = self.exact.max_extra, self.exact.budgets
        amounts = np.array([[_simplest(value) for value in row] for row in extra.tolist()], object)
        amounts = np.minimum(np.maximum(amounts, _ZERO), max_extra)
        for i, used in enumerate(amounts.sum(axis=0)):
            if used > budgets[i]:
                amounts[:, i] *= budgets[i] / used
        return self.evaluate(order, amounts)

    def tables(self, plan: Allocation) -> list[list[list[Number]]]:
        """Starts, ends and resources, each with a row for each position."""
        order = list(plan.jobs)
        durations = self.durations(plan.extra)[order]
        ends = end_times(durations)
        tables = ends - durations, ends, (self.minimums + plan.extra)[order]
        return [[list(map(plain, row)) for row in table] for table in tables]

    def solution(self, plan: Allocation) -> Solution:
        return self.sequenced(plan.jobs, *self.tables(plan), record=ResourcedOperation)

    def plan(self, solution: Solution) -> Allocation:
        extra = -self.minimums.astype(float)
        for operation in solution.operations:
            assert isinstance(operation, ResourcedOperation)
            j, i = self.job_named(operation.job), self.step_named(operation.operation)
            extra[j, i] += operation.resource
        return self.from_floats(self.order_of(solution), extra)


def _simplest(value: float) -> Fraction:
    """The fraction with a small denominator that `value` is close to, if there is one."""
    simple = Fraction(value).limit_denominator(10**5)
    return simple if abs(simple - value) <= 1e-11 * max(1, abs(value)) else Fraction(value)
