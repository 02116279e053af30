"""The job shop checker. It works on the user's names and exact numbers, and on nothing else."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.solution import Entry, Reference, Submission
from shopwright.models.solution import ScheduledOperation, Solution, Verdict
from shopwright.models.times import Exact, Number, exact, plain, rounded

# One long operation can overlap every other; past this many, each still gets a line of its own.
_OVERLAPS_LISTED = 20


class _Key(NamedTuple):
    job: str
    operation: str

    def __str__(self) -> str:
        return f"{self.job}/{self.operation}"


class _Slot(NamedTuple):
    start: Exact
    end: Exact
    machine: str


def check(problem: JobShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time bare machine orders and judge the outcome."""
    checker = _Checker(problem)
    if isinstance(solution, Solution):
        checker.read_timetable(solution.operations)
    else:
        submission = Submission.from_dict(solution)
        if submission.machine_orders is not None:
            checker.read_orders(submission.machine_orders)
        else:
            checker.read_timetable(submission.operations or ())
    return checker.verdict()


class _Checker:
    def __init__(self, problem: JobShop) -> None:
        self.times: dict[_Key, Mapping[str, Number]] = {
            _Key(job.name, operation.name): operation.times
            for job in problem.jobs
            for operation in job.operations
        }
        self.predecessors = {
            _Key(job.name, name): [_Key(job.name, before) for before in after]
            for job in problem.jobs
            for name, after in job.predecessors().items()
        }
        self.problem = problem
        self.slots: dict[_Key, _Slot] = {}
        self.violations: list[str] = []

    def verdict(self) -> Verdict:
        violations = (*self.violations, *self._early_starts(), *self._overlaps())
        if violations:
            return Verdict(violations)
        slots = ((key, self.slots[key]) for key in self.times)
        operations = [
            {**key._asdict(), "machine": machine, "start": start, "end": end}
            for key, (start, end, machine) in slots
        ]
        makespan = max(slot.end for slot in self.slots.values())
        return Verdict((), plain(makespan), Solution.from_dict({"operations": operations}))

    def read_timetable(self, entries: Sequence[Entry | ScheduledOperation]) -> None:
        keys = [_Key(entry.job, entry.operation) for entry in entries]
        self._each_operation_once(keys)
        for key, entry in zip(keys, entries, strict=True):
            if key in self.times and key not in self.slots:
                self._place(key, entry)

    def read_orders(self, orders: Mapping[str, Sequence[Reference]]) -> None:
        """Start every operation as early as the orders allow."""
        queues = self._resolve(orders)
        self._each_operation_once([key for queue in queues.values() for key in queue])
        machine_of = {key: machine for machine, queue in queues.items() for key in queue}
        times = {key: self._time(key, machine_of[key]) for key in self.times if key in machine_of}
        if self.violations:
            return
        waits_for = {key: list(before) for key, before in self.predecessors.items()}
        for queue in queues.values():
            for earlier, later in pairwise(queue):
                waits_for[later].append(earlier)
        try:
            order = list(TopologicalSorter(waits_for).static_order())
        except CycleError as error:
            cycle = " -> ".join(map(str, error.args[1]))
            self.violations.append(f"the machine orders deadlock: {cycle}")
            return
        for key in order:
            start = max((self.slots[before].end for before in waits_for[key]), default=0)
            self.slots[key] = _Slot(start, start + (times[key] or 0), machine_of[key])

    def _resolve(self, orders: Mapping[str, Sequence[Reference]]) -> dict[str, list[_Key]]:
        """A bare job name stands for the job's next visit to that machine."""
        meanings: dict[str, list[_Key]] = defaultdict(list)
        visits: dict[tuple[str, str], list[_Key]] = defaultdict(list)
        for job in self.problem.jobs:
            for operation in job.in_precedence_order():
                key = _Key(job.name, operation.name)
                meanings[str(key)].append(key)
                for machine in operation.times:
                    visits[job.name, machine].append(key)
        queues: dict[str, list[_Key]] = defaultdict(list)
        for machine, order in orders.items():
            named = Counter(order)
            # With fewer mentions than possible visits, a job name cannot say which it means.
            jobs = {
                name: iter(visits[name, machine])
                for name, count in named.items()
                if isinstance(name, str) and len(visits[name, machine]) == count
            }
            for name in order:
                if not isinstance(name, str):
                    queues[machine].append(_Key(*name))
                elif name in jobs and not meanings[name]:
                    queues[machine].append(next(jobs[name]))
                elif name not in jobs and len(meanings[name]) == 1:
                    queues[machine].append(meanings[name][0])
                else:
                    self.violations.append(
                        f"{name!r} does not name exactly one operation on {machine}; "
                        'write ["job", "operation"]'
                    )
        return queues

    def _each_operation_once(self, keys: Sequence[_Key]) -> None:
        counts = Counter(keys)
        for key, count in counts.items():
            if key not in self.times:
                self.violations.append(f"{key} is not an operation of the problem")
            elif count > 1:
                self.violations.append(f"{key} is scheduled {count} times")
        self.violations += [f"{key} is not scheduled" for key in self.times if key not in counts]

    def _time(self, key: _Key, machine: str) -> Exact | None:
        if machine in self.times[key]:
            return exact(self.times[key][machine])
        allowed = " or ".join(self.times[key])
        self.violations.append(f"{key} is on {machine}, but needs {allowed}")
        return None

    def _place(self, key: _Key, entry: Entry | ScheduledOperation) -> None:
        if entry.machine is None and len(self.times[key]) > 1:
            self.violations.append(f"{key} has no machine; it needs {' or '.join(self.times[key])}")
            return
        machine = entry.machine or next(iter(self.times[key]))
        time = self._time(key, machine)
        start = rounded(entry.start)
        end = start + (time or 0) if entry.end is None else rounded(entry.end)
        if start < 0:
            self.violations.append(f"{key} starts at {plain(start)}, before time 0")
        if time is not None and end - start != time:
            self.violations.append(
                f"{key} runs from {plain(start)} to {plain(end)}, "
                f"but takes {plain(time)} on {machine}"
            )
        self.slots[key] = _Slot(start, end, machine)

    def _early_starts(self) -> Iterator[str]:
        for key, slot in self.slots.items():
            for before in self.predecessors[key]:
                if before in self.slots and slot.start < self.slots[before].end:
                    yield (
                        f"{key} starts at {plain(slot.start)}, "
                        f"before {before} ends at {plain(self.slots[before].end)}"
                    )

    def _overlaps(self) -> Iterator[str]:
        """An operation of time 0 may touch another, but not fall inside it."""
        running: dict[str, list[tuple[Exact, _Key]]] = defaultdict(list)
        for key, (start, end, machine) in sorted(self.slots.items(), key=lambda item: item[1]):
            busy = [(until, other) for until, other in running[machine] if until > start]
            for until, other in busy:
                yield (
                    f"{key} starts on {machine} at {plain(start)}, "
                    f"before {other} ends there at {plain(until)}"
                )
            running[machine] = sorted([*busy, (end, key)])[-_OVERLAPS_LISTED:]
