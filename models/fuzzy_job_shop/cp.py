"""The CP-SAT model of the fuzzy job shop."""

from collections.abc import Sequence

from shopwright.models.core.formulation import Checkpoint, Window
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
        shop = self._shop
        machines = [next(iter(times)) for times in shop.times]
        for (i, machine), assigned in self._assigned.items():
            if values[assigned.index]:
                machines[i] = machine
        order = shop.by_priority(self._midpoints(values, machines))
        return shop.solution(shop.evaluate(order, machines))
