"""The positional MIP of a flow line (Wilson 1989): which job is k-th, and when the k-th runs.

Parts are indexed by the user's names and by positions from 1; times are in the user's units.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.requests_mip import MipRequests
from shopwright.models.core.times import Number
from shopwright.models.line.names import LineNames
from shopwright.models.line.positions import Positions

_Times = Iterable[Iterable[Number]]


class PositionalMip:
    """A subclass chooses the constraints that tie `end` to `start`, and adds its objective."""

    def __init__(
        self,
        names: LineNames,
        horizon: Number,
        checkpoint: Checkpoint,
        kind: str,
        copies: Sequence[int] = (),
    ) -> None:
        """With `copies`, each job is a type that fills so many positions."""
        self._copies = dict(zip(names.job_names, copies or [1] * names.jobs, strict=True))
        self._names, self._checkpoint = names, checkpoint
        self.model = model = pyo.ConcreteModel(name=kind)
        model.jobs = pyo.Set(initialize=names.job_names)
        model.machines = pyo.Set(initialize=names.machine_names)
        model.positions = pyo.RangeSet(sum(self._copies.values()))
        model.horizon = pyo.Param(initialize=horizon, mutable=True)
        model.placed = pyo.Var(model.jobs, model.positions, domain=pyo.Binary)
        model.start = pyo.Var(model.positions, model.machines, bounds=(0, model.horizon))
        model.end = pyo.Var(model.positions, model.machines, bounds=(0, model.horizon))

        # A job's own times cost big-M rows, so they exist only where a user asks for them.
        self.requests = MipRequests(model, names.time.scale)
        self._positions = Positions(self.requests, names, self._placed, copies)

        self._one_job_per_position()
        self._one_position_per_job()
        self._machine_order()

    def start(self, job: str, operation: str, copy: object = None) -> Any:
        return self._time_of_job("start", job, operation, copy)

    def end(self, job: str, operation: str, copy: object = None) -> Any:
        return self._time_of_job("end", job, operation, copy)

    def completion(self, job: str, copy: object = None) -> Any:
        return self.end(job, self._names.operation_names[-1], copy)

    def before(self, job: str, other: str, copy: object = None, other_copy: object = None) -> Any:
        return self._positions.before(job, other, copy, other_copy)

    def positions(self) -> list[tuple[list[Any], list[Any], dict[str, Any]]]:
        """Each position's starts and ends, and by job whether that is placed there."""
        model = self.model
        return [
            (
                [model.start[k, i] for i in model.machines],
                [model.end[k, i] for i in model.machines],
                {job: model.placed[job, k] for job in model.jobs},
            )
            for k in model.positions
        ]

    def times(self) -> Iterable[Any]:
        return [*self.model.start.values(), *self.model.end.values(), *self.requests.times]

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return ()

    def _one_job_per_position(self) -> None:
        """Each position holds exactly one job."""
        self.model.one_job_per_position = pyo.Constraint(
            self.model.positions, rule=lambda m, k: pyo.quicksum(m.placed[:, k]) == 1
        )

    def _one_position_per_job(self) -> None:
        """Each job has exactly one position, or one for each of its copies."""
        self.model.one_position_per_job = pyo.Constraint(
            self.model.jobs,
            rule=lambda m, j: pyo.quicksum(m.placed[j, k] for k in m.positions) == self._copies[j],
        )

    def _machine_order(self) -> None:
        """A machine takes the next position once it has finished the last."""
        model = self.model
        model.machine_order = pyo.Constraint(model.positions, model.machines)
        for earlier, later in pairwise(model.positions):
            self._checkpoint()
            for i in model.machines:
                model.machine_order[later, i] = model.end[earlier, i] <= model.start[later, i]

    def _duration(self, columns: _Times, saved: Callable[[int, str], Any] = lambda *_: 0) -> None:
        """A position takes the time of the job that it holds, less what is `saved` there."""
        model = self.model
        model.duration = pyo.Constraint(model.positions, model.machines)
        for i, times in zip(model.machines, columns, strict=True):
            for k in model.positions:
                time = self._at(k, times) - saved(k, i)
                model.duration[k, i] = model.end[k, i] == model.start[k, i] + time

    def _route(self, no_wait: bool = False, lines: Iterable[Sequence[str]] = ()) -> None:
        """A job goes on to the next machine once it has left the last; without waiting, at once.

        The machines form one line, unless several `lines` are given.
        """
        model = self.model
        steps = [step for line in lines or [model.machines] for step in pairwise(line)]
        model.route = pyo.Constraint(model.positions, model.machines)
        for k in model.positions:
            self._checkpoint()
            for earlier, later in steps:
                left, arrives = model.end[k, earlier], model.start[k, later]
                model.route[k, later] = left == arrives if no_wait else left <= arrives

    def _last_end(self) -> None:
        """The makespan is at least the end of the last position."""
        last = self.model.end[self._names.jobs, self._names.machine_names[-1]]
        self.model.last_end = pyo.Constraint(expr=last <= self.model.makespan)

    def _at(self, position: int, values: Iterable[Number]) -> Any:
        """Given a value for each job, the expression for that of the job at this position."""
        self._checkpoint()
        pairs = zip(self._names.job_names, values, strict=True)
        return pyo.quicksum(value * self.model.placed[j, position] for j, value in pairs if value)

    def _minimise(self, name: str, bound: Number) -> Any:
        variable = pyo.Var(bounds=(bound, None))
        self.model.add_component(name, variable)
        self.model.objective = pyo.Objective(expr=variable)
        return variable

    def _set_schedule(self, order: Sequence[int], starts: _Times, ends: _Times) -> None:
        model = self.model
        for k, j, own_starts, own_ends in zip(model.positions, order, starts, ends, strict=True):
            for other, name in enumerate(self._names.job_names):
                model.placed[name, k].value = int(other == j)
            for i, start, end in zip(model.machines, own_starts, own_ends, strict=True):
                model.start[k, i].value, model.end[k, i].value = start, end

    def _order(self, value: Callable[[Any], float]) -> list[int]:
        jobs, placed = self._names.job_names, self.model.placed
        return [
            max((value(placed[name, k]), j) for j, name in enumerate(jobs))[1]
            for k in self.model.positions
        ]

    def _schedule(self, value: Callable[[Any], float]) -> tuple[list[int], Any, Any]:
        """A solution's order, and its starts and ends with a row for each position."""
        model = self.model
        starts = [[value(model.start[k, i]) for i in model.machines] for k in model.positions]
        ends = [[value(model.end[k, i]) for i in model.machines] for k in model.positions]
        return self._order(value), starts, ends

    def _time_of_job(self, name: str, job: str, operation: str, copy: object) -> Any:
        model, machine = self.model, self._names.machine_names[self._names.step_named(operation)]
        times = [model.component(name)[k, machine] for k in model.positions]
        return self._positions.time(name, job, copy, machine, times)

    def _placed(self, j: int) -> list[Any]:
        return [self.model.placed[self._names.job_names[j], k] for k in self.model.positions]
