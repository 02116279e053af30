"""The operations of a crisp or fuzzy job shop by number, with their precedences."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.shop.problem import Workshop


class Numbering:
    """Operations are numbered job by job, each after its predecessors.

    `times[i]` maps each machine that can do operation `i` to its time there.
    """

    times: list[dict[int, Any]]

    def __init__(self, problem: Workshop) -> None:
        self.job_names = problem.job_names
        self.machine_names = problem.machine_names
        self._machine_index = {name: index for index, name in enumerate(self.machine_names)}
        self.names = [(j.name, op.name) for j in problem.jobs for op in j.in_precedence_order()]
        self.size = len(self.names)
        self.jobs = [j for j, job in enumerate(problem.jobs) for _ in job.operations]
        self.index = {name: i for i, name in enumerate(self.names)}
        self.predecessors: list[list[int]] = [[] for _ in self.names]
        self.successors: list[list[int]] = [[] for _ in self.names]
        for job in problem.jobs:
            for name, after in job.predecessors().items():
                later = self.index[job.name, name]
                for earlier in (self.index[job.name, before] for before in after):
                    self.predecessors[later].append(earlier)
                    self.successors[earlier].append(later)
        self.firsts: list[list[int]] = [[] for _ in self.job_names]
        self.lasts: list[list[int]] = [[] for _ in self.job_names]
        for i, j in enumerate(self.jobs):
            self.firsts[j] += [i] * (not self.predecessors[i])
            self.lasts[j] += [i] * (not self.successors[i])

    def operation_named(self, job: str, operation: str) -> int:
        if (job, operation) in self.index:
            return self.index[job, operation]
        operations = [name for owner, name in self.names if owner == job]
        if operations:
            raise InputError(f"job {job!r}: {unknown('operation', operation, operations)}")
        raise InputError(unknown("job", job, self.job_names))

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

    def pairs(self) -> int:
        """How often two operations can share a machine."""
        return sum(len(ops) * (len(ops) - 1) // 2 for ops in self.candidates())

    def competing(self) -> Iterator[tuple[int, int, int]]:
        """Two operations and a machine that they may share, unless their job orders them."""
        # Bit d of ancestors[k] says that operation k - d precedes k.
        ancestors = [0] * self.size
        for k, predecessors in enumerate(self.predecessors):
            for i in predecessors:
                ancestors[k] |= (ancestors[i] | 1) << (k - i)
        for machine, operations in enumerate(self.candidates()):
            for i, k in combinations(operations, 2):
                if not ancestors[k] >> (k - i) & 1:
                    yield i, k, machine

    def by_priority(self, priorities: Sequence[Any]) -> list[int]:
        """Again and again, the operation of least priority among those whose turn can come."""
        waiting = [len(before) for before in self.predecessors]
        ready = sorted((priorities[i], i) for i in range(self.size) if not waiting[i])
        order = []
        while ready:
            order.append(i := heapq.heappop(ready)[1])
            for later in self.successors[i]:
                waiting[later] -= 1
                if not waiting[later]:
                    heapq.heappush(ready, (priorities[later], later))
        return order
