"""The flow shop checker. It works on the user's names and exact numbers, and on nothing else."""

from collections.abc import Mapping

from shopwright.models.core.objective.check import FinishedJob, Totals, accepted
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import exact
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.check import LineTimetable
from shopwright.models.line.solution import SequencedSolution, Submission


def check(problem: FlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time a bare sequence and judge the outcome."""
    given = solution if isinstance(solution, Solution) else Submission.from_dict(solution)
    table = LineTimetable(problem, {job.name: list(map(exact, job.times)) for job in problem.jobs})
    releases = {job.name: exact(job.release) for job in problem.jobs if job.release}
    table.fill(getattr(given, "sequence", None), given.operations, releases, problem.no_wait)
    if table.violations:
        return Verdict(tuple(table.violations))
    finishes = [
        FinishedJob(
            end=table.slots[table.routes[job.name][-1]].end,
            due=None if job.due is None else exact(job.due),
            weight=1 if job.weight is None else exact(job.weight),
        )
        for job in problem.jobs
    ]
    schedule = SequencedSolution(table.operations(), table.sequence)
    return accepted(problem.objective, schedule, finishes, Totals())
