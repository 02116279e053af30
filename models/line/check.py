"""The rules that every permutation flow line has, for the checkers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import AnyEntry, Key, Slot, Timetable
from shopwright.models.line.problem import FlowLine


def sequence_faults(names: Collection[str], sequence: Sequence[str]) -> list[str]:
    counts, jobs = Counter(sequence), set(names)
    faults = [f"{j} in the sequence is not a job of the problem" for j in counts if j not in jobs]
    faults += [f"{job} is in the sequence {n} times" for job, n in counts.items() if n > 1]
    return faults + [f"{job} is not in the sequence" for job in names if job not in counts]


class LineTimetable(Timetable):
    """`times` gives each job's time on each machine."""

    def __init__(
        self, problem: FlowLine, times: Mapping[str, Sequence[Exact]], tolerance: Exact = 0
    ) -> None:
        names, machines = problem.operation_names, problem.machine_names
        self.routes = {job: [Key(job, name) for name in names] for job in times}
        self.sequence: tuple[str, ...] = ()
        by_operation = {
            key: {machine: time}
            for job, route in self.routes.items()
            for key, machine, time in zip(route, machines, times[job], strict=True)
        }
        super().__init__(by_operation, tolerance)

    def fill(self, sequence: Sequence[str] | None, entries: Sequence[AnyEntry] | None) -> None:
        """Take a timetable, or time a bare sequence, and note every rule that is broken."""
        faults = [] if sequence is None else sequence_faults(self.routes, sequence)
        self.violations += faults
        if entries is not None:
            self.read(entries)
        elif sequence is not None and not faults:
            self._start_early(sequence)
        self.sequence = self._implied_sequence() if sequence is None or faults else tuple(sequence)
        for job in self.routes:
            self._require_route(job)
        for earlier, later in pairwise(self.sequence):
            for pair in zip(self.routes[earlier], self.routes[later], strict=True):
                self.require_order(*pair, reason=", which is ahead of it in the sequence,")

    def _start_early(self, sequence: Sequence[str]) -> None:
        free: dict[str, Exact] = defaultdict(int)
        for job in sequence:
            now: Exact = 0
            for key in self.routes[job]:
                ((machine, time),) = self.times[key].items()
                start = max(now, free[machine])
                now = free[machine] = start + time
                self.slots[key] = Slot(start, now, machine)

    def _implied_sequence(self) -> tuple[str, ...]:
        """The jobs by the sum of their starts and ends. If any order fits all machines, it does."""
        whole = (job for job, route in self.routes.items() if all(k in self.slots for k in route))
        return tuple(sorted(whole, key=self._sum_of_times))

    def _sum_of_times(self, job: str) -> Exact:
        return sum(self.slots[key].start + self.slots[key].end for key in self.routes[job])

    def _require_route(self, job: str) -> None:
        for pair in pairwise(self.routes[job]):
            self.require_order(*pair)
