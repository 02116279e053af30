"""The lengths of the graph's arcs: releases, lags, setups, changeovers and due dates.

For the plain makespan `lengths` is `None`, and Numba compiles a kernel without any of this.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.arrays import Lags, arrays_of
from shopwright.solvers.search.kernels import Indices, Ints, inline, signed
from shopwright.solvers.search.shop.routing import NONE, Arcs, Routing, indices, largest


class Lengths(NamedTuple):
    """`final` runs from an operation's end to the graph's, which is `offset` after its due date.

    A longest path begins at one of the `sources`, or with the first setup on a machine.
    """

    release: Ints
    lags_into: Lags
    lags_from: Lags
    setup: Ints
    row: Indices
    column: Indices
    changeover: Ints
    final: Ints
    offset: int
    sources: Indices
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
        sources=indices(
            [i + 1 for i, own in enumerate(shop.predecessors) if pinned.issuperset(own)]
        ),
        is_pinned=indices([0, *(i in pinned for i in range(shop.size))]),
        has_changeovers=any(shop.changeovers),
    )


@inline
def job_head(routing: Routing, lengths: Lengths | None, end: Ints, v: int) -> int:
    """When `v` can start as far as its job goes."""
    if lengths is None:
        return largest(routing.before, end, v)
    return int(max(lengths.release[v], _longest(routing.before, lengths.lags_into, end, v)))


@inline
def job_tail(routing: Routing, lengths: Lengths | None, tail: Ints, v: int) -> int:
    """The longest path from the end of `v` that begins in its job."""
    if lengths is None:
        return largest(routing.after, tail, v)
    return int(max(lengths.final[v], _longest(routing.after, lengths.lags_from, tail, v)))


@inline
def _longest(arcs: Arcs, lags: Lags, values: Ints, v: int) -> int:
    """The largest value of a job neighbour of `v`, plus the lag between the two."""
    found: int = values[arcs.first[v]] + lags.least[v]
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            found = max(found, values[arcs.more[k]] + lags.least[lags.more_at + signed(k)])
    return found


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
