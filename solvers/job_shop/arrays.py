"""A job shop's primitives as arrays for the kernels, and how they time one operation."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Arc
from shopwright.solvers.search.kernels import Indices, Ints, inline, signed, unsigned
from shopwright.solvers.search.shop.routing import Routing, indices, routing_of
from shopwright.solvers.search.term_weights import TermWeights


class Breaks(NamedTuple):
    """Machine `m` has the breaks `at[m]:at[m + 1]`; the last of them is `NEVER`."""

    at: Ints
    begins: Ints
    ends: Ints
    exist: bool


class JobArrays(NamedTuple):
    """`of` gives each node's job, and `lasts` are the nodes without a successor."""

    of: Indices
    lasts: Indices
    due: Ints
    weight: Ints


class Lags(NamedTuple):
    """The least lags of the arcs in one direction. The arc to `Arcs.first[v]` has place `v`, and
    the one to `Arcs.more[k]` place `more_at + k`.

    If `table_at` is not 0, the lag depends on the two options, and stands in `tables` from there.
    """

    least: Ints
    more_at: int
    table_at: Ints
    tables: Ints
    has_tables: bool


class KernelArrays(NamedTuple):
    """The changeover between two options is `changeover[row[first] + column[second]]`.

    The `urgent` nodes are those whose deadline no successor's implies. The first `pinned` nodes of
    an order never move.
    """

    routing: Routing
    release: Ints
    deadline: Ints
    urgent: Indices
    setup: Ints
    lags_into: Lags
    lags_from: Lags
    resumable: Indices
    row: Indices
    column: Indices
    changeover: Ints
    breaks: Breaks
    jobs: JobArrays
    terms: TermWeights
    is_regular: bool
    has_sums: bool
    pinned: int


def arrays_of(shop: JobShopInstance) -> KernelArrays:
    options = [(i, machine) for i, times in enumerate(shop.times) for machine in times]
    rows, columns, changeover = _changeovers(shop, options)
    deadlines = [operation.deadline for operation in shop.operations]
    implied = [min((deadlines[k] for k in later), default=NEVER) for later in shop.successors]
    return KernelArrays(
        routing=routing_of(shop.predecessors, shop.successors, shop.times),
        release=_ints([0, *shop.releases]),
        deadline=_ints([NEVER, *deadlines]),
        urgent=indices([i + 1 for i in range(shop.size) if deadlines[i] < implied[i]]),
        setup=_ints([0, *shop.setups]),
        lags_into=_lags(shop, shop.arcs_into),
        lags_from=_lags(shop, shop.arcs_from),
        resumable=indices([0, *shop.resumable]),
        row=indices(rows),
        column=indices(columns),
        changeover=changeover,
        breaks=Breaks(
            at=_ints([0, *accumulate(len(c.ends) + 1 for c in shop.calendars)]),
            begins=_ints([time for c in shop.calendars for time in (*c.begins, NEVER)]),
            ends=_ints([time for c in shop.calendars for time in (*c.ends, NEVER)]),
            exist=any(shop.calendars),
        ),
        jobs=JobArrays(
            of=indices([0, *shop.jobs]),
            lasts=indices([i + 1 for lasts in shop.lasts for i in lasts]),
            due=_ints(shop.objective.dues),
            weight=_ints(shop.objective.weights),
        ),
        terms=TermWeights.of(shop.objective),
        is_regular=shop.objective.is_regular,
        has_sums=shop.objective.has_sums,
        pinned=len(shop.pins),
    )


def _lags(shop: JobShopInstance, arcs_by_operation: Sequence[Sequence[Arc]]) -> Lags:
    none = Arc(0, 0)
    arcs = [none, *(own[0] if own else none for own in arcs_by_operation)]
    arcs += (arc for own in arcs_by_operation for arc in own[1:])
    table_at, tables = [], [0]
    for arc in arcs:
        table_at.append(len(tables) if arc.batches > 1 else 0)
        tables += shop.lags(arc).values()
    least = _ints([arc.lag for arc in arcs])
    return Lags(least, shop.size + 1, _ints(table_at), _ints(tables), len(tables) > 1)


def _ints(values: object) -> Ints:
    return np.array(values, np.int64)


def _changeovers(
    shop: JobShopInstance, options: list[tuple[int, int]]
) -> tuple[list[int], list[int], Ints]:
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
def lag(routing: Routing, lags: Lags, place: int, option: Indices, u: int, v: int) -> int:
    """From the end of `u` to the start of its successor `v`, by the arc at that place."""
    if lags.has_tables and lags.table_at[place]:
        at = routing.option_at
        row, column = signed(option[u]) - signed(at[u]), signed(option[v]) - signed(at[v])
        width = signed(at[v + 1]) - signed(at[v])
        return int(lags.tables[unsigned(lags.table_at[place] + row * width + column)])
    return int(lags.least[place])


@inline
def job_ready(arrays: KernelArrays, option: Indices, end: Ints, v: int) -> tuple[int, int]:
    """When `v` can start as far as its job goes, and the predecessor that it waits for."""
    routing, arcs, lags = arrays.routing, arrays.routing.before, arrays.lags_into
    cause = arcs.first[v]
    ready = end[cause] + lag(routing, lags, v, option, cause, v)
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            u = arcs.more[k]
            after = end[u] + lag(routing, lags, lags.more_at + signed(k), option, u, v)
            if after > ready:
                ready, cause = after, u
    return max(ready, arrays.release[v]), cause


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
def earliest(arrays: KernelArrays, v: int, k: int, ready: int, time: int) -> tuple[int, int, int]:
    """The start, the end and the next break. No break before `k` ends after `ready`."""
    breaks, start, end = arrays.breaks, ready, ready + time
    while end > breaks.begins[k]:
        if arrays.resumable[v] and start < breaks.begins[k]:
            end += breaks.ends[k] - breaks.begins[k]
        elif start < breaks.ends[k]:
            start, end = breaks.ends[k], breaks.ends[k] + time
        k += 1
    return start, end, k


@inline
def latest(
    arrays: KernelArrays, v: int, machine: int, k: int, end: int, time: int
) -> tuple[int, int]:
    """The last start that ends by `end`, and the break before it. None after `k` is in the way."""
    breaks, start = arrays.breaks, end - time
    while k >= breaks.at[machine] and start < breaks.ends[k]:
        if arrays.resumable[v] and end > breaks.ends[k]:
            start -= breaks.ends[k] - breaks.begins[k]
        elif end > breaks.begins[k]:
            start, end = breaks.begins[k] - time, breaks.begins[k]
        k -= 1
    return start, k
