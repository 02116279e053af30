"""What the summary and the chart say about a flow shop's solution."""

from shopwright.models.core.drawing import Drawing, work_bars
from shopwright.models.core.objective.terms import all_terms
from shopwright.models.core.problem import abridged
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.solution import SequencedSolution, sequence_remark


def remarks(problem: FlowShop, solution: SequencedSolution) -> list[tuple[str, str]]:
    late = [bar.job for bar in drawing(problem, solution).bars if bar.framed]
    lateness = [("Late jobs", abridged(late) or "none")] if _dues(problem) else []
    return [sequence_remark(solution), *lateness]


def drawing(problem: FlowShop, solution: SequencedSolution) -> Drawing:
    dues, last = _dues(problem), len(problem.machine_names) - 1
    bars = work_bars(problem, solution)
    for k, bar in enumerate(bars):
        if bar.row == last and bar.end > dues.get(bar.job, bar.end):
            bars[k] = bar._replace(framed=True)
    key = ["triangles: due dates", "black frames: late jobs"] if dues else []
    return Drawing(problem.machine_names, bars, dues=dues, key=key)


def _dues(problem: FlowShop) -> dict[str, float]:
    if not all_terms(problem.objective).needs_due:
        return {}
    return {job.name: job.due for job in problem.jobs if job.due is not None}
