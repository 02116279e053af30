"""What the summary and the chart say about a cycle of a flow line."""

from shopwright.models.core.drawing import Drawing, work_bars
from shopwright.models.core.part_set import cycle_remarks, repeated
from shopwright.models.core.times import brief
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
from shopwright.models.cyclic_flow_shop.solution import CyclicSolution
from shopwright.models.line.solution import sequence_remark


def remarks(problem: CyclicFlowShop, solution: CyclicSolution) -> list[tuple[str, str]]:
    blocked = sum(operation.leave - operation.end for operation in solution.operations)
    return [
        sequence_remark(solution),
        *cycle_remarks(_one_cycle(problem, solution), len(solution.sequence), solution.cycle_time),
        ("Blocked", f"{brief(blocked)} a cycle, over all machines"),
    ]


def drawing(problem: CyclicFlowShop, solution: CyclicSolution) -> Drawing:
    return repeated(_one_cycle(problem, solution), solution.cycle_time)


def _one_cycle(problem: CyclicFlowShop, solution: CyclicSolution) -> Drawing:
    bars = work_bars(problem, solution)
    bars += [
        bar._replace(start=bar.end, end=operation.leave, style="passive")
        for bar, operation in zip(bars, solution.operations, strict=True)
        if operation.leave > operation.end
    ]
    return Drawing(problem.machine_names, bars, key=["thin bars: blocked"])
