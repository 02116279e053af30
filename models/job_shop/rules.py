"""A job shop's rules in the user's names and exact numbers, for the checker and the slack."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from fractions import Fraction

from shopwright.models.core.times import Exact, exact
from shopwright.models.core.timetable import Key, Slot
from shopwright.models.job_shop.fields import Job, Operation
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.orders import precedences

Break = tuple[Exact, Exact]


class CheckerRules:
    def __init__(self, problem: JobShop) -> None:
        self.problem = problem
        self.jobs: dict[str, Job] = {job.name: job for job in problem.jobs}
        self.operations: dict[Key, Operation] = {
            Key(job.name, operation.name): operation
            for job in problem.jobs
            for operation in job.operations
        }
        self.times = {
            key: {machine: exact(time) for machine, time in operation.times.items()}
            for key, operation in self.operations.items()
        }
        self.arcs = precedences(problem)
        self._changeovers: Mapping[str, Mapping[str, Mapping[str, float]]]
        self._changeovers = problem.changeovers or {}
        self.breaks: dict[str, list[Break]] = {}
        for machine in problem.machines or ():
            for begins, ends in sorted(machine.breaks or ()):
                joined = self.breaks.setdefault(machine.name, [])
                if joined and exact(begins) <= joined[-1][1]:
                    joined[-1] = joined[-1][0], max(joined[-1][1], exact(ends))
                else:
                    joined.append((exact(begins), exact(ends)))

    def release(self, key: Key) -> Exact:
        return exact(self.jobs[key.job].release or 0)

    def preparation(self, machine: str, previous: Key | None, key: Key) -> Exact:
        """The setup and changeover just before `key`."""
        operation = self.operations[key]
        setup = exact(operation.setup or 0)
        if previous is None or machine not in self._changeovers:
            return setup
        row = self._changeovers[machine].get(self.operations[previous].family or "", {})
        return setup + exact(row.get(operation.family or "", 0))

    def delay(self, earlier: Key, on: str, later: Key, then_on: str) -> Exact:
        """From the end of an operation to its successor's start; negative where they overlap."""
        lag = exact(self.operations[earlier].lag or 0)
        batches = self.jobs[earlier.job].transfer_batches or 1
        if batches == 1 or on == then_on:
            return lag
        shorter = min(self.times[earlier].get(on, 0), self.times[later].get(then_on, 0))
        return lag - Fraction(batches - 1, batches) * shorter

    def end(self, key: Key, machine: str, start: Exact) -> Exact:
        """A resumable operation ends later by the breaks that it pauses over."""
        end = start + self.times[key][machine]
        if self.operations[key].resumable:
            breaks = self.breaks.get(machine, [])
            for k in range(bisect_right(breaks, start, key=lambda b: b[0]), len(breaks)):
                if breaks[k][0] >= end:
                    break
                end += breaks[k][1] - breaks[k][0]
        return end

    def break_in_the_way(self, key: Key, slot: Slot) -> Break | None:
        """The break that an operation starts in or, unless it is resumable, runs into."""
        breaks = self.breaks.get(slot.machine, [])
        k = bisect_right(breaks, slot.start, key=lambda b: b[1])
        if k == len(breaks) or slot.end <= breaks[k][0]:
            return None
        pauses = self.operations[key].resumable and slot.start < breaks[k][0]
        return None if pauses else breaks[k]

    def earliest(self, key: Key, machine: str, ready: Exact) -> Slot:
        slot = Slot(ready, self.end(key, machine, ready), machine)
        while obstacle := self.break_in_the_way(key, slot):
            slot = Slot(obstacle[1], self.end(key, machine, obstacle[1]), machine)
        return slot

    def latest(self, key: Key, machine: str, end: Exact) -> Slot:
        """The last place that ends by `end`."""
        breaks, time = self.breaks.get(machine, []), self.times[key][machine]
        start = end - time
        for k in reversed(range(bisect_left(breaks, end, key=lambda b: b[0]))):
            begins, ends = breaks[k]
            if ends <= start:
                break
            if self.operations[key].resumable and ends < end:
                start -= ends - begins
            else:
                start, end = begins - time, begins
        return Slot(start, end, machine)
