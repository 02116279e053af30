"""Janiak's (1988) branch and bound, which moves jobs out of their sections.

A node is a sequence with its best allocation, and pairs of jobs whose order is settled. A critical
position is one where a critical path changes machine, and a section runs from one to the next.
Shuffling the jobs strictly inside the sections changes the length of no such path, under any
allocation. So in a better sequence some section has another first or last job (Property 2), and
there is a child for each way to have that. The paths come from the LP's dual solution, which takes
the rule from the paper's two machines to any number, and leaves out paths that are tight by chance.

The paper does not give its bounds. Here a node's is the longest path that its pairs force in any
scenario of `bounds`.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shopwright.models.line.recurrence import Table, end_times
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.core.run import Run
from shopwright.solvers.resource_flow_shop import bounds
from shopwright.solvers.resource_flow_shop.allocation_lp import Optimum, offer_if_better
from shopwright.solvers.search.tree.depth_first import Ints, depth_first
from shopwright.solvers.search.tree.search import BranchAndBound, Tree


class _Node(NamedTuple):
    """`before[j, k]` says that job `j` has to precede job `k`. It is transitive."""

    order: list[int]
    before: Table


class _Nodes:
    """A move is a child's number. All workers find the same children, so they can share paths."""

    def __init__(self, line: ResourceFlowShopInstance, run: Run[Allocation], root: _Node) -> None:
        self._line, self._run = line, run
        self._path, self._solved = [root], list[Optimum]()
        self._times, self._discounts = map(
            np.array, zip(*bounds.scenarios(line, line.floats), strict=True)
        )

    def descend(self, depth: int, move: int) -> bool:
        self._run.checkpoint()
        del self._solved[depth + 1 :]
        children = _children(self._path[depth], self._optimum(depth))
        self._path[depth + 1 :] = [next(c for k, c in enumerate(children) if k == move)]
        return False

    def branch(self, depth: int, cutoff: int, _round: int, children: Ints) -> int:
        node, line, count = self._path[depth], self._line, 0
        if (bound := self._bound(node.before)) >= cutoff:
            return 0
        found = self._optimum(depth)
        times = line.floats.times - line.floats.rates * found.extra
        for count, child in enumerate(_children(node, found), 1):
            # The child that looks best with this allocation comes first.
            estimate = bounds.rounded_down(line, end_times(times[child.order])[-1, -1])
            children[count - 1] = count - 1, bound, estimate
        return count

    def _optimum(self, depth: int) -> Optimum:
        if len(self._solved) == depth:
            self._solved.append(offer_if_better(self._line, self._run, self._path[depth].order))
        return self._solved[depth]

    def _bound(self, before: Table) -> int:
        """A path runs along machine `a`, through one job to machine `b`, and along that. It has
        that job's predecessors on `a`, its successors on `b`, and each other job on either."""
        times, is_open = self._times, ~(before | before.T | np.eye(len(before), dtype=bool))
        passed = times.cumsum(axis=2)
        heads = (passed - times)[:, ~before.any(axis=0)].min(axis=1, keepdims=True)
        tails = (passed[:, :, -1:] - passed)[:, ~before.any(axis=1)].min(axis=1, keepdims=True)
        ahead = heads + before.T @ times - (passed - times)
        behind = passed + before @ times + tails - self._discounts[:, None, None]
        longest = max(
            (
                ahead[..., [a]]
                + is_open @ np.minimum(times[..., [a]], times[..., a:])
                + behind[..., a:]
            ).max()
            for a in range(self._line.machines)
        )
        return int(bounds.rounded_down(self._line, longest))


def search(line: ResourceFlowShopInstance, run: Run[Allocation]) -> BranchAndBound[Allocation]:
    assert run.best is not None
    jobs, walk = line.jobs, partial(depth_first, branch=_Nodes.branch, descend=_Nodes.descend)
    root = _Node(list(run.best.jobs), np.zeros((jobs, jobs), bool))
    # Each move settles at least one more pair.
    depth = jobs * (jobs - 1) // 2
    tree = Tree[Allocation](
        lambda: partial(walk, _Nodes(line, run, root)), None, depth, 2 * jobs, step=1
    )
    return BranchAndBound(tree, run)


def _children(node: _Node, found: Optimum) -> Iterator[_Node]:
    """For each end of a section at a critical position, each other job that could take that end.

    Later children keep the job that is there now, so no sequence lies below two of them.
    """
    order, before = node
    for first, last in pairwise(sorted({0, *found.critical, len(order) - 1})):
        section = order[first : last + 1]
        for end in (end for end in (last, first) if end in found.critical):
            # The rule for the first job is that for the last, with all pairs turned round.
            turned = np.asarray if end == last else np.transpose
            is_followed = turned(before)[np.ix_(section, section)].sum(axis=1) > 0
            for job, is_stuck in zip(section, is_followed, strict=True):
                if job != order[end] and not is_stuck:
                    moved = [other for other in order if other != job]
                    moved.insert(end, job)
                    yield _Node(moved, turned(_with_last(turned(before), section, job)))
            before = turned(_with_last(turned(before), section, order[end]))


def _with_last(before: Table, section: list[int], job: int) -> Table:
    """These pairs, and all that follow if `job` is the last of the section."""
    others = [other for other in section if other != job]
    earlier, later = before[:, others].sum(axis=1) > 0, before[job].copy()
    earlier[others] = later[job] = True
    settled: Table = before | np.outer(earlier, later)
    return settled
