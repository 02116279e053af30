"""The least cycle time of a fixed order, as an LP in the start times."""

from collections.abc import Sequence

import numpy as np

from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.solvers.backends.lp import Rows


def by_lp(line: CyclicFlowShopInstance, order: Sequence[int]) -> Cycle:
    """A vertex is whole in steps, so rounding only removes the solver's noise."""
    step, count, machines = int(line.time.step), line.count, line.machines
    times, cycle_time, rows = (line.times[list(order)] // step).tolist(), count * machines, Rows()

    def arc(k: int, i: int, later: int, machine: int, length: int) -> None:
        cycles, position = divmod(later, count)
        columns = {k * machines + i: -1.0, cycle_time: float(cycles)}
        columns[position * machines + machine] = columns.get(position * machines + machine, 0) + 1
        rows.add(list(columns), list(columns.values()), length)

    for k, row in enumerate(times):
        for i, time in enumerate(row):
            arc(k, i, k + 1, i, time)
            if i + 1 < machines:
                arc(k, i, k, i + 1, time)
        for i, places in line.buffers:
            arc(k, i + 1, k + min(places, count) + 1, i, 0)
    point = rows.minimise_last(0, cycle_time + 1).round().astype(np.int64) * step
    starts = point[:-1].reshape(count, machines)
    return Cycle(order, int(point[-1]), starts - starts[0, 0])
