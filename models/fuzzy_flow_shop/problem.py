"""The fields of a fuzzy flow shop."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from shopwright.models.core.declaration import Per
from shopwright.models.core.record import Items
from shopwright.models.fuzzy.problem import (
    Dated,
    FuzzyObjective,
    FuzzyTime,
    Ranking,
    require_defined_and_exact,
)
from shopwright.models.line.problem import FlowLine


class FuzzyLineJob(Dated):
    """A job's `times` on the machines in turn."""

    times: Annotated[Items[FuzzyTime], Per("machine")]


class FuzzyFlowShop(FlowLine):
    """A flow shop in which a time or a due date is a trapezoid, a triangle or a number."""

    kind: Literal["fuzzy_flow_shop"] = "fuzzy_flow_shop"
    objective: FuzzyObjective = "makespan"
    ranking: Ranking = "expected"
    jobs: Items[FuzzyLineJob]  # type: ignore[assignment]

    @model_validator(mode="after")
    def _the_objective_is_defined_and_exact(self) -> Self:
        require_defined_and_exact(self, [[time] for job in self.jobs for time in job.times])
        return self
