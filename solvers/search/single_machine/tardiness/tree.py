"""Branch and bound from the end of the sequence, with a memory of subsets.

The jobs still free run first and without a pause, so their best order does not depend on the order
of the rest. Of two nodes with the same free jobs, the dearer is therefore dropped, which makes this
a dynamic programme over subsets (Schrage and Baker 1978) that visits only what the bound leaves.

A job is not put last if another free job would be better there, wherever that one is. This rule
sees only the set, and keeps the best sequence of `instance.py`. Nor is it if the fixed part could
then be made cheaper. That rule sees the order, which the memory forgets, so it never acts on a tie.
A node takes O(n), and O(n) again for each child that the bound leaves.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import Permutation
from shopwright.solvers.search.kernels import Ints, inline, kernel
from shopwright.solvers.search.single_machine.tardiness.cost import cost
from shopwright.solvers.search.single_machine.tardiness.instance import Jobs
from shopwright.solvers.search.single_machine.tardiness.prices import Prices, price_until, tabulate
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.dominance import DominanceTable, is_dominated, table_for
from shopwright.solvers.search.tree.search import Tree

_END, _COST, _LOW_BITS, _HIGH_BITS = range(4)
_BITS = 63
MOST_JOBS_IN_MEMORY = 2 * _BITS
"""The table's key and tag hold a set of so many."""
# Jobs looked at in one call to the kernel, for the bound alone: a few milliseconds in all.
_WORK_PER_STEP = 100_000


class _Nodes(NamedTuple):
    """At each depth the jobs `order[depth:]` are free, and `order[0]` is the last of all. A row of
    `states` has when the free jobs end, and the cost and the set of the others."""

    jobs: Jobs
    prices: Prices
    least: Ints
    seen: DominanceTable
    order: Ints
    states: Ints


def tree(
    jobs: Jobs, prices: Prices, plan: Callable[[Sequence[int]], Permutation]
) -> Tree[Permutation]:
    count = len(jobs.times)
    seen = table_for(2**count if count <= MOST_JOBS_IN_MEMORY else 1, state=1, per_block=1)

    def explorer() -> Callable[[Stack, int], bool]:
        states = np.zeros((count + 1, 4), np.int64)
        states[0, _END], states[0, _COST] = jobs.total_time, jobs.fixed
        least = np.zeros((len(prices.rates), count), np.int64)
        tabulate(jobs, prices, least)
        order = np.arange(count, dtype=np.int64)
        return partial(_explore, _Nodes(jobs, prices, least, seen, order, states))

    step = max(1, _WORK_PER_STEP // max(count, count**2 // 100))
    return Tree(explorer, lambda moves: plan(moves[::-1]), depth=count, width=count, step=step)


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, this_round: int, children: Ints) -> int:
    jobs, prices, state = nodes.jobs, nodes.prices, nodes.states[depth]
    if len(nodes.order) <= MOST_JOBS_IN_MEMORY and is_dominated(
        nodes.seen, state[_LOW_BITS], state[_HIGH_BITS], state[_COST : _COST + 1], 0, this_round
    ):
        return 0
    end, free = state[_END], nodes.order[depth:]
    least, total, count = nodes.least[end >> prices.shift], 0, 0
    for job in free:
        total += least[job]
    for job in free:
        if jobs.earliest[job] <= end <= jobs.latest[job]:
            rest = total - least[job] - price_until(prices, end - jobs.times[job])
            bound = state[_COST] + cost(jobs, job, end) + max(0, -(-rest // prices.scale))
            if bound < cutoff and _may_be_last(nodes, depth, job):
                count = add_child(children, count, job, bound, -job)
    return count


@inline
def _may_be_last(nodes: _Nodes, depth: int, job: int) -> bool:
    end = nodes.states[depth, _END]
    if _improves_the_fixed_part(nodes, depth, job):
        return False
    for other in nodes.order[depth:]:
        # A tie goes to the higher job.
        if other != job and _worst_change(nodes.jobs, job, other, end) < int(other > job):
            return False
    return True


@inline
def _worst_change(jobs: Jobs, last: int, other: int, end: int) -> int:
    """At most what it costs to let `other` end at `end`, by moving it there or by a swap."""
    earliest, shift = jobs.earliest[other], jobs.times[last] - jobs.times[other]
    both = cost(jobs, other, end) - cost(jobs, last, end)
    moved = both - cost(jobs, other, earliest) + cost(jobs, last, end - jobs.times[other])
    if shift > 0:
        return moved
    # The change is convex in the other's end, on either side of its due date.
    latest = end - jobs.times[last]
    swapped = -(2**62)
    for at in (earliest, min(max(jobs.dues[other], earliest), latest), latest):
        swapped = max(swapped, both - cost(jobs, other, at) + cost(jobs, last, at + shift))
    return min(moved, swapped)


@inline
def _improves_the_fixed_part(nodes: _Nodes, depth: int, job: int) -> bool:
    """Whether it pays to move the job behind a fixed one, or to swap the two."""
    jobs, end = nodes.jobs, nodes.states[depth, _END]
    time, own = jobs.times[job], cost(jobs, job, end)
    passed = late_weight = 0
    for k in range(depth - 1, -1, -1):
        other, at = nodes.order[k], nodes.states[k, _END]
        change, shift = cost(jobs, job, at) - own - cost(jobs, other, at), jobs.times[other] - time
        swapped = change + cost(jobs, other, end + shift)
        if swapped + shift * late_weight < 0 and swapped + _shifted(nodes, k, depth, shift) < 0:
            return True
        if passed + change + cost(jobs, other, at - time) < 0:
            return True
        passed += cost(jobs, other, at - time) - cost(jobs, other, at)
        late_weight += jobs.weights[other] * (at > jobs.dues[other])
    return False


@inline
def _shifted(nodes: _Nodes, after: int, depth: int, shift: int) -> int:
    """What it costs to shift the jobs that were fixed since the one at depth `after`."""
    change = 0
    for k in range(after + 1, depth):
        job, at = nodes.order[k], nodes.states[k, _END]
        change += cost(nodes.jobs, job, at + shift) - cost(nodes.jobs, job, at)
    return change


@inline
def _descend(nodes: _Nodes, depth: int, job: int) -> bool:
    order, state, child, at = nodes.order, nodes.states[depth], nodes.states[depth + 1], depth
    while order[at] != job:
        at += 1
    order[at], order[depth] = order[depth], job
    child[_END] = state[_END] - nodes.jobs.times[job]
    child[_COST] = state[_COST] + cost(nodes.jobs, job, state[_END])
    child[_LOW_BITS], child[_HIGH_BITS] = state[_LOW_BITS], state[_HIGH_BITS]
    child[_LOW_BITS if job < _BITS else _HIGH_BITS] |= 1 << (job % _BITS)
    return depth + 1 == len(order)
