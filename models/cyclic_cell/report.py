"""What the summary and the chart say about a cell's rounds."""

from shopwright.models.core import part_set
from shopwright.models.core.drawing import Bar, Drawing, work_bars
from shopwright.models.core.problem import abridged
from shopwright.models.core.solution import Solution
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.models.cyclic_cell.solution import CellSolution

_MOST_LINES = 12


def remarks(problem: CyclicCell, solution: Solution) -> list[tuple[str, str]]:
    assert isinstance(solution, CellSolution)
    busy = [0.0] * problem.machines
    for bar in _bars(problem, solution):
        busy[bar.row] += bar.end - bar.start
    orders = list(solution.machine_orders.items())[:_MOST_LINES]
    return [
        *((f"Round on {machine}", abridged(order) or "empty") for machine, order in orders),
        part_set.throughput(len(solution.operations), solution.cycle_time),
        part_set.bottleneck(
            problem.machine_names[busy.index(max(busy))], max(busy), solution.cycle_time
        ),
    ]


def drawing(problem: CyclicCell, solution: Solution) -> Drawing:
    assert isinstance(solution, CellSolution)
    key = ["hatched: setups"] if problem.setups else []
    return part_set.repeated(
        Drawing(problem.machine_names, _bars(problem, solution), key=key), solution.cycle_time
    )


def _bars(problem: CyclicCell, solution: Solution) -> list[Bar]:
    """The jobs, and behind each the setup for the next."""
    bars, index = work_bars(problem, solution), {job: j for j, job in enumerate(problem.job_names)}
    rounds: dict[int, list[Bar]] = {}
    for bar in bars:
        rounds.setdefault(bar.row, []).append(bar)
    for own in rounds.values():
        for bar, following in zip(own, [*own[1:], own[0]], strict=True):
            if setup := problem.setups and problem.setups[index[bar.job]][index[following.job]]:
                bars.append(Bar(bar.row, bar.end, bar.end + setup, following.job, style="setup"))
    return bars
