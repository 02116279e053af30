"""The disjunctive MIP of the job shop (Manne 1960), with alternative machines.

Parts are indexed by the user's names, and times are in the user's units.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import Any

from pyomo import environ as pyo

from shopwright.models.formulation import Checkpoint, MipFormulation, Window
from shopwright.models.job_shop.instance import Schedule, Shop
from shopwright.models.solution import ScheduledOperation, Solution


class JobShopMip(MipFormulation[Schedule]):
    def __init__(self, shop: Shop, window: Window, checkpoint: Checkpoint) -> None:
        self._shop = shop
        self._checkpoint = checkpoint
        self._pairs: dict[tuple[int, int], list[int]] = {}
        for i, k, machine in _competing(shop):
            checkpoint()
            self._pairs.setdefault((i, k), []).append(machine)

        self.model = pyo.ConcreteModel(name="job_shop")
        self._variables(window)
        self._one_machine()
        self._duration()
        self._precedence()
        self._no_overlap()
        self._machine_load()
        self._last_end()
        self.model.objective = pyo.Objective(expr=self.model.makespan)

    @property
    def objective(self) -> Any:
        return self.model.makespan

    def start(self, job: str, operation: str) -> Any:
        return self.model.start[self._shop.names[self._shop.operation_named(job, operation)]]

    def end(self, job: str, operation: str) -> Any:
        return self.model.end[self._shop.names[self._shop.operation_named(job, operation)]]

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        shop = self._shop
        return self._assigned(shop.operation_named(job, operation), shop.machine_named(machine))

    def times(self) -> Iterable[Any]:
        return [*self.model.start.values(), *self.model.end.values()]

    def warm_start(self, plan: Schedule) -> None:
        shop, model = self._shop, self.model
        ends = shop.ends(plan)
        for i, name in enumerate(shop.names):
            model.start[name].value = shop.scale.units(plan.starts[i])
            model.end[name].value = shop.scale.units(ends[i])
            if len(shop.times[i]) > 1:
                for machine in shop.times[i]:
                    self._assigned(i, machine).value = int(machine == plan.machines[i])
        for i, k in self._pairs:
            model.before[*shop.names[i], *shop.names[k]].value = int(ends[i] <= plan.starts[k])
        model.makespan.value = shop.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        shop = self._shop
        operations = []
        for i, (job, operation) in enumerate(shop.names):
            machine, *others = shop.times[i]
            if others:
                _, machine = max((value(self._assigned(i, m)), m) for m in shop.times[i])
            start, end = (value(v[job, operation]) for v in (self.model.start, self.model.end))
            name = shop.machine_names[machine]
            operations.append(ScheduledOperation(job, operation, name, start, end))
        return Solution(tuple(operations))

    def _assigned(self, i: int, machine: int) -> Any:
        """A binary variable where there is a choice, and otherwise a constant."""
        shop = self._shop
        if machine not in shop.times[i]:
            return self.model.never
        if len(shop.times[i]) == 1:
            return self.model.always
        return self.model.assigned[*shop.names[i], shop.machine_names[machine]]

    def _work(self, i: int, machine: int) -> Any:
        return self._shop.scale.units(self._shop.times[i][machine]) * self._assigned(i, machine)

    def _variables(self, window: Window) -> None:
        shop, model, units = self._shop, self.model, self._shop.scale.units
        choices = [
            (*name, shop.machine_names[machine])
            for name, times in zip(shop.names, shop.times, strict=True)
            for machine in times
            if len(times) > 1
        ]
        model.operations = pyo.Set(dimen=2, initialize=shop.names)
        model.choices = pyo.Set(dimen=3, initialize=choices)
        model.pairs = pyo.Set(
            dimen=4, initialize=[(*shop.names[i], *shop.names[k]) for i, k in self._pairs]
        )
        model.horizon = pyo.Param(initialize=units(window.horizon), mutable=True)
        # Pyomo rejects `1 == 1` as a constraint, but not the same with a parameter.
        model.always = pyo.Param(initialize=1, mutable=True)
        model.never = pyo.Param(initialize=0, mutable=True)

        model.start = pyo.Var(model.operations)
        model.end = pyo.Var(model.operations)
        # Tighter upper limits follow from the makespan's, and as differences of floats they could
        # fall a hair below the lower ones.
        for name, head, time in zip(shop.names, shop.heads, shop.shortest, strict=True):
            model.start[name].bounds = units(head), model.horizon
            model.end[name].bounds = units(head + time), model.horizon
        model.makespan = pyo.Var(bounds=(units(window.bound), model.horizon))
        model.assigned = pyo.Var(model.choices, domain=pyo.Binary)
        model.before = pyo.Var(model.pairs, domain=pyo.Binary)

    def _one_machine(self) -> None:
        """An operation with alternatives runs on exactly one of them."""
        shop, model = self._shop, self.model
        model.one_machine = pyo.Constraint(model.operations)
        for i, times in enumerate(shop.times):
            if len(times) > 1:
                model.one_machine[shop.names[i]] = sum(self._assigned(i, m) for m in times) == 1

    def _duration(self) -> None:
        """An operation takes the time of its machine."""
        shop, model = self._shop, self.model
        model.duration = pyo.Constraint(model.operations)
        for i, name in enumerate(shop.names):
            time = sum(self._work(i, machine) for machine in shop.times[i])
            model.duration[name] = model.end[name] == model.start[name] + time

    def _precedence(self) -> None:
        """An operation starts once its predecessors have ended."""
        shop, model = self._shop, self.model
        model.precedence = pyo.Constraint(pyo.Any)
        for (job, later), predecessors in zip(shop.names, shop.predecessors, strict=True):
            for _, earlier in (shop.names[i] for i in predecessors):
                model.precedence[job, earlier, later] = (
                    model.end[job, earlier] <= model.start[job, later]
                )

    def _no_overlap(self) -> None:
        """Of two operations on one machine, one ends before the other starts."""
        shop, model = self._shop, self.model
        model.no_overlap = pyo.Constraint(pyo.Any)
        for (i, k), machines in self._pairs.items():
            self._checkpoint()
            a, b = shop.names[i], shop.names[k]
            before = model.before[*a, *b]
            for machine in machines:
                apart = sum(
                    1 - self._assigned(o, machine)
                    for o in (i, k)
                    if shop.times[o].keys() - {machine}
                )
                for first, second, reversed_ in ((a, b, 1 - before), (b, a, before)):
                    model.no_overlap[*first, *second, shop.machine_names[machine]] = model.end[
                        first
                    ] <= model.start[second] + model.horizon * (reversed_ + apart)

    def _machine_load(self) -> None:
        """A machine's work fits into the makespan. Redundant, but the big-M rows miss it."""
        shop, model = self._shop, self.model
        model.machine_load = pyo.Constraint(pyo.Any)
        for machine, operations in shop.shared_loads():
            work = sum(self._work(i, machine) for i in operations)
            idle = shop.scale.units(shop.least_idle(operations))
            model.machine_load[shop.machine_names[machine]] = work + idle <= model.makespan

    def _last_end(self) -> None:
        """The makespan is at least the end of each operation that has no successor."""
        shop, model = self._shop, self.model
        model.last_end = pyo.Constraint(model.operations)
        for name, successors in zip(shop.names, shop.successors, strict=True):
            if not successors:
                model.last_end[name] = model.end[name] <= model.makespan


def _competing(shop: Shop) -> Iterator[tuple[int, int, int]]:
    """Two operations and a machine that they may share, unless their job orders them."""
    # Bit d of ancestors[k] says that operation k - d precedes k.
    ancestors = [0] * shop.size
    for k, predecessors in enumerate(shop.predecessors):
        for i in predecessors:
            ancestors[k] |= (ancestors[i] | 1) << (k - i)
    for machine, operations in enumerate(shop.candidates()):
        for i, k in combinations(operations, 2):
            if not ancestors[k] >> (k - i) & 1:
                yield i, k, machine
