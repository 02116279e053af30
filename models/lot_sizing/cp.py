"""The lot sizing model for CP-SAT, for whole items. Times are in ticks."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests_cp import CpRequests
from shopwright.models.core.solution import Solution
from shopwright.models.lot_sizing.constraints import Domain, Flags, Index
from shopwright.models.lot_sizing.decoding import LotModel
from shopwright.models.lot_sizing.instance import LotSizingInstance, SublotPlan


class LotSizingCp(LotModel):
    def __init__(self, shop: LotSizingInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(shop, checkpoint)
        self.model = model = cp_model.CpModel()
        model.name = "lot_sizing"
        # The last vehicle comes back after all work has ended.
        self._latest = int(window.horizon) + shop.return_time
        self.requests = CpRequests(model, self._latest)
        self.objective = model.new_int_var(int(window.bound), int(window.horizon), "makespan")
        model.add_max_equality(self.objective, self._build()).with_name("last_end")
        model.minimize(self.objective)

    def warm_start(self, plan: SublotPlan) -> None:
        self.model.add_hint(self.objective, plan.objective)
        for variable, value in self._values(plan):
            self.model.add_hint(variable, int(value))

    def solution(self, values: Sequence[int]) -> Solution:
        return self._solution(
            lambda x: x if isinstance(x, int) else values[x.index], self._shop.scale.units
        )

    def _time(self, ticks: int) -> int:
        return ticks

    def _new(self, domain: Domain, name: str, index: Index, most: int) -> Any:
        if domain == "flag":
            return self.model.new_bool_var(_label(name, index))
        upper = self._latest if domain == "time" else most
        return self.model.new_int_var(0, upper, _label(name, index))

    def _row(self, name: str, at: Index, less: Any, more: Any, when: Flags, most: int) -> None:
        row = self.model.add(less <= more).with_name(_label(name, at))
        row.only_enforce_if([flag if value else ~flag for flag, value in when])


def _label(name: str, index: Index) -> str:
    return f"{name}[{','.join(map(str, index))}]"
