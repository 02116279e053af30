"""Heads, tails and estimates where machines have breaks.

A path then has no fixed length. A tail is instead the time from an operation's last start that
delays nothing to the end of the graph, and a move is estimated by timing the operations that it
reorders. For a shop without breaks, Numba compiles none of this.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.arrays import KernelArrays, arrays_of, earliest, latest
from shopwright.solvers.job_shop.tabu.arcs import Lengths, gap, gap_between, job_head, job_tail
from shopwright.solvers.job_shop.tabu.graph import Graph, after_on_machine
from shopwright.solvers.job_shop.tabu.neighbourhood import Moves
from shopwright.solvers.search.kernels import Ints, inline, signed, unsigned
from shopwright.solvers.search.shop.routing import Routing


class Calendars(NamedTuple):
    """`near` has the break that each node was last found at, where the next look begins."""

    arrays: KernelArrays
    near: Ints


def calendars_of(shop: JobShopInstance) -> Calendars | None:
    if not any(shop.calendars):
        return None
    return Calendars(arrays_of(shop), np.zeros(shop.size + 1, np.int64))


@inline
def update_ends(
    routing: Routing, lengths: Lengths | None, calendars: Calendars, graph: Graph, low: int
) -> None:
    for v in graph.order[low:]:
        u = graph.machine_before[v]
        free = graph.end[u] + gap(lengths, graph.option, u, v)
        ready = max(job_head(routing, lengths, graph.option, graph.end, v), free)
        graph.end[v] = _end(calendars, v, graph.option[v], ready)


@inline
def update_tails(
    routing: Routing, lengths: Lengths | None, calendars: Calendars, graph: Graph, longest: int
) -> None:
    """All of them, since each depends on where the graph ends."""
    for position in range(len(graph.order) - 1, -1, -1):
        v = graph.order[unsigned(position)]
        machine = routing.option_machine[graph.option[v]]
        end = longest - _behind(routing, lengths, graph, v)
        k = min(
            _next_break(calendars, v, machine, end), calendars.arrays.breaks.at[machine + 1] - 2
        )
        graph.tail[v] = longest - latest(calendars.arrays, v, machine, k, end, graph.time[v])[0]


@inline
def estimate(
    routing: Routing,
    lengths: Lengths | None,
    calendars: Calendars,
    graph: Graph,
    moves: Moves,
    k: int,
    longest: int,
) -> int:
    """The longest path after move `k`, if all that it gains or loses were passed on.

    A critical operation may have slack before a break. Counted as a gain, that would draw the
    search to moves that change nothing.
    """
    path, origin, target = moves.path, signed(moves.origin[k]), signed(moves.target[k])
    v, option = path[origin], moves.option[k]
    if option != graph.option[v]:
        first = last = origin
        u, behind = moves.target[k], after_on_machine(routing, graph, option, moves.target[k])
    else:
        first, last = min(origin, target), max(origin, target)
        u, behind = graph.machine_before[path[first]], graph.machine_after[path[last]]
    end, previous, through = graph.end[u], graph.option[u], 0
    by, landing = (1, last) if origin == first else (-1, first)
    for place in range(first, last + 1):
        node = v if place == landing else path[unsigned(place + by)]
        own = option if node == v else graph.option[node]
        free = end + gap_between(lengths, u, previous, node, own)
        ready = max(job_head(routing, lengths, graph.option, graph.end, node), free)
        u, previous, end = node, own, _end(calendars, node, own, ready)
        through = max(through, end + job_tail(routing, lengths, graph.option, graph.tail, node))
    end += gap_between(lengths, u, previous, behind, graph.option[behind])
    slack = longest - graph.end[v] - _behind(routing, lengths, graph, v)
    return int(max(through, end + graph.tail[behind]) + slack)


@inline
def _behind(routing: Routing, lengths: Lengths | None, graph: Graph, v: int) -> int:
    """The tail from the end of `v`."""
    w = graph.machine_after[v]
    on_machine = graph.tail[w] + gap(lengths, graph.option, v, w)
    return int(max(job_tail(routing, lengths, graph.option, graph.tail, v), on_machine))


@inline
def _end(calendars: Calendars, v: int, option: int, ready: int) -> int:
    routing = calendars.arrays.routing
    k = _next_break(calendars, v, routing.option_machine[option], ready)
    return earliest(calendars.arrays, v, k, ready, routing.option_time[option])[1]


@inline
def _next_break(calendars: Calendars, v: int, machine: int, time: int) -> int:
    """The machine's first break that ends after `time`."""
    breaks = calendars.arrays.breaks
    k = min(max(calendars.near[v], breaks.at[machine]), breaks.at[machine + 1] - 1)
    while breaks.ends[k] <= time:
        k += 1
    while k > breaks.at[machine] and breaks.ends[k - 1] > time:
        k -= 1
    calendars.near[v] = k
    return int(k)
