"""The disjunctive graph of a schedule, kept in topological order as operations move.

A node's `end` is its head plus its time, and its `tail` includes its time. `NONE` has time 0.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.tabu.arcs import Lengths, gap, job_head, job_tail, may_overlap
from shopwright.solvers.search.kernels import Indices, Ints, inline, signed, unsigned
from shopwright.solvers.search.shop.routing import NONE, Arcs, Routing, indices, largest


class Graph(NamedTuple):
    """A longest path ends at one of the `sinks`: with its job, or at a deadline of its own."""

    sinks: Indices
    option: Indices
    time: Ints
    machine_before: Indices
    machine_after: Indices
    machine_first: Indices
    order: Indices
    rank: Indices
    end: Ints
    tail: Ints
    marked: Indices
    displaced: Indices


def empty_graph(shop: JobShopInstance, routing: Routing) -> Graph:
    nodes = len(routing.before.first)
    inner = [i for i, own in enumerate(shop.successors) if own and shop.deadlines[i] < NEVER]
    urgent = [i for i in inner if shop.deadlines[i] < shop.deadlines[shop.successors[i][0]]]
    return Graph(
        sinks=indices([*chain.from_iterable(shop.lasts), *urgent]) + 1,
        option=np.zeros(nodes, np.uint32),
        time=np.zeros(nodes, np.int64),
        machine_before=np.zeros(nodes, np.uint32),
        machine_after=np.zeros(nodes, np.uint32),
        machine_first=np.zeros(routing.option_machine.max() + 1, np.uint32),
        order=np.zeros(nodes - 1, np.uint32),
        rank=np.zeros(nodes, np.uint32),
        end=np.zeros(nodes, np.int64),
        tail=np.zeros(nodes, np.int64),
        marked=np.zeros(nodes, np.uint32),
        displaced=np.zeros(nodes, np.uint32),
    )


@inline
def link(routing: Routing, graph: Graph) -> None:
    """Derive ranks and machine arcs from `graph.order` and `graph.option`. O(n)."""
    for machine in range(len(graph.machine_first)):
        graph.machine_first[machine] = NONE
    for position in range(len(graph.order) - 1, -1, -1):
        v = graph.order[position]
        graph.rank[v] = position
        machine = routing.option_machine[graph.option[v]]
        attach(routing, graph, v, NONE, graph.machine_first[machine])


@inline
def attach(routing: Routing, graph: Graph, v: int, before: int, after: int) -> None:
    graph.time[v] = routing.option_time[graph.option[v]]
    _join(routing, graph, v, before, v)
    _join(routing, graph, v, v, after)


@inline
def _join(routing: Routing, graph: Graph, v: int, before: int, after: int) -> None:
    """Make `before` and `after` neighbours on the machine of `v`."""
    if before != NONE:
        graph.machine_after[before] = after
    else:
        graph.machine_first[routing.option_machine[graph.option[v]]] = after
    if after != NONE:
        graph.machine_before[after] = before


@inline
def after_on_machine(routing: Routing, graph: Graph, option: int, u: int) -> int:
    """What follows `u` on the machine of `option`; after `NONE`, its first operation."""
    first: int = graph.machine_first[routing.option_machine[option]]
    return first if u == NONE else graph.machine_after[u]


@inline
def update_ends(routing: Routing, lengths: Lengths | None, graph: Graph, low: int) -> None:
    """From rank `low` on."""
    option, end = graph.option, graph.end
    for v in graph.order[low:]:
        u = graph.machine_before[v]
        free = end[u] + gap(lengths, option, u, v)
        end[v] = max(job_head(routing, lengths, option, end, v), free) + graph.time[v]


@inline
def update_tails(routing: Routing, lengths: Lengths | None, graph: Graph, high: int) -> None:
    """From rank `high` back."""
    option, tail = graph.option, graph.tail
    for k in range(high + 1):
        v = graph.order[unsigned(high - k)]
        w = graph.machine_after[v]
        behind = tail[w] + gap(lengths, option, v, w)
        tail[v] = max(job_tail(routing, lengths, option, tail, v), behind) + graph.time[v]


@inline
def _may_reach(lengths: Lengths | None, graph: Graph, u: int, v: int) -> bool:
    """False only if no path leads from `u` to `v`, even with times of 0."""
    whole = not may_overlap(lengths)
    return bool(
        (u != NONE)
        & (v != NONE)
        & (
            (u == v)
            | (graph.rank[u] < graph.rank[v])
            & (graph.end[u] <= graph.end[v] - whole * graph.time[v])
            & (graph.tail[v] <= graph.tail[u] - whole * graph.time[u])
        )
    )


@inline
def may_follow(routing: Routing, lengths: Lengths | None, graph: Graph, v: int, other: int) -> bool:
    """Whether putting `v` just after `other` is sure to close no cycle."""
    arcs = routing.after
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            if _may_reach(lengths, graph, arcs.more[k], other):
                return False
    return not _may_reach(lengths, graph, arcs.first[v], other)


@inline
def may_precede(
    routing: Routing, lengths: Lengths | None, graph: Graph, v: int, other: int
) -> bool:
    """Whether putting `v` just before `other` is sure to close no cycle."""
    arcs = routing.before
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            if _may_reach(lengths, graph, other, arcs.more[k]):
                return False
    return not _may_reach(lengths, graph, other, arcs.first[v])


@inline
def move(
    routing: Routing, graph: Graph, v: int, option: int, before: int, after: int
) -> tuple[int, int]:
    """Put `v` between two neighbours on the machine of `option`.

    Returns two ranks. No end before the one has changed, and no tail after the other.
    """
    old_before, old_after = graph.machine_before[v], graph.machine_after[v]
    _join(routing, graph, v, old_before, old_after)
    graph.option[v] = option
    attach(routing, graph, v, before, after)
    low = high = signed(graph.rank[v])
    if before != NONE and graph.rank[before] > high:
        high = signed(graph.rank[before])
        _reorder(graph, routing.before, graph.machine_before, low, high, 1)
    elif after != NONE and graph.rank[after] < low:
        low = signed(graph.rank[after])
        _reorder(graph, routing.after, graph.machine_after, high, low, -1)
    return low, high


@inline
def _reorder(graph: Graph, arcs: Arcs, on_machine: Indices, start: int, stop: int, by: int) -> None:
    """Carry the node at rank `start`, with all that depend on it, just past rank `stop`.

    Only that window of the order is touched (Marchetti-Spaccamela et al. 1996).
    """
    order, marked, displaced = graph.order, graph.marked, graph.displaced
    displaced[0] = order[start]
    marked[order[start]] = 1
    count, position = 1, start
    for k in range(1, (stop - start) * by + 1):
        v = order[unsigned(start + k * by)]
        # Both lists take `v` and only one advances: a branch here is mispredicted too often.
        carried = marked[v] = largest(arcs, marked, v) | marked[on_machine[v]]
        displaced[unsigned(count)] = order[unsigned(position)] = v
        graph.rank[v] = position
        count += carried
        position += by * (1 - carried)
    for v in displaced[:count]:
        marked[v] = 0
        order[unsigned(position)] = v
        graph.rank[v] = position
        position += by
