"""The positional MIP for the expected makespan: one sequence, timed at every corner.

A machine `M` of the model is a machine at a corner, named `M@1` to `M@4`. Corners that agree in
all times are one, with the weight of all.
"""

import copy
from collections.abc import Callable
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import Read
from shopwright.models.core.solution import Solution
from shopwright.models.fuzzy.parts import Earliest, Wait, keep_earliest, modelled_corner
from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance, FuzzyPermutation
from shopwright.models.line.positional import PositionalMip


class FuzzyFlowShopMip(PositionalMip):
    reports_earliest_times = True
    qualifier = "corner"

    def __init__(self, line: FuzzyFlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._line, self._corners = line, list(line.scoring.corners)
        self._lines = {c: [f"{m}@{c + 1}" for m in line.machine_names] for c in self._corners}
        names = copy.copy(line)
        names.machine_names = tuple(name for own in self._lines.values() for name in own)
        super().__init__(
            names, line.time.scale.units(window.horizon), checkpoint, "fuzzy_flow_shop"
        )
        self.objective = self._minimise("makespan", line.measure.scale.units(window.bound))
        self._duration(zip(*self._side_by_side(line.times), strict=True))
        self._route(lines=self._lines.values())
        self._expected()
        self._kept_earliest: dict[int, Earliest] = {}

    def _time_of_job(self, name: str, job: str, operation: str, corner: object) -> Any:
        line, model = self._line, self.model
        j, i = line.job_named(job), line.step_named(operation)
        c, count = modelled_corner(corner, line.scoring.corners), line.machines
        if c not in self._kept_earliest:
            spans = [
                (model.start[k, m], model.end[k, m])
                for k in model.positions
                for m in self._lines[c]
            ]
            waits = [Wait(n - 1, n) for n in range(line.size) if n % count]
            waits += [Wait(n - count, n) for n in range(count, line.size)]
            self._kept_earliest[c] = keep_earliest(self.requests, c, spans, waits)

        def value(read: Read) -> float:
            return self._kept_earliest[c](read)[self._order(read).index(j) * count + i][
                name == "end"
            ]

        machine = self._lines[c][i]
        times = [model.component(name)[k, machine] for k in model.positions]
        return self._positions.time(f"earliest_{name}", job, None, machine, times, value)

    def warm_start(self, plan: FuzzyPermutation) -> None:
        line, ends = self._line, self._line.ends(plan.jobs)
        starts = ends - line.times[list(plan.jobs)]
        self._set_schedule(plan.jobs, self._side_by_side(starts), self._side_by_side(ends))
        self.objective.value = line.measure.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._line.solution(self._line.evaluate(self._order(value)))

    def _side_by_side(self, table: Any) -> list[Any]:
        """A column for each machine of the model."""
        rows = table[..., self._corners].transpose(0, 2, 1).reshape(len(table), -1)
        return list(map(self._line.scoring.units, rows.tolist()))

    def _expected(self) -> None:
        """The objective is at least the mean of the four last ends."""
        model, weights = self.model, self._line.scoring.corners
        mean = sum(
            weights[c] / 4 * model.end[self._line.jobs, own[-1]] for c, own in self._lines.items()
        )
        model.expected = pyo.Constraint(expr=mean <= self.objective)
