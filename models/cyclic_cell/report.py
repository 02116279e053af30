"""What the summary and the chart say about a cell's rounds."""

from itertools import groupby, pairwise

from shopwright.models.core.drawing import Bar, Drawing, work_bars
from shopwright.models.core.part_set import cycle_remarks, repeated
from shopwright.models.core.problem import abridged
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.models.cyclic_cell.solution import CellSolution

_MOST_LINES = 12


def remarks(problem: CyclicCell, solution: CellSolution) -> list[tuple[str, str]]:
    orders = list(solution.machine_orders.items())[:_MOST_LINES]
    rounds = [(f"Round on {machine}", abridged(order) or "empty") for machine, order in orders]
    one = _one_cycle(problem, solution)
    return rounds + cycle_remarks(one, len(solution.operations), solution.cycle_time)


def drawing(problem: CyclicCell, solution: CellSolution) -> Drawing:
    return repeated(_one_cycle(problem, solution), solution.cycle_time)


def _one_cycle(problem: CyclicCell, solution: CellSolution) -> Drawing:
    """The jobs, and behind each the setup for the next. A solution lists them round by round."""
    bars, index = work_bars(problem, solution), {job: j for j, job in enumerate(problem.job_names)}
    for own in [list(own) for _, own in groupby(bars, lambda bar: bar.row)]:
        for bar, following in pairwise([*own, own[0]]):
            if setup := problem.setups and problem.setups[index[bar.job]][index[following.job]]:
                bars.append(Bar(bar.row, bar.end, bar.end + setup, following.job, style="setup"))
    return Drawing(problem.machine_names, bars, key=["hatched: setups"] if problem.setups else [])
