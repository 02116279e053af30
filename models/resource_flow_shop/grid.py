"""The flow shop with resources on a grid of amounts, in whole numbers, for CP-SAT."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.errors import InputError
from shopwright.models.core.instance import Measure
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Scale, decimals, plain
from shopwright.models.line.names import LineNames
from shopwright.models.line.recurrence import Table, end_times
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop


class GridAllocation(NamedTuple):
    """`extra[j, i]` counts the steps of the grid above the minimum, and `objective` ticks."""

    jobs: Sequence[int]
    extra: Table
    objective: int


def default_grid(problem: ResourceFlowShop) -> Fraction:
    """The last decimal place that a budget or a limit has."""
    limits = (amount for job in problem.jobs for amount in (*job.minimums, *job.max_resource))
    return Fraction(1, 10 ** max(map(decimals, {*problem.budgets, *limits})))


class GridInstance(LineNames):
    """Amounts are multiples of `grid`, and each step of it saves `savings[j, i]` ticks.

    Amounts in between may do better, so a bound on the grid counts only up to `least`, which is a
    bound for any amounts, in the user's units.
    """

    def __init__(self, line: ResourceFlowShopInstance, grid: Exact, least: Exact) -> None:
        super().__init__(line.job_names, line.machine_names)
        self.line, self.grid, self.features = line, grid, line.features
        self.restriction = f"on a grid of amounts in steps of {plain(grid):g}"
        if off := [amount for amount in line.minimums.flat if amount % grid]:
            raise InputError(f"grid: the minimum {plain(off[0])} is no multiple of {plain(grid)}")
        self.minimums, self.most = line.minimums // grid, line.exact.max_extra // grid
        self.budgets = line.exact.budgets // grid
        savings = line.exact.rates * grid * (self.most > 0)
        per_unit = math.lcm(*(t.denominator for t in (*line.exact.times.flat, *savings.flat)))
        self.times, self.savings = line.exact.times * per_unit // 1, savings * per_unit // 1
        self.horizon, self.least = int(self.times.sum()), least * per_unit
        self.time = Measure(Scale(per_unit), 1)
        self.measure = self.time._replace(beyond_steps=partial(min, self.least))

    @property
    def rounding_loss(self) -> Exact:
        """In the user's units, the most that the makespan gains from amounts off the grid.

        Rounding each amount down keeps the budgets, and lengthens an operation by less than one
        step saves. A path through the line has n + m - 1 operations.
        """
        exact = self.line.exact
        losses = np.sort(
            exact.rates * np.minimum(exact.max_extra, np.array(self.grid, object)), axis=None
        )
        loss: Exact = losses[::-1][: self.jobs + self.machines - 1].sum()
        return loss

    def latest_end(self, objective: Exact) -> Exact:
        return objective

    def durations(self, extra: Table) -> Table:
        durations: Table = self.times - self.savings * extra
        return durations

    def rounded_down(self, plan: Allocation) -> GridAllocation:
        extra = plan.extra // self.grid
        return GridAllocation(
            plan.jobs, extra, end_times(self.durations(extra)[list(plan.jobs)])[-1, -1]
        )

    def allocation(self, plan: GridAllocation) -> Allocation:
        return self.line.evaluate(plan.jobs, plan.extra * Fraction(self.grid))

    def solution(self, plan: GridAllocation) -> Solution:
        return self.line.solution(self.allocation(plan))

    def plan(self, solution: Solution) -> GridAllocation:
        return self.rounded_down(self.line.plan(solution))
