"""Two-ended branch and bound over the order of the jobs and each job's Pareto set of splits.

A node fixes some jobs, with their splits, at the front and at the back. All that matters about the
front is the state of the line behind it (see `lags`), and about the back the time from each entry
of the state to the end. So of two nodes with the same jobs left, one can dominate the other. The
bound is a machine's load, with the least lags by which any job left can reach it and leave it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.instance import P
from shopwright.solvers.lot_sizing.lags import NO_PATH, is_no_later
from shopwright.solvers.search.kernels import Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.dominance import (
    PRICELESS,
    DominanceTable,
    is_dominated,
    table_for,
)
from shopwright.solvers.search.tree.search import Tree

# Lags added up in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 2_000_000
_TABLE_BYTES = 200_000_000
_MOST_KEYED_JOBS = 62
# A child is compared with at most so many others of its job.
_RIVALS = 64


class _Jobs(NamedTuple):
    """The splits of all jobs are numbered, and job `j` has those from `firsts[j]` on.

    `lags[side, split, b, a]` is what entry `a` of that side's state adds to entry `b`, and `floors`
    has each job's least. `loaded` are the entries that every job keeps busy for some time.
    """

    firsts: Ints
    owners: Ints
    lags: Ints
    floors: Ints
    loaded: Ints


class _Nodes(NamedTuple):
    """The jobs `free[depth:]` are free. A move is `2 * split + side`, where side 0 is the front.
    `states[depth]` has the front's state and then the back's. The last three are scratch."""

    jobs: _Jobs
    table: DominanceTable
    free: Ints
    states: Ints
    children: Ints
    rivals: Ints
    rest: Ints


Choices = Sequence[tuple[int, int]]
"""The jobs in order, each with the number of its split."""


def tree(sets: Sequence[Ints], plan_of: Callable[[Choices], P]) -> Tree[P]:
    """`sets[j]` has a matrix for each split of job `j`."""
    jobs = _jobs(sets)
    count, size = jobs.lags.shape[1:3]
    table = table_for(2 ** min(len(sets) + 4, 20), 2 * size, size=_TABLE_BYTES)

    def plan(moves: Sequence[int]) -> P:
        front, back = ([move // 2 for move in moves if move % 2 == side] for side in (0, 1))
        splits = front + back[::-1]
        order = jobs.owners[splits]
        return plan_of(
            list(zip(order.tolist(), (splits - jobs.firsts[order]).tolist(), strict=True))
        )

    return Tree(
        lambda: partial(_explore, _root(jobs, table)),
        plan,
        depth=len(sets),
        width=count,
        step=max(1, _WORK_PER_STEP // ((count + len(sets) ** 2) * size * (size + 4))),
    )


def _jobs(sets: Sequence[Ints]) -> _Jobs:
    counts = [len(own) for own in sets]
    firsts = np.cumsum([0, *counts], dtype=np.int64)
    backwards = np.concatenate(sets)
    lags = np.array([backwards.transpose(0, 2, 1), backwards], order="C")
    floors = np.ascontiguousarray(np.minimum.reduceat(lags, firsts[:-1], axis=1))
    loaded = np.flatnonzero((floors[0].diagonal(axis1=1, axis2=2) >= 0).all(axis=0))
    owners = np.repeat(np.arange(len(sets), dtype=np.int64), counts)
    return _Jobs(firsts, owners, lags, floors, loaded.astype(np.int64))


def _root(jobs: _Jobs, table: DominanceTable) -> _Nodes:
    count, size = jobs.floors.shape[1:3]
    states = np.zeros((count + 1, 2 * size), np.int64)
    states[0, size:-1] = NO_PATH
    return _Nodes(
        jobs,
        table,
        np.arange(count, dtype=np.int64),
        states,
        np.zeros((2, len(jobs.owners), 3), np.int64),
        np.zeros((_RIVALS + 1, size + 3), np.int64),
        np.zeros(size, np.int64),
    )


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, this_round: int, children: Ints) -> int:
    if len(nodes.free) <= _MOST_KEYED_JOBS:
        key = 0
        for job in nodes.free[depth:]:
            key |= 1 << job
        # Another round may grow other ends, and never come to a node of this one. So each round
        # has its own tag.
        if is_dominated(nodes.table, key, this_round, nodes.states[depth], PRICELESS, this_round):
            return 0
    side, count, least = 0, 0, np.inf
    for other in range(2):
        found, room = 0, 0.0
        for job in nodes.free[depth:]:
            if room < least:
                before = found
                found = _add_splits(nodes, depth, other, job, cutoff, found)
                for k in range(before, found):
                    room += cutoff - nodes.children[other, k, 1]
        if room < least:
            side, count, least = other, found, room
    for k in range(count):
        copy(nodes.children[side, k], children[k])
    return count


@inline
def _add_splits(nodes: _Nodes, depth: int, side: int, job: int, cutoff: int, count: int) -> int:
    """Add the job's splits that beat the cutoff and no rival dominates. Returns the new count.

    A rival is a state, followed by its row as a child.
    """
    jobs, rivals, size, kept = nodes.jobs, nodes.rivals, len(nodes.rest), 0
    state = nodes.states[depth, side * size : (side + 1) * size]
    _find_rest(nodes, depth, side, job)
    for split in range(jobs.firsts[job], jobs.firsts[job + 1]):
        own, bound, idle = rivals[kept], 0, 0
        for b in range(size):
            own[b] = _after(jobs.lags[side, split, b], state)
            bound = max(bound, own[b] + nodes.rest[b])
            idle += max(0, own[b] - max(0, jobs.floors[side, job, b, b]))
        if bound < cutoff:
            own[size], own[size + 1], own[size + 2] = 2 * split + side, bound, idle
            kept = _admit(rivals, kept, size)
        if kept == _RIVALS or split + 1 == jobs.firsts[job + 1]:
            for row in rivals[:kept]:
                count = add_child(nodes.children[side], count, row[-3], row[-2], row[-1])
            kept = 0
    return count


@inline
def _admit(rivals: Ints, new: int, size: int) -> int:
    """Keep the undominated among the rivals up to `new`, and return their number."""
    own, kept = rivals[new, :size], 0
    for k in range(new):
        if is_no_later(rivals[k, :size], own):
            return new
    for k in range(new + 1):
        if k == new or not is_no_later(own, rivals[k]):
            copy(rivals[k], rivals[kept])
            kept += 1
    return kept


@inline
def _find_rest(nodes: _Nodes, depth: int, side: int, placed: int) -> None:
    """The least time from each entry of the state to the far end, once one more job is `placed`."""
    floors, rest, free, size = nodes.jobs.floors, nodes.rest, nodes.free[depth:], len(nodes.rest)
    far = nodes.states[depth, (1 - side) * size : (2 - side) * size]
    if len(free) <= 2:
        # A path that enters and leaves the same job is not the sum of the two lags.
        last = free[-1] if free[0] == placed else free[0]
        for a in range(size):
            rest[a] = far[a] if last == placed else _after(floors[1 - side, last, a], far)
        return
    for a in range(size):
        rest[a] = NO_PATH
    for along in nodes.jobs.loaded:
        load, tail = 0, -NO_PATH
        for job in free:
            if job != placed:
                lags = floors[1 - side, job, along]
                load, tail = load + lags[along], min(tail, _after(lags, far) - lags[along])
        for a in range(size):
            head = -NO_PATH
            for job in free:
                if job != placed:
                    head = min(head, floors[side, job, along, a] - floors[side, job, along, along])
            rest[a] = max(rest[a], head + load + tail)


@inline
def _after(lags: Ints, state: Ints) -> int:
    latest = NO_PATH
    for a in range(len(state)):
        latest = max(latest, state[a] + lags[a])
    return latest if latest >= 0 else NO_PATH


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    split, side, free, size, at = move >> 1, move & 1, nodes.free, len(nodes.rest), depth
    while free[at] != nodes.jobs.owners[split]:
        at += 1
    free[at], free[depth] = free[depth], free[at]
    copy(nodes.states[depth], nodes.states[depth + 1])
    state = nodes.states[depth, side * size : (side + 1) * size]
    for b in range(size):
        nodes.states[depth + 1, side * size + b] = _after(nodes.jobs.lags[side, split, b], state)
    return depth + 1 == len(free)
