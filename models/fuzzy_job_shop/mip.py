"""The disjunctive MIP for the expected makespan: one set of decisions, timed at every corner.

Corners count from 1. Those that agree in all times are one, with the weight of all.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import Span
from shopwright.models.core.requests_mip import MipRequests
from shopwright.models.core.solution import Solution
from shopwright.models.fuzzy.parts import FuzzyGraphParts
from shopwright.models.fuzzy.scoring import latest
from shopwright.models.fuzzy_job_shop.disjunctive import Disjunctive
from shopwright.models.fuzzy_job_shop.instance import FuzzyJobShopInstance, FuzzySchedule


class FuzzyJobShopMip(Disjunctive, FuzzyGraphParts):
    reports_earliest_times = True

    def __init__(self, shop: FuzzyJobShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._shop, self._units = shop, shop.time.scale.units
        super().__init__(shop, self._units(window.horizon), checkpoint, "fuzzy_job_shop")
        model = self.model
        self._allow_requests(MipRequests(model, shop.time.scale), shop, shop.scoring.corners)
        model.corners = pyo.Set(initialize=[corner + 1 for corner in shop.scoring.corners])
        model.start = pyo.Var(model.operations, model.corners, bounds=(0, model.horizon))
        model.end = pyo.Var(model.operations, model.corners, bounds=(0, model.horizon))
        model.last = pyo.Var(model.corners, bounds=(0, model.horizon))
        model.makespan = pyo.Var(bounds=(shop.measure.scale.units(window.bound), None))
        for group in ("duration", "precedence", "no_overlap", "last_end"):
            model.add_component(group, pyo.Constraint(pyo.Any))
        for corner in model.corners:
            self._routes(corner)
            self._no_overlap(corner)
        self._expected()
        self.objective = model.makespan
        model.objective = pyo.Objective(expr=model.makespan)

    def times(self) -> Iterable[Any]:
        model = self.model
        return [
            *model.start.values(),
            *model.end.values(),
            *model.last.values(),
            *self.requests.times,
        ]

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return ()

    def warm_start(self, plan: FuzzySchedule) -> None:
        shop, model = self._shop, self.model
        built = shop.timed(plan.order, plan.machines)
        self._set_decisions(plan.machines, plan.order)
        for corner in model.corners:
            model.last[corner].value = self._units(latest(built.ends)[corner - 1])
            for name, start, end in zip(shop.names, built.starts, built.ends, strict=True):
                model.start[*name, corner].value = self._units(start[corner - 1])
                model.end[*name, corner].value = self._units(end[corner - 1])
        model.makespan.value = shop.measure.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        shop = self._shop
        machines = [self._machine_of(i, value) for i in range(shop.size)]
        return shop.solution(shop.evaluate(self._in_turn(self._midpoints(value), value), machines))

    def _turns(self, read: Callable[[Any], float]) -> Sequence[int]:
        return self._shop.by_priority(self._midpoints(read))

    def _midpoints(self, value: Callable[[Any], float]) -> list[float]:
        """In ticks, without the solver's noise."""
        shop, corners = self._shop, self._shop.scoring.corners
        sums = (sum(value(t) for c in corners for t in self._span(i, c)) for i in range(shop.size))
        return [round(total * shop.time.scale.ticks_per_unit, 3) for total in sums]

    def _span(self, i: int, corner: int) -> Span:
        index = *self._shop.names[i], corner + 1
        return self.model.start[index], self.model.end[index]

    def _is_on(self, i: int, machine: int) -> list[Any]:
        return [self._assigned(i, machine)] if len(self._shop.times[i]) > 1 else []

    def _order_of(self, i: int, k: int) -> Any:
        return self.model.before[*self._shop.names[i], *self._shop.names[k]]

    def _routes(self, corner: int) -> None:
        """An operation takes its machine's time, after its predecessors and before the last end."""
        shop, model = self._shop, self.model
        for i, name in enumerate(shop.names):
            self._checkpoint()
            start, end = model.start[*name, corner], model.end[*name, corner]
            time = sum(
                self._units(t[corner - 1]) * self._assigned(i, m) for m, t in shop.times[i].items()
            )
            model.duration[*name, corner] = end == start + time
            for earlier in (shop.names[k] for k in shop.predecessors[i]):
                model.precedence[*earlier, name[1], corner] = model.end[*earlier, corner] <= start
            if not shop.successors[i]:
                model.last_end[*name, corner] = end <= model.last[corner]

    def _no_overlap(self, corner: int) -> None:
        """Of two operations on one machine, the same one ends first at every corner."""
        shop, model = self._shop, self.model
        for pair, machines in self._pairs.items():
            self._checkpoint()
            for machine in machines:
                for i, k in (pair, pair[::-1]):
                    a, b, unless = shop.names[i], shop.names[k], self._unless_before(i, k, machine)
                    model.no_overlap[*a, *b, shop.machine_names[machine], corner] = (
                        model.end[*a, corner] <= model.start[*b, corner] + model.horizon * unless
                    )

    def _expected(self) -> None:
        """The objective is at least the mean of the four last ends."""
        model, weights = self.model, self._shop.scoring.corners
        mean = sum(weights[corner - 1] / 4 * model.last[corner] for corner in model.corners)
        model.expected = pyo.Constraint(expr=mean <= model.makespan)
