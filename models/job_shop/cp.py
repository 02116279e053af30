"""The interval model of the job shop for CP-SAT. Times are in ticks."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.formulation import Checkpoint, Window
from shopwright.models.job_shop.instance import Schedule, Shop
from shopwright.models.solution import Solution


class JobShopCp:
    def __init__(self, shop: Shop, window: Window, checkpoint: Checkpoint) -> None:
        self._shop = shop
        self._checkpoint = checkpoint
        self._labels = [f"{job},{operation}" for job, operation in shop.names]
        self._starts: list[cp_model.IntVar] = []
        self._ends: list[Any] = []
        self._durations: dict[int, cp_model.IntVar] = {}
        self._assigned: dict[tuple[int, int], cp_model.IntVar] = {}

        self.model = cp_model.CpModel()
        self.model.name = "job_shop"
        self.objective = self.model.new_int_var(int(window.bound), int(window.horizon), "makespan")
        self._variables(int(window.horizon))
        self._one_machine()
        self._duration()
        self._precedence()
        self._no_overlap()
        self._machine_load()
        self._last_end()
        self.model.minimize(self.objective)

    def start(self, job: str, operation: str) -> Any:
        return self._starts[self._shop.operation_named(job, operation)]

    def end(self, job: str, operation: str) -> Any:
        return self._ends[self._shop.operation_named(job, operation)]

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        i, index = self._shop.operation_named(job, operation), self._shop.machine_named(machine)
        if (i, index) in self._assigned:
            return self._assigned[i, index]
        constant = self.model.new_constant(int(index in self._shop.times[i]))
        return self.model.get_bool_var_from_proto_index(constant.index)

    def warm_start(self, plan: Schedule) -> None:
        shop, hint = self._shop, self.model.add_hint
        hint(self.objective, plan.objective)
        for variable, start in zip(self._starts, plan.starts, strict=True):
            hint(variable, start)
        for i, duration in self._durations.items():
            hint(duration, shop.times[i][plan.machines[i]])
            hint(self._ends[i], plan.starts[i] + shop.times[i][plan.machines[i]])
        for (i, machine), assigned in self._assigned.items():
            hint(assigned, plan.machines[i] == machine)

    def solution(self, values: Sequence[int]) -> Solution:
        machines = [next(iter(times)) for times in self._shop.times]
        for (i, machine), assigned in self._assigned.items():
            if values[assigned.index]:
                machines[i] = machine
        starts = [values[start.index] for start in self._starts]
        return self._shop.solution(Schedule(machines, starts, values[self.objective.index]))

    def _variables(self, horizon: int) -> None:
        """Only an operation with alternatives needs more than its start."""
        shop, model = self._shop, self.model
        for i, (label, times) in enumerate(zip(self._labels, shop.times, strict=True)):
            self._checkpoint()
            head, time, latest = shop.heads[i], shop.shortest[i], horizon - shop.tails[i]
            self._starts.append(model.new_int_var(head, latest - time, f"start[{label}]"))
            if len(times) == 1:
                self._ends.append(self._starts[i] + time)
                continue
            self._ends.append(model.new_int_var(head + time, latest, f"end[{label}]"))
            domain = cp_model.Domain.from_values(sorted(set(times.values())))
            self._durations[i] = model.new_int_var_from_domain(domain, f"time[{label}]")
            for machine in times:
                name = f"assigned[{label},{shop.machine_names[machine]}]"
                self._assigned[i, machine] = model.new_bool_var(name)

    def _one_machine(self) -> None:
        """An operation with alternatives runs on exactly one of them."""
        for i in self._durations:
            choices = [self._assigned[i, machine] for machine in self._shop.times[i]]
            self.model.add_exactly_one(choices).with_name(f"one_machine[{self._labels[i]}]")

    def _duration(self) -> None:
        """An operation takes the time of its machine."""
        for i, duration in self._durations.items():
            self._checkpoint()
            name = f"duration[{self._labels[i]}]"
            self.model.add(self._ends[i] == self._starts[i] + duration).with_name(name)
            for machine, time in self._shop.times[i].items():
                chosen = self._assigned[i, machine]
                self.model.add(duration == time).with_name(name).only_enforce_if(chosen)

    def _precedence(self) -> None:
        """An operation starts once its predecessors have ended."""
        for later, predecessors in enumerate(self._shop.predecessors):
            self._checkpoint()
            for i in predecessors:
                name = f"precedence[{self._labels[i]},{self._shop.names[later][1]}]"
                self.model.add(self._ends[i] <= self._starts[later]).with_name(name)

    def _no_overlap(self) -> None:
        """A machine does one operation at a time. CP-SAT counts intervals of size 0 too."""
        for machine, operations in enumerate(self._shop.candidates()):
            intervals = [self._interval(i, machine) for i in operations]
            name = f"no_overlap[{self._shop.machine_names[machine]}]"
            self.model.add_no_overlap(intervals).with_name(name)

    def _interval(self, i: int, machine: int) -> cp_model.IntervalVar:
        self._checkpoint()
        start, time = self._starts[i], self._shop.times[i][machine]
        name = f"run[{self._labels[i]},{self._shop.machine_names[machine]}]"
        if i not in self._durations:
            return self.model.new_fixed_size_interval_var(start, time, name)
        chosen = self._assigned[i, machine]
        return self.model.new_optional_fixed_size_interval_var(start, time, chosen, name)

    def _machine_load(self) -> None:
        """A machine's work fits into the makespan. Redundant, but it gives the LP a bound."""
        shop = self._shop
        for machine, operations in shop.shared_loads():
            work = sum(
                shop.times[i][machine] * self._assigned.get((i, machine), 1) for i in operations
            )
            name = f"machine_load[{shop.machine_names[machine]}]"
            self.model.add(work + shop.least_idle(operations) <= self.objective).with_name(name)

    def _last_end(self) -> None:
        """The makespan is the latest end of an operation that has no successor."""
        ends = [self._ends[i] for i, after in enumerate(self._shop.successors) if not after]
        self.model.add_max_equality(self.objective, ends).with_name("last_end")
