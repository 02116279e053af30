"""The fuzzy job shop checker. It works on the user's names and exact numbers alone."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from shopwright.models.core.solution import Solution, Verdict, submitted
from shopwright.models.core.timetable import Key
from shopwright.models.fuzzy.check import FuzzyTimetable, start_ranks, trapezoid
from shopwright.models.fuzzy.solution import Entries
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
from shopwright.models.fuzzy_job_shop.solution import OrderedSolution, Submission
from shopwright.models.shop.orders import Queues, in_turn, named_queues, precedences


def check(problem: FuzzyJobShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Time the machine orders, stated or implied, and hold any stated times against that."""
    given = submitted(solution, OrderedSolution, Submission)
    table = FuzzyTimetable(
        {Key(j.name, o.name): o.times for j in problem.jobs for o in j.operations}
    )
    if given.machine_orders is not None:
        queues = named_queues(problem, given.machine_orders, table.violations)
    else:
        queues = _implied_queues(given.operations or (), table)
    table.require_each_once(key for queue in queues.values() for key in queue)
    machine_of = {key: m for m, queue in queues.items() for key in queue if key in table.times}
    for key, machine in machine_of.items():
        table.time(key, machine)
    if not table.violations:
        _start_early(problem, queues, machine_of, table)
    if not table.violations:
        table.compare(given.operations, given.makespan)
    if table.violations:
        return Verdict(tuple(table.violations))
    orders = {
        m: tuple((k.job, k.operation) for k in queues[m])
        for m in problem.machine_names
        if queues.get(m)
    }
    return Verdict((), table.value(problem), OrderedSolution(*table.schedule(), orders))


def _start_early(
    problem: FuzzyJobShop, queues: Queues, machine_of: Mapping[Key, str], table: FuzzyTimetable
) -> None:
    arcs, after = precedences(problem), defaultdict(list)
    for earlier, later in (*arcs, *(arc for queue in queues.values() for arc in pairwise(queue))):
        after[later].append(earlier)
    for key in in_turn(queues.values(), arcs, table.violations):
        table.append(key, machine_of[key], after[key])


def _implied_queues(entries: Entries, table: FuzzyTimetable) -> Queues:
    """By start, an operation of time 0 first, and otherwise as listed."""
    queues, starts = defaultdict(list), start_ranks(entries)
    for entry in entries:
        own = table.fuzzy_times.get(key := Key(entry.job, entry.operation), {})
        if entry.machine is None and len(own) > 1:
            table.violations.append(f"{key} has no machine; it needs {' or '.join(own)}")
        machine = entry.machine or next(iter(own), "")
        queues[machine].append((starts[key], any(trapezoid(own.get(machine, 0))), key))
    return {m: [key for *_, key in sorted(own, key=lambda o: o[:2])] for m, own in queues.items()}
