"""Putting a whole job back where the longest path through it is shortest.

An insertion is feasible unless one operation's place is too early for another's: the path from the
first one's successor to the second one's predecessor would close a cycle (Gröflin and Klinkert
2007). So start with every operation first on its machine, and move one back whenever it closes a
cycle or the longest path leaves the job there. For a job of m operations that takes O(nm²).
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.reinsertion.graph import (
    NO_PATH,
    NONE,
    Graph,
    Orders,
    Routes,
    leaving,
)
from shopwright.solvers.search.kernels import Ints, draw, inline


class Places(NamedTuple):
    """By operation of the job: its place in its queue, and the node that it then waits for, with
    the time to wait. `least` and `most` are the sums of its job's times and lags before it.
    `removed` lists the jobs that are out."""

    place: Ints
    entry: Ints
    wait: Ints
    following: Ints
    start: Ints
    least: Ints
    most: Ints
    has_moved: Ints
    best_place: Ints
    best_start: Ints
    removed: Ints


def empty_places(size: int) -> Places:
    return Places(*(np.zeros(size, np.int64) for _ in Places._fields))


@inline
def remove(routes: Routes, orders: Orders, j: int) -> None:
    first, last = routes.first[j], routes.first[j + 1]
    for i in range(first, last):
        m = routes.option_machine[orders.option[i]]
        orders.length[m] = _without(orders.queue[m], orders.length[m], first, last)
    orders.placed[0] = _without(orders.by_head, orders.placed[0], first, last)


@inline
def _without(operations: Ints, length: int, first: int, last: int) -> int:
    kept = 0
    for k in range(length):
        operations[kept] = operations[k]
        kept += not first <= operations[k] < last
    return kept


@inline
def insert(
    routes: Routes, orders: Orders, graph: Graph, places: Places, j: int, noise: int, random: Ints
) -> None:
    """Up to `noise` is added to the length of each insertion that is tried."""
    first, last, best, least, most = routes.first[j], routes.first[j + 1], 2**62, 0, 0
    for i in range(first, last):
        _put(routes, orders, places, i, 0)
        places.least[i], places.most[i], time = least, most, routes.option_time[orders.option[i]]
        least, most = least + time + routes.lag[i], most + time + routes.max_lag[i]
    while True:
        _break_cycles(routes, orders, graph, places, first, last)
        end = _set_starts(routes, orders, graph, places, first, last)
        onward, critical = _longest_onward(routes, orders, graph, places, first, last)
        length = max(end, onward) + draw(random, noise + 1)
        if length < best:
            best = length
            for i in range(first, last):
                places.best_place[i], places.best_start[i] = places.place[i], places.start[i]
        if critical == NONE or end - least // 4 > best:
            break
        _put(routes, orders, places, critical, places.place[critical] + 1)
    for i in range(last - 1, first - 1, -1):
        m, place = routes.option_machine[orders.option[i]], places.best_place[i]
        for k in range(orders.length[m], place, -1):
            orders.queue[m, k] = orders.queue[m, k - 1]
        orders.queue[m, place], orders.head[i], orders.by_head[orders.placed[0]] = (
            i,
            places.best_start[i],
            i,
        )
        orders.length[m] += 1
        orders.placed[0] += 1


@inline
def _put(routes: Routes, orders: Orders, places: Places, i: int, place: int) -> None:
    m = routes.option_machine[orders.option[i]]
    places.place[i], places.has_moved[i], places.entry[i] = place, place > 0, NONE
    places.following[i] = orders.queue[m, place] if place < orders.length[m] else NONE
    if place:
        places.entry[i], after = leaving(routes, orders, orders.queue[m, place - 1])
        places.wait[i] = after + routes.setup[i]


@inline
def _way_round(routes: Routes, graph: Graph, places: Places, i: int, k: int) -> int:
    """The longest path from the leaving of `i` through other jobs to the start of `k`."""
    following = places.following[i]
    if (
        following == NONE
        or places.entry[k] == NONE
        or graph.path[following, places.entry[k]] == NO_PATH
    ):
        return -(2**60)
    return int(routes.setup[following] + graph.path[following, places.entry[k]] + places.wait[k])


@inline
def _break_cycles(
    routes: Routes, orders: Orders, graph: Graph, places: Places, first: int, last: int
) -> None:
    k = first
    while k < last:
        if not places.has_moved[k]:
            k += 1
            continue
        places.has_moved[k], moved = 0, k
        for i in range(last - 1, first - 1, -1):
            v, after = leaving(routes, orders, i)
            sums = places.least if v >= moved else places.most
            while sums[v] - sums[moved] + after + _way_round(routes, graph, places, i, moved) > 0:
                _put(routes, orders, places, i, places.place[i] + 1)
                k = min(k, i)


@inline
def _set_starts(
    routes: Routes, orders: Orders, graph: Graph, places: Places, first: int, last: int
) -> int:
    """Returns the job's end. With greatest lags the times are lower bounds."""
    start, end = places.start, 0
    for k in range(first, last):
        start[k] = max(end, routes.release[k])
        if places.entry[k] != NONE:
            start[k] = max(start[k], orders.head[places.entry[k]] + places.wait[k])
            for i in range(first, k):
                v, after = leaving(routes, orders, i)
                if v < k:
                    start[k] = max(
                        start[k], start[v] + after + _way_round(routes, graph, places, i, k)
                    )
        end = start[k] + routes.option_time[orders.option[k]] + routes.lag[k]
    for k in range(last - 1, first, -1):
        start[k - 1] = max(start[k - 1], start[k] - places.most[k] + places.most[k - 1])
    return end


@inline
def _longest_onward(
    routes: Routes, orders: Orders, graph: Graph, places: Places, first: int, last: int
) -> tuple[int, int]:
    """The longest path that goes on to another job, and the operation after which it does."""
    longest, critical = 0, NONE
    for i in range(last - 1, first - 1, -1):
        following = places.following[i]
        if following != NONE:
            v, after = leaving(routes, orders, i)
            length = (
                places.start[v]
                + after
                + routes.setup[following]
                + graph.path[following, len(places.start)]
            )
            if length > longest:
                longest, critical = length, i
    return longest, critical
