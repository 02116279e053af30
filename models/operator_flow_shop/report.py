"""What the summary and the chart say about the operators."""

from collections.abc import Iterator
from itertools import pairwise

from shopwright.models.core.drawing import Bar, Drawing, work_bars
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import brief
from shopwright.models.line.solution import SequencedSolution, sequence_remark
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
from shopwright.models.operator_flow_shop.solution import StaffedOperation


def remarks(problem: OperatorFlowShop, solution: SequencedSolution) -> list[tuple[str, str]]:
    lines, makespan = [sequence_remark(solution)], max(o.end for o in solution.operations)
    for operator, own in _routes(solution).items():
        work = sum(o.end - o.start for o in own)
        text = f"works {brief(work)} ({work / (makespan or 1):.0%})"
        if problem.travel:
            text += f", walks {brief(sum(walk for _, _, walk in _walks(problem, own)))}"
        lines.append((f"Operator {operator}", text))
    return lines


def drawing(problem: OperatorFlowShop, solution: Solution) -> Drawing:
    """The machines, a blank row, and the same operations again by operator."""
    rows, bars = [*problem.machine_names, ""], work_bars(problem, solution)
    for operator, own in _routes(solution).items():
        bars += [Bar(len(rows), o.start, o.end, o.job, o.machine) for o in own]
        for before, after, walk in _walks(problem, own):
            bars.append(Bar(len(rows), before.end, before.end + walk, after.job, style="passive"))
        rows.append(f"operator {operator}")
    return Drawing(rows, bars, key=["thin bars: walks"] if problem.travel else [])


def _routes(solution: Solution) -> dict[int, list[StaffedOperation]]:
    routes: dict[int, list[StaffedOperation]] = {}
    for operation in solution.operations:
        assert isinstance(operation, StaffedOperation)
        routes.setdefault(operation.operator, []).append(operation)
    return dict(sorted(routes.items()))


def _walks(
    problem: OperatorFlowShop, own: list[StaffedOperation]
) -> Iterator[tuple[StaffedOperation, StaffedOperation, float]]:
    index = {machine: i for i, machine in enumerate(problem.machine_names)}
    for a, b in pairwise(own):
        if walk := problem.travel and problem.travel[index[a.machine]][index[b.machine]]:
            yield a, b, walk
