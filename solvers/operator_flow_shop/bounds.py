"""Lower bounds for the flow shop with few operators, in ticks."""

import math
from itertools import permutations

import numpy as np

from shopwright.models.line.recurrence import Table
from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance
from shopwright.solvers.flow_shop.kind import FLOW_SHOP

_OPENINGS = 10_000


def flow_shop(shop: OperatorFlowShopInstance) -> int:
    return int(FLOW_SHOP.lower_bound(shop.line))


def total_work(shop: OperatorFlowShopInstance) -> int:
    """The work shared among the operators, who cannot all be busy at the start and at the end."""
    times = shop.line.times
    idle = _idle_at_start(times, shop.operators) + _idle_at_start(times[:, ::-1], shop.operators)
    # How many are ever busy at once is not known, so the most favourable number counts.
    return int((-(-(times.sum() + idle) // np.arange(1, shop.operators + 1))).min())


def _idle_at_start(times: Table, operators: int) -> Table:
    """For each number of operators, their least total idle time until all of them can be busy.

    For r + 1 operations to run at once, the k-th job must have passed r - k machines, for each k.
    All choices of the first few jobs are tried.
    """
    depth = 1
    while depth < min(operators - 1, len(times)) and math.perm(len(times), depth + 1) <= _OPENINGS:
        depth += 1
    openings = np.array(list(permutations(range(len(times)), depth)))
    ends = np.zeros((operators, len(openings)), np.int64)
    filled = np.zeros_like(ends)
    for k, jobs in enumerate(openings.T):
        for i in range(1, operators - k):
            ends[i] = np.maximum(ends[i], ends[i - 1]) + times[jobs, i - 1]
            filled[i + k] = np.maximum(filled[i + k], ends[i])
    least: Table = filled.cumsum(axis=0).min(axis=1)
    return least
