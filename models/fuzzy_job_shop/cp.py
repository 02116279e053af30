"""The CP-SAT model of the fuzzy job shop."""

from collections.abc import Sequence

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests_cp import Values
from shopwright.models.core.solution import Solution
from shopwright.models.fuzzy.cp import FuzzyCp
from shopwright.models.fuzzy_job_shop.instance import FuzzyJobShopInstance, FuzzySchedule


class FuzzyJobShopCp(FuzzyCp):
    _shop: FuzzyJobShopInstance

    def __init__(self, shop: FuzzyJobShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(shop, shop.scoring.corners, window, checkpoint, "fuzzy_job_shop")

    def warm_start(self, plan: FuzzySchedule) -> None:
        self._hint(plan.order, plan.machines, self._shop.timed(plan.order, plan.machines).ends)

    def solution(self, values: Sequence[int]) -> Solution:
        machines = self._machines(values)
        order = self._in_turn(self._midpoints(values, machines), Values(values))
        return self._shop.solution(self._shop.evaluate(order, machines))

    def _turns(self, read: Values) -> Sequence[int]:
        return self._shop.by_priority(self._midpoints(read, self._machines(read)))

    def _machines(self, values: Sequence[int]) -> list[int]:
        machines = [next(iter(times)) for times in self._shop.times]
        for (i, machine), assigned in self._assigned.items():
            if values[assigned.index]:
                machines[i] = machine
        return machines
