"""The positional MIP of the flow shop, with a route through its operations for each operator."""

from collections.abc import Callable
from itertools import permutations, product
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.line.positional import PositionalMip
from shopwright.models.operator_flow_shop.instance import (
    OperatorFlowShopInstance,
    OperatorPlan,
    along_routes,
)

_Task = tuple[int, int]
"""A position and a machine, both from 0."""


class OperatorFlowShopMip(PositionalMip):
    """`follows[a, b]`: the operator of `a` does `b` next. `first[b]`: one starts there."""

    def __init__(
        self, shop: OperatorFlowShopInstance, window: Window, checkpoint: Checkpoint
    ) -> None:
        super().__init__(shop, shop.scale.units(window.horizon), checkpoint, "operator_flow_shop")
        self._shop, model = shop, self.model
        self.objective = self._minimise("makespan", shop.scale.units(window.bound))
        self._duration(shop.line.in_units(shop.line.times.T))
        self._route(no_wait=False)
        self._last_end()
        self._tasks = list(product(range(shop.jobs), range(shop.machines)))
        self._arcs = [(a, b) for a, b in permutations(self._tasks, 2) if b[0] > a[0] or b[1] > a[1]]
        model.arcs = pyo.Set(
            dimen=4, initialize=[(*self._index(a), *self._index(b)) for a, b in self._arcs]
        )
        model.follows = pyo.Var(model.arcs, domain=pyo.Binary)
        model.first = pyo.Var(model.positions, model.machines, domain=pyo.Binary)
        self._routes()
        self._walk()
        if shop.has_zero_times:
            self._no_cycle()

    def warm_start(self, plan: OperatorPlan) -> None:
        shop, model = self._shop, self.model
        starts, ends = ([[0.0] * shop.machines for _ in plan.jobs] for _ in range(2))
        for variable in [*model.follows.values(), *model.first.values()]:
            variable.value = 0
        last: dict[int, _Task] = {}
        for rank, (k, i, operator, start, end) in enumerate(shop.tasks(plan.jobs, plan.steps)):
            starts[k][i], ends[k][i] = shop.scale.units(start), shop.scale.units(end)
            if operator in last:
                self._follows(last[operator], (k, i)).value = 1
            else:
                model.first[self._index((k, i))].value = 1
            if shop.has_zero_times:
                model.rank[self._index((k, i))].value = rank
            last[operator] = k, i
        self._set_schedule(plan.jobs, starts, ends)
        self.objective.value = shop.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        shop = self._shop
        starts, ends = (self._table(part, value) for part in (self.model.start, self.model.end))
        following = {a: b for a, b in self._arcs if value(self._follows(a, b)) > 0.5}
        tasks = along_routes(shop.jobs, shop.machines, following)
        return shop.staffed(
            self._order(value), ((k, i, w, starts[k][i], ends[k][i]) for k, i, w in tasks)
        )

    def _index(self, task: _Task) -> tuple[int, str]:
        return task[0] + 1, self._shop.machine_names[task[1]]

    def _follows(self, a: _Task, b: _Task) -> Any:
        return self.model.follows[*self._index(a), *self._index(b)]

    def _routes(self) -> None:
        """Each operation has one of the operators, who goes on to at most one other."""
        model = self.model
        into: dict[_Task, list[Any]] = {b: [model.first[self._index(b)]] for b in self._tasks}
        out_of: dict[_Task, list[Any]] = {}
        for a, b in self._arcs:
            self._checkpoint()
            into[b].append(self._follows(a, b))
            out_of.setdefault(a, []).append(self._follows(a, b))
        model.staffed = pyo.Constraint(model.positions, model.machines)
        model.one_next = pyo.Constraint(model.positions, model.machines)
        for task, arcs in into.items():
            model.staffed[self._index(task)] = sum(arcs) == 1
        for task, arcs in out_of.items():
            model.one_next[self._index(task)] = sum(arcs) <= 1
        model.operators = pyo.Constraint(expr=sum(model.first.values()) <= self._shop.operators)

    def _walk(self) -> None:
        """Between two operations in a row, and only then, an operator needs the time to walk."""
        model = self.model
        model.walk = pyo.Constraint(model.arcs)
        for a, b in self._arcs:
            self._checkpoint()
            follows, walk = (
                self._follows(a, b),
                self._shop.scale.units(self._shop.travel[a[1]][b[1]]),
            )
            start = model.start[self._index(b)] + model.horizon * (1 - follows)
            model.walk[*self._index(a), *self._index(b)] = (
                model.end[self._index(a)] + walk * follows <= start
            )

    def _no_cycle(self) -> None:
        """Times cannot order operations that take none, so ranks rise along every arc."""
        model, count = self.model, len(self._tasks)
        model.rank = pyo.Var(
            model.positions, model.machines, domain=pyo.Integers, bounds=(0, count)
        )
        model.no_cycle = pyo.Constraint(model.arcs)
        for a, b in self._arcs:
            self._checkpoint()
            slack = (
                0
                if b in ((a[0] + 1, a[1]), (a[0], a[1] + 1))
                else (count + 1) * (1 - self._follows(a, b))
            )
            earlier, later = model.rank[self._index(a)], model.rank[self._index(b)]
            model.no_cycle[*self._index(a), *self._index(b)] = earlier + 1 <= later + slack
