"""Profile fitting: the job that idles and blocks least comes next (McCormick et al. 1989)."""

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.cyclic_flow_shop.instance import CyclicFlowShopInstance

_MOST_PLACES = 8


def profile_fitting(line: CyclicFlowShopInstance, first: int, checkpoint: Checkpoint) -> list[int]:
    """An order that starts with the type `first`. O(n m) for each type."""
    times, blocks = line.with_stations(_MOST_PLACES)
    passed, is_machine = times.cumsum(axis=1), times.any(axis=0)
    left, order = np.array(line.copies), list[int]()
    free = np.zeros(times.shape[1], np.int64)
    while left.any():
        checkpoint()
        types = np.flatnonzero(left) if order else np.array([first])
        own = times[types]
        ends = passed[types] + np.maximum.accumulate(free - (passed[types] - own), axis=1)
        leaves = np.where(blocks, np.roll(ends - own, -1, axis=1), ends)
        best = (leaves - free - own)[:, is_machine].sum(axis=1).argmin()
        order.append(int(types[best]))
        left[order[-1]] -= 1
        free = leaves[best]
    return order
