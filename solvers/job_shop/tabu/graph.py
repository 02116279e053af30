"""The disjunctive graph of a schedule, kept in topological order as operations move.

Operation arrays have one extra entry, `NONE`, with time 0, that stands for a missing neighbour;
operation `i` of the shop is node `i + 1`. A node's `end` is its head plus its time, and its
`tail` includes its time.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from shopwright.models.job_shop.instance import Shop
from shopwright.solvers.compiled import Indices, Ints, inline, signed, unsigned

NONE = 0


class Arcs(NamedTuple):
    """Job arcs in one direction. Chains need only `first`; the rest are `more[at[v]:at[v + 1]]`."""

    first: Indices
    at: Indices
    more: Indices
    branching: bool


class Routing(NamedTuple):
    """What never changes. Node `v` has the options `option_at[v]:option_at[v + 1]`."""

    before: Arcs
    after: Arcs
    sources: Indices
    option_at: Indices
    option_machine: Indices
    option_time: Ints
    flexible: bool


class Graph(NamedTuple):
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


def indices(values: object) -> Indices:
    return np.array(values, dtype=np.uint32)


def routing_of(shop: Shop) -> Routing:
    return Routing(
        before=_arcs(shop.predecessors),
        after=_arcs(shop.successors),
        sources=indices([i + 1 for i in range(shop.size) if not shop.predecessors[i]]),
        option_at=indices([0, 0, *accumulate(map(len, shop.times))]),
        option_machine=indices([machine for times in shop.times for machine in times]),
        option_time=np.array([time for times in shop.times for time in times.values()], np.int64),
        flexible=shop.flexible,
    )


def _arcs(neighbours: list[list[int]]) -> Arcs:
    more = [i + 1 for others in neighbours for i in others[1:]]
    return Arcs(
        first=indices([NONE, *(others[0] + 1 if others else NONE for others in neighbours)]),
        at=indices([0, 0, *accumulate(len(others[1:]) for others in neighbours)]),
        more=indices(more),
        branching=bool(more),
    )


def empty_graph(shop: Shop) -> Graph:
    nodes = shop.size + 1
    return Graph(
        option=np.zeros(nodes, np.uint32),
        time=np.zeros(nodes, np.int64),
        machine_before=np.zeros(nodes, np.uint32),
        machine_after=np.zeros(nodes, np.uint32),
        machine_first=np.zeros(len(shop.machine_names), np.uint32),
        order=np.zeros(shop.size, np.uint32),
        rank=np.zeros(nodes, np.uint32),
        end=np.zeros(nodes, np.int64),
        tail=np.zeros(nodes, np.int64),
        marked=np.zeros(nodes, np.uint32),
        displaced=np.zeros(nodes, np.uint32),
    )


@inline
def largest(arcs: Arcs, values: Ints | Indices, v: int) -> int:
    """The largest of `values` over the job neighbours of `v`."""
    found: int = values[arcs.first[v]]
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            found = max(found, values[arcs.more[k]])
    return found


@inline
def link(routing: Routing, graph: Graph) -> None:
    """Derive machine arcs, ends and tails from `graph.order` and `graph.option`. O(n)."""
    for machine in range(len(graph.machine_first)):
        graph.machine_first[machine] = NONE
    for position in range(len(graph.order) - 1, -1, -1):
        v = graph.order[position]
        graph.rank[v] = position
        machine = routing.option_machine[graph.option[v]]
        attach(routing, graph, v, NONE, graph.machine_first[machine])
    retime(routing, graph, 0, len(graph.order) - 1)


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
def retime(routing: Routing, graph: Graph, low: int, high: int) -> None:
    """Update ends from rank `low` on and tails from rank `high` back; no others can change."""
    order, time, end, tail = graph.order, graph.time, graph.end, graph.tail
    for v in order[low:]:
        end[v] = max(largest(routing.before, end, v), end[graph.machine_before[v]]) + time[v]
    for k in range(high + 1):
        v = order[unsigned(high - k)]
        tail[v] = max(largest(routing.after, tail, v), tail[graph.machine_after[v]]) + time[v]


@inline
def _may_reach(graph: Graph, u: int, v: int) -> bool:
    """False only if no path leads from `u` to `v`, even with times of 0."""
    return bool(
        (u != NONE)
        & (v != NONE)
        & (
            (u == v)
            | (graph.rank[u] < graph.rank[v])
            & (graph.end[u] <= graph.end[v] - graph.time[v])
            & (graph.tail[v] <= graph.tail[u] - graph.time[u])
        )
    )


@inline
def may_follow(routing: Routing, graph: Graph, v: int, other: int) -> bool:
    """Whether putting `v` just after `other` is sure to close no cycle."""
    arcs = routing.after
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            if _may_reach(graph, arcs.more[k], other):
                return False
    return not _may_reach(graph, arcs.first[v], other)


@inline
def may_precede(routing: Routing, graph: Graph, v: int, other: int) -> bool:
    """Whether putting `v` just before `other` is sure to close no cycle."""
    arcs = routing.before
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            if _may_reach(graph, other, arcs.more[k]):
                return False
    return not _may_reach(graph, other, arcs.first[v])


@inline
def move(routing: Routing, graph: Graph, v: int, option: int, before: int, after: int) -> None:
    """Put `v` between two neighbours on the machine of `option`, and retime the graph."""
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
    retime(routing, graph, low, high)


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
