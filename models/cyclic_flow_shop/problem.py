"""The fields of a cyclic flow shop."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from shopwright.models.core.declaration import Per
from shopwright.models.core.part_set import copy_label, numbered_copies, part_set
from shopwright.models.core.problem import counted, require_distinct
from shopwright.models.core.record import Items, Whole
from shopwright.models.core.times import as_moment, decimals, exact, require_exact
from shopwright.models.line.problem import FlowLine, LineJob

_Places = Annotated[int, BeforeValidator(as_moment), Field(ge=0)]


class CyclicJob(LineJob):
    """A type of job. Only the ratios between the types' `demand` matter."""

    demand: Whole = 1


class CyclicFlowShop(FlowLine):
    """A flow line that repeats its minimal part set for ever, in the shortest cycle.

    `buffers[i]` is the number of places after machine `i`, or `None` for no limit. Without a free
    place, a finished job blocks its machine.
    """

    kind: Literal["cyclic_flow_shop"] = "cyclic_flow_shop"
    objective: Literal["cycle_time"] = "cycle_time"
    buffers: Annotated[Items[_Places | None] | None, Per("gap")] = None
    jobs: Items[CyclicJob]

    @property
    def copies(self) -> list[int]:
        return part_set([job.demand for job in self.jobs], len(self.machine_names))

    @property
    def places(self) -> tuple[int | None, ...]:
        return (0,) * (len(self.machine_names) - 1) if self.buffers is None else self.buffers

    def describe(self) -> str:
        return (
            f"{counted(len(self.jobs), 'type')}, {counted(sum(self.copies), 'job')} a cycle, "
            f"{counted(len(self.machine_names), 'machine')}"
        )

    @model_validator(mode="after")
    def _a_buffer_between_each_two_machines(self) -> Self:
        gaps = len(self.machine_names) - 1
        if len(self.places) != gaps:
            raise ValueError(
                f"expected {gaps} 'buffers', one after each machine but the last, "
                f"got {len(self.places)}"
            )
        cycle = [job for job, n in zip(self.jobs, self.copies, strict=True) for _ in range(n)]
        require_distinct([copy_label(*c) for c in numbered_copies(j.name for j in cycle)], "job")
        times = [time for job in cycle for time in job.times]
        require_exact(sum(map(exact, times)), max(map(decimals, set(times))), "the times")
        return self
