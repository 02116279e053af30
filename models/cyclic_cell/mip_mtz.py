"""The MIP of the cyclic cell with the rows of Miller, Tucker and Zemlin (1960) against subtours.

A round can visit a type several times, so only the first visit has to come from an earlier type.
"""

from collections.abc import Sequence
from typing import Any

from pyomo import environ as pyo

from shopwright.models.cyclic_cell.mip import CyclicCellMip


class MtzMip(CyclicCellMip):
    def _connected(self) -> None:
        """Each type in use is the root, or is first visited from a type of a lower position."""
        model, count = self.model, self._cell.jobs
        model.position = position = pyo.Var(model.machines, model.jobs, bounds=(1, count))
        several = [(a, b) for a, b in model.pairs if self._copies[b] > 1]
        model.first_visit = pyo.Var(model.machines, several, domain=pyo.Binary)
        model.visit_on_changes = pyo.Constraint(model.machines, several)
        model.reached = pyo.Constraint(model.machines, model.jobs)
        model.rises = pyo.Constraint(model.machines, model.pairs)
        for index, visit in model.first_visit.items():
            model.visit_on_changes[index] = visit <= model.changes[index]
        for (w, b), assigned in model.assigned.items():
            self._checkpoint()
            visits = {a: self._first_visit(w, a, b) for a in model.jobs if a != b}
            entered = model.root[w, b] + sum(visits.values())
            model.reached[w, b] = assigned <= self._copies[b] * entered
            for a, visit in visits.items():
                unless = count * (1 - visit + model.root[w, b])
                model.rises[w, a, b] = position[w, a] + 1 <= position[w, b] + unless
        if self._cell.machines == 1:
            # Any type can be the root of the only round, and a choice would weaken every row.
            model.rotation = pyo.Constraint(
                expr=model.root[model.machines.first(), model.jobs.first()] == 1
            )

    def _first_visit(self, w: str, a: str, b: str) -> Any:
        return (self.model.first_visit if self._copies[b] > 1 else self.model.changes)[w, a, b]

    def _set_connection(self, w: str, names: Sequence[str]) -> None:
        model = self.model
        if self._cell.machines == 1:
            first = names.index(model.jobs.first())
            names = [*names[first:], *names[:first]]
        for job in model.jobs:
            model.position[w, job].value = 1
        for position, job in enumerate(dict.fromkeys(names), 1):
            model.position[w, job].value = position
            entry = (
                self._first_visit(w, names[names.index(job) - 1], job)
                if position > 1
                else model.root[w, job]
            )
            entry.value = 1
