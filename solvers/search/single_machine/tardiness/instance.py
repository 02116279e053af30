"""The jobs whose places are in question, and the times at which they can end.

Several sequences may have the least cost. So that the rules which exclude sequences cannot exclude
them all between them, each rule keeps the same one, *the best sequence*: of two with equal cost, it
is the one with the higher job at the last position where they differ. Jobs are numbered by due
date.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.single_machine.rules import by_due_date, followed_by_the_rest

# Looked at in all passes. Among a thousand jobs, a further pass gains too little.
_MOST_PAIRS = 5_000_000


class Jobs(NamedTuple):
    """Times and weights are positive. In the best sequence, each job ends from `earliest` to
    `latest`. The jobs that were set aside cost `fixed`."""

    times: Table
    weights: Table
    dues: Table
    earliest: Table
    latest: Table
    total_time: int
    fixed: int


class Reduction:
    """Jobs that take no time go first. A job goes last if it costs nothing there."""

    def __init__(self, line: FlowShopInstance) -> None:
        self._line, times, dated = line, line.times[:, 0], by_due_date(line)
        self._first, self._last = [j for j in dated if not times[j]], list[int]()
        kept = [j for j in dated if times[j]]
        total = int(times[kept].sum())
        while kept and line.dues[kept[-1]] >= total:
            self._last.append(kept.pop())
            total -= int(times[self._last[-1]])
        kept.sort(key=lambda j: (line.dues[j], times[j], -line.weights[j]))
        self._kept = np.array(kept, np.int64)
        fixed = int(line.weights[self._first] @ np.maximum(0, -line.dues[self._first]))
        own, latest = times[kept], np.full(len(kept), total, np.int64)
        self.jobs = Jobs(own, line.weights[kept], line.dues[kept], own, latest, total, fixed)

    def whole(self, order: Sequence[int]) -> list[int]:
        """The line's sequence for an order of `jobs`."""
        middle = self._kept[list(order)].tolist()
        return followed_by_the_rest(self._first + middle + self._last[::-1], self._line)

    def part(self, sequence: Sequence[int]) -> Table:
        """The order of `jobs` in a sequence of the line."""
        return np.argsort(np.argsort(sequence)[self._kept])


def with_windows(jobs: Jobs, checkpoint: Callable[[], None]) -> Jobs:
    """Narrow the windows by the rules of Emmons (1969), as Rinnooy Kan et al. (1975) extend them
    to weights. A narrower window lets the rules order more pairs. O(n²) for each pass.

    Job `j`, a row, precedes job `k`, a column, if any sequence with `k` first gets better when
    the two are swapped, or when `k` is moved to just after `j`.
    """
    times, weights, dues = jobs.times, jobs.weights, jobs.dues
    is_lower = np.triu(np.ones((len(times), len(times)), bool), 1)
    is_heavier = weights[:, None] >= weights
    can_swap = is_heavier & (times[:, None] <= times)
    gains_if_late = can_swap & ~can_swap.T
    for _ in range(1 + _MOST_PAIRS // len(times) ** 2):
        checkpoint()
        ends = jobs.latest[:, None]
        moves = (ends <= dues) | (is_heavier & (ends <= dues + times))
        precedes = is_lower & (can_swap | moves) | gains_if_late & (dues[:, None] < jobs.earliest)
        earliest = times + np.einsum("j,jk->k", times, precedes)
        latest = jobs.total_time - np.einsum("jk,k->j", precedes, times)
        if (earliest == jobs.earliest).all() and (latest == jobs.latest).all():
            break
        jobs = jobs._replace(earliest=earliest, latest=latest)
    return jobs
