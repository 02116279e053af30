"""The job shop's nine objectives for the MIP."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.objectives import FLOW_TIMES, WITH_DUE_DATES
from shopwright.models.core.times import Exact
from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.calendar import NEVER
from shopwright.models.shop.timing import Schedule


class MipObjective:
    """`variable` has the objective's name. `times` are the other variables that hold a time."""

    def __init__(
        self, model: Any, shop: Shop, bound: Exact, assigned: Callable[[int, int], Any]
    ) -> None:
        self._model, self._shop, self._units = model, shop, shop.scale.units
        self.times: list[Any] = []
        self.variable = pyo.Var(bounds=(shop.measure.scale.units(bound), None))
        model.add_component(shop.objective, self.variable)
        model.objective = pyo.Objective(expr=self.variable)
        is_due = shop.objective in WITH_DUE_DATES
        self._jobs = {
            n: j for j, n in enumerate(shop.job_names) if not is_due or shop.dues[j] != NEVER
        }
        self._dues = {name: self._units(shop.dues[j]) for name, j in self._jobs.items()}
        model.counted_jobs = pyo.Set(initialize=list(self._jobs))
        if shop.objective == "makespan":
            self.variable.setub(model.horizon)
            self._last_end(lambda _: self.variable)
        elif shop.objective == "total_idle":
            self._idle(assigned)
        else:
            completion = self._time_variables("completion", model.counted_jobs)
            self._last_end(completion.__getitem__)
            self._cost(self._costs(completion))

    def warm_start(self, plan: Schedule, ends: Sequence[int]) -> None:
        shop, finish = self._shop, timing.job_ends(self._shop, ends)
        self.variable.value = shop.measure.scale.units(plan.objective)
        for job, j in self._jobs.items():
            late, lasts = finish[j] - shop.dues[j], shop.lasts[j]
            self._set("completion", job, self._units(finish[j]))
            self._set("begin", job, self._units(min(plan.starts[i] for i in shop.firsts[j])))
            self._set("tardiness", job, self._units(max(0, late)))
            self._set("earliness", job, self._units(max(0, -late)))
            self._set("tardy", job, int(late > 0))
            for i in lasts:
                self._set("is_last", shop.names[i], int(i == max(lasts, key=ends.__getitem__)))
        for machine, operations in enumerate(shop.candidates()):
            own = [i for i in operations if plan.machines[i] == machine]
            first, last = (
                min((plan.starts[i] for i in own), default=0),
                max((ends[i] for i in own), default=0),
            )
            self._set("in_use_from", shop.machine_names[machine], self._units(first))
            self._set("in_use_to", shop.machine_names[machine], self._units(last))

    def _set(self, part: str, index: object, value: float) -> None:
        variables = self._model.component(part)
        if variables is not None and index in variables:
            variables[index].value = value

    def _time_variables(self, name: str, index: Any, *, in_horizon: bool = True) -> Any:
        part = pyo.Var(index, bounds=(0, self._model.horizon if in_horizon else None))
        self._model.add_component(name, part)
        self.times += part.values()
        return part

    def _last_end(self, completion: Callable[[str], Any]) -> None:
        """A job is complete no sooner than each of its operations that have no successor."""
        model = self._model
        model.last_end = pyo.Constraint(model.operations)
        for job, j in self._jobs.items():
            for name in (self._shop.names[i] for i in self._shop.lasts[j]):
                model.last_end[name] = model.end[name] <= completion(job)

    def _costs(self, completion: Any) -> dict[str, Any]:
        objective = self._shop.objective
        if objective in FLOW_TIMES:
            begin = self._first_start()
            return {job: completion[job] - begin[job] for job in self._jobs}
        if objective == "total_completion":
            return dict(completion.items())
        late = {job: completion[job] - due for job, due in self._dues.items()}
        if objective == "max_lateness":
            return late
        if objective == "tardy_jobs":
            return self._tardy(late)
        tardiness = self._excess("tardiness", "past_due", late)
        if objective == "total_tardiness":
            return tardiness
        self._no_later(completion)
        earliness = self._excess("earliness", "ahead_of_due", {j: -by for j, by in late.items()})
        return {job: tardiness[job] + earliness[job] for job in self._jobs}

    def _cost(self, costs: Mapping[str, Any]) -> None:
        """The objective is at least each job's cost, or their weighted sum."""
        shop, model = self._shop, self._model
        if shop.objective.startswith("max_"):
            model.largest = pyo.Constraint(
                model.counted_jobs, rule=lambda _, j: costs[j] <= self.variable
            )
            return
        weight = shop.weight_scale.units
        total = sum(weight(shop.weights[self._jobs[job]]) * cost for job, cost in costs.items())
        model.weighted_sum = pyo.Constraint(expr=total <= self.variable)

    def _first_start(self) -> Any:
        """A job begins no later than each of its operations that have no predecessor."""
        model, begin = self._model, self._time_variables("begin", self._model.counted_jobs)
        model.first_start = pyo.Constraint(model.operations)
        for job, j in self._jobs.items():
            for name in (self._shop.names[i] for i in self._shop.firsts[j]):
                model.first_start[name] = begin[job] <= model.start[name]
        return begin

    def _excess(self, name: str, group: str, amounts: Mapping[str, Any]) -> dict[str, Any]:
        """At least 0, and at least each job's amount."""
        jobs = self._model.counted_jobs
        excess = self._time_variables(name, jobs, in_horizon=False)
        self._model.add_component(
            group, pyo.Constraint(jobs, rule=lambda _, j: amounts[j] <= excess[j])
        )
        return dict(excess.items())

    def _tardy(self, late: Mapping[str, Any]) -> dict[str, Any]:
        """A job ends by its due date, or counts as tardy."""
        model = self._model
        model.tardy = pyo.Var(model.counted_jobs, domain=pyo.Binary)
        model.past_due = pyo.Constraint(model.counted_jobs)
        for job, due in self._dues.items():
            model.past_due[job] = late[job] <= (model.horizon + max(0, -due)) * model.tardy[job]
        return dict(model.tardy.items())

    def _no_later(self, completion: Any) -> None:
        """A job is complete as soon as one of its operations, the last, has ended."""
        model = self._model
        model.is_last = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.no_later = pyo.Constraint(model.operations)
        model.one_last = pyo.Constraint(model.counted_jobs)
        for job, j in self._jobs.items():
            lasts = [self._shop.names[i] for i in self._shop.lasts[j]]
            for name in lasts:
                slack = model.horizon * (1 - model.is_last[name]) if len(lasts) > 1 else 0
                model.no_later[name] = completion[job] <= model.end[name] + slack
            if len(lasts) > 1:
                model.one_last[job] = sum(model.is_last[name] for name in lasts) == 1

    def _idle(self, assigned: Callable[[int, int], Any]) -> None:
        """From its first start to its last end, a machine is idle for all but its work."""
        shop, model = self._shop, self._model
        model.machines = pyo.Set(initialize=shop.machine_names)
        first = self._time_variables("in_use_from", model.machines)
        last = self._time_variables("in_use_to", model.machines)
        model.in_use = pyo.Constraint(pyo.Any)
        model.idle = pyo.Constraint(model.machines)
        total = 0
        for machine, operations in enumerate(shop.candidates()):
            m = shop.machine_names[machine]
            for i, name in ((i, shop.names[i]) for i in operations):
                elsewhere = model.horizon * (1 - assigned(i, machine))
                model.in_use["from", m, *name] = first[m] <= model.start[name] + elsewhere
                model.in_use["to", m, *name] = model.end[name] <= last[m] + elsewhere
            work = sum(
                self._units(shop.times[i][machine]) * assigned(i, machine) for i in operations
            )
            model.idle[m] = last[m] - first[m] - work >= 0
            total += last[m] - first[m] - work
        model.idle_sum = pyo.Constraint(expr=total <= self.variable)
