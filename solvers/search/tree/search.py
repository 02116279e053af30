"""A branch and bound on all workers, in rounds that each prove a higher bound.

A round searches for a plan below its cutoff. If there is none, the cutoff is a bound, so the search
can be stopped at any time with a bound to show. A low cutoff also prunes hard, and so leads to the
optimum sooner than a poor incumbent would.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, NamedTuple

from shopwright.models.core.instance import Measure, P
from shopwright.models.core.times import Exact
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.subset_table import SubsetTable
from shopwright.solvers.search.tree.depth_first import (
    BOUND,
    CUTOFF,
    DEPTH,
    FOUND,
    MOVE,
    NODES,
    ROUND,
    UNBRANCHED,
    Stack,
    stack_for,
)

NO_CUTOFF = 2**62
"""The cutoff while no plan is known."""

# Parts of a step: a round that takes no more says nothing about the next.
_TRIVIAL_ROUND = 0.5
_GROWTH = 3, 12
"""The least and the most by which a round should be longer than the last."""

Explore = Callable[[Stack, int], bool]


@dataclass(frozen=True)
class Tree(Generic[P]):
    """What the frame has to know about a kind's search tree."""

    explorer: Callable[[], Explore]
    """Makes one worker's `depth_first`, on `nodes` of its own that have the root at depth 0."""
    plan: Callable[[Sequence[int]], P] | None
    """From the path to a leaf. `None` if `descend` reports no leaves, since the tree's nodes offer
    plans to the run themselves."""
    depth: int
    """The most moves on a path."""
    width: int
    """The most children of a node."""
    step: int
    """So many nodes take a few milliseconds."""
    in_rounds: bool = True
    """Otherwise the cutoff is always the best plan's value, and a bound comes only at the end."""
    longest_stride: int = NO_CUTOFF
    """The most by which a round aims above the bound. An unfinished round shows nothing."""
    tables: Sequence[SubsetTable] = ()
    """They are filled before the first node."""


class _Subtree(NamedTuple):
    path: Sequence[int]
    bound: int


def bound_unit(measure: Measure) -> Exact:
    """Bounds and cutoffs are whole numbers. They count ticks, or where values are continuous, these
    parts of a tick; such a tree rounds its bounds down."""
    return Fraction(measure.tolerance) / 4 or 1


class BranchAndBound(Generic[P]):
    """An iteration is one node."""

    def __init__(self, tree: Tree[P], run: Run[P]) -> None:
        self._tree, self._run = tree, run
        measure = run.instance.measure
        self._unit, self._margin = bound_unit(measure), Fraction(measure.tolerance) / 2
        self._lock = threading.Lock()
        self._open: list[_Subtree] = []
        self._busy = self._round = self._nodes = self._last_nodes = self._patience = 0
        self._least_stride = self._stride = max(1, int(measure.step // self._unit))
        self._cutoff = NO_CUTOFF

    def load(self) -> object:
        for table in self._tree.tables:
            table.load()
        return self._tree.explorer()(stack_for(0, 0), 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        tree, limit = self._tree, 2**62 if iterations is None else iterations
        explore, stack = tree.explorer(), stack_for(tree.depth, tree.width)
        counters = stack.counters
        while limit and not all(table.fill() for table in tree.tables):
            yield 0
        while counters[NODES] < limit and not self._run.proved:
            if not (is_busy := self._take(stack)):
                # Another worker will share its subtree at the end of its step.
                time.sleep(0.001)
                counters[NODES] += 1
                yield int(counters[NODES])
            while is_busy and counters[NODES] < limit and not self._run.proved:
                before = int(counters[NODES])
                counters[CUTOFF], counters[FOUND] = self._current_cutoff(), 0
                is_busy = not explore(stack, min(tree.step, limit - before))
                if counters[FOUND] and tree.plan is not None:
                    self._run.offer(tree.plan(stack.best[: counters[FOUND]].tolist()))
                self._report(stack, int(counters[NODES]) - before, is_busy)
                yield int(counters[NODES])

    def _current_cutoff(self) -> int:
        return min(self._cutoff, self._to_beat())

    def _to_beat(self) -> int:
        best = self._run.best
        return NO_CUTOFF if best is None else int((best.objective - self._margin) // self._unit)

    def _take(self, stack: Stack) -> bool:
        """Set the stack to an open subtree, if there is one."""
        with self._lock:
            if not self._open and not self._busy:
                self._next_round()
            if not self._open:
                return False
            self._busy += 1
            path, bound = self._open.pop()
            stack.counters[DEPTH], stack.counters[ROUND] = 0, self._round
        # The nodes on the way there have one child each, and are not branched on again.
        stack.counts[: len(path)], stack.counts[len(path) :] = 1, UNBRANCHED
        stack.children[: len(path), 0, MOVE] = path
        stack.children[: len(path), 0, BOUND] = bound
        return True

    def _report(self, stack: Stack, nodes: int, is_busy: bool) -> None:
        with self._lock:
            self._nodes += nodes
            self._busy -= not is_busy
            if is_busy and self._nodes > self._patience:
                self._aim_lower()
            if is_busy and len(self._open) < self._run.settings.workers - 1:
                self._open += _split_off(stack)
            elif not self._open and not self._busy:
                if (cutoff := self._current_cutoff()) < NO_CUTOFF:
                    self._run.raise_bound(cutoff * self._unit)
                else:
                    self._run.prove_infeasible("no choice of decisions gives a feasible schedule")

    def _aim_lower(self) -> None:
        """Halve a round's stride. What it has ruled out stays ruled out under a lower cutoff."""
        self._patience *= 2
        drop = self._stride // self._least_stride // 2 * self._least_stride
        if self._cutoff < self._to_beat():
            self._stride, self._cutoff = self._stride - drop, self._cutoff - drop

    def _next_round(self) -> None:
        """Aim at a round that takes a few times as long as the last, so that little is repeated."""
        step, (least, most) = self._least_stride, _GROWTH
        half = max(step, self._stride // step // 2 * step)
        trivial = _TRIVIAL_ROUND * self._tree.step
        if self._nodes > most * self._last_nodes > 0:
            # Nodes grow about exponentially with the cutoff.
            wanted = max(least + 1, trivial / self._nodes)
            share = math.log(wanted, self._nodes / self._last_nodes)
            self._stride = max(step, int(min(share, 1) * self._stride) // step * step)
        elif self._nodes < max(trivial, least * self._last_nodes):
            self._stride += half
        self._stride = min(self._stride, max(step, self._tree.longest_stride // step * step))
        self._last_nodes, self._nodes = self._nodes, 0
        self._patience = 2 * most * max(self._last_nodes, self._tree.step // 2)
        self._cutoff, bound = self._to_beat(), self._run.bound
        if self._tree.in_rounds and bound is not None and self._cutoff < NO_CUTOFF:
            reached = int(bound // self._unit)
            if self._cutoff - reached > 2 * self._stride:
                self._cutoff = reached + self._stride
        self._open, self._round = [_Subtree([], 0)], self._round + 1


def _split_off(stack: Stack) -> list[_Subtree]:
    """Give away the best open child nearest to the root, which is the largest piece of work."""
    for depth in range(int(stack.counters[DEPTH])):
        if (count := stack.counts[depth]) > 0:
            children = stack.children[depth, :count]
            first = children[:, BOUND].argmin()
            path = [*stack.path[:depth].tolist(), int(children[first, MOVE])]
            subtree = _Subtree(path, int(children[first, BOUND]))
            children[first] = children[-1]
            stack.counts[depth] -= 1
            return [subtree]
    return []
