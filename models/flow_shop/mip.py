"""The positional MIP of the flow shop, for all its objectives."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.mip import Amounts, MipObjective
from shopwright.models.core.objective.terms import COMPLETION, LATENESS, Quantity
from shopwright.models.core.solution import Solution
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.models.line.positional import PositionalMip


class FlowShopMip(PositionalMip):
    def __init__(self, line: FlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(line, line.scale.units(window.horizon), checkpoint, "flow_shop")
        self._line = line
        self._duration(line.in_units(line.times.T))
        self._route(line.no_wait)
        self._release()
        self._objective = _PositionalObjective(
            self.model, line.objective, line.scale, line.job_names, window.bound, checkpoint
        )
        self.objective = self._objective.variable

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return [(variable, self._line.time.unit) for variable in self._objective.times]

    def warm_start(self, plan: Permutation) -> None:
        line = self._line
        starts, ends = line.in_units(line.starts(plan.jobs)), line.in_units(line.ends(plan.jobs))
        self._set_schedule(plan.jobs, starts, ends)
        self._objective.warm_start(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._line.sequenced(*self._schedule(value))

    def _release(self) -> None:
        """A position starts no earlier than the release of its job."""
        line, model = self._line, self.model
        model.release = pyo.Constraint(model.positions)
        releases = list(map(line.scale.units, line.releases.tolist()))
        for k in model.positions if any(releases) else ():
            model.release[k] = model.start[k, line.machine_names[0]] >= self._at(k, releases)


class _PositionalObjective(MipObjective):
    """A job's amounts are split by position, and are 0 at all positions but its own."""

    def _minimise_largest(self, quantity: Quantity) -> None:
        """The latest end and the largest lateness need no variable for a job's own end."""
        model = self._model
        if quantity is COMPLETION:
            model.last_end = pyo.Constraint(expr=self._end(model.positions.last()) <= self.variable)
        elif quantity is LATENESS:
            late = {k: self._end(k) - self._due_at(k) for k in model.positions}
            self._at_least("lateness", self.variable, late)
        else:
            super()._minimise_largest(quantity)

    def _completion(self) -> Amounts:
        """A position's end goes to the job that it holds; the other jobs get 0 there."""
        model, placed = self._model, self._model.placed
        places = list(product(model.jobs, model.positions))
        completion = self._time_variables(
            "completion", places, lambda place: placed[place].value * self._end(place[1]).value
        )
        self._group(
            "completion_shared",
            model.positions,
            lambda k: sum(completion[j, k] for j in model.jobs) == self._end(k),
        )
        self._group(
            "completion_if_placed", places, lambda p: completion[p] <= model.horizon * placed[p]
        )
        return dict(completion.items())

    def _lateness(self) -> Amounts:
        return {
            (job, k): end - self._dues[job] * self._model.placed[job, k]
            for (job, k), end in self._amounts(COMPLETION).items()
            if job in self._dues
        }

    def _end(self, position: int) -> Any:
        return self._model.end[position, self._model.machines.last()]

    def _due_at(self, position: int) -> Any:
        """A job without a due date gets one so late that it is never the latest."""
        self._checkpoint()
        model = self._model
        never = model.horizon + max(0, *self._dues.values())
        return sum(self._dues.get(j, never) * model.placed[j, position] for j in model.jobs)
