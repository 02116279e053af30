"""The operations of a crisp or fuzzy job shop by number, with their precedences."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.shop.problem import RoutedProblem


def numbered_operations(
    problem: RoutedProblem,
) -> tuple[list[tuple[int, Any]], list[tuple[int, int]]]:
    """Each operation with its job's number: job by job, and each after its predecessors. Then the
    precedences, as pairs of places in that list."""
    operations, precedences = list[tuple[int, Any]](), []
    for j, job in enumerate(problem.jobs):
        steps = job.in_precedence_order()
        number = {step.name: i for i, step in enumerate(steps, len(operations))}
        operations += ((j, step) for step in steps)
        for later, after in job.predecessors().items():
            precedences += [(number[earlier], number[later]) for earlier in after]
    return operations, precedences


class OperationGraph:
    """`operations` are a job's number and a name. A precedence leads to a higher number in the
    same job. `times[i]` maps each machine that can do operation `i` to its time there."""

    times: list[dict[int, Any]]

    def __init__(
        self,
        job_names: Sequence[str],
        machine_names: Sequence[str],
        operations: Iterable[tuple[int, str]],
        precedences: Iterable[tuple[int, int]],
    ) -> None:
        self.job_names, self.machine_names = job_names, machine_names
        self._machine_index = {name: index for index, name in enumerate(machine_names)}
        operations = list(operations)
        self.jobs = [j for j, _ in operations]
        self.names = [(job_names[j], name) for j, name in operations]
        self.size = len(self.names)
        self.index = {name: i for i, name in enumerate(self.names)}
        self.predecessors: list[list[int]] = [[] for _ in self.names]
        self.successors: list[list[int]] = [[] for _ in self.names]
        for earlier, later in precedences:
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

    def job_named(self, job: str) -> int:
        if job not in self.job_names:
            raise InputError(unknown("job", job, self.job_names))
        return self.job_names.index(job)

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

    def precedes(self, i: int, k: int) -> bool:
        """Whether the job puts operation `i` somewhere before `k`."""
        return i < k and bool(self._ancestors[k] >> (k - i) & 1)

    def competing(self) -> Iterator[tuple[int, int, int]]:
        """Two operations and a machine that they may share, unless their job orders them."""
        for machine, operations in enumerate(self.candidates()):
            yield from (
                (*own, machine) for own in combinations(operations, 2) if not self.precedes(*own)
            )

    @cached_property
    def _ancestors(self) -> list[int]:
        """Bit d of entry k says that operation k - d precedes k."""
        ancestors = [0] * self.size
        for k, predecessors in enumerate(self.predecessors):
            for i in predecessors:
                ancestors[k] |= (ancestors[i] | 1) << (k - i)
        return ancestors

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
