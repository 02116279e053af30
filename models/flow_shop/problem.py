"""The fields of a permutation flow shop."""

from typing import Annotated, Any, Literal, Self

from pydantic import StrictBool, model_validator

from shopwright.models.core.errors import naming
from shopwright.models.core.objective.exactness import require_exact_objective
from shopwright.models.core.objective.statement import Over, StatedObjective
from shopwright.models.core.objective.terms import LineTermName, all_terms
from shopwright.models.core.problem import rows
from shopwright.models.core.record import Items
from shopwright.models.core.times import Amount, DueDate, Release, decimals, exact, require_exact
from shopwright.models.line.problem import FlowLine, LineJob


class FlowJob(LineJob):
    """A job's `times` on the machines in turn. No operation of it starts before `release`."""

    release: Release | None = None
    due: DueDate | None = None
    weight: Amount | None = None


class FlowShop(FlowLine):
    """All jobs pass the machines in one order, and all machines see the jobs in one order."""

    kind: Literal["flow_shop"] = "flow_shop"
    objective: Annotated[StatedObjective, Over(LineTermName)] = "makespan"
    no_wait: StrictBool = False
    jobs: Items[FlowJob]

    @classmethod
    def from_times(cls, times: Any, **fields: object) -> Self:
        """Build a shop from a table with a row for each job and a column for each machine.

        Lists, arrays and data frames all serve. A frame's labels become names if they are text.
        """
        with naming("times"):
            jobs: list[dict[str, object]] = [{"times": row} for row in rows(times)]
        if hasattr(times, "itertuples"):
            if all(isinstance(label, str) for label in times.columns):
                fields = {"machines": list(times.columns), **fields}
            if all(isinstance(label, str) for label in times.index):
                jobs = [{**job, "name": name} for job, name in zip(jobs, times.index, strict=True)]
        return cls._of_table(jobs, fields)

    @model_validator(mode="after")
    def _the_objective_is_defined_and_exact(self) -> Self:
        dues = [abs(job.due) for job in self.jobs if job.due is not None]
        if all_terms(self.objective).needs_a_due_job and not dues:
            raise ValueError("max_lateness needs at least one job with 'due'")
        releases = [job.release or 0 for job in self.jobs]
        times = [time for job in self.jobs for time in job.times]
        places = max(map(decimals, {*times, *releases, *dues}))
        span = sum(map(exact, times)) + exact(max(releases)) + exact(max(dues, default=0))
        require_exact(span, places, "the times")
        weights = [1 if job.weight is None else job.weight for job in self.jobs]
        require_exact_objective(self.objective, span, places, weights)
        return self
