"""What the overlaps of a node's heads must cost, and which orders that settles.

If `k` follows `i`, each goal is at least the end of `i` plus the path from `k`, so the cost of an
order is known in one pass over the goals. Two operations that overlap cost the cheaper of their two
orders. Several overlaps add up as long as no delay of a goal is counted twice: each uses up some
delay beyond the `levels`, and the next one is charged only for what lies beyond that.
"""

from typing import NamedTuple

from shopwright.solvers.job_shop.disjunctive.graph import Graph
from shopwright.solvers.job_shop.disjunctive.orders import (
    AFTER,
    BEFORE,
    GOALS,
    HEAD,
    OVERDUE,
    Pending,
    delay,
    put_before,
    ready_after,
)
from shopwright.solvers.search.bits import lowest_bit
from shopwright.solvers.search.kernels import Ints, copy, inline, unsigned

REACHED, COUNTED, _NEXT = range(3)
ONE, OTHER, COST, OTHER_COST = range(4)
DEAD = -1


class Costs(NamedTuple):
    """By the columns of a node, a goal costs `weights` times the larger of itself and its floor.

    `ends` are the operations that end a job. `levels[REACHED]` has the goals at the heads, and
    `levels[COUNTED]` the same with the delays that overlaps have used up; `bounds` has the bound
    that goes with each. `overlaps` has two operations, and the cost of putting each first. The
    rest is working space.
    """

    weights: Ints
    floors: Ints
    ends: Ints
    levels: Ints
    bounds: Ints
    overlaps: Ints
    ranking: Ints
    starts: Ints
    operations: Ints


@inline
def propagate(graph: Graph, costs: Costs, rows: Ints, pending: Pending, cutoff: int) -> int:
    """Settle orders until no head moves. Returns how many overlaps are left, or `DEAD`."""
    while True:
        if _reach_goals(costs, rows) >= cutoff:
            return DEAD
        count = _list_overlaps(graph, costs, rows)
        if not count:
            return 0
        if _add_up(graph, costs, rows, count) >= cutoff:
            return DEAD
        settled = _settle_orders(graph, costs, rows, pending, cutoff)
        delayed = DEAD if settled == DEAD else _follow_sets(graph, costs, rows, pending)
        if delayed == DEAD:
            return DEAD
        if not settled + delayed:
            return count


@inline
def cost_of(costs: Costs, paths: Ints, start: int, level: int) -> int:
    """What an operation with these paths adds to that level's bound if it starts so late."""
    levels, cost = costs.levels[level], 0
    for column in range(GOALS, len(paths)):
        goal = unsigned(column)
        cost += costs.weights[goal] * max(0, start + paths[goal] - levels[goal])
    return cost


@inline
def _reach_goals(costs: Costs, rows: Ints) -> int:
    levels, bound = costs.levels[REACHED], 0
    copy(costs.floors, levels)
    for i in costs.ends:
        row = rows[unsigned(i)]
        for goal in range(GOALS, len(row)):
            levels[unsigned(goal)] = max(levels[unsigned(goal)], row[HEAD] + row[unsigned(goal)])
    for goal in range(GOALS, len(levels)):
        bound += costs.weights[goal] * levels[goal]
    costs.bounds[REACHED] = bound
    return bound


@inline
def _unordered(graph: Graph, rows: Ints, k: int) -> int:
    others = (1 << graph.counts[graph.machines[k]]) - 1 - (1 << graph.places[k])
    return int(others & ~(rows[k, BEFORE] | rows[k, AFTER]))


@inline
def _list_overlaps(graph: Graph, costs: Costs, rows: Ints) -> int:
    count = 0
    for k in range(len(rows)):
        others = _unordered(graph, rows, k) & ((1 << graph.places[k]) - 1)
        queue = graph.queues[graph.machines[k]]
        while others:
            i = unsigned(queue[lowest_bit(others)])
            others &= others - 1
            after_i, after_k = ready_after(graph, rows, i, k), ready_after(graph, rows, k, i)
            if (after_i > rows[k, HEAD]) & (after_k > rows[i, HEAD]):
                overlap = costs.overlaps[count]
                overlap[ONE], overlap[COST] = i, cost_of(costs, rows[k], after_i, REACHED)
                overlap[OTHER], overlap[OTHER_COST] = k, cost_of(costs, rows[i], after_k, REACHED)
                count += 1
    return count


@inline
def _add_up(graph: Graph, costs: Costs, rows: Ints, count: int) -> int:
    """The dearest overlap comes first."""
    ranking, ranked = costs.ranking, 0
    for number in range(count):
        cost = min(costs.overlaps[number, COST], costs.overlaps[number, OTHER_COST])
        if cost > 0:
            at, ranked = ranked, ranked + 1
            while at and ranking[at - 1, 0] < cost:
                ranking[at, 0], ranking[at, 1] = ranking[at - 1, 0], ranking[at - 1, 1]
                at -= 1
            ranking[at, 0], ranking[at, 1] = cost, number
    bound = costs.bounds[REACHED]
    copy(costs.levels[REACHED], costs.levels[COUNTED])
    for at in range(ranked):
        i, k = costs.overlaps[ranking[at, 1], ONE], costs.overlaps[ranking[at, 1], OTHER]
        after_i, after_k = ready_after(graph, rows, i, k), ready_after(graph, rows, k, i)
        one = cost_of(costs, rows[k], after_i, COUNTED)
        other = cost_of(costs, rows[i], after_k, COUNTED)
        least = min(one, other)
        if least > 0:
            copy(costs.levels[COUNTED], costs.levels[_NEXT])
            one = _use_up(costs, rows[k], after_i, least / one)
            bound += min(one, _use_up(costs, rows[i], after_k, least / other))
            copy(costs.levels[_NEXT], costs.levels[COUNTED])
    costs.bounds[COUNTED] = bound
    return int(bound)


@inline
def _use_up(costs: Costs, paths: Ints, start: int, share: float) -> int:
    """Take about that share of each delay, and return the exact cost of what was taken."""
    counted, following, cost = costs.levels[COUNTED], costs.levels[_NEXT], 0
    for column in range(GOALS, len(paths)):
        goal = unsigned(column)
        late = max(0, start + paths[goal] - counted[goal])
        taken = min(late, int(late * share + 0.999))
        following[goal] = max(following[goal], counted[goal] + taken)
        cost += costs.weights[goal] * taken
    return cost


@inline
def _settle_orders(graph: Graph, costs: Costs, rows: Ints, pending: Pending, cutoff: int) -> int:
    """An operation goes before all that would make it too dear. Returns how often that moved a
    head, or `DEAD`."""
    moved = 0
    for k in range(len(rows)):
        rest = _unordered(graph, rows, k)
        queue, count = graph.queues[graph.machines[k]], 0
        while rest:
            i = queue[lowest_bit(rest)]
            rest &= rest - 1
            costs.operations[count], costs.starts[count] = i, ready_after(graph, rows, i, k)
            count += costs.starts[count] > rows[k, HEAD]
        while count:
            last = 0
            for at in range(1, count):
                last = at if costs.starts[at] > costs.starts[last] else last
            i, start = costs.operations[last], costs.starts[last]
            if not _is_too_late(costs, rows[k], start, cutoff):
                break
            moved += ready_after(graph, rows, k, i) > rows[i, HEAD]
            if not put_before(graph, rows, pending, k, i):
                return DEAD
            count -= 1
            costs.operations[last], costs.starts[last] = (
                costs.operations[count],
                costs.starts[count],
            )
    return moved


@inline
def _is_too_late(costs: Costs, paths: Ints, start: int, cutoff: int) -> bool:
    return bool(
        start + paths[OVERDUE] > 0
        or costs.bounds[COUNTED] + cost_of(costs, paths, start, COUNTED) >= cutoff
        or costs.bounds[REACHED] + cost_of(costs, paths, start, REACHED) >= cutoff
    )


@inline
def _follow_sets(graph: Graph, costs: Costs, rows: Ints, pending: Pending) -> int:
    """An operation waits until its machine has done all that is before it, one after another.
    Returns how many were delayed, or `DEAD`."""
    by_head, delayed = costs.operations, 0
    for machine in range(len(graph.counts)):
        for place in range(graph.counts[machine]):
            k, at = graph.queues[machine, place], place
            while at and rows[unsigned(by_head[at - 1]), HEAD] > rows[k, HEAD]:
                by_head[at] = by_head[at - 1]
                at -= 1
            by_head[at] = k
        for place in range(2, graph.counts[machine]):
            k = unsigned(by_head[place])
            earlier, free = rows[k, BEFORE], -(2**62)
            for at in range(place if earlier & (earlier - 1) else 0):
                i = unsigned(by_head[at])
                end = max(free, rows[i, HEAD]) + graph.lengths[i]
                free = end if earlier >> graph.places[i] & 1 else free
            if free > rows[k, HEAD]:
                delayed += 1
                if not delay(graph, rows, pending, k, free, -1):
                    return DEAD
    return delayed
