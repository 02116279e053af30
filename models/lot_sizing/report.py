"""What the summary and the chart say about sublots."""

from collections import defaultdict

from shopwright.models.core.drawing import Bar, Drawing, Link
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import Number, brief, plain
from shopwright.models.line.solution import sequence_remark
from shopwright.models.lot_sizing.problem import LotSizing
from shopwright.models.lot_sizing.simulation import Simulation
from shopwright.models.lot_sizing.solution import LotSolution

_MOST_LINES = 12


def remarks(problem: LotSizing, solution: LotSolution) -> list[tuple[str, str]]:
    """How many items to send and when, and what that saves."""
    sendings: dict[str, list[str]] = defaultdict(list)
    for transfer in solution.transfers:
        label = f"{transfer.job} from {transfer.machine}"
        sendings[label].append(f"{_figure(transfer.units)} at {_figure(transfer.start)}")
    lines = [(label, f"send {abridged(parts, 10)}") for label, parts in sendings.items()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [("", f"and {len(lines) - _MOST_LINES} more, in the result")]

    whole, jobs = Simulation(problem, (), (), ()), {job.name: job for job in problem.jobs}
    for name in solution.sequence:
        whole.run(jobs[name], [[jobs[name].units]] * (len(problem.machine_names) - 1))
    before, after = plain(whole.makespan), max(o.end for o in solution.operations)
    saving = f"{_figure(before - after)} ({1 - after / before if before else 0:.1%})"
    lines.append(("Saving", f"{saving} against {_figure(before)} with each lot moved whole"))
    return [sequence_remark(solution), *lines] if len(jobs) > 1 else lines


def drawing(problem: LotSizing, solution: LotSolution) -> Drawing:
    """A limited vehicle has a row between its two machines. Other transfers are drawn as lines."""
    rows: list[str] = []
    row_of: dict[str, int] = {}
    bars, links = [], []
    for machine in problem.machine_names:
        row = row_of[machine] = len(rows)
        trips = [transfer for transfer in solution.transfers if transfer.machine == machine]
        vehicles = min(problem.vehicles or 0, len(trips))
        rows += [machine, *(f"vehicle {v + 1}" for v in range(vehicles))]
        for k, trip in enumerate(trips):
            if vehicles:
                own, back = row + 1 + k % vehicles, trip.end + (problem.return_time or 0)
                bars.append(Bar(own, trip.start, trip.end, trip.job, _figure(trip.units)))
                bars.append(Bar(own, trip.end, back, trip.job, style="passive"))
            else:
                links.append(Link(trip.job, row, trip.start, row + 1, trip.end))
    bars += [
        Bar(row_of[o.machine], o.start, o.end, o.job, _figure(o.units)) for o in solution.operations
    ]
    bars += [Bar(row_of[s.machine], s.start, s.end, s.job, style="setup") for s in solution.setups]
    transport = "thin bars: returns" if problem.vehicles else "lines: transfers"
    key = ["numbers: sublot sizes", transport]
    key += ["hatched: setups"] if solution.setups else []
    return Drawing(rows, bars, links, key=key, detail_first=True)


def _figure(value: Number) -> str:
    return str(brief(round(value, 3)) or (f"{value:.2g}" if value else 0))
