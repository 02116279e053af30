"""The positional MIP of a flow line (Wilson 1989): which job is k-th, and when the k-th runs.

Parts are indexed by the user's names and by positions from 1; times are in the user's units.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.errors import InputError
from shopwright.models.core.formulation import ON_REQUEST, Checkpoint
from shopwright.models.core.times import Number
from shopwright.models.line.names import LineNames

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
        self._on_request = extra = pyo.Block(concrete=True)
        model.add_component(ON_REQUEST, extra)
        extra.start = pyo.Var(pyo.Any, dense=False, bounds=(0, model.horizon))
        extra.end = pyo.Var(pyo.Any, dense=False, bounds=(0, model.horizon))
        extra.before = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        extra.links = pyo.ConstraintList()

        self._one_job_per_position()
        self._one_position_per_job()
        self._machine_order()

    def start(self, job: str, operation: str) -> Any:
        return self._time_of_job(self._on_request.start, self.model.start, job, operation)

    def end(self, job: str, operation: str) -> Any:
        return self._time_of_job(self._on_request.end, self.model.end, job, operation)

    def before(self, job: str, other: str) -> Any:
        if self._single(job) == self._single(other):
            raise InputError(f"expected two different jobs, got {job!r} twice")
        model, extra, count = self.model, self._on_request, len(self.model.positions)
        if (job, other) not in extra.before:
            before = extra.before[job, other]
            lead = sum(k * (model.placed[other, k] - model.placed[job, k]) for k in model.positions)
            extra.links.add(lead >= 1 - count * (1 - before))
            extra.links.add(lead <= count * before - 1)
            if self._position_now(job):
                before.value = int(pyo.value(lead) > 0)
        return extra.before[job, other]

    def times(self) -> Iterable[Any]:
        parts = self.model.start, self.model.end, self._on_request.start, self._on_request.end
        return [variable for part in parts for variable in part.values()]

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

    def _time_of_job(self, by_job: Any, by_position: Any, job: str, operation: str) -> Any:
        self._single(job)
        model, machine = self.model, self._names.machine_names[self._names.step_named(operation)]
        if (job, machine) not in by_job:
            time = by_job[job, machine]
            for k in model.positions:
                elsewhere = model.horizon * (1 - model.placed[job, k])
                self._on_request.links.add(time >= by_position[k, machine] - elsewhere)
                self._on_request.links.add(time <= by_position[k, machine] + elsewhere)
            if position := self._position_now(job):
                time.set_value(by_position[position, machine].value, skip_validation=True)
        return by_job[job, machine]

    def _single(self, job: str) -> int:
        j = self._names.job_named(job)
        if self._copies[job] > 1:
            raise InputError(f"{job} has several copies in a cycle, and so no one time")
        return j

    def _position_now(self, job: str) -> int | None:
        placed = self.model.placed
        return next((k for k in self.model.positions if (placed[job, k].value or 0) > 0.5), None)
