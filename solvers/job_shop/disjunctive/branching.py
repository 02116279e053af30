"""Branch and bound on the disjunctive graph, for sums and maxima of completion and tardiness.

A node starts each operation at its head. If no two overlap, that is its best schedule. Otherwise
it branches on the order of the two for which both orders cost most. With n jobs, a pass of the
propagation takes O(n) for each operation and each overlap, and does not depend on the times' size.
"""

import math
import threading
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective import terms
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.disjunctive.graph import FORWARD, Graph, graph_of, zeros
from shopwright.solvers.job_shop.disjunctive.orders import (
    GOALS,
    HEAD,
    NO_PATH,
    OVERDUE,
    Pending,
    put_before,
    ready_after,
)
from shopwright.solvers.job_shop.disjunctive.overlaps import (
    COST,
    COUNTED,
    DEAD,
    ONE,
    OTHER,
    OTHER_COST,
    REACHED,
    Costs,
    cost_of,
    propagate,
)
from shopwright.solvers.search.kernels import Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.search import BranchAndBound, Explore, Tree

# The root stays as it is for the next round, and its only child is a copy to work on.
_BEGIN, _FINISH = -1, -2
_PAIRS_PER_STEP = 25_000
# Of the mean operation: an order that costs nothing yet still uses up room.
_BASE_COST = 0.4


class _Nodes(NamedTuple):
    """A move `i * size + k` puts `i` before `k`. `found` has the heads of the last schedule."""

    graph: Graph
    costs: Costs
    pending: Pending
    rows: Ints
    is_alive: Ints
    found: Ints
    base_cost: float


def search(shop: JobShopInstance, run: Run[Schedule]) -> BranchAndBound[Schedule]:
    return BranchAndBound(tree(shop), run)


def tree(shop: JobShopInstance) -> Tree[Schedule]:
    graph = graph_of(shop)
    weights, floors, root = _root(shop, graph)
    ends = np.array([i for lasts in shop.lasts for i in lasts], np.int64)
    pairs = sum(math.comb(count, 2) for count in graph.counts.tolist())
    base_cost = _BASE_COST * float(graph.lengths.mean() * weights[GOALS:].mean() or 1)
    own = threading.local()

    def explorer() -> Explore:
        spaces = (3, len(weights)), (2,), (pairs, 4), (pairs, 2), (shop.size,), (shop.size,)
        costs = Costs(weights, floors, ends, *(zeros(shape) for shape in spaces))
        rows, own.found = zeros((pairs + 3, *root.shape)), zeros(shop.size)
        rows[0], is_alive = root, zeros(pairs + 3)
        is_alive[0] = (root[:, HEAD] + root[:, OVERDUE] <= 0).all()
        pending = Pending(zeros(shop.size), zeros(shop.size))
        return partial(
            _explore, _Nodes(graph, costs, pending, rows, is_alive, own.found, base_cost)
        )

    def plan(_: Sequence[int]) -> Schedule:
        # The moves leave out the orders that propagation has settled.
        finishes = own.found + graph.lengths
        order = np.lexsort((finishes, finishes - shop.shortest)).tolist()
        schedule = timing.evaluate(shop, order, graph.machines.tolist())
        assert schedule is not None
        return schedule

    return Tree(explorer, plan, pairs + 2, width=2, step=_PAIRS_PER_STEP // (pairs + 100) + 1)


def _root(shop: JobShopInstance, graph: Graph) -> tuple[Ints, Ints, Ints]:
    """The goals' weights and floors, and the rows without any order."""
    objective, goals = shop.objective, [(0, 0, dict[int, int]())]
    for (quantity, is_sum), factor in objective.factors.items():
        dues = objective.dated if quantity.needs_due else dict.fromkeys(range(len(shop.lasts)), 0)
        floor = NO_PATH if quantity is terms.LATENESS else 0
        if is_sum:
            goals += [(factor * objective.weights[j], floor, {j: due}) for j, due in dues.items()]
        else:
            goals.append((factor, floor, dues))
    goals = [goal for goal in goals if goal[0]] or goals[:1]
    weights, floors = np.zeros((2, GOALS + len(goals)), np.int64)
    rows = np.zeros((shop.size, len(weights)), np.int64)
    rows[:, HEAD], rows[:, GOALS:] = graph.heads, NO_PATH
    rows[:, OVERDUE] = graph.lengths - np.minimum(shop.deadlines, shop.horizon)
    for goal, (weights[goal], floors[goal], dues) in enumerate(goals, GOALS):
        for j, due in dues.items():
            rows[shop.lasts[j], goal] = graph.lengths[shop.lasts[j]] - due
    for i in reversed(range(shop.size)):
        for arc in range(*graph.first_arcs[FORWARD, i : i + 2]):
            paths = rows[graph.targets[FORWARD, arc], OVERDUE:]
            longer = paths + (graph.lengths[i] + graph.lags[FORWARD, arc]) * (paths > NO_PATH)
            rows[i, OVERDUE:] = np.maximum(rows[i, OVERDUE:], longer)
    return weights, floors, rows


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, _round: int, children: Ints) -> int:
    graph, costs, rows = nodes.graph, nodes.costs, nodes.rows[depth]
    if not nodes.is_alive[depth]:
        return 0
    if not depth:
        return add_child(children, 0, _BEGIN, NO_PATH, 0)
    overlaps = propagate(graph, costs, rows, nodes.pending, cutoff)
    if overlaps == DEAD:
        return 0
    if not overlaps:
        return add_child(children, 0, _FINISH, costs.bounds[REACHED], 0)
    overlap = costs.overlaps[_dearest(nodes, rows, overlaps)]
    for side in range(2):
        i, k, cost = overlap[ONE + side], overlap[OTHER - side], overlap[COST + side]
        further = cost_of(costs, rows[k], ready_after(graph, rows, i, k), COUNTED)
        bound = max(costs.bounds[REACHED] + cost, costs.bounds[COUNTED] + further)
        add_child(children, side, i * len(rows) + k, bound, cost)
    return 2


@inline
def _dearest(nodes: _Nodes, rows: Ints, count: int) -> int:
    """The overlap whose two orders have the largest product of costs and of delays."""
    best, highest, base = 0, -1.0, nodes.base_cost
    for number in range(count):
        overlap = nodes.costs.overlaps[number]
        i, k = overlap[ONE], overlap[OTHER]
        delays = float(ready_after(nodes.graph, rows, i, k) - rows[k, HEAD])
        delays *= ready_after(nodes.graph, rows, k, i) - rows[i, HEAD]
        score = (overlap[COST] + base) * (overlap[OTHER_COST] + base) * math.sqrt(delays)
        if score > highest:
            best, highest = number, score
    return best


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    rows, child = nodes.rows[depth], nodes.rows[depth + 1]
    if move == _FINISH:
        copy(rows[:, HEAD], nodes.found)
        return True
    for i in range(len(rows)):
        copy(rows[i], child[i])
    is_alive = nodes.is_alive[depth] != 0
    if is_alive and move != _BEGIN:
        i, k = divmod(move, len(rows))
        is_alive = put_before(nodes.graph, child, nodes.pending, i, k)
    nodes.is_alive[depth + 1] = is_alive
    return False
