"""The lengths of the graph's arcs: releases, lags, setups, changeovers, due dates and deadlines.

For the plain makespan `lengths` is `None`, and Numba compiles a kernel without any of this.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.arrays import Lags, arrays_of, lag
from shopwright.solvers.search.kernels import Indices, Ints, inline, signed
from shopwright.solvers.search.shop.routing import NONE, Routing, indices, largest


class Lengths(NamedTuple):
    """`final` runs from an operation's end to the graph's, which is `offset` after its due date."""

    release: Ints
    lags_into: Lags
    lags_from: Lags
    setup: Ints
    row: Indices
    column: Indices
    changeover: Ints
    final: Ints
    offset: int
    is_pinned: Indices
    has_changeovers: bool


def lengths_of(shop: JobShopInstance) -> Lengths | None:
    if shop.is_plain:
        return None
    arrays, pinned = arrays_of(shop), set(shop.pinned)
    dues = shop.objective.dated.values()
    # So far out that a job without a due date is never critical.
    offset = max(dues) + shop.horizon if dues else 0
    final = [max(0, offset - shop.objective.dues[j]) for j in shop.jobs]
    return Lengths(
        *(arrays.release, arrays.lags_into, arrays.lags_from, arrays.setup),
        *(arrays.row, arrays.column, arrays.changeover),
        final=np.array([0, *final], np.int64),
        offset=offset,
        is_pinned=indices([0, *(i in pinned for i in range(shop.size))]),
        has_changeovers=any(shop.changeovers),
    )


def deadlines_of(shop: JobShopInstance) -> Ints | None:
    """By node. Work that has started stays where it is, and needs none."""
    deadlines = np.array([NEVER, *shop.deadlines], np.int64)
    deadlines[np.array(shop.pinned, np.int64) + 1] = NEVER
    return deadlines if deadlines.min() < NEVER else None


def aimed_at(lengths: Lengths, deadlines: Ints, target: int) -> Lengths:
    """The lengths with which to miss a deadline by a tick is as bad as to miss `target` by one.

    A schedule then reaches the target just if its objective does and it keeps all deadlines.
    """
    return lengths._replace(final=np.maximum(lengths.final, target + lengths.offset - deadlines))


@inline
def job_head(routing: Routing, lengths: Lengths | None, option: Indices, end: Ints, v: int) -> int:
    """When `v` can start as far as its job goes."""
    if lengths is None:
        return largest(routing.before, end, v)
    return int(max(lengths.release[v], last_arrival(routing, lengths, option, end, v)[0]))


@inline
def last_arrival(
    routing: Routing, lengths: Lengths | None, option: Indices, end: Ints, v: int
) -> tuple[int, int]:
    """When the last of its job predecessors lets `v` start, and which one that is."""
    arcs = routing.before
    cause = arcs.first[v]
    ready = end[cause] + _lag_into(routing, lengths, v, option, cause, v)
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            u = arcs.more[k]
            after = end[u] + _lag_into(routing, lengths, len(end) + signed(k), option, u, v)
            if after > ready:
                ready, cause = after, u
    return ready, cause


@inline
def _lag_into(
    routing: Routing, lengths: Lengths | None, place: int, option: Indices, u: int, v: int
) -> int:
    if lengths is None:
        return 0
    return lag(routing, lengths.lags_into, place, option, u, v)


@inline
def job_tail(routing: Routing, lengths: Lengths | None, option: Indices, tail: Ints, v: int) -> int:
    """The longest path from the end of `v` that begins in its job."""
    if lengths is None:
        return largest(routing.after, tail, v)
    arcs, lags = routing.after, lengths.lags_from
    w = arcs.first[v]
    found = max(lengths.final[v], tail[w] + lag(routing, lags, v, option, v, w))
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            w, place = arcs.more[k], lags.more_at + signed(k)
            found = max(found, tail[w] + lag(routing, lags, place, option, v, w))
    return int(found)


@inline
def gap(lengths: Lengths | None, option: Indices, u: int, v: int) -> int:
    """From the end of `u` to the start of `v` behind it on a machine. Either may be `NONE`."""
    if lengths is None:
        return 0
    return gap_between(lengths, u, option[u], v, option[v])


@inline
def gap_between(lengths: Lengths | None, u: int, first: int, v: int, second: int) -> int:
    """The same for given options."""
    if lengths is None:
        return 0
    row, column = lengths.row[first] * (u != NONE), lengths.column[second] * (v != NONE)
    return int(lengths.setup[v] + lengths.changeover[np.uint32(row + column)])


@inline
def is_pinned(lengths: Lengths | None, v: int) -> bool:
    if lengths is None:
        return False
    return bool(lengths.is_pinned[v])


@inline
def may_overlap(lengths: Lengths | None) -> bool:
    """Whether an operation can start before its job predecessor has ended."""
    if lengths is None:
        return False
    return lengths.lags_into.has_tables
