"""The best allocation for a fixed sequence, as an LP."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from shopwright.models.line.recurrence import Table
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.backends.lp import Rows
from shopwright.solvers.core.run import Run

# The dual values are a flow of 1 along the critical paths, and less than this is rounding.
_LEAST_FLOW = 1e-11


class Optimum(NamedTuple):
    """At the `critical` positions, a path that keeps the makespan from falling changes machine."""

    makespan: float
    extra: Table
    critical: Sequence[int]


def best_allocation(line: ResourceFlowShopInstance, order: Sequence[int]) -> Allocation:
    return line.from_floats(order, optimum(line, order).extra)


def offer_if_better(
    line: ResourceFlowShopInstance, run: Run[Allocation], order: Sequence[int]
) -> Optimum:
    """Solve the LP. Making its allocation exact takes longer, so that is done only for a gain."""
    found = optimum(line, order)
    if run.best is None or found.makespan < run.best.objective - line.measure.tolerance / 4:
        run.offer(line.from_floats(order, found.extra))
    return found


def all_orders(line: ResourceFlowShopInstance) -> Iterator[Allocation | None]:
    """Each sequence's LP. Only one that may be the best so far is worth making exact."""
    least = math.inf
    for order in permutations(range(line.jobs)):
        found = optimum(line, order)
        yield line.from_floats(order, found.extra) if found.makespan < least else None
        least = min(least, found.makespan)


def optimum(line: ResourceFlowShopInstance, order: Sequence[int]) -> Optimum:
    """The variables are each operation's share of its `max_extra`, and its end."""
    data, unit, machines = line.floats, line.time.unit, line.machines
    times, savings = (data.times / unit).tolist(), (data.rates * data.max_extra / unit).tolist()
    rows, changes = Rows(), {}
    for k, j in enumerate(order):
        for i in range(machines):
            end = line.size + k * machines + i
            # With these terms, the left-hand side is the operation's start plus its full time.
            columns, values = [end, j * machines + i], [1.0, savings[j][i]]
            if k:
                rows.add([*columns, end - machines], [*values, -1], times[j][i])
            if i:
                changes[len(rows)] = k
                rows.add([*columns, end - 1], [*values, -1], times[j][i])
            elif not k:
                rows.add(columns, values, times[j][i])
    for i in line.budgeted:
        shares = (-data.max_extra[:, i] / data.budgets[i]).tolist()
        rows.add(list(range(i, line.size, machines)), shares, -1)

    point = rows.minimise_last(line.size, line.size)
    return Optimum(
        float(point[-1]) * unit,
        point[: line.size].reshape(data.times.shape) * data.max_extra,
        sorted({k for row, k in changes.items() if rows.duals[row] > _LEAST_FLOW}),
    )
