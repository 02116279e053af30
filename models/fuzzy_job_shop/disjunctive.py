"""The choice of machines and of orders on them, as the crisp and the fuzzy MIP share it."""

from collections.abc import Callable, Sequence
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.times import Number
from shopwright.models.shop.graph import OperationGraph


class Disjunctive:
    """Parts are indexed by the user's names."""

    def __init__(
        self, shop: OperationGraph, horizon: Number, checkpoint: Checkpoint, kind: str
    ) -> None:
        self._graph, self._checkpoint = shop, checkpoint
        self._pairs: dict[tuple[int, int], list[int]] = {}
        for i, k, machine in shop.competing():
            checkpoint()
            self._pairs.setdefault((i, k), []).append(machine)
        choices = [
            (*name, shop.machine_names[machine])
            for name, times in zip(shop.names, shop.times, strict=True)
            for machine in times
            if len(times) > 1
        ]
        self.model = model = pyo.ConcreteModel(name=kind)
        model.operations = pyo.Set(dimen=2, initialize=shop.names)
        model.choices = pyo.Set(dimen=3, initialize=choices)
        model.pairs = pyo.Set(
            dimen=4, initialize=[(*shop.names[i], *shop.names[k]) for i, k in self._pairs]
        )
        model.horizon = pyo.Param(initialize=horizon, mutable=True)
        # Pyomo rejects `1 == 1` as a constraint, but not the same with a parameter.
        model.always = pyo.Param(initialize=1, mutable=True)
        model.never = pyo.Param(initialize=0, mutable=True)
        model.assigned = pyo.Var(model.choices, domain=pyo.Binary)
        model.before = pyo.Var(model.pairs, domain=pyo.Binary)
        self._one_machine()

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        shop = self._graph
        return self._assigned(shop.operation_named(job, operation), shop.machine_named(machine))

    def _assigned(self, i: int, machine: int) -> Any:
        """A binary variable where there is a choice, and otherwise a constant."""
        shop = self._graph
        if machine not in shop.times[i]:
            return self.model.never
        if len(shop.times[i]) == 1:
            return self.model.always
        return self.model.assigned[*shop.names[i], shop.machine_names[machine]]

    def _elsewhere(self, i: int, machine: int) -> Any:
        return 1 - self._assigned(i, machine) if len(self._graph.times[i]) > 1 else 0

    def _unless_before(self, i: int, k: int, machine: int) -> Any:
        """0 if `i` comes before `k` on the machine, and otherwise at least 1."""
        names, apart = (
            self._graph.names,
            self._elsewhere(i, machine) + self._elsewhere(k, machine),
        )
        if (i, k) in self._pairs:
            return 1 - self.model.before[*names[i], *names[k]] + apart
        if (k, i) in self._pairs:
            return self.model.before[*names[k], *names[i]] + apart
        return apart + int(i > k)

    def _one_machine(self) -> None:
        """An operation with alternatives runs on exactly one of them."""
        shop, model = self._graph, self.model
        model.one_machine = pyo.Constraint(model.operations)
        for i, times in enumerate(shop.times):
            if len(times) > 1:
                model.one_machine[shop.names[i]] = sum(self._assigned(i, m) for m in times) == 1

    def _set_decisions(self, machines: Sequence[int], order: Sequence[int]) -> None:
        shop, turns = self._graph, {i: turn for turn, i in enumerate(order)}
        for i, times in enumerate(shop.times):
            for machine in times if len(times) > 1 else ():
                self._assigned(i, machine).value = int(machine == machines[i])
        for i, k in self._pairs:
            self.model.before[*shop.names[i], *shop.names[k]].value = int(turns[i] < turns[k])

    def _machine_of(self, i: int, value: Callable[[Any], float]) -> int:
        machine, *others = times = self._graph.times[i]
        return max((value(self._assigned(i, m)), m) for m in times)[1] if others else machine
