"""Two-ended branch and bound for F|prmu,r_j|Cmax and F|prmu,r_j|Lmax (after Gmys et al. 2020).

A node fixes some jobs at the front and some at the back. Its bound is the most, over the machines,
of front + remaining work + back. Each node grows the end that leaves fewer children. O(nm) a node.

With releases or due dates, the jobs that are most urgent on a machine give a second bound by
Jackson's rule.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective import terms
from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.flow_shop.leads import BACK, FRONT, LineWithLeads, with_leads
from shopwright.solvers.search.kernels import Ints, inline, kernel, unsigned
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.search import Tree

# Operations timed in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 4_000_000


class Nodes(NamedTuple):
    """At each depth the jobs `free[depth:]` are free, and `reached` is the longest path that lies
    within one end. A move is `2 * job + side`. The rest is scratch space."""

    line: LineWithLeads
    free: Ints
    places: Ints
    ends: Ints
    remaining: Ints
    reached: Ints
    others: Ints
    slack: Ints
    if_next: Ints
    if_last: Ints


def tree(line: FlowShopInstance) -> Tree[Permutation]:
    floor = -NEVER if line.objective.aggregates == [terms.largest(terms.LATENESS)] else 0
    return tree_of(with_leads(line, range(line.jobs)), floor, line.evaluate)


def tree_of(
    line: LineWithLeads, floor: int, plan: Callable[[Sequence[int]], Permutation]
) -> Tree[Permutation]:
    """A value below `floor` counts as that. `plan` gets an order of the jobs."""
    jobs = line.times.shape[1]
    return Tree(
        lambda: partial(_explore, root(line, floor)),
        lambda moves: plan(sequence(moves)),
        depth=jobs,
        width=jobs,
        step=nodes_per_step(line),
    )


def nodes_per_step(line: LineWithLeads) -> int:
    return max(1, _WORK_PER_STEP // (1 + line.times[FRONT].size * (5 if line.is_dated else 1)))


def sequence(moves: Sequence[int]) -> list[int]:
    front, back = ([move // 2 for move in moves if move % 2 == side] for side in (FRONT, BACK))
    return front + back[::-1]


def root(line: LineWithLeads, floor: int) -> Nodes:
    _, jobs, machines = line.times.shape
    ends, remaining = np.zeros((2, jobs + 1, 2, machines), np.int64)
    return Nodes(
        line,
        free=np.arange(jobs, dtype=np.int64),
        places=np.arange(jobs, dtype=np.int64),
        ends=ends,
        remaining=remaining,
        reached=np.full(jobs + 1, floor, np.int64),
        others=np.zeros((jobs, 3), np.int64),
        slack=np.zeros(machines, np.int64),
        if_next=np.zeros((2, jobs, machines), np.int64),
        if_last=np.zeros((2, jobs), np.int64),
    )


@kernel
def _explore(nodes: Nodes, stack: Stack, count: int) -> bool:
    open_ends(nodes, 0)
    return depth_first(nodes, stack, count, branch, descend)


@inline
def open_ends(nodes: Nodes, depth: int) -> None:
    """Make the node at `depth` one in which no job is placed, and only its free jobs exist."""
    line = nodes.line
    for side in range(2):
        ends, remaining = nodes.ends[depth, side], nodes.remaining[depth, side]
        for i in range(len(ends)):
            ends[i], remaining[i] = NEVER, 0
        for job in nodes.free[depth:]:
            # Whichever job comes first, it takes this long to reach each machine.
            arrival = line.leads[side, job]
            for i in range(len(ends)):
                ends[i] = min(ends[i], arrival)
                arrival += line.times[side, job, i]
                remaining[i] += line.times[side, job, i]
    nodes.reached[depth] = nodes.reached[0]


@inline
def branch(nodes: Nodes, depth: int, cutoff: int, _round: int, children: Ints) -> int:
    if nodes.line.is_dated:
        for side in range(2):
            _most_urgent_first(nodes, depth, side)
        return _smaller_side(nodes, depth, cutoff, children, True)
    return _smaller_side(nodes, depth, cutoff, children, False)


@inline
def _smaller_side(nodes: Nodes, depth: int, cutoff: int, children: Ints, is_dated: bool) -> int:
    count, total = _survivors(nodes, depth, FRONT, cutoff, len(nodes.free), children, is_dated)
    if count:
        others, others_total = _survivors(nodes, depth, BACK, cutoff, count, nodes.others, is_dated)
        if others < count or (others == count and others_total > total):
            count = 0
            for row in nodes.others[:others]:
                count = add_child(children, count, row[0], row[1], row[2])
    return count


@inline
def _most_urgent_first(nodes: Nodes, depth: int, side: int) -> None:
    """On each machine, order the free jobs by their tails, and see how far the longest path reaches
    when one job is moved to the head of that order (`if_next`) or is left out (`if_last`)."""
    line, if_next, if_last = nodes.line, nodes.if_next[side], nodes.if_last[side]
    for job in nodes.free[depth:]:
        if_last[job] = -NEVER
    for i in range(line.times.shape[2]):
        urgent, tails, start = line.urgent[side, i], line.tails[side, i], nodes.ends[depth, side, i]
        work, longest = 0, -NEVER
        for job in urgent:
            if nodes.places[job] >= depth:
                if_last[job] = max(if_last[job], start + longest)
                if_next[job, i] = longest + line.times[side, job, i]
                work += line.times[side, job, i]
                longest = max(longest, work + tails[job])
        longest = -NEVER
        for job in urgent[::-1]:
            if nodes.places[job] >= depth:
                if_last[job] = max(if_last[job], start + longest - line.times[side, job, i])
                if_next[job, i] = max(if_next[job, i], longest)
                longest = max(longest, work + tails[job])
                work -= line.times[side, job, i]


@inline
def _survivors(
    nodes: Nodes, depth: int, side: int, cutoff: int, most: int, children: Ints, is_dated: bool
) -> tuple[int, int]:
    """List the children on one side that beat the cutoff, up to `most`; count and sum them.

    Among equal bounds, the child that causes the least idle time comes first.
    """
    line, ends, rest = nodes.line, nodes.ends[depth, side], nodes.slack
    machines = len(ends)
    for i in range(machines):
        rest[i] = nodes.remaining[depth, side, i] + nodes.ends[depth, 1 - side, machines - 1 - i]
    count = total = 0
    for job in nodes.free[depth:]:
        times = line.times[side, unsigned(job)]
        end, bound, starts = line.leads[side, unsigned(job)], nodes.reached[depth], 0
        for i in range(machines):
            start = max(end, ends[i])
            end = start + times[i]
            bound = max(bound, start + rest[i])
            starts += start
            if is_dated:
                bound = max(bound, start + nodes.if_next[side, job, i])
        if is_dated:
            bound = max(bound, end + line.leads[1 - side, job], nodes.if_last[1 - side, job])
        if bound < cutoff:
            count = add_child(children, count, 2 * job + side, bound, starts)
            total += bound
            if count > most:
                break
    return count, total


@inline
def take(nodes: Nodes, depth: int, job: int) -> None:
    """The job is no longer free below `depth`."""
    free, places = nodes.free, nodes.places
    free[places[job]], places[free[depth]] = free[depth], places[job]
    free[depth], places[job] = job, depth


@inline
def descend(nodes: Nodes, depth: int, move: int) -> bool:
    job, side = move >> 1, move & 1
    take(nodes, depth, job)
    times, ends, remaining = nodes.line.times, nodes.ends, nodes.remaining
    end = nodes.line.leads[side, job]
    for i in range(times.shape[2]):
        end = ends[depth + 1, side, i] = max(end, ends[depth, side, i]) + times[side, job, i]
        ends[depth + 1, 1 - side, i] = ends[depth, 1 - side, i]
        for both in range(2):
            remaining[depth + 1, both, i] = remaining[depth, both, i] - times[both, job, i]
    nodes.reached[depth + 1] = max(nodes.reached[depth], end + nodes.line.leads[1 - side, job])
    return depth + 1 == len(nodes.free)
