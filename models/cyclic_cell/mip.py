"""The MIP of the cyclic cell. It counts copies by type, so it does not grow with the demands.

A machine's round is an Euler circuit of the changes between types that it makes. A flow from one
root type to every other in use keeps those changes connected.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import networkx as nx
from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests_mip import MipRequests
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.models.cyclic_cell.parts import CellParts


class CyclicCellMip(CellParts):
    def __init__(self, cell: CyclicCellInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._cell, self._checkpoint, units = cell, checkpoint, cell.scale.units
        self._copies = dict(zip(cell.job_names, cell.copies, strict=True))
        self.model = model = pyo.ConcreteModel(name="cyclic_cell")
        model.jobs = pyo.Set(initialize=cell.job_names)
        model.machines = pyo.Set(initialize=cell.machine_names[: cell.machines])
        model.horizon = pyo.Param(initialize=units(window.horizon), mutable=True)
        self.objective = model.cycle_time = pyo.Var(bounds=(units(window.bound), model.horizon))
        model.assigned = pyo.Var(
            model.machines,
            model.jobs,
            domain=pyo.Integers,
            bounds=lambda m, w, j: (0, self._copies[j]),
        )
        self.requests = MipRequests(model, cell.scale)
        self._all_copies()
        if cell.has_setups:
            self._balance()
            self._one_root()
            self._connected()
        self._round_length()
        model.objective = pyo.Objective(expr=model.cycle_time)

    @property
    def waits(self) -> bool:
        """A round is shorter if its first copy starts later."""
        return bool(self._starts)

    def times(self) -> Iterable[Any]:
        return self.requests.times

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return ()

    def warm_start(self, plan: Rounds) -> None:
        model = self.model
        for variable in model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)
        model.cycle_time.value = self._cell.scale.units(plan.objective)
        for w, order in zip(model.machines, plan.orders, strict=False):
            names = [self._cell.job_names[j] for j in order]
            for job, count in Counter(names).items():
                model.assigned[w, job].value = count
            if self._cell.has_setups:
                for a, b in pairwise([*names, *names[:1]]):
                    model.changes[w, a, b].value += 1
                self._set_connection(w, names)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._solution(value)

    def _set_connection(self, w: str, names: Sequence[str]) -> None:
        """Each copy takes up one unit of the flow, which goes round with the machine."""
        model = self.model
        for root in names[:1]:
            model.root[w, root].value, model.supply[w, root].value = 1, len(names)
        for k, (a, b) in enumerate(pairwise(names), 1):
            if a != b:
                model.flow[w, a, b].value += len(names) - k

    def _count(self, w: int, j: int) -> Any:
        return self.model.assigned[self._cell.machine_names[w], self._cell.job_names[j]]

    def _changes(self, w: int) -> Mapping[tuple[int, int], Any]:
        cell = self._cell
        pairs = product(enumerate(cell.job_names) if cell.has_setups else (), repeat=2)
        return {(a, b): self.model.changes[cell.machine_names[w], x, y] for (a, x), (b, y) in pairs}

    def _in_model(self, ticks: int) -> Number:
        return self._cell.scale.units(ticks)

    def _rounds_at(self, read: Callable[[Any], float]) -> Rounds:
        return self._cell.evaluate(self._round_on(w, read) for w in self.model.machines)

    def _round_on(self, w: str, value: Callable[[Any], float]) -> list[int]:
        model, jobs = self.model, list(enumerate(self._cell.job_names))
        copies = [j for j, job in jobs for _ in range(round(value(model.assigned[w, job])))]
        if not (copies and self._cell.has_setups):
            return copies
        graph = nx.MultiDiGraph()
        for (a, first), (b, second) in product(jobs, repeat=2):
            graph.add_edges_from([(a, b)] * round(value(model.changes[w, first, second])))
        # Within its tolerances a solver can leave the changes in pieces.
        return [a for a, _ in nx.eulerian_circuit(graph)] if nx.is_eulerian(graph) else copies

    def _all_copies(self) -> None:
        """Every copy is on some machine."""
        self.model.all_copies = pyo.Constraint(
            self.model.jobs,
            rule=lambda m, j: sum(m.assigned[w, j] for w in m.machines) == self._copies[j],
        )

    def _balance(self) -> None:
        """Each copy has one job before it and one behind it, perhaps itself."""
        model = self.model
        model.changes = pyo.Var(
            model.machines,
            model.jobs,
            model.jobs,
            domain=pyo.Integers,
            bounds=lambda m, w, a, b: (0, min(self._copies[a], self._copies[b])),
        )
        model.leaves, model.enters = (pyo.Constraint(model.machines, model.jobs) for _ in range(2))
        for (w, j), assigned in model.assigned.items():
            self._checkpoint()
            model.leaves[w, j] = sum(model.changes[w, j, b] for b in model.jobs) == assigned
            model.enters[w, j] = sum(model.changes[w, a, j] for a in model.jobs) == assigned

    def _one_root(self) -> None:
        """On each machine, all types in use have to be reached from one."""
        model = self.model
        pairs = [(a, b) for a, b in product(model.jobs, repeat=2) if a != b]
        model.pairs = pyo.Set(dimen=2, initialize=pairs)
        model.root = pyo.Var(model.machines, model.jobs, domain=pyo.Binary)
        model.one_root = pyo.Constraint(
            model.machines, rule=lambda m, w: sum(m.root[w, j] for j in m.jobs) <= 1
        )

    def _connected(self) -> None:
        """One root on each machine supplies a unit for each copy, along the changes made."""
        model, total = self.model, self._cell.size
        model.supply = pyo.Var(model.machines, model.jobs, bounds=(0, total))
        model.flow = flow = pyo.Var(model.machines, model.pairs, bounds=(0, None))
        model.supply_at_root = pyo.Constraint(model.machines, model.jobs)
        model.conserved = pyo.Constraint(model.machines, model.jobs)
        model.flow_on_changes = pyo.Constraint(model.machines, model.pairs)
        for w, j in model.assigned:
            self._checkpoint()
            others = [other for other in model.jobs if other != j]
            model.supply_at_root[w, j] = model.supply[w, j] <= total * model.root[w, j]
            arriving = model.supply[w, j] + sum(flow[w, a, j] - flow[w, j, a] for a in others)
            model.conserved[w, j] = arriving == model.assigned[w, j]
            for b in others:
                model.flow_on_changes[w, j, b] = flow[w, j, b] <= total * model.changes[w, j, b]

    def _round_length(self) -> None:
        """Each machine's jobs and setups fit into the cycle time."""
        cell, model, units = self._cell, self.model, self._cell.scale.units
        jobs = list(enumerate(cell.job_names))
        model.round_length = pyo.Constraint(model.machines)
        for w in model.machines:
            length = sum(units(cell.times[j]) * model.assigned[w, job] for j, job in jobs)
            for a, first in jobs if cell.has_setups else ():
                self._checkpoint()
                setups = cell.setups[a].tolist()
                length += sum(units(setups[b]) * model.changes[w, first, job] for b, job in jobs)
            model.round_length[w] = length <= model.cycle_time
