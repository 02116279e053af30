"""Depth-first search over the orders of a small part set, from a fixed first type.

A partial order is dropped when a path from a station back to itself, with the work that is still
to come there, is as long as the best cycle. O(m²) a node.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.cyclic_flow_shop.stations import forward, identity
from shopwright.solvers.search.kernels import Ints, copy, kernel

_DEPTH, _CUTOFF, _FOUND = range(3)
# Stations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 5_000_000


class _Stack(NamedTuple):
    """`order[depth]` is the last type tried at that depth, or -1."""

    times: Ints
    blocks: Ints
    left: Ints
    remaining: Ints
    order: Ints
    best: Ints
    paths: Ints
    scratch: Ints
    counters: Ints


@kernel
def _explore(stack: _Stack, first_type: int, nodes: int) -> bool:
    """Visit up to `nodes` nodes, and return whether all have been seen."""
    times, blocks, left, remaining, order, best, paths, scratch, counters = stack
    depth = counters[_DEPTH]
    for _ in range(nodes):
        job = order[depth]
        if job >= 0:
            left[job] += 1
            for i in range(len(blocks)):
                remaining[i] += times[job, i]
        job += 1
        while job < len(left) and (not left[job] or (depth == 0 and job != first_type)):
            job += 1
        if job == len(left):
            order[depth] = -1
            depth -= 1
            if depth < 0:
                return True
            continue
        order[depth] = job
        left[job] -= 1
        forward(times[job], blocks, paths[depth], paths[depth + 1], scratch)
        bound = 0
        for i in range(len(blocks)):
            remaining[i] -= times[job, i]
            bound = max(bound, paths[depth + 1, i, i] + remaining[i])
        if bound < counters[_CUTOFF] and depth + 1 < len(order):
            depth += 1
        elif bound < counters[_CUTOFF]:
            counters[_CUTOFF], counters[_FOUND] = bound, 1
            copy(order, best)
    counters[_DEPTH] = depth
    return False


class BranchAndBound:
    """It runs on the first worker only. An iteration is one node."""

    def __init__(self, line: CyclicFlowShopInstance, run: Run[Cycle]) -> None:
        self._line, self._run = line, run

    def load(self) -> object:
        return _explore(self._stack(), 0, 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, stack = self._run, self._stack()
        step = _WORK_PER_STEP // (len(stack.blocks) ** 2 + 20) + 1
        for done, nodes in batches(step, 0 if number else iterations):
            assert run.best is not None
            stack.counters[_CUTOFF:] = run.best.objective, 0
            is_over = _explore(stack, self._line.first_type, nodes)
            if stack.counters[_FOUND]:
                run.offer(self._line.evaluate(stack.best.tolist()))
            if is_over:
                run.raise_bound(int(stack.counters[_CUTOFF]))
                return
            yield done + nodes

    def _stack(self) -> _Stack:
        line = self._line
        times, blocks = line.with_stations(line.count)
        left, order = np.array(line.copies, np.int64), np.full(line.count, -1, np.int64)
        paths, scratch = identity(line.count + 1, len(blocks)), np.zeros_like(blocks)
        best, counters = order.copy(), np.zeros(3, np.int64)
        return _Stack(times, blocks, left, left @ times, order, best, paths, scratch, counters)
