"""Two-ended branch and bound for the flow shop with resources, on any number of machines.

Children are bounded by the scenarios of `bounds`, which is quick, and the end with fewer children
grows. A node that is then visited gets the LP of `allocation_lp`, in which all paths have to share
the budgets. In the two-machine case of `janiak` the scenarios are exact at a leaf, so no LP is
needed: Johnson's rule on the free jobs gives both the bound and sequences to try.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shopwright.models.line.recurrence import Table, end_times
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.core.run import Run
from shopwright.solvers.resource_flow_shop import bounds, janiak
from shopwright.solvers.search.line.johnson import johnson


class _Node(NamedTuple):
    """`ends[side]` has a row for each scenario; the back's machines are in reverse."""

    bound: float
    sides: Sequence[tuple[int, ...]]
    ends: Sequence[Table]


class BranchAndBound:
    def __init__(self, line: ResourceFlowShopInstance, run: Run[Allocation]) -> None:
        self._line, self._run = line, run
        tables, discounts = zip(*bounds.scenarios(line, line.floats), strict=True)
        self._times = np.array(tables), np.array(tables)[:, :, ::-1]
        self._discounts = np.array(discounts)
        self._tolerance = float(line.measure.tolerance)
        self._is_janiaks = janiak.limits(line) is None

    def nodes(self) -> Iterator[int]:
        """Search depth first, yielding the count after each node, and keep the run's bound up."""
        # Whichever job comes first, it takes this long to reach each machine.
        front, back = ((times.cumsum(axis=2) - times).min(axis=1) for times in self._times)
        stack, count = [_Node(0.0, ((), ()), (front, back))], 0
        while stack:
            node = stack.pop()
            if node.bound < self._cutoff:
                stack += self._visit(node)
                count += 1
                least = min((other.bound for other in stack), default=self._cutoff)
                self._run.raise_bound(Fraction(min(least, self._cutoff) - self._tolerance / 4))
                yield count
        self._run.raise_bound(Fraction(self._cutoff))

    @property
    def _cutoff(self) -> float:
        assert self._run.best is not None
        return float(self._run.best.objective) - self._tolerance / 2

    def _visit(self, node: _Node) -> list[_Node]:
        """The children that may hold a better schedule, the most promising last."""
        front, back = node.sides[0], node.sides[1][::-1]
        free = sorted(set(range(self._line.jobs)).difference(front, back))
        tighten = self._by_johnson if self._is_janiaks else self._by_lp
        bound = max(node.bound, tighten(front, free, back))
        if bound >= self._cutoff or len(free) <= 1:
            return []
        options = [self._children(node, free, side, bound) for side in (0, 1)]
        return min(options, key=lambda nodes: (len(nodes), -sum(n.bound for n in nodes)))

    def _children(self, node: _Node, free: list[int], side: int, least: float) -> list[_Node]:
        times = self._times[side][:, free]
        passed = times.cumsum(axis=2)
        waits = np.maximum.accumulate(node.ends[side][:, None] - (passed - times), axis=2)
        ends = passed + waits
        rest = times.sum(axis=1) + node.ends[1 - side][:, ::-1] - self._discounts[:, None]
        by_machine = (ends - times + rest[:, None]).max(axis=0)
        child_bounds = by_machine.max(axis=1).clip(least)
        children = []
        for k in np.lexsort((by_machine.sum(axis=1), child_bounds))[::-1]:
            if child_bounds[k] < self._cutoff:
                sides, child_ends = list(node.sides), list(node.ends)
                sides[side], child_ends[side] = (*sides[side], free[k]), ends[:, k]
                children.append(_Node(child_bounds[k], sides, child_ends))
        return children

    def _by_lp(self, front: tuple[int, ...], free: list[int], back: tuple[int, ...]) -> float:
        from shopwright.solvers.resource_flow_shop.allocation_lp import relaxation

        makespan, extra = relaxation(self._line, front, free, back)
        if len(free) == 1 and makespan < self._cutoff:
            self._run.offer(self._line.from_floats([*front, *free, *back], extra))
        return makespan

    def _by_johnson(self, front: tuple[int, ...], free: list[int], back: tuple[int, ...]) -> float:
        bound = 0.0
        for scenario, times in enumerate(self._times[0]):
            order = [*front, *(free[k] for k in johnson(*times[free].T)), *back]
            makespans = [end_times(t[order])[-1, -1] for t in self._times[0]] - self._discounts
            bound = max(bound, makespans[scenario])
            if makespans.max() < self._cutoff:
                self._run.offer(janiak.from_the_front(self._line, order))
        return bound
