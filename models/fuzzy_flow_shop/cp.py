"""The CP-SAT model of the fuzzy flow shop, with one literal for two jobs on all machines."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.fuzzy.cp import FuzzyCp
from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance, FuzzyPermutation
from shopwright.models.shop.graph import OperationGraph


class FuzzyFlowShopCp(FuzzyCp):
    def __init__(self, line: FuzzyFlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._line, self._machines = line, [i % line.machines for i in range(line.size)]
        graph = OperationGraph(
            line.job_names,
            line.machine_names,
            product(range(line.jobs), line.operation_names),
            [(i - 1, i) for i, machine in enumerate(self._machines) if machine],
        )
        graph.times = [{m: time} for job in line.times.tolist() for m, time in enumerate(job)]
        super().__init__(graph, line.scoring.corners, window, checkpoint, "fuzzy_flow_shop")

    def before(self, job: str, other: str, machine: None = None) -> Any:  # type: ignore[override]
        i, k = (j * self._line.machines for j in self._line.two_jobs_named(job, other))
        self._rank_instants()
        return self._before[i, k] if i < k else ~self._before[k, i]

    def warm_start(self, plan: FuzzyPermutation) -> None:
        count = self._line.machines
        order = [j * count + step for j in plan.jobs for step in range(count)]
        ends = self._line.ends(plan.jobs)[np.argsort(plan.jobs)].reshape(-1, 4)
        self._hint(order, self._machines, list(map(tuple, ends.tolist())))

    def solution(self, values: Sequence[int]) -> Solution:
        return self._line.solution(self._line.evaluate(self._sequence(values)))

    def _operation_named(self, job: str, operation: str) -> int:
        return self._line.job_named(job) * self._line.machines + self._line.step_named(operation)

    def _turns(self, read: Sequence[int]) -> Sequence[int]:
        count = self._line.machines
        return [j * count + step for j in self._sequence(read) for step in range(count)]

    def _sequence(self, values: Sequence[int]) -> list[int]:
        """Jobs of no time at all can tie, and then the literals tell their order."""
        line, midpoints = self._line, self._midpoints(values, self._machines)
        ahead = [0] * line.jobs
        for (i, k), before in self._before.items():
            ahead[(k if values[before.index] else i) // line.machines] += 1
        turns = [
            (sum(midpoints[j * line.machines : (j + 1) * line.machines]), ahead[j])
            for j in range(line.jobs)
        ]
        return sorted(range(line.jobs), key=turns.__getitem__)

    def _order_of(self, i: int, k: int) -> Any:
        """That of the two jobs' first operations."""
        return super()._order_of(i - i % self._line.machines, k - k % self._line.machines)
