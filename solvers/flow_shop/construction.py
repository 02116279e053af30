"""Quick sequences that need no compiled code."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.line import campbell_dudek_smith, neh

MISSED_DEADLINE = (
    "the sequence that it builds misses a deadline; auto searches for one that does not"
)

# Among how many of the most urgent jobs profile fitting chooses: few keep to the dates.
_CHOICES = 500, 20, 4


def construct(line: FlowShopInstance, run: Run[Permutation]) -> None:
    orders = list(_sorted_orders(line))
    for order in orders:
        _offer(line, run, order)
    if line.objective.is_makespan:
        by_merged_machines(line, run)
    if line.changeovers or line.buffers:
        is_dated = line.deadlines or line.objective.needs_due
        for choices in _CHOICES if is_dated else _CHOICES[:1]:
            if order := _profile_fitting(line, run, orders[-1], choices):
                _offer(line, run, order)


def by_merged_machines(line: FlowShopInstance, run: Run[Permutation]) -> None:
    for order in campbell_dudek_smith.orders(line.times):
        _offer(line, run, order)
        if run.done:
            return


def _offer(line: FlowShopInstance, run: Run[Permutation], order: Sequence[int]) -> None:
    if plan := line.admitted(order):
        run.offer(plan)


def _sorted_orders(line: FlowShopInstance) -> Iterator[list[int]]:
    """The last one has the most urgent jobs first."""
    yield neh.priorities(line)
    yield np.argsort(line.releases, kind="stable").tolist()
    if line.changeovers or line.buffers or line.deadlines:
        deadlines = line.latest_ends
        yield np.lexsort((line.times.sum(axis=1), line.releases, line.dues, deadlines)).tolist()


def _profile_fitting(
    line: FlowShopInstance, run: Run[Permutation], urgent: Sequence[int], choices: int
) -> list[int]:
    """Append the job that leaves the machines idle, blocked or changing over for the least time
    (McCormick et al. 1989). O(nm) for each of the `choices`. Empty if time runs out."""
    waiting = iter(urgent)
    candidates, order = list(islice(waiting, choices)), list[int]()
    free, starts = np.zeros(line.machines, np.int64), np.zeros_like(line.times)
    passed, changeovers = line.times.cumsum(axis=1), line.changeovers
    limited, places = np.array([[*line.buffers], [*line.buffers.values()]], np.int64)
    for k in range(line.jobs):
        if run.done:
            return []
        jobs = np.array(candidates)
        times, arrived = line.times[jobs], passed[jobs] - line.times[jobs]
        ready = free - arrived
        if changeovers and order:
            families = changeovers.families
            ready += changeovers.times[families[order[-1]], families[jobs]]
        ready[:, 0] = np.maximum(ready[:, 0], line.releases[jobs])
        delays = np.maximum.accumulate(ready, axis=1)
        own = arrived + (delays[:, -1:] if line.no_wait else delays)
        ahead = np.where(places <= k, starts[np.maximum(0, k - places), limited + 1], 0)
        has_room = np.where(places > 0, ahead, own[:, limited + 1])
        leaves = own + times
        leaves[:, limited] = np.maximum(leaves[:, limited], has_room)
        # No job is put off by more than twice the choices.
        is_overdue = k >= 2 * choices and candidates[0] == urgent[k - 2 * choices]
        best = 0 if is_overdue else int((leaves - times).sum(axis=1).argmin())
        free, starts[k] = leaves[best], own[best]
        order.append(candidates.pop(best))
        candidates += islice(waiting, 1)
    return order
