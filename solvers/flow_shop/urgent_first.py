"""The two-ended branch and bound on the most urgent jobs, with one more job at a time.

Where due dates are far apart, a few early jobs decide the maximum lateness. The search of the whole
line then cannot work from the end of that group, since any of the other jobs could come last.
Without those others it can, and each optimum on the way is a bound. Most new jobs are simply
inserted. The same holds for the latest releases and the makespan.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop import two_ended
from shopwright.solvers.flow_shop.leads import BACK, FRONT, inserted, longest_path, with_leads
from shopwright.solvers.search.tree.search import BranchAndBound


class UrgentFirst:
    """It runs on the first worker only. An iteration is one node or one insertion."""

    def __init__(self, line: FlowShopInstance, run: Run[Permutation]) -> None:
        self._line, self._run = line, run
        self._whole = with_leads(line, range(line.jobs))

    def load(self) -> object:
        return BranchAndBound(two_ended.tree(self._line), self._run).load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        leads = self._whole.leads
        side = BACK if np.ptp(leads[BACK]) else FRONT
        order, done, limit = list[int](), 0, 2**62 if iterations is None else iterations
        for job in [] if number else np.argsort(-leads[side], kind="stable").tolist():
            part: Run[Permutation] = self._run.within(self._line)
            self._start(part, inserted(self._whole, order, job))
            nodes = 0
            for nodes in self._search(part).worker(0, limit - done) if not part.proved else ():
                yield done + nodes
            assert part.best is not None
            assert part.bound is not None
            self._run.raise_bound(part.bound)
            order, done = list(part.best.jobs), done + nodes + 1
            if len(order) == self._line.jobs:
                self._run.offer(self._line.evaluate(order))
            yield done
            if done >= limit:
                return

    def _start(self, part: Run[Permutation], order: Sequence[int]) -> None:
        """No value below the whole line's bound is of use, so all such values count as that."""
        best, bound = self._run.best, self._run.bound
        assert best is not None
        assert bound is not None
        part.raise_bound(bound)
        for own in (order, [*filter(set(order).__contains__, best.jobs)]):
            part.offer(Permutation(own, max(int(bound), longest_path(self._whole, own))))

    def _search(self, part: Run[Permutation]) -> BranchAndBound[Permutation]:
        assert part.best is not None
        assert part.bound is not None
        jobs, floor = np.array(part.best.jobs), int(part.bound)

        def plan(order: Sequence[int]) -> Permutation:
            own = jobs[list(order)].tolist()
            return Permutation(own, max(floor, longest_path(self._whole, own)))

        return BranchAndBound(two_ended.tree_of(with_leads(self._line, jobs), floor, plan), part)
