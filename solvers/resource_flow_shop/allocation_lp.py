"""The best allocation for a fixed sequence, as an LP; and a bound for a partly fixed one.

Jobs that have no place yet stand in the middle as one block. Its time on a machine is their sum,
and it starts and ends no sooner after the machine before than its quickest job allows.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from shopwright.models.line.recurrence import Table
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.backends.lp import Rows


class Optimum(NamedTuple):
    makespan: float
    extra: Table


def best_allocation(line: ResourceFlowShopInstance, order: Sequence[int]) -> Allocation:
    return line.from_floats(order, relaxation(line, order).extra)


def all_orders(line: ResourceFlowShopInstance) -> Iterator[Allocation | None]:
    """Each sequence's LP. Only one that may be the best so far is worth making exact."""
    least = math.inf
    for order in permutations(range(line.jobs)):
        makespan, extra = relaxation(line, order)
        yield line.from_floats(order, extra) if makespan < least else None
        least = min(least, makespan)


def relaxation(
    line: ResourceFlowShopInstance,
    front: Sequence[int],
    middle: Sequence[int] = (),
    back: Sequence[int] = (),
) -> Optimum:
    """The variables are each operation's share of its `max_extra`, and each block's ends."""
    data, unit, machines = line.floats, line.time.unit, line.machines
    times, shortest = data.times / unit, data.shortest / unit
    savings = data.rates * data.max_extra / unit
    blocks = [*([j] for j in front), *([list(middle)] if middle else []), *([j] for j in back)]
    rows = Rows()

    def end(k: int, i: int) -> int:
        return line.size + k * machines + i

    for k, block in enumerate(blocks):
        load, least = times[block].sum(axis=0).tolist(), shortest[block].min(axis=0).tolist()
        saved = savings[block].T.tolist()
        for i in range(machines):
            # With these terms, the left-hand side is the block's start plus its full load.
            columns, values = [end(k, i), *(j * machines + i for j in block)], [1.0, *saved[i]]
            if k:
                rows.add([*columns, end(k - 1, i)], [*values, -1], load[i])
            if len(block) == 1 and i:
                rows.add([*columns, end(k, i - 1)], [*values, -1], load[i])
            elif i:
                rows.add([end(k, i), end(k, i - 1)], [1, -1], least[i])
                if k:
                    rows.add([*columns, end(k - 1, i - 1)], [*values, -1], load[i] + least[i - 1])
                else:
                    rows.add(columns, values, load[i] + shortest[block, :i].sum(axis=1).min())
            elif not k:
                rows.add(columns, values, load[i])
    for i in line.budgeted:
        shares = (-data.max_extra[:, i] / data.budgets[i]).tolist()
        rows.add(list(range(i, line.size, machines)), shares, -1)

    point = rows.minimise_last(line.size, len(blocks) * machines)
    return Optimum(
        float(point[-1]) * unit, point[: line.size].reshape(times.shape) * data.max_extra
    )
