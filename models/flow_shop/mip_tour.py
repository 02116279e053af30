"""The MIPs of a flow shop whose objective is the length of a tour through the jobs."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.flow_shop.mip_path import Path, Subtours
from shopwright.models.flow_shop.mip_precedence import PrecedenceMip
from shopwright.models.line.instance import FlowShopInstance, Permutation


class TourMip:
    """The path alone, without any times."""

    def __init__(
        self, line: FlowShopInstance, window: Window, checkpoint: Checkpoint, subtours: Subtours
    ) -> None:
        self._line = line
        self.model = model = pyo.ConcreteModel(name="flow_shop")
        model.horizon = pyo.Param(initialize=line.scale.units(window.horizon), mutable=True)
        self.objective = pyo.Var(bounds=(line.scale.units(window.bound), None))
        model.add_component(line.objective.name, self.objective)
        model.objective = pyo.Objective(expr=self.objective)
        self._path = Path(model, line.job_names, subtours, checkpoint)
        self._path.limit(self.objective, line.in_units(line.tour_costs()))

    def times(self) -> Iterable[Any]:
        return ()

    amounts = times

    def warm_start(self, plan: Permutation) -> None:
        self._path.warm_start(plan.jobs)
        self.objective.value = self._line.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._line.solution(self._line.evaluate(self._path.order(value)))


def _build(
    subtours: Subtours, line: FlowShopInstance, window: Window, checkpoint: Checkpoint
) -> TourMip | PrecedenceMip:
    """A user's constraints need times, and so does a later level of the objective."""
    model = TourMip if line.is_tour and not window.open else PrecedenceMip
    return model(line, window, checkpoint, subtours)


with_flow = partial(_build, "flow")
with_positions = partial(_build, "mtz")
