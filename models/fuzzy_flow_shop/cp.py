"""The fuzzy job shop's CP-SAT model, with one literal for two jobs on all machines."""

from collections.abc import Sequence
from typing import Any

from shopwright.models.core.errors import InputError
from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.fuzzy_flow_shop.instance import FuzzyLine, FuzzyOrder
from shopwright.models.fuzzy_job_shop.cp import FuzzyJobShopCp
from shopwright.models.fuzzy_job_shop.instance import FuzzyShop, Turns
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop


class FuzzyFlowShopCp(FuzzyJobShopCp):
    def __init__(self, line: FuzzyLine, window: Window, checkpoint: Checkpoint) -> None:
        self._line, machines = line, line.machine_names
        jobs = [
            {
                "name": job.name,
                "operations": [
                    {"machine": m, "time": t} for m, t in zip(machines, job.times, strict=True)
                ],
            }
            for job in line.problem.jobs
        ]
        shop = FuzzyShop(FuzzyJobShop.from_dict({"machines": machines, "jobs": jobs}))
        super().__init__(shop, window, checkpoint)
        self.model.name = "fuzzy_flow_shop"
        self._machines = [i % line.machines for i in range(line.size)]

    def before(self, job: str, other: str) -> Any:
        i, k = (self._line.job_named(name) * self._line.machines for name in (job, other))
        if i == k:
            raise InputError(f"expected two different jobs, got {job!r} twice")
        return self._before[i, k] if i < k else ~self._before[k, i]

    def warm_start(self, plan: FuzzyOrder) -> None:
        count = self._line.machines
        order = [j * count + step for j in plan.jobs for step in range(count)]
        super().warm_start(Turns(order, self._machines, plan.objective))

    def solution(self, values: Sequence[int]) -> Solution:
        """Jobs of no time at all can tie, and then the literals tell their order."""
        line, midpoints = self._line, self._midpoints(values, self._machines)
        ahead = [0] * line.jobs
        for (i, k), before in self._before.items():
            ahead[(k if values[before.index] else i) // line.machines] += 1
        turns = [
            (sum(midpoints[j * line.machines : (j + 1) * line.machines]), ahead[j])
            for j in range(line.jobs)
        ]
        return line.solution(line.evaluate(sorted(range(line.jobs), key=turns.__getitem__)))

    def _order_of(self, i: int, k: int) -> Any:
        """That of the two jobs' first operations."""
        return super()._order_of(i - i % self._line.machines, k - k % self._line.machines)
