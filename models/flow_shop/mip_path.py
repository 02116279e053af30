"""A path through all jobs, as a part of a Pyomo model: which job directly follows which."""

from collections.abc import Callable, Sequence
from itertools import pairwise, permutations
from typing import Any, Literal

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.times import Number

Subtours = Literal["flow", "mtz"]


class Path:
    """Without rows against `subtours`, the model has to rule circles out in another way."""

    def __init__(
        self, model: Any, jobs: Sequence[str], subtours: Subtours | None, checkpoint: Checkpoint
    ) -> None:
        self._model, self._jobs, self._subtours = model, jobs, subtours
        self._checkpoint = checkpoint
        model.arcs = pyo.Set(dimen=2, initialize=list(permutations(jobs, 2)))
        model.next = pyo.Var(model.arcs, domain=pyo.Binary)
        model.first = pyo.Var(jobs, domain=pyo.Binary)
        model.last = pyo.Var(jobs, domain=pyo.Binary)
        self.arcs = dict(zip(permutations(range(len(jobs)), 2), model.next.values(), strict=True))
        self._neighbours()
        if subtours is not None:
            {"flow": self._flow, "mtz": self._positions}[subtours]()

    def limit(self, objective: Any, costs: Sequence[Sequence[Number]]) -> None:
        """The objective is at least the tour's length. The last city is the empty line."""
        model = self._model
        length = pyo.quicksum(costs[j][k] * arc for (j, k), arc in self.arcs.items() if costs[j][k])
        for j, job in enumerate(self._jobs):
            length += costs[-1][j] * model.first[job] + costs[j][-1] * model.last[job]
        model.tour_length = pyo.Constraint(expr=length <= objective)

    def warm_start(self, order: Sequence[int]) -> None:
        model, names = self._model, [self._jobs[j] for j in order]
        behind = {arc: len(names) - k for k, arc in enumerate(pairwise(names), 1)}
        for arc, variable in model.next.items():
            variable.value = int(arc in behind)
            if self._subtours == "flow":
                model.flow[arc].value = behind.get(arc, 0)
        for k, job in enumerate(names, 1):
            model.first[job].value, model.last[job].value = int(k == 1), int(k == len(names))
            if self._subtours == "mtz":
                model.position[job].value = k

    def order(self, value: Callable[[Any], float]) -> list[int]:
        following = {j: k for (j, k), arc in self.arcs.items() if value(arc) > 0.5}
        rest = dict.fromkeys(range(len(self._jobs)))
        j, order = max(rest, key=lambda j: value(self._model.first[self._jobs[j]])), []
        while j in rest:
            del rest[j]
            order.append(j)
            j = following.get(j, j)
        # Within its tolerances a solver can leave the path in pieces.
        return [*order, *rest]

    def _neighbours(self) -> None:
        """One job is first. Each other follows one job, and all but the last are followed."""
        model = self._model
        model.one_first = pyo.Constraint(expr=pyo.quicksum(model.first.values()) == 1)
        model.enters, model.leaves = (pyo.Constraint(self._jobs) for _ in range(2))
        for job in self._jobs:
            into, out_of = self._at(model.next, job)
            model.enters[job] = model.first[job] + into == 1
            model.leaves[job] = model.last[job] + out_of == 1

    def _flow(self) -> None:
        """The first job sends a unit to each other along the path (Gavish and Graves 1978)."""
        model, count = self._model, len(self._jobs)
        model.flow = pyo.Var(model.arcs, bounds=(0, None))
        model.conserved = pyo.Constraint(self._jobs)
        model.flow_on_path = pyo.Constraint(model.arcs)
        for job in self._jobs:
            into, out_of = self._at(model.flow, job)
            model.conserved[job] = count * model.first[job] + into - out_of == 1
        for arc, flow in model.flow.items():
            self._checkpoint()
            model.flow_on_path[arc] = flow <= (count - 1) * model.next[arc]

    def _positions(self) -> None:
        """Positions rise along the path (Miller, Tucker and Zemlin 1960). The term for the opposite
        arc tightens the row (Desrochers and Laporte 1991)."""
        model, count = self._model, len(self._jobs)
        model.position = position = pyo.Var(self._jobs, bounds=(1, count))
        model.rises = pyo.Constraint(model.arcs)
        for (a, b), arc in model.next.items():
            self._checkpoint()
            gain = count * arc + (count - 2) * model.next[b, a]
            model.rises[a, b] = position[a] - position[b] + gain <= count - 1

    def _at(self, on_arcs: Any, job: str) -> tuple[Any, Any]:
        """The sums over the arcs into the job, and out of it."""
        self._checkpoint()
        others = [other for other in self._jobs if other != job]
        into = pyo.quicksum(on_arcs[other, job] for other in others)
        return into, pyo.quicksum(on_arcs[job, other] for other in others)
