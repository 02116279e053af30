"""Two-ended branch and bound for F|prmu|Cmax (after Gmys et al. 2020).

A node fixes some jobs at the front and some at the back. Its bound is the most, over the machines,
of front + remaining work + back. Each node grows the end that leaves fewer children. O(nm) a node.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.search.kernels import Ints, inline, kernel, unsigned
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.search import Tree

_FRONT, _BACK = 0, 1
# Operations timed in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 4_000_000


class _Nodes(NamedTuple):
    """At each depth the jobs `free[depth:]` are free. A move is `2 * job + side`.

    The back is the front of the mirrored line, so `times[_BACK]` has its machines reversed, and so
    have `ends[depth, _BACK]` and `remaining[depth, _BACK]`.
    """

    times: Ints
    free: Ints
    ends: Ints
    remaining: Ints
    others: Ints
    slack: Ints


def tree(line: FlowShopInstance) -> Tree[Permutation]:
    def plan(moves: Sequence[int]) -> Permutation:
        front, back = ([move // 2 for move in moves if move % 2 == side] for side in (0, 1))
        return line.evaluate(front + back[::-1])

    return Tree(
        lambda: partial(_explore, _root(line)),
        plan,
        depth=line.jobs,
        width=line.jobs,
        step=max(1, _WORK_PER_STEP // line.size),
    )


def _root(line: FlowShopInstance) -> _Nodes:
    times = np.array([line.times, line.times[:, ::-1]])
    ends, remaining = np.zeros((2, line.jobs + 1, 2, line.machines), np.int64)
    # Whichever job comes first, it takes this long to reach each machine.
    ends[0], remaining[0] = (times.cumsum(axis=2) - times).min(axis=1), times.sum(axis=1)
    others, slack = np.zeros((line.jobs, 3), np.int64), np.zeros(line.machines, np.int64)
    return _Nodes(times, np.arange(line.jobs, dtype=np.int64), ends, remaining, others, slack)


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, _round: int, children: Ints) -> int:
    count, total = _survivors(nodes, depth, _FRONT, cutoff, len(nodes.free), children)
    if count:
        others, others_total = _survivors(nodes, depth, _BACK, cutoff, count, nodes.others)
        if others < count or (others == count and others_total > total):
            count = 0
            for row in nodes.others[:others]:
                count = add_child(children, count, row[0], row[1], row[2])
    return count


@inline
def _survivors(
    nodes: _Nodes, depth: int, side: int, cutoff: int, most: int, children: Ints
) -> tuple[int, int]:
    """List the children on one side that beat the cutoff, up to `most`; count and sum them.

    Among equal bounds, the child that causes the least idle time comes first.
    """
    ends, rest = nodes.ends[depth, side], nodes.slack
    machines = len(ends)
    for i in range(machines):
        rest[i] = nodes.remaining[depth, side, i] + nodes.ends[depth, 1 - side, machines - 1 - i]
    count = total = 0
    for job in nodes.free[depth:]:
        times = nodes.times[side, unsigned(job)]
        end = bound = starts = 0
        for i in range(machines):
            start = max(end, ends[i])
            end = start + times[i]
            bound = max(bound, start + rest[i])
            starts += start
        if bound < cutoff:
            count = add_child(children, count, 2 * job + side, bound, starts)
            total += bound
            if count > most:
                break
    return count, total


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    job, side, free, at = move >> 1, move & 1, nodes.free, depth
    while free[at] != job:
        at += 1
    free[at], free[depth] = free[depth], job
    times, ends, remaining, end = nodes.times, nodes.ends, nodes.remaining, 0
    for i in range(times.shape[2]):
        end = ends[depth + 1, side, i] = max(end, ends[depth, side, i]) + times[side, job, i]
        ends[depth + 1, 1 - side, i] = ends[depth, 1 - side, i]
        for both in range(2):
            remaining[depth + 1, both, i] = remaining[depth, both, i] - times[both, job, i]
    return depth + 1 == len(free)
