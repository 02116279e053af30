"""The lengths of the graph's arcs: releases, lags, setups, changeovers and due dates.

For the plain makespan `lengths` is `None`, and Numba compiles a kernel without any of this.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop.calendar import NEVER
from shopwright.solvers.job_shop.arrays import floor_of
from shopwright.solvers.search.kernels import Indices, Ints, inline
from shopwright.solvers.search.shop.routing import NONE, Routing, indices, largest


class Lengths(NamedTuple):
    """`final` runs from an operation's end to the graph's, which is `offset` after its due date.

    A longest path begins at one of the `sources`, or with the first setup on a machine.
    """

    release: Ints
    lag: Ints
    setup: Ints
    row: Indices
    column: Indices
    changeover: Ints
    final: Ints
    offset: int
    sources: Indices
    has_started: Indices
    has_changeovers: bool


def lengths_of(shop: Shop) -> Lengths | None:
    if shop.is_plain:
        return None
    floor, started = floor_of(shop), set(shop.started)
    dues = [due for due in shop.dues if due < NEVER]
    # So far out that a job without a due date is never critical.
    offset = max(dues) + shop.horizon if dues else 0
    final = [max(0, offset - shop.dues[j]) for j in shop.jobs]
    return Lengths(
        *(floor.release, floor.lag, floor.setup, floor.row, floor.column, floor.changeover),
        final=np.array([0, *final], np.int64),
        offset=offset,
        sources=indices(
            [i + 1 for i, own in enumerate(shop.predecessors) if started.issuperset(own)]
        ),
        has_started=indices([0, *(i in started for i in range(shop.size))]),
        has_changeovers=any(shop.changeovers),
    )


@inline
def job_head(routing: Routing, lengths: Lengths | None, end: Ints, v: int) -> int:
    """When `v` can start as far as its job goes."""
    if lengths is None:
        return largest(routing.before, end, v)
    arcs = routing.before
    head = max(lengths.release[v], end[arcs.first[v]] + lengths.lag[arcs.first[v]])
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            head = max(head, end[arcs.more[k]] + lengths.lag[arcs.more[k]])
    return int(head)


@inline
def job_tail(routing: Routing, lengths: Lengths | None, tail: Ints, v: int) -> int:
    """The longest path from the end of `v` that begins in its job."""
    if lengths is None:
        return largest(routing.after, tail, v)
    return int(max(lengths.final[v], lengths.lag[v] + largest(routing.after, tail, v)))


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
def has_started(lengths: Lengths | None, v: int) -> bool:
    if lengths is None:
        return False
    return bool(lengths.has_started[v])
