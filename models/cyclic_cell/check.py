"""The checker of the cyclic cell. It works on the user's names and exact numbers."""

from collections.abc import Mapping, Sequence
from itertools import chain

from shopwright.models.core.part_set import CopyOperation, miscounted, numbered_copies
from shopwright.models.core.solution import ScheduledOperation, Solution, Verdict, submitted
from shopwright.models.core.times import Exact, exact, plain, rounded
from shopwright.models.core.timetable import Entry
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.models.cyclic_cell.solution import CellSolution, Submission

_Entries = Sequence[Entry | ScheduledOperation]


def check(problem: CyclicCell, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge one cycle's timetable, or time the machines' rounds and judge the outcome."""
    given = submitted(solution, CellSolution, Submission)
    timed: dict[str, list[Entry | ScheduledOperation]] = {}
    # Only jobs of time 0 can tie, and they go as listed.
    takes_time = {job.name for job in problem.jobs if job.time}
    entries: _Entries = given.operations or ()
    for entry in sorted(entries, key=lambda e: (e.start, e.job in takes_time)):
        timed.setdefault(entry.machine or "M1", []).append(entry)
    implied = {machine: tuple(entry.job for entry in own) for machine, own in timed.items()}
    orders = implied if given.machine_orders is None else given.machine_orders
    unknown = orders.keys() - set(problem.machine_names)
    violations = [f"{machine} is not a machine of the problem" for machine in unknown]
    needed = dict(zip(problem.job_names, problem.copies, strict=True))
    violations += miscounted(needed, chain(*orders.values()), "is scheduled")
    if timed and implied != {machine: tuple(order) for machine, order in orders.items() if order}:
        violations.append("the operations do not follow the machine orders")
    if violations:
        return Verdict(tuple(violations))

    timer = _Timer(problem)
    rounds = {m: timer.length(m, orders.get(m, ()), timed.get(m)) for m in problem.machine_names}
    cycle_time = max(rounds.values()) if given.cycle_time is None else rounded(given.cycle_time)
    timer.violations += [
        f"the round on {machine} takes {plain(length)}, but the cycle time is {plain(cycle_time)}"
        for machine, length in rounds.items()
        if length > cycle_time
    ]
    if timer.violations:
        return Verdict(tuple(timer.violations))
    copies = numbered_copies(job for job, *_ in timer.slots)
    operations = tuple(
        CopyOperation(job, "O1", machine, plain(start), plain(end), copy)
        for (job, machine, start, end), (_, copy) in zip(timer.slots, copies, strict=True)
    )
    all_orders = {machine: tuple(orders.get(machine, ())) for machine in rounds}
    return Verdict((), plain(cycle_time), CellSolution(operations, all_orders, plain(cycle_time)))


class _Timer:
    def __init__(self, problem: CyclicCell) -> None:
        self._problem = problem
        self._index = {job: j for j, job in enumerate(problem.job_names)}
        self.slots: list[tuple[str, str, Exact, Exact]] = []
        self.violations: list[str] = []

    def length(self, machine: str, order: Sequence[str], entries: _Entries | None) -> Exact:
        """Time one machine's round, from its first job's start until that job can start again."""
        setups = self._problem.setups
        ready: Exact = 0
        first: Exact | None = None
        for k, job in enumerate(order):
            j, following = self._index[job], self._index[order[(k + 1) % len(order)]]
            time = exact(self._problem.jobs[j].time)
            start = rounded(entries[k].start) if entries else ready
            if start < ready:
                after = f"its setup after {order[k - 1]} ends at {plain(ready)}" if k else "time 0"
                self.violations.append(
                    f"{job} starts on {machine} at {plain(start)}, before {after}"
                )
            if entries and (end := entries[k].end) is not None and rounded(end) != start + time:
                self.violations.append(
                    f"{job} runs from {plain(start)} to {end}, but takes {plain(time)}"
                )
            self.slots.append((job, machine, start, start + time))
            first = start if first is None else first
            ready = start + time + (exact(setups[j][following]) if setups else 0)
        return ready - (first or 0)
