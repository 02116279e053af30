"""What the summary and the chart say about the use of resources."""

from typing import cast

from shopwright.models.core.drawing import Drawing, work_bars
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import brief
from shopwright.models.line.solution import SequencedSolution, sequence_remark
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop
from shopwright.models.resource_flow_shop.solution import ResourcedOperation


def remarks(problem: ResourceFlowShop, solution: SequencedSolution) -> list[tuple[str, str]]:
    used = dict.fromkeys(problem.machine_names, 0.0)
    for operation in _operations(solution):
        used[operation.machine] += operation.resource
    budgets = [
        (f"Budget {machine}", f"{brief(used[machine])} of {budget} used")
        for machine, budget in zip(problem.machine_names, problem.budgets, strict=True)
        if budget
    ]
    return [sequence_remark(solution), *budgets]


def drawing(problem: ResourceFlowShop, solution: Solution) -> Drawing:
    rates = {job.name: job.rates for job in problem.jobs}
    bars = work_bars(problem, solution)
    for k, (bar, operation) in enumerate(zip(bars, _operations(solution), strict=True)):
        if saved := rates[bar.job][bar.row] * operation.resource:
            share = saved / (saved + bar.end - bar.start)
            bars[k] = bar._replace(saved=share, detail=f"\N{MINUS SIGN}{saved:.3g}")
    key = ["pale: the share of the normal time that the resource saved"]
    return Drawing(problem.machine_names, bars, key=key)


def _operations(solution: Solution) -> tuple[ResourcedOperation, ...]:
    return cast(tuple[ResourcedOperation, ...], solution.operations)
