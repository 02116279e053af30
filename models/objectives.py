"""The objectives that depend on when each job ends, as the checkers work them out."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from shopwright.models.times import Exact

Objective = Literal["makespan", "max_lateness", "total_tardiness", "tardy_jobs", "total_completion"]

WITH_DUE_DATES = ("max_lateness", "total_tardiness", "tardy_jobs")
WEIGHTED = ("total_tardiness", "tardy_jobs", "total_completion")


class Finish(NamedTuple):
    end: Exact
    due: Exact | None
    weight: Exact


def objective_value(objective: Objective, jobs: Sequence[Finish]) -> Exact:
    """A job without a due date is left out of the objectives that need one."""
    lateness = [(job.end - job.due, job.weight) for job in jobs if job.due is not None]
    match objective:
        case "makespan":
            return max(job.end for job in jobs)
        case "max_lateness":
            return max(late for late, _ in lateness)
        case "total_tardiness":
            return sum(weight * late for late, weight in lateness if late > 0)
        case "tardy_jobs":
            return sum(weight for late, weight in lateness if late > 0)
        case "total_completion":
            return sum(job.weight * job.end for job in jobs)
