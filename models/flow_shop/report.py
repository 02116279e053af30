"""What the summary and the chart say about a flow shop's solution."""

from collections.abc import Iterator
from itertools import pairwise

from shopwright.models.core.drawing import Bar, Drawing, work_bars
from shopwright.models.core.objective.terms import all_terms
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import brief
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.solution import SequencedSolution, sequence_remark


def remarks(problem: FlowShop, solution: SequencedSolution) -> list[tuple[str, str]]:
    bars, found = drawing(problem, solution).bars, [sequence_remark(solution)]
    if _dues(problem):
        found.append(("Late jobs", abridged([bar.job for bar in bars if bar.framed]) or "none"))
    for label, style, applies in (
        ("Changeovers", "setup", problem.changeovers),
        ("Blocked", "passive", problem.limited_buffers),
    ):
        if applies:
            total = sum(bar.end - bar.start for bar in bars if bar.style == style)
            found.append((label, f"{brief(total)}, over all machines"))
    return found


def drawing(problem: FlowShop, solution: SequencedSolution) -> Drawing:
    dues, last = _dues(problem), len(problem.machine_names) - 1
    bars = work_bars(problem, solution)
    setups = list(_changeovers(problem, solution, bars))
    blocked = [
        bar._replace(start=bar.end, end=leave, style="passive")
        for bar, operation in zip(bars, solution.operations, strict=True)
        if (leave := getattr(operation, "leave", None)) is not None and leave > bar.end
    ]
    for k, bar in enumerate(bars):
        if bar.row == last and bar.end > dues.get(bar.job, bar.end):
            bars[k] = bar._replace(framed=True)
    deadlines = {job.name: job.deadline for job in problem.jobs if job.deadline is not None}
    marks = {
        "hatched: changeovers": setups,
        "thin bars: blocked": blocked,
        "triangles: due dates": dues,
        "squares: deadlines": deadlines,
        "black frames: late jobs": dues,
    }
    key = [meaning for meaning, present in marks.items() if present]
    return Drawing(
        problem.machine_names, bars + setups + blocked, dues=dues, deadlines=deadlines, key=key
    )


def _dues(problem: FlowShop) -> dict[str, float]:
    if not all_terms(problem.objective).needs_due:
        return {}
    return {job.name: job.due for job in problem.jobs if job.due is not None}


def _changeovers(problem: FlowShop, solution: SequencedSolution, work: list[Bar]) -> Iterator[Bar]:
    """Each is drawn just before its operation."""
    if not problem.changeovers:
        return
    families, machines = problem.families, problem.machine_names
    before = {job: families[previous] for previous, job in pairwise(solution.sequence)}
    for bar in (bar for bar in work if bar.job in before):
        table = problem.changeovers.get(machines[bar.row], {})
        if time := table.get(before[bar.job], {}).get(families[bar.job]):
            yield bar._replace(start=bar.start - time, end=bar.start, style="setup")
