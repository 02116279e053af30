"""The moves around a critical path, each with an estimate of the makespan after it.

On one machine they are N7 (Zhang et al. 2007): an operation of a critical block goes to either
end of it, or an end goes inside. The estimate is that of Balas and Vazacopoulos (1998), the longest
path through the reordered operations by the old heads and tails of all others. Across machines a
critical operation goes to its best safe place (Mastrolilli and Gambardella 2000).
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.compiled import Indices, Ints, draw, inline, unsigned
from shopwright.solvers.job_shop.tabu.graph import (
    NONE,
    Graph,
    Routing,
    largest,
    may_follow,
    may_precede,
)

NEVER = 2**62


class Moves(NamedTuple):
    """Move `k` takes the operation at `path[origin[k]]` just past the one at `path[target[k]]`.

    If `option[k]` is not its present option, it changes machine and follows node `target[k]`.
    """

    path: Indices
    origin: Indices
    target: Indices
    option: Indices
    estimate: Ints


def empty_moves(routing: Routing) -> Moves:
    nodes = len(routing.before.first)
    most = 4 * nodes + len(routing.option_time)
    origin, target, option = (np.zeros(most, np.uint32) for _ in range(3))
    return Moves(np.zeros(nodes, np.uint32), origin, target, option, np.zeros(most, np.int64))


Segment = tuple[int, int, int, int]
"""The longest paths through operations in a row on a machine, by how they enter and leave:
machine to machine, job to machine, machine to job, job to job. Segments join in O(1), which makes
all estimates of a block linear in its length instead of quadratic."""


@inline
def _single(routing: Routing, graph: Graph, v: int) -> Segment:
    head, tail = largest(routing.before, graph.end, v), largest(routing.after, graph.tail, v)
    time = graph.time[v]
    return time, head + time, time + tail, head + time + tail


@inline
def _joined(a: Segment, b: Segment) -> Segment:
    return (
        a[0] + b[0],
        max(a[1] + b[0], b[1]),
        max(a[2], a[0] + b[2]),
        max(max(a[3], b[3]), a[1] + b[2]),
    )


@inline
def _longest_path(head: int, a: Segment, b: Segment, tail: int) -> int:
    through, entering, leaving, across = _joined(a, b)
    return max(max(head + through, entering) + tail, max(head + leaving, across))


@inline
def critical_path(routing: Routing, graph: Graph, path: Indices, rng: Ints) -> int:
    """Fill `path` with a longest path, chosen at random among several; return its length."""
    tail, arcs = graph.tail, routing.after
    v, ties = routing.sources[0], 0
    for source in routing.sources:
        if tail[source] >= tail[v]:
            ties = ties + 1 if tail[source] == tail[v] else 1
            if ties == 1 or draw(rng, ties) == 0:
                v = source
    length = 0
    while v != NONE:
        path[unsigned(length)] = v
        length += 1
        in_job, on_machine = arcs.first[v], graph.machine_after[v]
        if arcs.branching:
            for k in range(arcs.at[v], arcs.at[v + 1]):
                if tail[arcs.more[k]] > tail[in_job]:
                    in_job = arcs.more[k]
        if tail[in_job] == tail[on_machine]:
            v = in_job if draw(rng, 2) else on_machine
        else:
            v = in_job if tail[in_job] > tail[on_machine] else on_machine
    return length


@inline
def _add(moves: Moves, count: int, origin: int, target: int, option: int, estimate: int) -> int:
    k = unsigned(count)
    moves.origin[k], moves.target[k] = origin, target
    moves.option[k], moves.estimate[k] = option, estimate
    return count + 1


@inline
def block_moves(routing: Routing, graph: Graph, moves: Moves, length: int) -> int:
    """List the N7 moves, safe or not, and return their number. O(length)."""
    path = moves.path
    count = first = 0
    for last in range(length):
        if last + 1 < length and graph.machine_after[path[last]] == path[last + 1]:
            continue
        # A new front cannot shorten the path's first block, nor a new back its last one.
        front, back = first > 0, last + 1 < length
        if last > first and front:
            count = _front_moves(routing, graph, moves, count, first, last)
        if last > first + front and back:
            count = _back_moves(routing, graph, moves, count, first + front, last)
        first = last + 1
    return count


@inline
def _front_moves(
    routing: Routing, graph: Graph, moves: Moves, count: int, first: int, last: int
) -> int:
    """Each operation to the front of the block, and the front one behind each."""
    u = moves.path[first]
    head, front = graph.end[graph.machine_before[u]], _single(routing, graph, u)
    with_front = without_front = front
    for k in range(first + 1, last + 1):
        v = moves.path[unsigned(k)]
        tail, single = graph.tail[graph.machine_after[v]], _single(routing, graph, v)
        estimate = _longest_path(head, single, with_front, tail)
        count = _add(moves, count, k, first, graph.option[v], estimate)
        with_front = _joined(with_front, single)
        if k == first + 1:
            without_front = single
        else:
            without_front = _joined(without_front, single)
            estimate = _longest_path(head, without_front, front, tail)
            count = _add(moves, count, first, k, graph.option[u], estimate)
    return count


@inline
def _back_moves(
    routing: Routing, graph: Graph, moves: Moves, count: int, first: int, last: int
) -> int:
    """Each operation to the back of the block, and the back one ahead of each."""
    u = moves.path[last]
    tail, back = graph.tail[graph.machine_after[u]], _single(routing, graph, u)
    with_back = without_back = back
    for k in range(last - 1, first - 1, -1):
        v = moves.path[unsigned(k)]
        head, single = graph.end[graph.machine_before[v]], _single(routing, graph, v)
        estimate = _longest_path(head, with_back, single, tail)
        count = _add(moves, count, k, last, graph.option[v], estimate)
        with_back = _joined(single, with_back)
        if k == last - 1:
            without_back = single
        else:
            without_back = _joined(single, without_back)
            estimate = _longest_path(head, back, without_back, tail)
            count = _add(moves, count, last, k, graph.option[u], estimate)
    return count


@inline
def machine_moves(routing: Routing, graph: Graph, moves: Moves, count: int, length: int) -> int:
    """List each critical operation's best safe place on each of its other machines."""
    for k in range(length):
        v = moves.path[k]
        gap_closed = graph.end[graph.machine_before[v]] + graph.tail[graph.machine_after[v]]
        for option in range(routing.option_at[v], routing.option_at[v + 1]):
            if option != graph.option[v]:
                before, through = _best_place(routing, graph, v, routing.option_machine[option])
                if through < NEVER:
                    estimate = max(through + routing.option_time[option], gap_closed)
                    count = _add(moves, count, k, before, option, estimate)
    return count


@inline
def _best_place(routing: Routing, graph: Graph, v: int, machine: int) -> tuple[int, int]:
    """The node that `v` should follow on `machine`, and its head plus its tail there."""
    head, tail = largest(routing.before, graph.end, v), largest(routing.after, graph.tail, v)
    before, after = unsigned(NONE), graph.machine_first[machine]
    # Nothing is gained by going ahead of an operation that ends before `v` is ready.
    while after != NONE and graph.end[after] <= head:
        before, after = after, graph.machine_after[after]
    best_before, best = before, NEVER
    while may_follow(routing, graph, v, before):
        through = max(head, graph.end[before]) + max(tail, graph.tail[after])
        if through < best and may_precede(routing, graph, v, after):
            best_before, best = before, through
        if after == NONE or graph.tail[after] <= tail:
            break
        before, after = after, graph.machine_after[after]
    return best_before, best
