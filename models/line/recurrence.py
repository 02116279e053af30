"""When jobs pass a flow line in a given order. Rows are positions, and columns machines.

The arrays may hold integers, floats or fractions.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]


def in_turn(ready: Table, times: Table) -> Table:
    """The ends on one machine: `end[k] = max(end[k - 1], ready[k]) + times[k]`, without a loop."""
    done = np.cumsum(times)
    ends: Table = done + np.maximum.accumulate(ready - (done - times))
    return ends


def end_times(
    times: Table,
    releases: Table | None = None,
    changeovers: Table | None = None,
    no_idle: Collection[int] = (),
) -> Table:
    """The earliest end of each operation, each after its own entry of `changeovers`. O(nm)."""
    ends = np.empty_like(times)
    ready = np.zeros_like(times[:, 0]) if releases is None else releases
    for machine in range(times.shape[1]):
        busy = times[:, machine]
        if changeovers is not None:
            ready, busy = ready - changeovers[:, machine], busy + changeovers[:, machine]
        ready = in_turn(ready, busy)
        if machine in no_idle:
            # The last operation stays where it is, and the others close up to it.
            ready = ready[-1] - busy.sum() + np.cumsum(busy)
        ends[:, machine] = ready
    return ends


def blocking_end_times(
    times: Table, releases: Table, changeovers: Table, buffers: Mapping[int, int]
) -> Table:
    """The same where a job leaves machine `i` only once the job `buffers[i]` positions ahead of it
    has started on the next. O(nm)."""
    free, starts = [0] * times.shape[1], list[list[int]]()
    for own, now, setups in zip(
        times.tolist(), releases.tolist(), changeovers.tolist(), strict=True
    ):
        starts.append(row := [])
        for i, time in enumerate(own):
            row.append(now := max(now, free[i] + setups[i]))
            now = free[i] = now + time
        for i, places in buffers.items():
            if places < len(starts):
                free[i] = max(free[i], starts[-1 - places][i + 1])
    ends: Table = np.array(starts, times.dtype) + times
    return ends


def tail_times(times: Table) -> Table:
    """The least time from each operation's start to the end of all work."""
    return end_times(times[::-1, ::-1])[::-1, ::-1]


def no_wait_end_times(times: Table, releases: Table, changeovers: Table | None = None) -> Table:
    """The earliest ends if a job, once started, never waits. O(nm)."""
    passed = np.cumsum(times, axis=1)
    needed = passed - times if changeovers is None else passed - times - changeovers
    delays = np.append(0, (passed[:-1] - needed[1:]).max(axis=1))
    starts = in_turn(releases - delays, delays)
    ends: Table = starts[:, None] + passed
    return ends


def no_wait_delays(times: Table, changeovers_after: Callable[[int], Any] = lambda _: 0) -> Table:
    """`[j, k]`: the least time from the start of job `j` to that of job `k` behind it. O(n²m).

    `changeovers_after(j)` has a row for each job `k`, if that is to follow `j` directly.
    """
    passed = np.cumsum(times, axis=1)
    arrived = passed - times
    rows = (own + changeovers_after(j) - arrived for j, own in enumerate(passed))
    return np.array([row.max(axis=1) for row in rows])
