"""What the summary says about a job shop's solution."""

from collections.abc import Mapping

from shopwright.models.core.problem import abridged
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.times import brief
from shopwright.models.job_shop import loads
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.solution import JobShopSolution
from shopwright.models.job_shop.spans import spans


def remarks(problem: JobShop, solution: JobShopSolution) -> list[tuple[str, str]]:
    """With a calendar, the summary begins with the dates and the late orders instead."""
    found, end = [], max((o.end for o in solution.operations), default=0)
    if problem.objective != "makespan" and solution.operations and not problem.calendar:
        found.append(("Last end", str(brief(end))))
    if any(job.one_of is not None or job.reject_cost is not None for job in problem.jobs):
        found.append(("Left out", abridged(solution.left_out) or "none"))
    if not problem.calendar and (dues := job_dates(problem, solution, "due")):
        late = [
            f"{o.job} by {brief(o.end - dues[o.job])}" for o in last_of_late_jobs(dues, solution)
        ]
        found.append(("Late jobs", abridged(late) or "none"))
    if problem.buffers:
        blocked = sum(leave_time(o) - o.end for o in solution.operations)
        found.append(("Blocked", f"{brief(blocked)} over all machines" if blocked else "never"))
    if problem.resources:
        found += loads.remarks(loads.profiles(problem, solution, spans(problem, solution)), end)
    return found


def leave_time(operation: ScheduledOperation) -> float:
    return getattr(operation, "leave", None) or operation.end


def job_dates(problem: JobShop, solution: JobShopSolution, field: str) -> dict[str, float]:
    """The due dates or the deadlines of the jobs that are made."""
    left_out = set(solution.left_out)
    dates = ((job.name, getattr(job, field)) for job in problem.jobs)
    return {job: date for job, date in dates if date is not None and job not in left_out}


def last_of_late_jobs(
    dues: Mapping[str, float], solution: JobShopSolution
) -> list[ScheduledOperation]:
    """The last operation of each job that ends after its due date."""
    last = {o.job: o for o in sorted(solution.operations, key=lambda o: o.end)}
    return [last[job] for job, due in dues.items() if last[job].end > due]
