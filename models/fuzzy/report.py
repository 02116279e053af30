"""What the summary and the chart say about a fuzzy schedule."""

from statistics import fmean
from typing import Any

from shopwright.models.core.drawing import Bar, Drawing, Shape
from shopwright.models.fuzzy.problem import corners
from shopwright.models.fuzzy.solution import FuzzySolution

# Beyond this many jobs with due dates, they share one row.
_MOST_JOB_ROWS = 30


def remarks(problem: Any, solution: FuzzySolution) -> list[tuple[str, str]]:
    ranked = f", ranked by {problem.ranking}" if problem.objective == "makespan" else ""
    return [("Fuzzy makespan", f"{list(solution.makespan)}{ranked}")]


def drawing(problem: Any, solution: FuzzySolution) -> Drawing:
    """Under each machine's bars are their fuzzy ends; each job with a due date gets a row too."""
    rows = list(problem.machine_names)
    row_of = {machine: row for row, machine in enumerate(rows)}
    bars, shapes, ends = [], [], dict[str, tuple[float, ...]]()
    for o in solution.operations:
        bars.append(Bar(row_of[o.machine], fmean(o.start), fmean(o.end), o.job, upper=True))
        shapes.append(Shape(row_of[o.machine], o.end, o.job, lower=True))
        ends[o.job] = tuple(map(max, o.end, ends.get(o.job, o.end)))
    dated = [job for job in problem.jobs if job.due is not None]
    for job in dated:
        if len(dated) <= _MOST_JOB_ROWS or job is dated[0]:
            rows.append(f"end of {job.name}" if len(dated) <= _MOST_JOB_ROWS else "jobs' ends")
        shapes.append(Shape(len(rows) - 1, ends[job.name], job.name))
        shapes.append(Shape(len(rows) - 1, corners(job.due), job.name, outlined=True))
    shapes.append(Shape(len(rows), solution.makespan, ""))
    key = ["bars: expected times", "trapezoids: fuzzy ends", *["dashed: due dates"] * bool(dated)]
    return Drawing(
        [*rows, "makespan"], bars, shapes=shapes, rules=[fmean(solution.makespan)], key=key
    )
