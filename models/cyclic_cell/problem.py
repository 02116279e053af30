"""The fields of a cyclic cell."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from shopwright.models.core.declaration import Per
from shopwright.models.core.part_set import part_set
from shopwright.models.core.problem import Named, Problem, counted, numbered, require_square
from shopwright.models.core.record import Items, Whole
from shopwright.models.core.times import Duration, decimals, exact, require_exact


class CellJob(Named):
    """A type of job. Only the ratios between the types' `demand` matter."""

    time: Duration
    demand: Whole = 1


class CyclicCell(Problem):
    """Identical machines that share a minimal part set, and repeat their rounds for ever.

    `setups[a][b]` passes between types `a` and `b`, and also from a round's last job to its first.
    """

    kind: Literal["cyclic_cell"] = "cyclic_cell"
    objective: Literal["cycle_time"] = "cycle_time"
    machines: Annotated[Whole, Field(le=10_000)] = 1
    setups: Annotated[Items[Items[Duration]] | None, Per("job", "job")] = None
    jobs: Items[CellJob]

    @property
    def job_names(self) -> tuple[str, ...]:
        return tuple(job.name for job in self.jobs)

    @property
    def machine_names(self) -> tuple[str, ...]:
        return tuple(f"M{number}" for number in range(1, self.machines + 1))

    @property
    def copies(self) -> list[int]:
        return part_set([job.demand for job in self.jobs], 1)

    def describe(self) -> str:
        return (
            f"{counted(len(self.jobs), 'type')}, {counted(sum(self.copies), 'job')} a cycle, "
            f"{counted(self.machines, 'machine')}"
        )

    @field_validator("jobs")
    @classmethod
    def _name_jobs(cls, jobs: Sequence[CellJob]) -> tuple[CellJob, ...]:
        return numbered(jobs, "J", "job")

    @model_validator(mode="after")
    def _setups_fit_the_types(self) -> Self:
        if self.setups is not None:
            require_square("setups", self.setups, len(self.jobs), "job")
        numbers = {*(job.time for job in self.jobs), *(t for row in self.setups or () for t in row)}
        longest = [max(row) for row in self.setups] if self.setups else [0] * len(self.jobs)
        rows = zip(self.copies, self.jobs, longest, strict=True)
        span = sum(copies * (exact(job.time) + exact(setup)) for copies, job, setup in rows)
        require_exact(span, max(map(decimals, numbers)), "the cycle time")
        return self
