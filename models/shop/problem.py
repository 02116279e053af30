"""What crisp and fuzzy job shops share: operations, their machines and their precedences."""

import re
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypeVar

from pydantic import field_validator, model_validator

from shopwright.models.core.declaration import Headings, Per
from shopwright.models.core.errors import unknown
from shopwright.models.core.problem import Named, Problem, counted, numbered, require_distinct
from shopwright.models.core.record import Items, Name, Record, Table

Time = TypeVar("Time")


class Step(Named, Generic[Time]):
    machine: Name | None = None
    time: Time | None = None
    alternatives: Annotated[Table[Time] | None, Per("machine")] = None
    after: Annotated[Items[Name] | None, Headings("predecessor predecessors vorgänger")] = None

    @property
    def times(self) -> Mapping[str, Time]:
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


S = TypeVar("S", bound=Step[Any])


class Route(Named, Generic[S]):
    operations: Items[S]

    @property
    def is_chain_by_default(self) -> bool:
        return True

    def predecessors(self) -> dict[str, tuple[str, ...]]:
        """For each operation, those that must end before it starts."""
        found: dict[str, tuple[str, ...]] = {}
        previous: tuple[str, ...] = ()
        is_chain = self.is_chain_by_default
        for operation in self.operations:
            after = previous if operation.after is None else tuple(dict.fromkeys(operation.after))
            found[operation.name] = after
            previous = (operation.name,) if is_chain else ()
        return found

    def in_precedence_order(self) -> Sequence[S]:
        """The operations, each after its predecessors."""
        if all(operation.after is None for operation in self.operations):
            return self.operations
        by_name = {operation.name: operation for operation in self.operations}
        return [by_name[name] for name in TopologicalSorter(self.predecessors()).static_order()]

    @field_validator("operations")
    @classmethod
    def _name_operations(cls, operations: Sequence[S]) -> tuple[S, ...]:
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


class Station(Record):
    """A machine or a resource; its bare name will do."""

    name: Name

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: object) -> object:
        return data if isinstance(data, Mapping) else {"name": data}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        return {
            "anyOf": [{"type": "string"}, super().__get_pydantic_json_schema__(schema, handler)]
        }


class RoutedProblem(Problem):
    """Jobs with their own routes through machines that do one operation at a time."""

    if TYPE_CHECKING:

        @property
        def machines(self) -> Sequence[Station] | None: ...

        @property
        def jobs(self) -> Sequence[Route[Any]]: ...

    @property
    def job_names(self) -> tuple[str, ...]:
        return tuple(job.name for job in self.jobs)

    @property
    def machine_names(self) -> tuple[str, ...]:
        """As listed in `machines`; otherwise the machines in use, with M2 before M10."""
        if self.machines is not None:
            return tuple(machine.name for machine in self.machines)
        used = {name for job in self.jobs for op in job.operations for name in op.times}
        return tuple(sorted(used, key=natural_order))

    def describe(self) -> str:
        operations = sum(len(job.operations) for job in self.jobs)
        return (
            f"{counted(len(self.jobs), 'job')}, {counted(len(self.machine_names), 'machine')}, "
            f"{counted(operations, 'operation')}"
        )

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if self.machines is not None:
            data["machines"] = [m if len(m) > 1 else m["name"] for m in data["machines"]]
        return data

    @field_validator("jobs", check_fields=False)
    @classmethod
    def _name_jobs(cls, jobs: Sequence[Route[Any]]) -> tuple[Route[Any], ...]:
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


def natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name).casefold(), name
