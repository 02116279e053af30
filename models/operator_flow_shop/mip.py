"""The positional MIP of the flow shop, with a route through its operations for each operator."""

from collections import defaultdict
from collections.abc import Callable
from itertools import permutations, product
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import Read, numbered
from shopwright.models.core.solution import Solution
from shopwright.models.line.positional import PositionalMip
from shopwright.models.operator_flow_shop import parts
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
        self._count = shop.staff if window.open else shop.operators
        self._staff: parts.Staff = {}
        self.objective = self._minimise("makespan", shop.scale.units(window.bound))
        self._duration(shop.line.in_units(shop.line.times.T))
        self._route()
        self._last_end()
        # The model's own index of each task, and of each arc that an operator may take.
        self._tasks = tasks = {
            (k, i): (k + 1, machine)
            for k, (i, machine) in product(range(shop.jobs), enumerate(shop.machine_names))
        }
        pairs = ((a, b) for a, b in permutations(tasks, 2) if b[0] > a[0] or b[1] > a[1])
        self._arcs = {(a, b): (*tasks[a], *tasks[b]) for a, b in pairs}
        model.arcs = pyo.Set(dimen=4, initialize=list(self._arcs.values()))
        model.follows = pyo.Var(model.arcs, domain=pyo.Binary)
        model.first = pyo.Var(model.positions, model.machines, domain=pyo.Binary)
        self._routes()
        self._walk()
        if shop.has_zero_times:
            self._no_cycle()

    def operator(self, job: str, operation: str, number: object) -> Any:
        shop, model, requests = self._shop, self.model, self.requests
        j, i = shop.job_named(job), shop.step_named(operation)
        index = job, shop.machine_names[i], (w := numbered("operator", number, self._count))
        if not self._staff:
            first = {task: model.first[own] for task, own in self._tasks.items()}
            follows = {pair: model.follows[arc] for pair, arc in self._arcs.items()}
            self._staff = parts.along_routes(
                requests, self._count, self._tasks, first, follows, self._reported
            )
        at_each = (
            requests.all_of("operator_at", (*index, k + 1), [placed, self._staff[k, i][w]])
            for k, placed in enumerate(self._placed(j))
        )
        return requests.equal_to("operator", index, sum(at_each))

    def warm_start(self, plan: OperatorPlan) -> None:
        shop, model = self._shop, self.model
        starts, ends = ([[0.0] * shop.machines for _ in plan.jobs] for _ in range(2))
        for variable in [*model.follows.values(), *model.first.values()]:
            variable.value = 0
        last: dict[int, _Task] = {}
        for rank, (k, i, operator, start, end) in enumerate(shop.tasks(plan.jobs, plan.steps)):
            starts[k][i], ends[k][i] = shop.scale.units(start), shop.scale.units(end)
            if operator in last:
                model.follows[self._arcs[last[operator], (k, i)]].value = 1
            else:
                model.first[self._tasks[k, i]].value = 1
            if shop.has_zero_times:
                model.rank[self._tasks[k, i]].value = rank
            last[operator] = k, i
        self._set_schedule(plan.jobs, starts, ends)
        self.objective.value = shop.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        shop, (order, starts, ends) = self._shop, self._schedule(value)
        tasks = self._along_routes(value)
        if self._staff:
            tasks = [(k, i, parts.chosen(self._staff[k, i].items(), value)) for k, i, _ in tasks]
        return shop.staffed(order, ((k, i, w, starts[k][i], ends[k][i]) for k, i, w in tasks))

    def _along_routes(self, value: Read) -> list[tuple[int, int, int]]:
        taken = (pair for pair, arc in self._arcs.items() if value(self.model.follows[arc]) > 0.5)
        return along_routes(self._shop.jobs, self._shop.machines, dict(taken))

    def _reported(self, read: Read) -> dict[_Task, int]:
        return {(k, i): w + 1 for k, i, w in self._along_routes(read)}

    def _routes(self) -> None:
        """Each operation has one of the operators, who goes on to at most one other."""
        model = self.model
        into = {task: [first] for task, first in model.first.items()}
        out_of = defaultdict(list)
        for arc, follows in model.follows.items():
            self._checkpoint()
            out_of[arc[:2]].append(follows)
            into[arc[2:]].append(follows)
        model.staffed = pyo.Constraint(model.positions, model.machines)
        model.one_next = pyo.Constraint(model.positions, model.machines)
        for task, arcs in into.items():
            model.staffed[task] = sum(arcs) == 1
        for task, arcs in out_of.items():
            model.one_next[task] = sum(arcs) <= 1
        model.operators = pyo.Constraint(expr=sum(model.first.values()) <= self._count)

    def _walk(self) -> None:
        """Between two operations in a row, and only then, an operator needs the time to walk."""
        shop, model = self._shop, self.model
        model.walk = pyo.Constraint(model.arcs)
        for (a, b), arc in self._arcs.items():
            self._checkpoint()
            follows, walk = model.follows[arc], shop.scale.units(shop.travel[a[1]][b[1]])
            start = model.start[self._tasks[b]] + model.horizon * (1 - follows)
            model.walk[arc] = model.end[self._tasks[a]] + walk * follows <= start

    def _no_cycle(self) -> None:
        """Times cannot order operations that take none, so ranks rise along every arc."""
        model, count = self.model, len(self._tasks)
        model.rank = rank = pyo.Var(
            model.positions, model.machines, domain=pyo.Integers, bounds=(0, count)
        )
        model.no_cycle = pyo.Constraint(model.arcs)
        for (a, b), arc in self._arcs.items():
            self._checkpoint()
            is_precedence = b in ((a[0] + 1, a[1]), (a[0], a[1] + 1))
            slack = 0 if is_precedence else (count + 1) * (1 - model.follows[arc])
            model.no_cycle[arc] = rank[self._tasks[a]] + 1 <= rank[self._tasks[b]] + slack
