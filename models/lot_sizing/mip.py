"""The lot sizing model in Pyomo, in the user's units. A condition on a row becomes a big-M term."""

from collections.abc import Callable, Iterable
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests_mip import MipRequests
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number
from shopwright.models.lot_sizing.constraints import Domain, Flags, Index
from shopwright.models.lot_sizing.decoding import LotModel
from shopwright.models.lot_sizing.instance import LotSizingInstance, SublotPlan


class LotSizingMip(LotModel):
    def __init__(self, shop: LotSizingInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(shop, checkpoint)
        self.model = model = pyo.ConcreteModel(name="lot_sizing")
        horizon = shop.scale.units(window.horizon + shop.time.tolerance)
        model.horizon = pyo.Param(initialize=horizon, mutable=True)
        self.requests = MipRequests(model, shop.scale)
        # The last vehicle comes back after all work has ended.
        self._latest = model.horizon + self._time(shop.return_time)
        self.objective = model.makespan = pyo.Var(
            bounds=(shop.scale.units(window.bound), model.horizon)
        )
        for job, end in zip(shop.job_names, self._build(), strict=True):
            self._row("last_end", (job,), end, model.makespan, (), 0)
        model.objective = pyo.Objective(expr=model.makespan)

    def times(self) -> Iterable[Any]:
        return [variable for domain, variable in self._variables.values() if domain == "time"]

    def amounts(self) -> Iterable[tuple[Any, float]]:
        sizes = (variable for domain, variable in self._variables.values() if domain == "items")
        return [(variable, variable.ub / 100) for variable in sizes if variable.is_continuous()]

    def warm_start(self, plan: SublotPlan) -> None:
        self.objective.set_value(self._time(plan.objective), skip_validation=True)
        for variable, value in self._values(plan):
            variable.set_value(value, skip_validation=True)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._solution(lambda x: x if isinstance(x, int | float) else value(x), float)

    def _time(self, ticks: int) -> Number:
        return self._shop.scale.units(ticks)

    def _new(self, domain: Domain, name: str, index: Index, most: int) -> Any:
        variable = self._component(name, lambda: pyo.Var(pyo.Any, dense=False))[index]
        if domain == "flag":
            variable.domain = pyo.Binary
        elif domain == "time":
            variable.bounds = 0, self._latest
        else:
            variable.domain = pyo.Integers if self._shop.grains == 1 else pyo.Reals
            variable.bounds = 0, self._shop.items(most)
        return variable

    def _row(self, name: str, at: Index, less: Any, more: Any, when: Flags, most: int) -> None:
        if when:
            big = self._shop.items(most) if most else self._latest
            more = more + big * sum(1 - flag if value else flag for flag, value in when)
        self._component(name, lambda: pyo.Constraint(pyo.Any))[at] = less <= more

    def _component(self, name: str, make: Callable[[], Any]) -> Any:
        if self.model.component(name) is None:
            self.model.add_component(name, make())
        return self.model.component(name)
