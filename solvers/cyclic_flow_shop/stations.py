"""A job as a max-plus map on when the stations are free: the step of the compiled algorithms.

A station is a machine or a buffer place. One job costs O(m²) on m stations.

Tables have a row for each station, and a column for each station at which a cycle may be entered.
Entry `[i, s]` is the longest path from `s`, before the first job, to `i`; the cycle time is the
largest on the diagonal after the last.
"""

import numpy as np

from shopwright.models.cyclic_flow_shop.instance import CyclicFlowShopInstance
from shopwright.solvers.search.kernels import Ints, inline

NO_PATH = -(2**60)


def identity(depth: int, stations: int) -> Ints:
    """A stack of tables, each for no job at all."""
    return np.tile(np.where(np.eye(stations, dtype=bool), 0, NO_PATH), (depth, 1, 1))


def most_places(line: CyclicFlowShopInstance) -> int:
    """The most places of a buffer that the kernels model; the work grows with their square."""
    stations = min(48, int((3e6 / line.count) ** 0.5))
    fits = (
        most
        for most in range(stations, 0, -1)
        if line.machines + sum(min(places, most) for _, places in line.binding) <= stations
    )
    return next(fits, 1 if line.count * line.machines**2 < 1e6 else 0)


@inline
def forward(times: Ints, blocks: Ints, before: Ints, after: Ints, scratch: Ints) -> None:
    """From when the stations are free before a job, to when they are after it."""
    stations = len(times)
    for s in range(stations):
        scratch[s] = before[0, s]
    for i in range(stations):
        time, blocked = times[i], blocks[i]
        onward, leave = before[min(i + 1, stations - 1)], after[i]
        for s in range(stations):
            end = scratch[s] + time
            scratch[s] = max(end, onward[s])
            leave[s] = scratch[s] if blocked else end


@inline
def backward(times: Ints, blocks: Ints, before: Ints, after: Ints, scratch: Ints) -> None:
    """The same for the paths to the end of the cycle: from those after a job to those before it."""
    stations = len(times)
    for s in range(stations):
        scratch[s] = NO_PATH
    for i in range(stations - 1, -1, -1):
        time, own, upstream, path = times[i], after[i], after[max(i - 1, 0)], before[i]
        blocked, frees_upstream = blocks[i], i > 0 and blocks[i - 1]
        for s in range(stations):
            longest = time + (scratch[s] if blocked else max(scratch[s], own[s]))
            path[s] = scratch[s] = max(longest, upstream[s]) if frees_upstream else longest
