"""The job shop in indices and whole ticks, for the models and the algorithms."""

import heapq
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwright.models.errors import InputError, unknown
from shopwright.models.instance import Measure
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.solution import ScheduledOperation, Solution
from shopwright.models.times import Exact, Scale, exact


class Schedule(NamedTuple):
    """Each operation's machine and start."""

    machines: Sequence[int]
    starts: Sequence[int]
    objective: int


class Shop:
    """Operations are numbered job by job, each after its predecessors.

    `heads[i]` is the least time that must pass before operation `i` starts, and `tails[i]` the
    least after it ends, going by its own job alone.
    """

    def __init__(self, problem: JobShop) -> None:
        self.machine_names = problem.machine_names
        self._machine_index = {name: index for index, name in enumerate(self.machine_names)}
        operations = [(job, op) for job in problem.jobs for op in job.in_precedence_order()]
        self.size = len(operations)
        self.names = [(job.name, op.name) for job, op in operations]
        self.jobs = [j for j, job in enumerate(problem.jobs) for _ in job.operations]
        self.index = {name: i for i, name in enumerate(self.names)}
        self.scale = Scale.of(time for _, op in operations for time in op.times.values())
        self.times = [
            dict(sorted((self._machine_index[m], self.scale.ticks(t)) for m, t in op.times.items()))
            for _, op in operations
        ]
        self.shortest = [min(times.values()) for times in self.times]
        step = math.gcd(*(time for times in self.times for time in times.values())) or 1
        self.time = self.measure = Measure(self.scale, step)
        self.horizon = sum(max(times.values()) for times in self.times)
        self.flexible = any(len(times) > 1 for times in self.times)

        self.predecessors: list[list[int]] = [[] for _ in operations]
        self.successors: list[list[int]] = [[] for _ in operations]
        for job in problem.jobs:
            for name, after in job.predecessors().items():
                later = self.index[job.name, name]
                for earlier in (self.index[job.name, before] for before in after):
                    self.predecessors[later].append(earlier)
                    self.successors[earlier].append(later)
        self.heads = self._longest_paths(range(self.size), self.predecessors)
        self.tails = self._longest_paths(reversed(range(self.size)), self.successors)

    def latest_end(self, objective: Exact) -> Exact:
        return objective

    def operation_named(self, job: str, operation: str) -> int:
        if (job, operation) in self.index:
            return self.index[job, operation]
        operations = [name for owner, name in self.names if owner == job]
        if operations:
            raise InputError(f"job {job!r}: {unknown('operation', operation, operations)}")
        raise InputError(unknown("job", job, dict.fromkeys(owner for owner, _ in self.names)))

    def machine_named(self, machine: str) -> int:
        if machine not in self._machine_index:
            raise InputError(unknown("machine", machine, self.machine_names))
        return self._machine_index[machine]

    def candidates(self) -> list[list[int]]:
        """For each machine, the operations that can run on it."""
        found: list[list[int]] = [[] for _ in self.machine_names]
        for i, times in enumerate(self.times):
            for machine in times:
                found[machine].append(i)
        return found

    def shared_loads(self) -> list[tuple[int, list[int]]]:
        """The machines whose load depends on a choice, each with its candidates."""
        return [
            (machine, operations)
            for machine, operations in enumerate(self.candidates())
            if any(len(self.times[i]) > 1 for i in operations)
        ]

    def least_idle(self, candidates: Sequence[int]) -> int:
        """How long a machine must idle before its first operation and after its last."""
        if all(len(self.times[i]) > 1 for i in candidates):
            return 0  # It may stay unused.
        return min(self.heads[i] for i in candidates) + min(self.tails[i] for i in candidates)

    def ends(self, schedule: Schedule) -> list[int]:
        placed = zip(schedule.starts, schedule.machines, self.times, strict=True)
        return [start + times[machine] for start, machine, times in placed]

    def order(self, schedule: Schedule) -> list[int]:
        """The operations, each after its predecessors in its job and on its machine."""
        spans = list(zip(schedule.starts, self.ends(schedule), strict=True))
        return sorted(range(self.size), key=spans.__getitem__)

    def solution(self, plan: Schedule) -> Solution:
        placed = zip(self.names, plan.machines, plan.starts, self.ends(plan), strict=True)
        units = self.scale.units
        return Solution(
            tuple(
                ScheduledOperation(*name, self.machine_names[machine], units(start), units(end))
                for name, machine, start, end in placed
            )
        )

    def plan(self, solution: Solution) -> Schedule:
        machines = [0] * self.size
        # Midpoints, unlike starts, keep their order when a MIP solver's times are slightly off.
        midpoints: list[Exact] = [0] * self.size
        for placed in solution.operations:
            i = self.index[placed.job, placed.operation]
            machines[i] = self._machine_index[placed.machine]
            midpoints[i] = exact(placed.start) + exact(placed.end)
        return self._list_schedule(machines, midpoints)

    def _list_schedule(self, machines: Sequence[int], priorities: Sequence[Exact]) -> Schedule:
        """Append the ready operation of least priority to its machine, until none is left."""
        waiting = [len(before) for before in self.predecessors]
        ready = sorted((priorities[i], i) for i in range(self.size) if not waiting[i])
        free = [0] * len(self.machine_names)
        starts = [0] * self.size
        while ready:
            _, i = heapq.heappop(ready)
            starts[i] = max(starts[i], free[machines[i]])
            end = free[machines[i]] = starts[i] + self.times[i][machines[i]]
            for later in self.successors[i]:
                starts[later] = max(starts[later], end)
                waiting[later] -= 1
                if not waiting[later]:
                    heapq.heappush(ready, (priorities[later], later))
        return Schedule(machines, starts, max(free))

    def _longest_paths(self, order: Iterable[int], neighbours: list[list[int]]) -> list[int]:
        lengths = [0] * self.size
        for i in order:
            for other in neighbours[i]:
                lengths[i] = max(lengths[i], lengths[other] + self.shortest[other])
        return lengths
