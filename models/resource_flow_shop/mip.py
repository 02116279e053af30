"""The positional MIP of the flow shop with resources."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import plain
from shopwright.models.line.positional import PositionalMip
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.models.resource_flow_shop.solution import ResourcedOperation


class ResourceFlowShopMip(PositionalMip):
    """`extra[j, k, i]` is what job `j` gets above its minimum on machine `i`, if it is k-th."""

    def __init__(
        self, line: ResourceFlowShopInstance, window: Window, checkpoint: Checkpoint
    ) -> None:
        # A little slack, so that the start still fits once all has been rounded to floats.
        horizon = plain(window.horizon + line.time.tolerance)
        super().__init__(line, horizon, checkpoint, "resource_flow_shop")
        self._line = line
        self._max_extra: dict[tuple[str, str], float] = {}
        self._rates: dict[str, list[tuple[str, float]]] = {name: [] for name in line.machine_names}
        for j, i in np.argwhere(line.floats.max_extra):
            job, machine = line.job_names[j], line.machine_names[i]
            self._max_extra[job, machine] = float(line.floats.max_extra[j, i])
            self._rates[machine].append((job, float(line.floats.rates[j, i])))
        model = self.model
        triples = [(j, k, i) for j, i in self._max_extra for k in model.positions]
        model.choices = pyo.Set(dimen=3, initialize=triples)
        model.extra = pyo.Var(model.choices, bounds=(0, None))

        self.objective = self._minimise("makespan", plain(window.bound))
        self._extra_if_placed()
        self._budget()
        self._duration(line.floats.times.T.tolist(), self._saved)
        self._route()
        self._last_end()

    def resource(self, job: str, operation: str) -> Any:
        line = self._line
        j, i = line.job_named(job), line.step_named(operation)
        return plain(line.minimums[j, i]) + self._extra_of(job, line.machine_names[i])

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return [
            (variable, self._max_extra[j, i]) for (j, _, i), variable in self.model.extra.items()
        ]

    def warm_start(self, plan: Allocation) -> None:
        line = self._line
        starts, ends, _ = line.tables(plan)
        self._set_schedule(plan.jobs, starts, ends)
        self.objective.value = plain(plan.objective)
        for (job, k, machine), variable in self.model.extra.items():
            j, i = line.job_named(job), line.machine_names.index(machine)
            variable.value = plain(plan.extra[j, i]) if plan.jobs[k - 1] == j else 0

    def solution(self, value: Callable[[Any], float]) -> Solution:
        line, (order, starts, ends) = self._line, self._schedule(value)
        resources = line.minimums.astype(float)
        for (job, _, machine), variable in self.model.extra.items():
            resources[line.job_named(job), line.machine_names.index(machine)] += value(variable)
        amounts = resources[order].tolist()
        return line.sequenced(order, starts, ends, amounts, record=ResourcedOperation)

    def _extra_of(self, job: str, machine: str) -> Any:
        if (job, machine) not in self._max_extra:
            # An expression all the same, so that it can stand in a constraint.
            return 0 * self.objective
        return pyo.quicksum(self.model.extra[job, k, machine] for k in self.model.positions)

    def _extra_if_placed(self) -> None:
        """A job gets its resource at its own position, and no more than it can take."""
        model = self.model
        model.extra_if_placed = pyo.Constraint(model.choices)
        for j, k, i in model.choices:
            self._checkpoint()
            limit = self._max_extra[j, i] * model.placed[j, k]
            model.extra_if_placed[j, k, i] = model.extra[j, k, i] <= limit

    def _budget(self) -> None:
        """A machine's operations share what the minimums leave of its budget."""
        line, model = self._line, self.model
        model.budget = pyo.Constraint(model.machines)
        for i in line.budgeted:
            machine = line.machine_names[i]
            used = sum(
                self._extra_of(j, machine) for j in model.jobs if (j, machine) in self._max_extra
            )
            model.budget[machine] = used <= float(line.floats.budgets[i])

    def _saved(self, k: int, machine: str) -> Any:
        """The time that the resource saves at a position."""
        extra = self.model.extra
        return pyo.quicksum(rate * extra[j, k, machine] for j, rate in self._rates[machine])
