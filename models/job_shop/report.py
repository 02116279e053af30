"""What the summary and the chart say about a job shop's solution."""

from shopwright.models.core.drawing import Bar, Drawing, work_bars
from shopwright.models.core.problem import abridged
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import brief
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.spans import spans


def remarks(problem: JobShop, solution: Solution) -> list[tuple[str, str]]:
    found = []
    if problem.objective != "makespan":
        found.append(("Last end", str(brief(max(o.end for o in solution.operations)))))
    if dues := _dues(problem):
        late = [f"{o.job} by {brief(o.end - dues[o.job])}" for o in _late(problem, solution)]
        found.append(("Late jobs", abridged(late) or "none"))
    return found


def drawing(problem: JobShop, solution: Solution) -> Drawing:
    around, late = spans(problem, solution), set(_late(problem, solution))
    rows = {machine: row for row, machine in enumerate(problem.machine_names)}
    bars = [
        bar._replace(framed=operation in late)
        for bar, operation in zip(
            work_bars(problem, solution, named=True), solution.operations, strict=True
        )
    ]
    setups = [
        Bar(rows[o.machine], float(span[0]), float(span[1]), o.job, style="setup")
        for o in solution.operations
        if (span := around.setups.get((o.job, o.operation)))
    ]
    end = max(bar.end for bar in bars)
    breaks = [
        Bar(rows[machine], float(begins), float(ends), "", style="break")
        for machine, own in around.breaks.items()
        for begins, ends in own
        if begins < end and machine in rows
    ]
    dues = _dues(problem)
    deadlines = {job.name: job.deadline for job in problem.jobs if job.deadline is not None}
    marks = {
        "hatched: setups": setups,
        "grey: breaks": breaks,
        "triangles: due dates": dues,
        "squares: deadlines": deadlines,
        "black frames: late jobs": late,
    }
    key = [meaning for meaning, present in marks.items() if present]
    return Drawing(
        problem.machine_names, bars + setups + breaks, dues=dues, deadlines=deadlines, key=key
    )


def _dues(problem: JobShop) -> dict[str, float]:
    return {job.name: job.due for job in problem.jobs if job.due is not None}


def _late(problem: JobShop, solution: Solution) -> list[ScheduledOperation]:
    """The last operation of each job that ends after its due date."""
    last = {o.job: o for o in sorted(solution.operations, key=lambda o: o.end)}
    return [last[job] for job, due in _dues(problem).items() if last[job].end > due]
