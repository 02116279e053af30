"""The positional MIP of the flow shop, for all its objectives."""

from collections.abc import Callable, Iterable
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objectives import WEIGHTED
from shopwright.models.core.solution import Solution
from shopwright.models.flow_shop.instance import NO_DUE, Line, Order
from shopwright.models.line.positional import Positional


class FlowShopMip(Positional):
    def __init__(self, line: Line, window: Window, checkpoint: Checkpoint) -> None:
        units = line.scale.units
        super().__init__(line, units(window.horizon), checkpoint, "flow_shop")
        self._line, self._last = line, line.machine_names[-1]
        dues = zip(line.job_names, line.dues.tolist(), strict=True)
        self._dues = {job: units(due) for job, due in dues if due != NO_DUE}
        weights = map(line.weight_scale.units, line.weights.tolist())
        self._weights = dict(zip(line.job_names, weights, strict=True))

        self.objective = self._minimise(line.objective, line.measure.scale.units(window.bound))
        self._duration(line.in_units(line.times.T))
        self._route(line.no_wait)
        self._release()
        if line.objective in WEIGHTED:
            self._completion()
        {
            "makespan": self._last_end,
            "max_lateness": self._lateness,
            "total_tardiness": self._tardiness,
            "tardy_jobs": self._tardy,
            "total_completion": self._weighted_completion,
        }[line.objective]()

    def amounts(self) -> Iterable[tuple[Any, float]]:
        parts = (self.model.component(name) for name in ("completion", "tardiness"))
        unit = self._line.time.unit
        return [(v, unit) for part in parts if part is not None for v in part.values()]

    def warm_start(self, plan: Order) -> None:
        line, model, units = self._line, self.model, self._line.scale.units
        ends = line.ends(plan.jobs)
        self._set_schedule(plan.jobs, line.in_units(line.starts(plan.jobs)), line.in_units(ends))
        self.objective.value = line.measure.scale.units(plan.objective)
        if line.objective not in WEIGHTED:
            return
        for variable, _ in self.amounts():
            variable.value = 0
        for k, j, end in zip(model.positions, plan.jobs, ends[:, -1].tolist(), strict=True):
            job, late = line.job_names[j], end - int(line.dues[j])
            model.completion[job, k].value = units(end)
            if job in self._dues and line.objective == "total_tardiness":
                model.tardiness[job, k].value = units(max(0, late))
            elif job in self._dues:
                model.tardy[job].value = int(late > 0)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        starts, ends = (self._table(part, value) for part in (self.model.start, self.model.end))
        return self._line.sequenced(self._order(value), starts, ends)

    def _release(self) -> None:
        """A position starts no earlier than the release of its job."""
        line, model = self._line, self.model
        model.release = pyo.Constraint(model.positions)
        releases = list(map(line.scale.units, line.releases.tolist()))
        for k in model.positions if any(releases) else ():
            model.release[k] = model.start[k, line.machine_names[0]] >= self._at(k, releases)

    def _lateness(self) -> None:
        """No position is later than the objective. A job without a due date is never the latest."""
        model = self.model
        never = model.horizon + max(0, *self._dues.values())
        model.lateness = pyo.Constraint(model.positions)
        for k in model.positions:
            self._checkpoint()
            due = sum(self._dues.get(j, never) * model.placed[j, k] for j in model.jobs)
            model.lateness[k] = model.end[k, self._last] - due <= self.objective

    def _completion(self) -> None:
        """A position's end goes to the job that it holds; the other jobs get 0 there."""
        model = self.model
        model.completion = pyo.Var(model.jobs, model.positions, bounds=(0, None))
        model.completion_shared = pyo.Constraint(model.positions)
        model.completion_if_placed = pyo.Constraint(model.jobs, model.positions)
        for k in model.positions:
            self._checkpoint()
            shares = sum(model.completion[j, k] for j in model.jobs)
            model.completion_shared[k] = shares == model.end[k, self._last]
            for j in model.jobs:
                limit = model.horizon * model.placed[j, k]
                model.completion_if_placed[j, k] = model.completion[j, k] <= limit

    def _tardiness(self) -> None:
        """A job's tardiness is at least its end less its due date."""
        model = self.model
        model.due_jobs = pyo.Set(initialize=list(self._dues))
        model.tardiness = pyo.Var(model.due_jobs, model.positions, bounds=(0, None))
        model.past_due = pyo.Constraint(model.due_jobs, model.positions)
        for j, due in self._dues.items():
            self._checkpoint()
            for k in model.positions:
                late = model.completion[j, k] - due * model.placed[j, k]
                model.past_due[j, k] = model.tardiness[j, k] >= late
        self._weighted_sum(model.tardiness)

    def _tardy(self) -> None:
        """A job ends by its due date, or counts as tardy."""
        model = self.model
        model.due_jobs = pyo.Set(initialize=list(self._dues))
        model.tardy = pyo.Var(model.due_jobs, domain=pyo.Binary)
        model.past_due = pyo.Constraint(model.due_jobs)
        for j, due in self._dues.items():
            end = sum(model.completion[j, k] for k in model.positions)
            model.past_due[j] = end <= due + (model.horizon + max(0, -due)) * model.tardy[j]
        self._weighted_sum(model.tardy)

    def _weighted_completion(self) -> None:
        self._weighted_sum(self.model.completion)

    def _weighted_sum(self, part: Any) -> None:
        """The objective is at least the jobs' weighted sum."""
        total = sum(
            self._weights[index[0] if isinstance(index, tuple) else index] * variable
            for index, variable in part.items()
        )
        self.model.weighted_sum = pyo.Constraint(expr=total <= self.objective)
