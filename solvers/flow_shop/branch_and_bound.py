"""Two-ended branch and bound for F|prmu|Cmax (Gmys et al. 2020): one thread's depth-first search.

A node fixes some jobs at the front and some at the back. Its bound is the most, over the machines,
of front + remaining work + back. Each node grows the end that leaves fewer children. O(nm) a node.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Ints, copy, inline, kernel, unsigned

FRONT, BACK = 0, 1
DEPTH, CUTOFF, FOUND, NODES = range(4)
LOW, HIGH, SIDE, NEXT, COUNT = range(5)


class Stack(NamedTuple):
    """At each depth, the jobs `order[LOW:HIGH]` are free, and children `NEXT:COUNT` are open.

    The back is the front of the mirrored line, so `times[BACK]` has its machines reversed, and so
    have `ends[depth, BACK]` and `remaining[depth, BACK]`.
    """

    times: Ints
    order: Ints
    best: Ints
    levels: Ints
    ends: Ints
    remaining: Ints
    children: Ints
    bounds: Ints
    candidates: Ints
    slack: Ints
    counters: Ints


def stack_for(times: Ints) -> Stack:
    jobs, machines = times.shape

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    return Stack(
        times=np.array([times, times[:, ::-1]]),
        order=zeros(jobs),
        best=zeros(jobs),
        levels=zeros(jobs + 1, 5),
        ends=zeros(jobs + 1, 2, machines),
        remaining=zeros(jobs + 1, 2, machines),
        children=zeros(jobs + 1, jobs),
        bounds=zeros(jobs + 1, jobs),
        candidates=zeros(2, jobs, 3),
        slack=zeros(machines),
        counters=zeros(4),
    )


@kernel
def explore(stack: Stack, nodes: int) -> bool:
    """Visit up to `nodes` nodes below the cutoff, and return whether the subtree is exhausted."""
    counters, levels = stack.counters, stack.levels
    depth, stop = counters[DEPTH], counters[NODES] + nodes
    while depth >= 0 and counters[NODES] < stop:
        level = levels[depth]
        if level[COUNT] < 0:
            counters[NODES] += 1
            _branch(stack, depth)
        child = level[NEXT]
        if child >= level[COUNT] or stack.bounds[depth, child] >= counters[CUTOFF]:
            depth -= 1
            continue
        level[NEXT] += 1
        _descend(stack, depth, stack.children[depth, child])
        if level[HIGH] - level[LOW] > 1:
            depth += 1
            continue
        # With no job left, the bound is the makespan.
        counters[CUTOFF], counters[FOUND] = stack.bounds[depth, child], 1
        copy(stack.order, stack.best)
    counters[DEPTH] = depth
    return bool(depth < 0)


@inline
def _survivors(stack: Stack, depth: int, side: int, most: int) -> tuple[int, int]:
    """List the children on one side that beat the cutoff, up to `most`; count and sum them."""
    ends, rest, found = stack.ends[depth, side], stack.slack, stack.candidates[side]
    machines, cutoff = len(ends), stack.counters[CUTOFF]
    for i in range(machines):
        rest[i] = stack.remaining[depth, side, i] + stack.ends[depth, 1 - side, machines - 1 - i]
    count = total = 0
    for job in stack.order[stack.levels[depth, LOW] : stack.levels[depth, HIGH]]:
        times = stack.times[side, unsigned(job)]
        end = bound = starts = 0
        for i in range(machines):
            start = max(end, ends[i])
            end = start + times[i]
            bound = max(bound, start + rest[i])
            starts += start
        if bound < cutoff:
            found[count, 0], found[count, 1], found[count, 2] = job, bound, starts
            count += 1
            total += bound
            if count > most:
                break
    return count, total


@inline
def _branch(stack: Stack, depth: int) -> None:
    """Choose the side, and order its children by bound and then by the idle time they cause."""
    side, count, total = FRONT, len(stack.order) + 1, 0
    for other in range(2):
        if count:
            other_count, other_total = _survivors(stack, depth, other, count)
            if other_count < count or (other_count == count and other_total > total):
                side, count, total = other, other_count, other_total
    found, children, bounds = stack.candidates[side], stack.children[depth], stack.bounds[depth]
    for k in range(count):
        job, bound, starts = found[k, 0], found[k, 1], found[k, 2]
        at = k
        while at and (bounds[at - 1], found[at - 1, 2]) > (bound, starts):
            children[at], bounds[at] = children[at - 1], bounds[at - 1]
            found[at, 2] = found[at - 1, 2]
            at -= 1
        children[at], bounds[at], found[at, 2] = job, bound, starts
    level = stack.levels[depth]
    level[SIDE], level[NEXT], level[COUNT] = side, 0, count


@inline
def _descend(stack: Stack, depth: int, job: int) -> None:
    level, below, order = stack.levels[depth], stack.levels[depth + 1], stack.order
    side = level[SIDE]
    below[LOW], below[HIGH], below[COUNT] = level[LOW] + 1 - side, level[HIGH] - side, -1
    place, at = level[HIGH] - 1 if side else level[LOW], level[LOW]
    while order[at] != job:
        at += 1
    order[at], order[place] = order[place], job
    times, ends, remaining, end = stack.times, stack.ends, stack.remaining, 0
    for i in range(times.shape[2]):
        end = ends[depth + 1, side, i] = max(end, ends[depth, side, i]) + times[side, job, i]
        ends[depth + 1, 1 - side, i] = ends[depth, 1 - side, i]
        for both in range(2):
            remaining[depth + 1, both, i] = remaining[depth, both, i] - times[both, job, i]
