"""The MIP of the cyclic cell. It counts copies by type, so it does not grow with the demands.

A machine's round is an Euler circuit of the changes between types that it makes. A flow from one
root type to every other in use keeps those changes connected.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import networkx as nx
from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds


class CyclicCellMip:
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
        self._all_copies()
        if cell.has_setups:
            self._balance()
            self._connected()
        self._round_length()
        model.objective = pyo.Objective(expr=model.cycle_time)

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        self._cell.named(job, machine)
        return self.model.assigned[machine, job]

    def times(self) -> Iterable[Any]:
        return ()

    amounts = times

    def warm_start(self, plan: Rounds) -> None:
        model = self.model
        for variable in model.component_data_objects(pyo.Var):
            variable.set_value(0, skip_validation=True)
        model.cycle_time.value = self._cell.scale.units(plan.objective)
        for w, order in zip(model.machines, plan.orders, strict=False):
            names = [self._cell.job_names[j] for j in order]
            for job, count in Counter(names).items():
                model.assigned[w, job].value = count
            if not (names and self._cell.has_setups):
                continue
            model.root[w, names[0]].value = 1
            model.supply[w, names[0]].value = len(names)
            # Each copy takes up one unit of the flow, which goes round with the machine.
            for k, (a, b) in enumerate(zip(names, [*names[1:], names[0]], strict=True)):
                model.changes[w, a, b].value += 1
                if a != b:
                    model.flow[w, a, b].value += len(names) - 1 - k

    def solution(self, value: Callable[[Any], float]) -> Solution:
        cell = self._cell
        return cell.solution(cell.evaluate(self._round(w, value) for w in self.model.machines))

    def _round(self, w: str, value: Callable[[Any], float]) -> list[int]:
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

    def _connected(self) -> None:
        """One root on each machine supplies a unit for each copy, along the changes made."""
        model, total = self.model, self._cell.size
        model.root = pyo.Var(model.machines, model.jobs, domain=pyo.Binary)
        model.supply = pyo.Var(model.machines, model.jobs, bounds=(0, total))
        pairs = [(a, b) for a, b in product(model.jobs, repeat=2) if a != b]
        model.pairs = pyo.Set(dimen=2, initialize=pairs)
        model.flow = flow = pyo.Var(model.machines, model.pairs, bounds=(0, None))
        model.one_root = pyo.Constraint(
            model.machines, rule=lambda m, w: sum(m.root[w, j] for j in m.jobs) <= 1
        )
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
