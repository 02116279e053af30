"""A job shop's fields as arrays for the kernels, and how they time one operation."""

from itertools import accumulate
from typing import NamedTuple, get_args

import numpy as np

from shopwright.models.core.objectives import ShopObjective
from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop.calendar import NEVER
from shopwright.solvers.search.kernels import Indices, Ints, inline
from shopwright.solvers.search.shop.routing import Routing, indices, routing_of

(
    MAKESPAN,
    MAX_LATENESS,
    TOTAL_TARDINESS,
    TARDY_JOBS,
    TOTAL_COMPLETION,
    EARLINESS_TARDINESS,
    TOTAL_FLOW_TIME,
    MAX_FLOW_TIME,
    TOTAL_IDLE,
) = range(9)


class Breaks(NamedTuple):
    """Machine `m` has the breaks `at[m]:at[m + 1]`; the last of them is `NEVER`."""

    at: Ints
    begins: Ints
    ends: Ints
    exist: bool


class Jobs(NamedTuple):
    """`lasts` are the nodes without a successor."""

    of: Indices
    lasts: Indices
    due: Ints
    deadline: Ints
    weight: Ints


class Floor(NamedTuple):
    """The changeover between two options is `changeover[row[first] + column[second]]`.

    The first `started` nodes of an order never move.
    """

    routing: Routing
    release: Ints
    setup: Ints
    lag: Ints
    resumable: Indices
    overlap: Ints
    row: Indices
    column: Indices
    changeover: Ints
    breaks: Breaks
    jobs: Jobs
    objective: int
    batched: bool
    started: int


def floor_of(shop: Shop) -> Floor:
    options = [(i, machine) for i, times in enumerate(shop.times) for machine in times]
    rows, columns, changeover = _changeovers(shop, options)
    deadlines = [job.deadline for job in shop.problem.jobs]
    return Floor(
        routing=routing_of(shop.predecessors, shop.successors, shop.times),
        release=_ints([0, *shop.releases]),
        setup=_ints([0, *shop.setups]),
        lag=_ints([0, *shop.lags]),
        resumable=indices([0, *shop.resumable]),
        overlap=_ints([shop.overlap(*option) for option in options]),
        row=indices(rows),
        column=indices(columns),
        changeover=changeover,
        breaks=Breaks(
            at=_ints([0, *accumulate(len(c.ends) + 1 for c in shop.calendars)]),
            begins=_ints([time for c in shop.calendars for time in (*c.begins, NEVER)]),
            ends=_ints([time for c in shop.calendars for time in (*c.ends, NEVER)]),
            exist=any(shop.calendars),
        ),
        jobs=Jobs(
            of=indices([0, *shop.jobs]),
            lasts=indices([i + 1 for lasts in shop.lasts for i in lasts]),
            due=_ints(shop.dues),
            deadline=_ints([NEVER if d is None else shop.scale.ticks(d) for d in deadlines]),
            weight=_ints(shop.weights),
        ),
        objective=get_args(ShopObjective).index(shop.objective),
        batched=max(shop.batches) > 1,
        started=len(shop.started),
    )


def _ints(values: object) -> Ints:
    return np.array(values, np.int64)


def _changeovers(shop: Shop, options: list[tuple[int, int]]) -> tuple[list[int], list[int], Ints]:
    """Each machine numbers its own families from 1. Row 0 and every column 0 hold zeros."""
    numbers = [
        {family: k for k, family in enumerate(sorted({f for pair in table for f in pair}), 1)}
        for table in shop.changeovers
    ]
    widths = [len(own) + 1 for own in numbers]
    at = list(accumulate((width * width for width in widths), initial=max(widths)))
    flat = np.zeros(at[-1], np.int64)
    for table, own, width, first in zip(shop.changeovers, numbers, widths, at, strict=False):
        for (a, b), time in table.items():
            flat[first + own[a] * width + own[b]] = time
    columns = [numbers[machine].get(shop.families[i], 0) for i, machine in options]
    rows = [at[m] + k * widths[m] for (_, m), k in zip(options, columns, strict=True)]
    return rows, columns, flat


@inline
def delay(floor: Floor, option: Indices, u: int, v: int) -> int:
    """From the end of `u` to the start of its successor `v`."""
    lag: int = floor.lag[u]
    if floor.batched and u:
        machines = floor.routing.option_machine
        if machines[option[u]] != machines[option[v]]:
            return lag - int(min(floor.overlap[option[u]], floor.overlap[option[v]]))
    return lag


@inline
def job_ready(floor: Floor, option: Indices, end: Ints, v: int) -> tuple[int, int]:
    """When `v` can start as far as its job goes, and the predecessor that it waits for."""
    arcs = floor.routing.before
    cause = arcs.first[v]
    ready = end[cause] + delay(floor, option, cause, v)
    if arcs.branching:
        for u in arcs.more[arcs.at[v] : arcs.at[v + 1]]:
            if end[u] + delay(floor, option, u, v) > ready:
                ready, cause = end[u] + delay(floor, option, u, v), u
    return max(ready, floor.release[v]), cause


@inline
def first_break_after(breaks: Breaks, machine: int, time: int) -> int:
    """The machine's first break that ends after `time`."""
    low, high = breaks.at[machine], breaks.at[machine + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if breaks.ends[middle] > time:
            high = middle
        else:
            low = middle + 1
    return int(low)


@inline
def earliest(floor: Floor, v: int, k: int, ready: int, time: int) -> tuple[int, int, int]:
    """The start, the end and the next break. No break before `k` ends after `ready`."""
    breaks, start, end = floor.breaks, ready, ready + time
    while end > breaks.begins[k]:
        if floor.resumable[v] and start < breaks.begins[k]:
            end += breaks.ends[k] - breaks.begins[k]
        elif start < breaks.ends[k]:
            start, end = breaks.ends[k], breaks.ends[k] + time
        k += 1
    return start, end, k


@inline
def latest(floor: Floor, v: int, machine: int, k: int, end: int, time: int) -> tuple[int, int]:
    """The last start that ends by `end`, and the break before it. None after `k` is in the way."""
    breaks, start = floor.breaks, end - time
    while k >= breaks.at[machine] and start < breaks.ends[k]:
        if floor.resumable[v] and end > breaks.ends[k]:
            start -= breaks.ends[k] - breaks.begins[k]
        elif end > breaks.begins[k]:
            start, end = breaks.begins[k] - time, breaks.begins[k]
        k -= 1
    return start, k
