"""One walk of the tabu search: the best move that is not tabu, again and again.

A move that reverses arcs makes it tabu to restore any of them for a while (Dell'Amico and Trubian
1993); a change of machine makes the old machine tabu. A move whose estimate beats the best
value of the walk is taken all the same. An iteration costs O(n).
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.tabu import breaks, critical_path, neighbourhood
from shopwright.solvers.job_shop.tabu.arcs import Lengths, is_pinned
from shopwright.solvers.job_shop.tabu.breaks import Calendars
from shopwright.solvers.job_shop.tabu.graph import (
    Graph,
    after_on_machine,
    link,
    may_follow,
    may_precede,
    move,
    update_ends,
    update_tails,
)
from shopwright.solvers.job_shop.tabu.neighbourhood import Moves
from shopwright.solvers.search.kernels import (
    Indices,
    Ints,
    copy,
    draw,
    inline,
    kernel,
    signed,
    unsigned,
)
from shopwright.solvers.search.shop.routing import Routing

# A hash table stands in for an n-by-n matrix. A collision only makes one more move tabu.
_ARC_SLOTS = 2**14
# The least tenure and its spread. A small shop has few moves, and a long tenure bars most of them.
_SHORT_TENURE, _LONG_TENURE = (2, 5), (4, 6)
_MOST_FOR_SHORT_TENURE = 300

ITERATION, IMPROVED_AT, OBJECTIVE = range(3)


class TabuMemory(NamedTuple):
    """Until which iteration each arc and option is tabu, and the best schedule of this walk."""

    arc_until: Ints
    option_until: Ints
    tenure: tuple[int, int]
    counters: Ints
    rng: Ints
    best_order: Indices
    best_option: Indices
    best_end: Ints


def empty_memory(routing: Routing, graph: Graph, seed: int) -> TabuMemory:
    return TabuMemory(
        arc_until=np.zeros(_ARC_SLOTS, np.int64),
        option_until=np.zeros_like(routing.option_time),
        tenure=_SHORT_TENURE if len(graph.order) <= _MOST_FOR_SHORT_TENURE else _LONG_TENURE,
        counters=np.zeros(3, np.int64),
        rng=np.array([seed], np.int64),
        best_order=np.zeros_like(graph.order),
        best_option=np.zeros_like(graph.option),
        best_end=np.zeros_like(graph.end),
    )


def begin(graph: Graph, memory: TabuMemory, options: Indices, order: Ints) -> None:
    """Set up a new walk from the shop's operations in a topological order, with their options."""
    graph.option[1:] = options
    graph.order[:] = order + 1
    memory.counters[OBJECTIVE] = neighbourhood.NEVER
    # Skipping ahead lets all that the last walk made tabu expire.
    memory.counters[ITERATION] += sum(memory.tenure)


@kernel
def walk(
    routing: Routing,
    lengths: Lengths | None,
    calendars: Calendars | None,
    graph: Graph,
    moves: Moves,
    memory: TabuMemory,
    iterations: int,
    patience: int,
) -> bool:
    """Go on from `graph.order` and `graph.option`; return whether the walk has ended.

    It ends after `patience` iterations without a better schedule, or where no move exists.
    """
    counters, offset = memory.counters, 0 if lengths is None else lengths.offset
    link(routing, graph)
    low, high, stop = 0, len(graph.order) - 1, counters[ITERATION] + iterations
    while True:
        last, longest = _retime(routing, lengths, calendars, graph, low, high, memory.rng)
        if longest - offset < counters[OBJECTIVE]:
            _keep(graph, memory, longest - offset)
        if counters[ITERATION] - counters[IMPROVED_AT] >= patience:
            return True
        if counters[ITERATION] >= stop:
            return False
        counters[ITERATION] += 1
        length = critical_path.trace(routing, lengths, graph, last, moves.path, memory.rng)
        count = neighbourhood.block_moves(routing, lengths, graph, moves, length)
        if routing.flexible:
            count = neighbourhood.machine_moves(routing, lengths, graph, moves, count, length)
        if calendars is not None:
            for k in range(count):
                moves.estimate[k] = breaks.estimate(
                    routing, lengths, calendars, graph, moves, k, longest
                )
        chosen = _choose(routing, lengths, graph, moves, memory, count)
        if chosen < 0:
            return True
        low, high = _make(routing, graph, moves, memory, chosen)


@inline
def _retime(
    routing: Routing,
    lengths: Lengths | None,
    calendars: Calendars | None,
    graph: Graph,
    low: int,
    high: int,
    rng: Ints,
) -> tuple[int, int]:
    """Returns the last node of a longest path, and its length."""
    if calendars is None:
        update_ends(routing, lengths, graph, low)
        update_tails(routing, lengths, graph, high)
        return critical_path.last_node(lengths, graph, rng)
    breaks.update_ends(routing, lengths, calendars, graph, low)
    last, longest = critical_path.last_node(lengths, graph, rng)
    breaks.update_tails(routing, lengths, calendars, graph, longest)
    return last, longest


@inline
def _keep(graph: Graph, memory: TabuMemory, objective: int) -> None:
    memory.counters[OBJECTIVE] = objective
    memory.counters[IMPROVED_AT] = memory.counters[ITERATION]
    copy(graph.order, memory.best_order)
    copy(graph.option, memory.best_option)
    copy(graph.end, memory.best_end)


@inline
def _slot(earlier: int, later: int) -> int:
    return unsigned((signed(earlier) * 40503 + signed(later)) & (_ARC_SLOTS - 1))


@inline
def _is_safe(routing: Routing, lengths: Lengths | None, graph: Graph, moves: Moves, k: int) -> bool:
    origin, target = moves.origin[k], moves.target[k]
    v = moves.path[origin]
    if moves.option[k] != graph.option[v]:
        return True
    if is_pinned(lengths, moves.path[min(origin, target)]):
        return False
    if origin < target:
        return may_follow(routing, lengths, graph, v, moves.path[target])
    return may_precede(routing, lengths, graph, v, moves.path[target])


@inline
def _is_tabu(graph: Graph, moves: Moves, memory: TabuMemory, k: int) -> bool:
    origin, target, now = moves.origin[k], moves.target[k], memory.counters[ITERATION]
    v = moves.path[origin]
    if moves.option[k] != graph.option[v]:
        return bool(memory.option_until[moves.option[k]] >= now)
    for position in range(origin + 1, target + 1):
        if memory.arc_until[_slot(moves.path[position], v)] >= now:
            return True
    for position in range(target, origin):
        if memory.arc_until[_slot(v, moves.path[position])] >= now:
            return True
    return False


@inline
def _choose(
    routing: Routing,
    lengths: Lengths | None,
    graph: Graph,
    moves: Moves,
    memory: TabuMemory,
    count: int,
) -> int:
    """The best allowed move, ties at random; a random safe one if all are tabu; else -1."""
    chosen, best, ties = -1, neighbourhood.NEVER, 0
    to_beat = memory.counters[OBJECTIVE] + (0 if lengths is None else lengths.offset)
    for k in range(count):
        score = estimate = moves.estimate[k]
        if routing.flexible:
            # Extra work burdens other paths later on, so it counts a quarter.
            v = moves.path[moves.origin[k]]
            score = 4 * estimate + routing.option_time[moves.option[k]] - graph.time[v]
        if score > best or not _is_safe(routing, lengths, graph, moves, k):
            continue
        if estimate < to_beat or not _is_tabu(graph, moves, memory, k):
            ties = ties + 1 if score == best else 1
            if ties == 1 or draw(memory.rng, ties) == 0:
                chosen, best = k, score
    if chosen < 0:
        for k in range(count):
            if _is_safe(routing, lengths, graph, moves, k):
                ties += 1
                if draw(memory.rng, ties) == 0:
                    chosen = k
    return chosen


@inline
def _make(
    routing: Routing, graph: Graph, moves: Moves, memory: TabuMemory, k: int
) -> tuple[int, int]:
    origin, target, option = moves.origin[k], moves.target[k], moves.option[k]
    v = moves.path[origin]
    least, spread = memory.tenure
    until = memory.counters[ITERATION] + least + draw(memory.rng, spread)
    if option != graph.option[v]:
        memory.option_until[graph.option[v]] = until
        before, after = target, after_on_machine(routing, graph, option, target)
    elif origin < target:
        for position in range(origin + 1, target + 1):
            memory.arc_until[_slot(v, moves.path[position])] = until
        before = moves.path[target]
        after = graph.machine_after[before]
    else:
        for position in range(target, origin):
            memory.arc_until[_slot(moves.path[position], v)] = until
        after = moves.path[target]
        before = graph.machine_before[after]
    return move(routing, graph, v, option, before, after)
