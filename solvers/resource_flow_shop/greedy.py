"""An allocation for a fixed sequence by a greedy pass, machine by machine.

With the other machines fixed, each operation of one machine has a head and a tail. For a given
makespan, the times that fit form a polymatroid, so the cheapest of them come from one pass: start
with all at their shortest, and lengthen each as far as it goes, the costliest first. The cost is
convex in the makespan, so a few Newton steps find the one that the budget buys. That is exact for
one budget, in O(n²) a step; with several, it is repeated while it gains.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.line.recurrence import Table, end_times, in_turn, tail_times
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance

_EPSILON = Fraction(1, 10**40)
_MOST_ROUNDS = 5


def allocations(
    line: ResourceFlowShopInstance, order: Sequence[int], checkpoint: Checkpoint
) -> Iterator[Allocation]:
    """The allocation after each machine's turn."""
    order, plan = list(order), line.evaluate(order)
    yield plan
    for _ in range(_MOST_ROUNDS if len(line.budgeted) > 1 else 1):
        before = plan.objective
        for i in line.budgeted:
            extra = plan.extra.copy()
            extra[order, i] = _Machine(line, plan, i, checkpoint).best_extra()
            plan = line.evaluate(order, extra)
            yield plan
        if plan.objective == before:
            return


class _Machine:
    def __init__(
        self, line: ResourceFlowShopInstance, plan: Allocation, i: int, checkpoint: Checkpoint
    ) -> None:
        order, data, self._checkpoint = list(plan.jobs), line.exact, checkpoint
        durations = line.durations(plan.extra)[order]
        nothing = np.zeros(line.jobs, object)
        self._heads = end_times(durations)[:, i - 1] if i else nothing
        self._tails = tail_times(durations)[:, i + 1] if i + 1 < line.machines else nothing
        self._times, self._shortest = data.times[order, i], data.shortest[order, i]
        self._rates, self._budget = data.rates[order, i], data.budgets[i]
        # Among equal rates the last job is lengthened first, which leaves the resource in front.
        shortenable = np.flatnonzero(data.max_extra[order, i]).tolist()
        self._costliest_first = sorted(shortenable, key=lambda k: (self._rates[k], -k))

    def best_extra(self) -> Table:
        makespan = (in_turn(self._heads, self._shortest) + self._tails).max()
        while (cost := (extra := self._cheapest(makespan)).sum()) > self._budget:
            slope = (cost - self._cheapest(makespan + _EPSILON).sum()) / _EPSILON
            makespan += (cost - self._budget) / slope
        return extra

    def _cheapest(self, makespan: Fraction) -> Table:
        times, extra = self._shortest.copy(), np.zeros_like(self._times)
        for k in self._costliest_first:
            self._checkpoint()
            ahead = in_turn(self._heads[: k + 1], times[: k + 1])[-1]
            behind = in_turn(self._tails[k:][::-1], times[k:][::-1])[-1]
            slack = makespan - (ahead + behind - times[k])
            times[k] = min(self._times[k], times[k] + slack)
            extra[k] = (self._times[k] - times[k]) / self._rates[k]
        return extra
