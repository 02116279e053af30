"""The fields that all flow lines have."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import field_validator, model_validator

from shopwright.models.core.declaration import KEPT, Per
from shopwright.models.core.problem import Named, Problem, counted, numbered, require_distinct
from shopwright.models.core.record import Items, Name
from shopwright.models.core.times import Duration


def operation_names(machines: int) -> tuple[str, ...]:
    return tuple(f"O{i + 1}" for i in range(machines))


class LineJob(Named):
    times: Annotated[Items[Duration], Per("machine")]


class FlowLine(Problem):
    """Jobs that pass the same machines in the same order. Operation `O2` is on the second."""

    machines: Annotated[Items[Name] | None, KEPT] = None

    if TYPE_CHECKING:

        @property
        def jobs(self) -> Sequence[LineJob]: ...

    @property
    def job_names(self) -> tuple[str, ...]:
        return tuple(job.name for job in self.jobs)

    @property
    def machine_names(self) -> tuple[str, ...]:
        return self.machines or tuple(f"M{i + 1}" for i in range(len(self.jobs[0].times)))

    @property
    def operation_names(self) -> tuple[str, ...]:
        return operation_names(len(self.machine_names))

    def describe(self) -> str:
        return f"{counted(len(self.jobs), 'job')}, {counted(len(self.machine_names), 'machine')}"

    @field_validator("jobs", check_fields=False)
    @classmethod
    def _name_jobs(cls, jobs: Sequence[LineJob]) -> tuple[LineJob, ...]:
        return numbered(jobs, "J", "job")

    @model_validator(mode="after")
    def _a_time_for_each_machine(self) -> Self:
        count = len(self.machine_names if self.machines is None else self.machines)
        if not count:
            raise ValueError("expected at least one machine, and a time on it for each job")
        require_distinct(self.machine_names, "machine")
        for job in self.jobs:
            if len(job.times) != count:
                raise ValueError(
                    f"job {job.name}: expected {counted(count, 'time')}, one for each machine, got "
                    f"{len(job.times)}; a job that skips a machine belongs in a job_shop"
                )
        return self
