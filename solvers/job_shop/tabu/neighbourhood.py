"""The moves around a critical path, each with an estimate of the makespan after it.

On one machine they are N7 (Zhang et al. 2007): an operation of a critical block goes to either
end of it, or an end goes inside. The estimate is that of Balas and Vazacopoulos (1998), the longest
path through the reordered operations by the old heads and tails of all others. Across machines a
critical operation goes to its best safe place (Mastrolilli and Gambardella 2000).
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.tabu.arcs import (
    Lengths,
    gap,
    gap_between,
    is_pinned,
    job_head,
    job_tail,
)
from shopwright.solvers.job_shop.tabu.graph import Graph, may_follow, may_precede
from shopwright.solvers.search.kernels import Indices, Ints, inline, unsigned
from shopwright.solvers.search.shop.routing import NONE, Routing

NEVER = 2**62
# How far an operation moves inside a block, where that can save a changeover.
_REACH = 3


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
    most = (4 + 2 * _REACH) * nodes + len(routing.option_time)
    origin, target, option = (np.zeros(most, np.uint32) for _ in range(3))
    return Moves(np.zeros(nodes, np.uint32), origin, target, option, np.zeros(most, np.int64))


Segment = tuple[int, int, int, int]
"""The longest paths through operations in a row on a machine, by how they enter and leave:
machine to machine, job to machine, machine to job, job to job. Segments join in O(1), which makes
all estimates of a block linear in its length instead of quadratic."""


@inline
def _single(routing: Routing, lengths: Lengths | None, graph: Graph, v: int) -> Segment:
    head = job_head(routing, lengths, graph.option, graph.end, v)
    tail = job_tail(routing, lengths, graph.option, graph.tail, v)
    time = graph.time[v]
    return time, head + time, time + tail, head + time + tail


@inline
def _joined(a: Segment, between: int, b: Segment) -> Segment:
    through, leaving = between + b[0], between + b[2]
    return (
        a[0] + through,
        max(a[1] + through, b[1]),
        max(a[2], a[0] + leaving),
        max(max(a[3], b[3]), a[1] + leaving),
    )


@inline
def _longest_path(head: int, segment: Segment, tail: int) -> int:
    through, entering, leaving, across = segment
    return max(max(head + through, entering) + tail, max(head + leaving, across))


@inline
def _head(lengths: Lengths | None, graph: Graph, u: int, v: int) -> int:
    """When the machine is ready for `v` behind `u`."""
    return int(graph.end[u] + gap(lengths, graph.option, u, v))


@inline
def _tail(lengths: Lengths | None, graph: Graph, v: int, w: int) -> int:
    return int(gap(lengths, graph.option, v, w) + graph.tail[w])


@inline
def _add(moves: Moves, count: int, origin: int, target: int, option: int, estimate: int) -> int:
    k = unsigned(count)
    moves.origin[k], moves.target[k] = origin, target
    moves.option[k], moves.estimate[k] = option, estimate
    return count + 1


@inline
def block_moves(
    routing: Routing, lengths: Lengths | None, graph: Graph, moves: Moves, length: int
) -> int:
    """List the N7 moves, safe or not, and return their number. O(length)."""
    path = moves.path
    count = first = 0
    for last in range(length):
        if last + 1 < length and graph.machine_after[path[last]] == path[last + 1]:
            continue
        # In the plain shop, a new front cannot shorten the first block, nor a new back the last.
        front, back = first > 0 or lengths is not None, last + 1 < length or lengths is not None
        # Inside a block only changeovers can be saved: by the same moves, on short stretches of it.
        is_worth_reordering = False if lengths is None else lengths.has_changeovers
        for begin in range(first, last if is_worth_reordering else min(last, first + front)):
            end = last if begin == first else min(last - 1, begin + _REACH)
            count = _front_moves(routing, lengths, graph, moves, count, begin, end)
        if last > first + front and back:
            count = _back_moves(routing, lengths, graph, moves, count, first + front, last)
        first = last + 1
    return count


@inline
def _front_moves(
    routing: Routing,
    lengths: Lengths | None,
    graph: Graph,
    moves: Moves,
    count: int,
    first: int,
    last: int,
) -> int:
    """Each operation to the front of the block, and the front one behind each."""
    path, option = moves.path, graph.option
    u, second = path[first], path[first + 1]
    ahead, front = graph.machine_before[u], _single(routing, lengths, graph, u)
    with_front = without_front = front
    for k in range(first + 1, last + 1):
        v, previous = path[unsigned(k)], path[unsigned(k - 1)]
        behind, single = graph.machine_after[v], _single(routing, lengths, graph, v)
        moved = _joined(single, gap(lengths, option, v, u), with_front)
        estimate = _longest_path(
            _head(lengths, graph, ahead, v), moved, _tail(lengths, graph, previous, behind)
        )
        count = _add(moves, count, k, first, option[v], estimate)
        between = gap(lengths, option, previous, v)
        with_front = _joined(with_front, between, single)
        if k == first + 1:
            without_front = single
        else:
            without_front = _joined(without_front, between, single)
            moved = _joined(without_front, gap(lengths, option, v, u), front)
            estimate = _longest_path(
                _head(lengths, graph, ahead, second), moved, _tail(lengths, graph, u, behind)
            )
            count = _add(moves, count, first, k, option[u], estimate)
    return count


@inline
def _back_moves(
    routing: Routing,
    lengths: Lengths | None,
    graph: Graph,
    moves: Moves,
    count: int,
    first: int,
    last: int,
) -> int:
    """Each operation to the back of the block, and the back one ahead of each."""
    path, option = moves.path, graph.option
    u, last_but_one = path[last], path[last - 1]
    behind, back = graph.machine_after[u], _single(routing, lengths, graph, u)
    with_back = without_back = back
    for k in range(last - 1, first - 1, -1):
        v, following = path[unsigned(k)], path[unsigned(k + 1)]
        ahead, single = graph.machine_before[v], _single(routing, lengths, graph, v)
        moved = _joined(with_back, gap(lengths, option, u, v), single)
        estimate = _longest_path(
            _head(lengths, graph, ahead, following), moved, _tail(lengths, graph, v, behind)
        )
        count = _add(moves, count, k, last, option[v], estimate)
        between = gap(lengths, option, v, following)
        with_back = _joined(single, between, with_back)
        if k == last - 1:
            without_back = single
        else:
            without_back = _joined(single, between, without_back)
            moved = _joined(back, gap(lengths, option, u, v), without_back)
            estimate = _longest_path(
                _head(lengths, graph, ahead, u), moved, _tail(lengths, graph, last_but_one, behind)
            )
            count = _add(moves, count, last, k, option[u], estimate)
    return count


@inline
def machine_moves(
    routing: Routing, lengths: Lengths | None, graph: Graph, moves: Moves, count: int, length: int
) -> int:
    """List each critical operation's best safe place on each of its other machines."""
    for k in range(length):
        v = moves.path[k]
        ahead, behind = graph.machine_before[v], graph.machine_after[v]
        gap_closed = graph.end[ahead] + _tail(lengths, graph, ahead, behind)
        for option in range(routing.option_at[v], routing.option_at[v + 1]):
            if option != graph.option[v]:
                before, through = _best_place(routing, lengths, graph, v, option)
                if through < NEVER:
                    estimate = max(through + routing.option_time[option], gap_closed)
                    count = _add(moves, count, k, before, option, estimate)
    return count


@inline
def _best_place(
    routing: Routing, lengths: Lengths | None, graph: Graph, v: int, option: int
) -> tuple[int, int]:
    """The node that `v` should follow on the option's machine, and its head plus its tail there."""
    head = job_head(routing, lengths, graph.option, graph.end, v)
    tail = job_tail(routing, lengths, graph.option, graph.tail, v)
    before, after = unsigned(NONE), graph.machine_first[routing.option_machine[option]]
    # Little is gained by going ahead of an operation that ends before `v` is ready.
    while after != NONE and (graph.end[after] <= head or is_pinned(lengths, after)):
        before, after = after, graph.machine_after[after]
    best_before, best = before, NEVER
    while may_follow(routing, lengths, graph, v, before):
        free = graph.end[before] + gap_between(lengths, before, graph.option[before], v, option)
        behind = graph.tail[after] + gap_between(lengths, v, option, after, graph.option[after])
        through = max(head, free) + max(tail, behind)
        if through < best and may_precede(routing, lengths, graph, v, after):
            best_before, best = before, through
        if after == NONE or graph.tail[after] <= tail:
            break
        before, after = after, graph.machine_after[after]
    return best_before, best
