"""The branch and bound on all workers, in rounds that each prove a higher bound.

A round searches for a makespan below its cutoff. If there is none, the cutoff is a bound, so the
search can be stopped at any time with a bound to show. A low cutoff also prunes hard, and so leads
to the optimum sooner than a poor incumbent would.
"""

import threading
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.models.line.recurrence import end_times
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop import branch_and_bound as bb
from shopwright.solvers.search.kernels import Ints

# Operations timed in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 4_000_000
_TRIVIAL_ROUND = 20_000


class _Subtree(NamedTuple):
    """The jobs `order[low:high]` are free."""

    order: Ints
    low: int
    high: int


class ParallelBranchAndBound:
    """An iteration is one node."""

    def __init__(self, line: FlowShopInstance, run: Run[Permutation]) -> None:
        self._line, self._run = line, run
        self._lock = threading.Lock()
        self._open: list[_Subtree] = []
        self._busy = self._nodes = self._last_nodes = 0
        self._stride = int(line.measure.step)
        self._cutoff: int | None = None

    def load(self) -> object:
        return bb.explore(bb.stack_for(self._line.times[:1]), 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        stack = bb.stack_for(self._line.times)
        counters, limit = stack.counters, 2**62 if iterations is None else iterations
        step = max(1, _WORK_PER_STEP // self._line.size)
        while counters[bb.NODES] < limit:
            subtree = self._take()
            if subtree is None:
                # Another worker will share its subtree at the end of its step.
                time.sleep(0.002)
                counters[bb.NODES] += 1
                yield int(counters[bb.NODES])
                continue
            self._enter(stack, subtree)
            exhausted = False
            while not exhausted and counters[bb.NODES] < limit:
                before = int(counters[bb.NODES])
                counters[bb.CUTOFF], counters[bb.FOUND] = self._current_cutoff(), 0
                exhausted = bb.explore(stack, min(step, limit - before))
                if counters[bb.FOUND]:
                    self._run.offer(self._line.evaluate(stack.best))
                self._report(stack, int(counters[bb.NODES]) - before, exhausted)
                yield int(counters[bb.NODES])

    def _current_cutoff(self) -> int:
        assert self._run.best is not None
        assert self._cutoff is not None
        return min(self._cutoff, self._run.best.objective)

    def _take(self) -> _Subtree | None:
        with self._lock:
            if not self._open and not self._busy:
                self._next_round()
            if not self._open:
                return None
            self._busy += 1
            return self._open.pop()

    def _report(self, stack: bb.Stack, nodes: int, exhausted: bool) -> None:
        with self._lock:
            self._nodes += nodes
            self._busy -= exhausted
            if exhausted and not self._open and not self._busy:
                self._run.raise_bound(self._current_cutoff())
            elif not exhausted and len(self._open) < self._run.settings.workers - 1:
                self._open += _split_off(stack)

    def _next_round(self) -> None:
        """Aim at a round that takes a few times as long as the last, so that little is repeated."""
        best, bound, step = self._run.best, self._run.bound, int(self._line.measure.step)
        assert best is not None
        assert bound is not None
        if self._nodes < max(_TRIVIAL_ROUND, 3 * self._last_nodes):
            self._stride += max(step, self._stride // step // 2 * step)
        elif self._nodes > 12 * self._last_nodes:
            self._stride = max(step, self._stride // step // 2 * step)
        self._last_nodes, self._nodes = self._nodes, 0
        near = best.objective - bound <= 2 * self._stride
        self._cutoff = best.objective if near else int(bound) + self._stride
        self._open = [_Subtree(np.arange(self._line.jobs), 0, self._line.jobs)]

    def _enter(self, stack: bb.Stack, subtree: _Subtree) -> None:
        order, low, high = subtree
        stack.order[:] = order
        stack.levels[0] = low, high, bb.FRONT, 0, -1
        stack.counters[bb.DEPTH] = 0
        for side, fixed in ((bb.FRONT, order[:low]), (bb.BACK, order[high:][::-1])):
            times = stack.times[side]
            stack.remaining[0, side] = times[order[low:high]].sum(axis=0)
            if len(fixed):
                stack.ends[0, side] = end_times(times[fixed])[-1]
            else:
                # Whichever job comes first, it takes this long to reach each machine.
                stack.ends[0, side] = (times.cumsum(axis=1) - times).min(axis=0)


def _split_off(stack: bb.Stack) -> list[_Subtree]:
    """Give away the next open child nearest to the root, which is the largest piece of work."""
    for depth in range(int(stack.counters[bb.DEPTH])):
        low, high, side, child, count = stack.levels[depth].tolist()
        if child < count and high - low > 2:
            stack.levels[depth, bb.NEXT] += 1
            order = stack.order.copy()
            at = np.flatnonzero(order == stack.children[depth, child])[0]
            place = high - 1 if side == bb.BACK else low
            order[[at, place]] = order[[place, at]]
            return [_Subtree(order, low + 1 - side, high - side)]
    return []
