"""The job shop checker. It works on the user's names and exact numbers, and on nothing else."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.solution import Reference, Submission
from shopwright.models.solution import Solution, Verdict
from shopwright.models.times import Exact, exact, plain
from shopwright.models.timetable import Key, Slot, Timetable

# One long operation can overlap every other; past this many, each still gets a line of its own.
_OVERLAPS_LISTED = 20


def check(problem: JobShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time bare machine orders and judge the outcome."""
    table = Timetable(
        {
            Key(job.name, operation.name): {m: exact(time) for m, time in operation.times.items()}
            for job in problem.jobs
            for operation in job.operations
        }
    )
    arcs = [
        (Key(job.name, earlier), Key(job.name, later))
        for job in problem.jobs
        for later, predecessors in job.predecessors().items()
        for earlier in predecessors
    ]
    given = solution if isinstance(solution, Solution) else Submission.from_dict(solution)
    if isinstance(given, Submission) and given.machine_orders is not None:
        _start_early(table, _queues(problem, given.machine_orders, table), arcs)
    else:
        table.read(given.operations or ())
    for earlier, later in arcs:
        table.require_order(earlier, later)
    if violations := (*table.violations, *_overlaps(table)):
        return Verdict(violations)
    makespan = max(slot.end for slot in table.slots.values())
    return Verdict((), plain(makespan), Solution(table.operations()))


def _start_early(
    table: Timetable, queues: Mapping[str, Sequence[Key]], arcs: Sequence[tuple[Key, Key]]
) -> None:
    """Start every operation as early as the machines' orders allow."""
    table.require_each_once(key for queue in queues.values() for key in queue)
    machine_of = {key: machine for machine, queue in queues.items() for key in queue}
    times = {key: table.time(key, machine_of[key]) for key in table.times if key in machine_of}
    if table.violations:
        return
    waits_for: dict[Key, list[Key]] = {key: [] for key in table.times}
    for earlier, later in [*arcs, *(arc for queue in queues.values() for arc in pairwise(queue))]:
        waits_for[later].append(earlier)
    try:
        order = list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        cycle = " -> ".join(map(str, error.args[1]))
        table.violations.append(f"the machine orders deadlock: {cycle}")
        return
    for key in order:
        start = max((table.slots[before].end for before in waits_for[key]), default=0)
        table.slots[key] = Slot(start, start + (times[key] or 0), machine_of[key])


def _queues(
    problem: JobShop, orders: Mapping[str, Sequence[Reference]], table: Timetable
) -> dict[str, list[Key]]:
    """The operations that the orders name. A bare job name is the job's next visit."""
    meanings: dict[str, list[Key]] = defaultdict(list)
    visits: dict[tuple[str, str], list[Key]] = defaultdict(list)
    for job in problem.jobs:
        for operation in job.in_precedence_order():
            key = Key(job.name, operation.name)
            meanings[str(key)].append(key)
            for machine in operation.times:
                visits[job.name, machine].append(key)
    queues: dict[str, list[Key]] = defaultdict(list)
    for machine, order in orders.items():
        # With fewer mentions than possible visits, a job name cannot say which it means.
        jobs = {
            name: iter(visits[name, machine])
            for name, count in Counter(order).items()
            if isinstance(name, str) and len(visits[name, machine]) == count
        }
        for name in order:
            if not isinstance(name, str):
                queues[machine].append(Key(*name))
            elif name in jobs and not meanings[name]:
                queues[machine].append(next(jobs[name]))
            elif name not in jobs and len(meanings[name]) == 1:
                queues[machine].append(meanings[name][0])
            else:
                table.violations.append(
                    f"{name!r} does not name exactly one operation on {machine}; "
                    'write ["job", "operation"]'
                )
    return queues


def _overlaps(table: Timetable) -> Iterator[str]:
    """An operation of time 0 may touch another, but not fall inside it."""
    running: dict[str, list[tuple[Exact, Key]]] = defaultdict(list)
    for key, (start, end, machine) in sorted(table.slots.items(), key=lambda item: item[1]):
        busy = [(until, other) for until, other in running[machine] if until > start]
        for until, other in busy:
            yield (
                f"{key} starts on {machine} at {plain(start)}, "
                f"before {other} ends there at {plain(until)}"
            )
        running[machine] = sorted([*busy, (end, key)])[-_OVERLAPS_LISTED:]
