"""What the summary and the chart say about a cycle of a flow line."""

from typing import cast

from shopwright.models.core import part_set
from shopwright.models.core.drawing import Drawing, work_bars
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import brief
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
from shopwright.models.cyclic_flow_shop.solution import BlockingOperation, CyclicSolution
from shopwright.models.line.solution import sequence_remark


def remarks(problem: CyclicFlowShop, solution: Solution) -> list[tuple[str, str]]:
    assert isinstance(solution, CyclicSolution)
    busy, blocked = dict.fromkeys(problem.machine_names, 0.0), 0.0
    for operation in _operations(solution):
        busy[operation.machine] += operation.end - operation.start
        blocked += operation.leave - operation.end
    machine = max(busy, key=busy.__getitem__)
    return [
        sequence_remark(solution),
        part_set.throughput(len(solution.sequence), solution.cycle_time),
        part_set.bottleneck(machine, busy[machine], solution.cycle_time),
        ("Blocked", f"{brief(blocked)} a cycle, over all machines"),
    ]


def drawing(problem: CyclicFlowShop, solution: Solution) -> Drawing:
    assert isinstance(solution, CyclicSolution)
    bars = work_bars(problem, solution)
    bars += [
        bar._replace(start=bar.end, end=operation.leave, style="passive")
        for bar, operation in zip(bars, _operations(solution), strict=True)
        if operation.leave > operation.end
    ]
    one = Drawing(problem.machine_names, bars, key=["thin bars: blocked"])
    return part_set.repeated(one, solution.cycle_time)


def _operations(solution: Solution) -> tuple[BlockingOperation, ...]:
    return cast(tuple[BlockingOperation, ...], solution.operations)
