"""Two-ended branch and bound for the two-machine case of `janiak`, which needs no LP.

There a sequence's makespan is the larger of its makespans in the two scenarios of `bounds`. In each
scenario Johnson's rule is the best way to complete a partial sequence, which gives both a bound and
a sequence to try. The bounds of all children of a node take O(n) together.
"""

from functools import partial

import numpy as np

from shopwright.models.line.recurrence import Table
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.core.run import Run
from shopwright.solvers.resource_flow_shop import bounds, janiak
from shopwright.solvers.search.line.johnson import johnson
from shopwright.solvers.search.tree.depth_first import Ints, depth_first
from shopwright.solvers.search.tree.search import BranchAndBound, Tree, bound_unit

_JOBS_PER_STEP = 500


class _Nodes:
    """A move is `2 * job + side`, where side 0 is the front."""

    def __init__(self, line: ResourceFlowShopInstance, run: Run[Allocation]) -> None:
        self._line, self._run, self._moves = line, run, list[int]()
        self._scenarios = list(bounds.scenarios(line, line.floats))
        self._orders = [johnson(*times.T) for times, _ in self._scenarios]

    def descend(self, depth: int, move: int) -> bool:
        self._moves[depth:] = [int(move)]
        return False

    def branch(self, depth: int, cutoff: int, _round: int, children: Ints) -> int:
        moves, line = self._moves[:depth], self._line
        front, back = ([move // 2 for move in moves if move % 2 == side] for side in (0, 1))
        placed, by_side = {*front, *back}, np.zeros((2, line.jobs))
        for (times, discount), by_johnson in zip(self._scenarios, self._orders, strict=True):
            free = [j for j in by_johnson if j not in placed]
            self._try(order := [*front, *free, *back[::-1]])
            ahead = _moved_ahead(times[order], len(front), len(free))
            behind = _moved_ahead(times[order][::-1, ::-1], len(back), len(free))[::-1]
            by_side[:, free] = np.maximum(by_side[:, free], np.array([ahead, behind]) - discount)
        if len(free) <= 1:
            return 0
        child_bounds = bounds.rounded_down(line, by_side[:, free])
        is_open = child_bounds < cutoff
        side = min((0, 1), key=lambda s: (is_open[s].sum(), -child_bounds[s].sum()))
        rows = [
            2 * np.array(free) + side,
            child_bounds[side],
            np.arange(len(free)) * (1 - 2 * side),
        ]
        children[: len(free)] = np.column_stack(rows)
        return len(free)

    def _try(self, order: list[int]) -> None:
        makespan = max(_paths(times[order]).max() - saved for times, saved in self._scenarios)
        best = self._run.best
        if best is None or makespan < best.objective - bound_unit(self._line.measure):
            self._run.offer(janiak.from_the_front(self._line, order))


def search(line: ResourceFlowShopInstance, run: Run[Allocation]) -> BranchAndBound[Allocation]:
    walk = partial(depth_first, branch=_Nodes.branch, descend=_Nodes.descend)
    step = max(1, _JOBS_PER_STEP // max(50, line.jobs))
    tree = Tree[Allocation](
        lambda: partial(walk, _Nodes(line, run)), None, line.jobs, line.jobs, step
    )
    return BranchAndBound(tree, run)


def _paths(times: Table) -> Table:
    """For each position, the length of the path that changes machine there."""
    lengths: Table = times[:, 0].cumsum() + times[::-1, 1].cumsum()[::-1]
    return lengths


def _moved_ahead(times: Table, first: int, count: int) -> Table:
    """For each of `count` positions from `first` on, the makespan if its job moves to `first`."""
    paths, (a, b) = _paths(times), times[first : first + count].T
    overtaken = np.maximum.accumulate([-np.inf, *paths[first : first + count - 1]]) + a - b
    later = np.maximum.accumulate([0, *paths[:first:-1]])[::-1][:count]
    own = paths[first] - a[0] + a
    makespans: Table = np.max([overtaken, later, own], axis=0).clip(paths[:first].max(initial=0))
    return makespans
