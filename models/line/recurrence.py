"""When jobs pass a flow line in a given order. Rows are positions, and columns machines.

The arrays may hold integers, floats or fractions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]


def in_turn(ready: Table, times: Table) -> Table:
    """The ends on one machine: `end[k] = max(end[k - 1], ready[k]) + times[k]`, without a loop."""
    done = np.cumsum(times)
    ends: Table = done + np.maximum.accumulate(ready - (done - times))
    return ends


def end_times(times: Table, releases: Table | None = None) -> Table:
    """The earliest end of each operation. O(nm)."""
    ends = np.empty_like(times)
    ready = np.zeros_like(times[:, 0]) if releases is None else releases
    for machine in range(times.shape[1]):
        ready = ends[:, machine] = in_turn(ready, times[:, machine])
    return ends


def tail_times(times: Table) -> Table:
    """The least time from each operation's start to the end of all work."""
    return end_times(times[::-1, ::-1])[::-1, ::-1]


def no_wait_end_times(times: Table, releases: Table) -> Table:
    """The earliest ends if a job, once started, never waits. O(nm)."""
    passed = np.cumsum(times, axis=1)
    delays = np.append(0, (passed[:-1] - (passed - times)[1:]).max(axis=1))
    starts = in_turn(releases - delays, delays)
    ends: Table = starts[:, None] + passed
    return ends


def no_wait_delays(times: Table) -> Table:
    """`[j, k]`: the least time from the start of job `j` to that of job `k` behind it. O(n²m)."""
    passed = np.cumsum(times, axis=1)
    arrived = passed - times
    return np.array([(own - arrived).max(axis=1) for own in passed])
