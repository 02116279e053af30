"""Lower bounds for the flow shop with resources.

Each is a bound of an ordinary flow shop, a scenario, in which every operation has its shortest
time, except on machines that keep their full times and instead get off the most that their budgets
could save. No path through any schedule is shorter than it is in a scenario.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from shopwright.models.core.times import Exact
from shopwright.models.line.recurrence import Table, end_times
from shopwright.models.resource_flow_shop.instance import AllocationTables, ResourceFlowShopInstance
from shopwright.solvers.search.line.johnson import johnson
from shopwright.solvers.search.tree.search import bound_unit


def scenarios(
    line: ResourceFlowShopInstance, data: AllocationTables
) -> Iterator[tuple[Table, Any]]:
    """Tables of times, each with its discount: for no machine, each one, and all of them."""
    saved, shortest = (data.rates * data.highest_rates_first()).sum(axis=0), data.shortest
    several = [line.budgeted] if len(line.budgeted) > 1 else []
    for machines in [[], *([i] for i in line.budgeted), *several]:
        times = shortest.copy()
        times[:, machines] = data.times[:, machines]
        yield times, saved[machines].sum()


def rounded_down(line: ResourceFlowShopInstance, bounds: Table) -> Table:
    """Sums of floats as bounds for a tree. A tenth of its unit is far more than their error."""
    whole: Table = np.floor(bounds / float(bound_unit(line.measure)) - 0.1).astype(np.int64)
    return whole


def one_machine(line: ResourceFlowShopInstance) -> Exact:
    """A machine's least load, between the quickest way to it and the quickest way from it."""
    data = line.exact
    passed = data.shortest.cumsum(axis=1)
    heads, tails = passed - data.shortest, passed[:, -1:] - passed
    loads = line.durations(data.highest_rates_first()).sum(axis=0)
    bound: Exact = max((heads.min(axis=0) + loads + tails.min(axis=0)).max(), passed[:, -1].max())
    return bound


def two_machines(line: ResourceFlowShopInstance) -> Exact:
    """Johnson's optimum for two neighbouring machines, in each scenario of those two."""
    data, bound = line.exact, 0
    saved, shortest = (data.rates * data.highest_rates_first()).sum(axis=0), data.shortest
    for a, b in pairwise(range(line.machines)):
        around = shortest[:, :a].sum(axis=1).min() + shortest[:, b + 1 :].sum(axis=1).min()
        for first, first_saved in ((shortest[:, a], 0), (data.times[:, a], saved[a])):
            for second, second_saved in ((shortest[:, b], 0), (data.times[:, b], saved[b])):
                pair = np.column_stack([first, second])[johnson(first, second)]
                bound = max(bound, end_times(pair)[-1, -1] - first_saved - second_saved + around)
    return bound
