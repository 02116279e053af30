"""The fields of a fuzzy job shop."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from shopwright.models.core.declaration import KEPT
from shopwright.models.core.record import Items
from shopwright.models.fuzzy.problem import (
    Dated,
    FuzzyObjective,
    FuzzyTime,
    Ranking,
    require_defined_and_exact,
)
from shopwright.models.shop.problem import Route, RoutedProblem, Station, Step


class FuzzyStep(Step[FuzzyTime]):
    """A step of a job: a `machine` and `time`, or `alternatives` with a time for each machine."""


class FuzzyRoute(Dated, Route[FuzzyStep]):
    """A set of operations, in a chain unless their `after` says otherwise."""


class FuzzyJobShop(RoutedProblem):
    """A job shop in which a time or a due date is a trapezoid, a triangle or a number."""

    kind: Literal["fuzzy_job_shop"] = "fuzzy_job_shop"
    objective: FuzzyObjective = "makespan"
    ranking: Ranking = "expected"
    machines: Annotated[Items[Station] | None, KEPT] = None
    jobs: Items[FuzzyRoute]

    @model_validator(mode="after")
    def _the_objective_is_defined_and_exact(self) -> Self:
        require_defined_and_exact(
            self, [o.times.values() for job in self.jobs for o in job.operations]
        )
        return self
