"""What each set of waiting jobs costs at least in tardiness, by dynamic programming over subsets.

One machine is taken alone, as in `forward_bounds.py`. When it can start on the waiting jobs follows
from the work that it has done and from how long it has been idle. So a table by set, machine and
idle time, in a few classes, holds the optimum of that machine's problem. O(2^n nm) for each class.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel, unsigned
from shopwright.solvers.search.subset_table import SubsetTable
from shopwright.solvers.search.term_weights import LineTermWeights

_MOST_ENTRIES = 22_000_000
_CLASSES = 2, 16
"""The fewest that are worth a table, and the most."""


class SubsetCosts(NamedTuple):
    """`costs[waiting, i, c]` holds if machine `i` is free at `starts[waiting, i] + c * width`.

    Floats are quicker to multiply, and exact here, since no objective exceeds 2^53.
    """

    costs: Floats
    starts: Ints
    width: int


class _Jobs(NamedTuple):
    """`lengths[j, i]` is a job's work from machine `i` on. A row of `factors` is what a tick of the
    job's end, a tick of its tardiness, and its being tardy cost."""

    times: Ints
    lengths: Ints
    earliest: Ints
    dues: Floats
    factors: Floats


def subset_costs(
    line: FlowShopInstance, scheduled: int, is_wanted: bool
) -> tuple[SubsetCosts, SubsetTable]:
    """`scheduled` has the jobs that are ever waiting, as bits. The table is empty if too large."""
    classes = min(_CLASSES[1], _MOST_ENTRIES // (line.machines << scheduled.bit_length()))
    rows = 1 << scheduled.bit_length() if is_wanted and classes >= _CLASSES[0] else 0
    lengths, terms = line.times[:, ::-1].cumsum(axis=1)[:, ::-1], LineTermWeights.of(line.objective)
    earliest = line.releases + lengths[:, 0]
    table = SubsetCosts(
        np.zeros((rows, line.machines, classes)),
        np.zeros((rows, line.machines), np.int64),
        # A machine of a good schedule is idle for about one operation of each machine before it.
        width=max(1, int(1.3 * line.times.mean() * line.machines / max(1, classes))),
    )
    work = line.times[[j for j in range(line.jobs) if scheduled >> j & 1]].sum(axis=0)
    table.starts[:1] = (earliest[:, None] - lengths).min(axis=0) + work
    factors = np.outer(
        line.weights, [terms.total_completion, terms.total_tardiness, terms.total_tardy]
    )
    jobs = _Jobs(
        line.times, lengths.copy(), earliest, line.dues.astype(float), factors.astype(float)
    )
    return table, SubsetTable(partial(_fill, table, jobs, scheduled), rows)


@inline
def least_sums(table: SubsetCosts, waiting: int, free: Ints) -> int:
    """Of the objective's terms that are summed over the jobs."""
    cost, last = 0.0, table.costs.shape[2] - 1
    for i in range(len(free) if len(table.costs) else 0):
        idle = (free[i] - table.starts[unsigned(waiting), i]) // table.width
        cost = max(cost, table.costs[unsigned(waiting), i, unsigned(min(idle, last))])
    return int(cost)


@kernel
def _fill(table: SubsetCosts, jobs: _Jobs, scheduled: int, low: int, high: int) -> None:
    for waiting in range(max(1, low), high):
        is_first = True
        for job in range(0 if waiting & ~scheduled else len(jobs.times)):
            if waiting >> job & 1:
                _try_first(table, jobs, unsigned(waiting), job, is_first)
                is_first = False


@inline
def _try_first(table: SubsetCosts, jobs: _Jobs, waiting: int, job: int, is_first: bool) -> None:
    others, starts = unsigned(waiting & ~(1 << job)), table.starts[waiting]
    # Whichever machine is looked at, the others cannot be ahead of their work either.
    earliest = jobs.earliest[job]
    for i in range(len(starts)):
        starts[i] = table.starts[others, i] - jobs.times[job, i]
        earliest = max(earliest, starts[i] + jobs.lengths[job, i])
    due, width = jobs.dues[job], float(table.width)
    per_tick, per_late_tick, if_late = (
        jobs.factors[job, 0],
        jobs.factors[job, 1],
        jobs.factors[job, 2],
    )
    for i in range(len(starts)):
        costs, rest = table.costs[waiting, i], table.costs[others, i]
        first = float(starts[i] + jobs.lengths[job, i])
        for c in range(len(costs)):
            end = max(float(earliest), first + np.int32(c) * width)
            late = per_late_tick * (end - due) + if_late if end > due else 0.0
            cost = rest[c] + per_tick * end + late
            costs[c] = cost if is_first or cost < costs[c] else costs[c]
