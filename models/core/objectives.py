"""The objectives that depend on when each job starts and ends, as the checkers work them out."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from shopwright.models.core.times import Exact

Objective = Literal["makespan", "max_lateness", "total_tardiness", "tardy_jobs", "total_completion"]
"""These never gain from waiting."""
ShopObjective = Literal[
    Objective, "earliness_tardiness", "total_flow_time", "max_flow_time", "total_idle"
]

WITH_DUE_DATES = ("max_lateness", "total_tardiness", "tardy_jobs", "earliness_tardiness")
WEIGHTED = (
    "total_tardiness",
    "tardy_jobs",
    "total_completion",
    "earliness_tardiness",
    "total_flow_time",
)
FLOW_TIMES = ("total_flow_time", "max_flow_time")
WITH_WAITING = ("earliness_tardiness", *FLOW_TIMES, "total_idle")


class Finish(NamedTuple):
    end: Exact
    due: Exact | None
    weight: Exact
    start: Exact = 0


def objective_value(objective: ShopObjective, jobs: Sequence[Finish], idle: Exact = 0) -> Exact:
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
        case "earliness_tardiness":
            return sum(weight * max(late, -late) for late, weight in lateness)
        case "total_flow_time":
            return sum(job.weight * (job.end - job.start) for job in jobs)
        case "max_flow_time":
            return max(job.end - job.start for job in jobs)
        case "total_idle":
            return idle
