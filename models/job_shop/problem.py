"""The fields of a job shop."""

import re
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal, Self

from immutabledict import immutabledict
from pydantic import AfterValidator, PlainSerializer, field_validator, model_validator

from shopwright.models.errors import InputError, unknown
from shopwright.models.problem import Named, Problem, counted, numbered, require_distinct, rows
from shopwright.models.record import Items, Name, Record
from shopwright.models.times import Duration, Number, decimals, exact, require_exact

_Alternatives = Annotated[
    Mapping[Name, Duration],
    AfterValidator(lambda times: immutabledict(times)),
    PlainSerializer(lambda times: dict(times)),
]


class Operation(Named):
    """A step of a job: a `machine` and `time`, or `alternatives` with a time for each machine.

    `after` names the operations of the same job that precede it; by default, the one listed
    before it.
    """

    reserved = frozenset({"lag", "setup", "family", "resumable"})

    machine: Name | None = None
    time: Duration | None = None
    alternatives: _Alternatives | None = None
    after: Items[Name] | None = None

    @property
    def times(self) -> Mapping[str, Number]:
        """Its time on each machine that can do it."""
        if self.machine is not None and self.time is not None:
            return {self.machine: self.time}
        return self.alternatives or {}

    @model_validator(mode="after")
    def _says_where_and_how_long(self) -> Self:
        if self.alternatives is not None and (self.machine, self.time) != (None, None):
            raise ValueError("expected 'machine' and 'time', or 'alternatives', but not both")
        if not self.times:
            raise ValueError("expected 'machine' and 'time', or at least one of 'alternatives'")
        return self


class Job(Named):
    """A set of operations, in a chain unless their `after` says otherwise."""

    reserved = frozenset({"release", "deadline", "due", "weight", "transfer_batches"})

    operations: Items[Operation]

    def predecessors(self) -> dict[str, tuple[str, ...]]:
        """For each operation, those that must end before it starts."""
        found: dict[str, tuple[str, ...]] = {}
        previous: tuple[str, ...] = ()
        for operation in self.operations:
            after = previous if operation.after is None else tuple(dict.fromkeys(operation.after))
            found[operation.name] = after
            previous = (operation.name,)
        return found

    def in_precedence_order(self) -> Sequence[Operation]:
        """The operations, each after its predecessors."""
        if all(operation.after is None for operation in self.operations):
            return self.operations
        by_name = {operation.name: operation for operation in self.operations}
        return [by_name[name] for name in TopologicalSorter(self.predecessors()).static_order()]

    @field_validator("operations")
    @classmethod
    def _name_operations(cls, operations: Sequence[Operation]) -> tuple[Operation, ...]:
        return numbered(operations, "O", "operation")

    @model_validator(mode="after")
    def _precedences_can_be_met(self) -> Self:
        names = dict.fromkeys(operation.name for operation in self.operations)
        for operation in self.operations:
            for name in operation.after or ():
                if name not in names:
                    fault = unknown("operation", name, names)
                    raise ValueError(f"'after' of {operation.name}: {fault}")
        try:
            self.in_precedence_order()
        except CycleError as error:
            raise ValueError(f"'after' forms a cycle: {' -> '.join(error.args[1])}") from None
        return self


class Machine(Record):
    """A machine; its bare name will do."""

    reserved = frozenset({"breaks"})

    name: Name

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: object) -> object:
        return data if isinstance(data, Mapping) else {"name": data}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "string"}, handler(schema)]}


class JobShop(Problem):
    """Jobs with their own routes through machines that do one operation at a time."""

    reserved = frozenset({"changeovers"})

    kind: Literal["job_shop"] = "job_shop"
    objective: Literal["makespan"] = "makespan"
    machines: Items[Machine] | None = None
    jobs: Items[Job]

    @classmethod
    def from_times(cls, times: object, routes: object, *, name: str | None = None) -> Self:
        """Build a shop from two tables with a row for each job, a column for each step.

        `routes` holds machine names, or numbers from 0 or from 1, which become M1, M2, ...
        Lists, arrays and data frames all serve.
        """
        try:
            time_rows, route_rows = rows(times), rows(routes)
        except ValueError as error:
            raise InputError(str(error)) from None
        if list(map(len, time_rows)) != list(map(len, route_rows)):
            raise InputError("expected 'times' and 'routes' of the same shape")
        first = 0 if any(0 in route for route in route_rows) else 1
        jobs = [
            {
                "operations": [
                    {"machine": _machine_name(machine, first), "time": time}
                    for machine, time in zip(route, row, strict=True)
                ]
            }
            for route, row in zip(route_rows, time_rows, strict=True)
        ]
        return cls.from_dict({"name": name, "jobs": jobs})

    @property
    def job_names(self) -> tuple[str, ...]:
        return tuple(job.name for job in self.jobs)

    @property
    def machine_names(self) -> tuple[str, ...]:
        """As listed in `machines`; otherwise the machines in use, with M2 before M10."""
        if self.machines is not None:
            return tuple(machine.name for machine in self.machines)
        used = {name for job in self.jobs for op in job.operations for name in op.times}
        return tuple(sorted(used, key=_natural_order))

    def describe(self) -> str:
        operations = sum(len(job.operations) for job in self.jobs)
        return (
            f"{counted(len(self.jobs), 'job')}, {counted(len(self.machine_names), 'machine')}, "
            f"{counted(operations, 'operation')}"
        )

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if self.machines is not None:
            data["machines"] = list(self.machine_names)
        return data

    @field_validator("jobs")
    @classmethod
    def _name_jobs(cls, jobs: Sequence[Job]) -> tuple[Job, ...]:
        return numbered(jobs, "J", "job")

    @model_validator(mode="after")
    def _machines_are_listed(self) -> Self:
        if self.machines is None:
            return self
        require_distinct(self.machine_names, "machine")
        known = set(self.machine_names)
        for job in self.jobs:
            for operation in job.operations:
                for machine in operation.times:
                    if machine not in known:
                        fault = unknown("machine", machine, self.machine_names)
                        raise ValueError(f"{job.name}/{operation.name}: {fault} (see 'machines')")
        return self

    @model_validator(mode="after")
    def _any_schedule_is_exact(self) -> Self:
        times = [op.times.values() for job in self.jobs for op in job.operations]
        places = max(decimals(time) for choice in times for time in choice)
        total = sum(exact(max(choice)) for choice in times)
        require_exact(total, places, "the makespan")
        return self


def _machine_name(machine: Any, first: int) -> object:
    is_number = hasattr(machine, "__index__") and not isinstance(machine, bool)
    return f"M{int(machine) - first + 1}" if is_number else machine


def _natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name).casefold(), name
