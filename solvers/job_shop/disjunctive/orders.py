"""A set of orders between operations, with the heads and the longest paths that follow from it.

A node has a row for each operation: its head; the operations of its machine that are `BEFORE` and
`AFTER` it, as bits; and the longest path from its start to each *goal*. A goal is a moment that the
objective charges for, such as a job's end less its due date. The first goal is `OVERDUE`, the most
by which a deadline is missed, which may not exceed 0.
"""

from typing import NamedTuple

from shopwright.solvers.job_shop.disjunctive.graph import BACKWARD, FORWARD, Graph
from shopwright.solvers.search.bits import lowest_bit
from shopwright.solvers.search.kernels import Ints, inline, unsigned

HEAD, BEFORE, AFTER, OVERDUE, GOALS = range(5)
NO_PATH = -(2**60)


class Pending(NamedTuple):
    """The operations whose change has yet to be passed on, and a mark on each of them."""

    operations: Ints
    marks: Ints


@inline
def put_before(graph: Graph, rows: Ints, pending: Pending, i: int, k: int) -> bool:
    """Returns whether a schedule can still exist."""
    rows[i, AFTER] |= 1 << graph.places[k]
    rows[k, BEFORE] |= 1 << graph.places[i]
    if not delay(graph, rows, pending, k, ready_after(graph, rows, i, k), i):
        return False
    lengthen_paths(graph, rows, pending, k)
    return True


@inline
def ready_after(graph: Graph, rows: Ints, i: int, k: int) -> int:
    """When `k` could start if it followed `i`."""
    i, place = unsigned(i), unsigned(graph.places[unsigned(k)])
    return int(rows[i, HEAD] + graph.lengths[i] + graph.gaps[FORWARD, i, place])


@inline
def delay(graph: Graph, rows: Ints, pending: Pending, first: int, head: int, cause: int) -> bool:
    """Raise a head and those behind it. False if a deadline is missed or `cause` is in a cycle."""
    cause_head = rows[cause, HEAD]
    count, is_possible = _raise(rows, pending, 0, first, head), True
    while count:
        count -= 1
        i = unsigned(pending.operations[count])
        pending.marks[i] = 0
        is_possible &= rows[i, HEAD] + rows[i, OVERDUE] <= 0
        is_possible &= cause < 0 or rows[cause, HEAD] == cause_head
        if not is_possible:
            continue
        end = rows[i, HEAD] + graph.lengths[i]
        for arc in range(graph.first_arcs[FORWARD, i], graph.first_arcs[FORWARD, i + 1]):
            ready = end + graph.lags[FORWARD, arc]
            count = _raise(rows, pending, count, graph.targets[FORWARD, arc], ready)
        later, queue = rows[i, AFTER], graph.queues[graph.machines[i]]
        while later:
            place = lowest_bit(later)
            count = _raise(rows, pending, count, queue[place], end + graph.gaps[FORWARD, i, place])
            later &= later - 1
    return is_possible


@inline
def lengthen_paths(graph: Graph, rows: Ints, pending: Pending, last: int) -> None:
    """Pass the paths from `last` on to all operations that lead to it."""
    count = _push(pending, 0, last)
    while count:
        count -= 1
        k = unsigned(pending.operations[count])
        pending.marks[k] = 0
        for arc in range(graph.first_arcs[BACKWARD, k], graph.first_arcs[BACKWARD, k + 1]):
            i = graph.targets[BACKWARD, arc]
            if _lengthen(rows, i, k, graph.lengths[i] + graph.lags[BACKWARD, arc]):
                count = _push(pending, count, i)
        earlier, queue = rows[k, BEFORE], graph.queues[graph.machines[k]]
        while earlier:
            place = lowest_bit(earlier)
            i = queue[place]
            if _lengthen(rows, i, k, graph.lengths[i] + graph.gaps[BACKWARD, k, place]):
                count = _push(pending, count, i)
            earlier &= earlier - 1


@inline
def _raise(rows: Ints, pending: Pending, count: int, k: int, head: int) -> int:
    if head <= rows[unsigned(k), HEAD]:
        return count
    rows[unsigned(k), HEAD] = head
    return _push(pending, count, k)


@inline
def _push(pending: Pending, count: int, k: int) -> int:
    if pending.marks[unsigned(k)]:
        return count
    pending.marks[unsigned(k)], pending.operations[unsigned(count)] = 1, k
    return count + 1


@inline
def _lengthen(rows: Ints, i: int, k: int, distance: int) -> bool:
    own, other, is_longer = rows[unsigned(i)], rows[unsigned(k)], False
    for goal in range(OVERDUE, len(own)):
        path, known = other[unsigned(goal)], own[unsigned(goal)]
        path = NO_PATH if path == NO_PATH else path + distance
        is_longer |= path > known
        own[unsigned(goal)] = max(path, known)
    return is_longer
