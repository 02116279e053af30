"""The objectives as the checkers work them out: a second opinion on `terms.py`."""

from collections.abc import Sequence
from typing import NamedTuple

from shopwright.models.core.times import Exact


class FinishedJob(NamedTuple):
    end: Exact
    due: Exact | None
    weight: Exact
    start: Exact = 0


def objective_value(objective: str, jobs: Sequence[FinishedJob], idle: Exact = 0) -> Exact:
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
    raise AssertionError(f"the checker does not know the objective {objective}")
