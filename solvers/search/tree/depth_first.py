"""One thread's depth-first search, which can be left after any node and taken up again.

A node is reached from the root by a path of moves, and a move is a whole number that only the kind
understands, such as a job. The kind keeps the state of one node for each depth in its `nodes`.

This module does not import Numba. A compiled tree calls `compiled.depth_first` from a kernel of its
own, and a tree whose nodes need Python, say for an LP, calls this function as it is.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

N = TypeVar("N")
Ints = NDArray[np.int64]

Branch = Callable[[N, int, int, int, Ints], int]
"""`branch(nodes, depth, cutoff, round, children)` lists the children of the node at `depth` in the
first rows of `children`, and returns their number. A row has a `MOVE`, a `BOUND` on all plans below
it, and a `RANK` that orders equal bounds. Children whose bound reaches `cutoff` may be left out.
A node that takes long does a part of its work and returns `UNBRANCHED`, to be called again."""

Descend = Callable[[N, int, int], bool]
"""`descend(nodes, depth, move)` makes the node at `depth + 1`, and returns whether that is a whole
plan. The bound of such a child has to be the plan's value."""

MOVE, BOUND, RANK = range(3)
DEPTH, CUTOFF, ROUND, FOUND, NODES = range(5)
UNBRANCHED = -1


class Stack(NamedTuple):
    """By depth: the `children` still open, their `counts`, and the move taken.

    `best[:counters[FOUND]]` is the path of the last plan that was found.
    """

    children: Ints
    counts: Ints
    path: Ints
    best: Ints
    counters: Ints


def stack_for(depth: int, width: int) -> Stack:
    path, best = np.zeros((2, depth + 1), np.int64)
    counts = np.full(depth + 1, UNBRANCHED, np.int64)
    return Stack(
        np.zeros((depth + 1, width, 3), np.int64), counts, path, best, np.zeros(5, np.int64)
    )


def depth_first(nodes: N, stack: Stack, count: int, branch: Branch[N], descend: Descend[N]) -> bool:
    """Branch on up to `count` nodes below the cutoff, and return whether none is left."""
    counts, counters = stack.counts, stack.counters
    depth, stop = counters[DEPTH], counters[NODES] + count
    while depth >= 0 and (counters[NODES] < stop or counts[depth] != UNBRANCHED):
        children = stack.children[depth]
        if counts[depth] == UNBRANCHED:
            counters[NODES] += 1
            counts[depth] = branch(nodes, depth, counters[CUTOFF], counters[ROUND], children)
            continue
        first, least = -1, (counters[CUTOFF], -(2**63) + 1)
        for k in range(counts[depth]):
            if (children[k, BOUND], children[k, RANK]) < least:
                first, least = k, (children[k, BOUND], children[k, RANK])
        if first < 0:
            counts[depth] = UNBRANCHED
            depth -= 1
            continue
        move = stack.path[depth] = children[first, MOVE]
        counts[depth] -= 1
        for column in range(3):
            children[first, column] = children[counts[depth], column]
        if not descend(nodes, depth, move):
            depth += 1
            continue
        counters[CUTOFF], counters[FOUND] = least[0], depth + 1
        for k in range(depth + 1):
            stack.best[k] = stack.path[k]
    counters[DEPTH] = depth
    return bool(depth < 0)
