"""Branch and bound for the weighted number of tardy jobs, F|prmu,r_j|Σw_jU_j.

Tardy jobs can go to the end, where they delay no other. So the first levels decide for each job in
turn whether it is given up, and the two-ended search then looks for a sequence in which all the
others are on time. O(nm) a node.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.flow_shop import two_ended
from shopwright.solvers.flow_shop.leads import FRONT, with_leads
from shopwright.solvers.search.kernels import Ints, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import BOUND, Stack
from shopwright.solvers.search.tree.search import Tree

_KEEP, _GIVE_UP, _FINISH = -1, -2, -3
_GIVEN_UP, _COST = range(2)


class _Nodes(NamedTuple):
    """At depth `j` below the number of jobs, job `j` is decided. Those given up so far come first
    in `sequencing.free`, as if they were placed, and a row of `levels` has their number and cost.

    `cheapest[i]` has the jobs by their cost for each tick of work on machine `i`.
    """

    sequencing: two_ended.Nodes
    costs: Ints
    cheapest: Ints
    levels: Ints


def tree(line: FlowShopInstance) -> Tree[Permutation]:
    costs = line.weights * next(iter(line.objective.factors.values()))
    # The jobs that matter most are decided first, and those that cost nothing go to the end.
    order = np.argsort(-costs * line.times.sum(axis=1).astype(float), kind="stable")
    jobs = order[(costs[order] > 0) & (line.dues[order] < line.horizon)]
    arrays, costs = with_leads(line, jobs), costs[jobs]
    # Rounding could swap two nearly equal ratios, so they are compared as whole numbers.
    ratios = (costs.astype(object)[:, None] << 128) // np.maximum(1, arrays.times[FRONT]).astype(
        object
    )
    cheapest = np.ascontiguousarray(ratios.T.argsort(), np.int64)

    def explorer() -> partial[bool]:
        levels = np.zeros((len(jobs) + 1, 2), np.int64)
        return partial(_explore, _Nodes(two_ended.root(arrays, 0), costs, cheapest, levels))

    def plan(moves: Sequence[int]) -> Permutation:
        on_time = jobs[two_ended.sequence([move for move in moves if move >= 0])].tolist()
        return line.evaluate(on_time + sorted(set(range(line.jobs)).difference(on_time)))

    step = two_ended.nodes_per_step(arrays)
    return Tree(explorer, plan, depth=2 * len(jobs) + 1, width=len(jobs) + 2, step=step)


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, this_round: int, children: Ints) -> int:
    jobs = len(nodes.costs)
    level = nodes.levels[min(depth, jobs)]
    if depth < jobs:
        bound = level[_COST] + _least_further_cost(nodes, depth)
        count = add_child(children, 0, _KEEP, bound, 0)
        bound = max(bound, level[_COST] + nodes.costs[depth])
        return add_child(children, count, _GIVE_UP, bound, 1) if bound < NEVER else 0
    placed = level[_GIVEN_UP] + depth - jobs
    if placed == jobs:
        return add_child(children, 0, _FINISH, level[_COST], 0)
    count = two_ended.branch(nodes.sequencing, placed, 1, this_round, children)
    for child in children[:count]:
        child[BOUND] = level[_COST]
    return count


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    jobs = len(nodes.costs)
    if depth < jobs:
        given_up, cost = nodes.levels[depth, _GIVEN_UP], nodes.levels[depth, _COST]
        if move == _GIVE_UP:
            two_ended.take(nodes.sequencing, given_up, depth)
            given_up, cost = given_up + 1, cost + nodes.costs[depth]
        nodes.levels[depth + 1, _GIVEN_UP], nodes.levels[depth + 1, _COST] = given_up, cost
        two_ended.open_ends(nodes.sequencing, given_up)
    elif move != _FINISH:
        two_ended.descend(nodes.sequencing, nodes.levels[jobs, _GIVEN_UP] + depth - jobs, move)
    return move == _FINISH


@inline
def _least_further_cost(nodes: _Nodes, depth: int) -> int:
    """Where a machine is furthest behind its dates, undecided jobs have to be given up until it
    has caught up. `NEVER` if they cannot do it. They may be given up in part."""
    line, places = nodes.sequencing.line, nodes.sequencing.places
    given_up, bound = nodes.levels[depth, _GIVEN_UP], 0
    for i in range(len(nodes.cheapest) if depth else 0):
        now = with_kept = nodes.sequencing.ends[given_up, FRONT, i]
        times, tails, behind, least_tail = line.times[FRONT, :, i], line.tails[FRONT, i], 0, 0
        for job in line.urgent[FRONT, i]:
            if places[job] >= given_up:
                now += times[job]
                with_kept += times[job] * (job < depth)
                if job < depth and with_kept + tails[job] > 0:
                    return NEVER
                if now + tails[job] > behind:
                    behind, least_tail = now + tails[job], tails[job]
        cost = 0
        for job in nodes.cheapest[i]:
            if behind > 0 and job >= depth and tails[job] >= least_tail and times[job]:
                cost += -(-nodes.costs[job] * min(behind, times[job]) // times[job])
                behind -= times[job]
        bound = max(bound, cost)
    return bound
